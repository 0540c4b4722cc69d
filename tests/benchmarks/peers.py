"""What a practitioner would try in place of the search: a MILP in HiGHS, and the MINLP in SCIP.

Each gives the figure of the best network that it finds on one core, and whether it has a proof.
"""

from dataclasses import replace

import highspy
import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.exact.minlp import Superstructure
from waterplug.evolve.implied_limits import implied_by_scenario
from waterplug.evolve.objective import AnnualCost, Freshwater
from waterplug.evolve.preparation import prepare
from waterplug.evolve.request import Allowance, Request
from waterplug.evolve.superstructure import joint_problem_of, with_usual_ends
from waterplug.model.arrays import Flows, joined


def job_for(network, share):
    job, _ = prepare(network, Request(extra_freshwater=Allowance(share)), Effort())
    return job, job.stacked(job.network)


def fewest_by_scip(network, share, seconds):
    """The model of the exact method, started from the input."""
    job, start = job_for(network, share)
    model = Superstructure(job.objective, start, job.budget)
    count = job.objective.count(model.solve(Effort(seconds), 0, from_start=True) or start)
    return count, model.lower_bound > count - 1 + 1e-4


def least_by_scip(limits, least_flow, seconds):
    """The same model for the annual cost, or else freshwater, with no start. None if it finds no
    network."""
    limits, request = (
        with_usual_ends(replace(limits, connections=())),
        Request(least_flow=least_flow),
    )
    problem = joint_problem_of(limits, request, implied_by_scenario(limits, request))
    objective = (AnnualCost if limits.has_costs else Freshwater)(problem)
    model = Superstructure(objective, problem.locked, None)
    if not (found := model.solve(Effort(seconds), 0, from_start=False)):
        return None, False
    least = objective.expense(found)
    return least, model.lower_bound > least * (1 - 1e-4)


def each_alone(network, study):
    """All the pipes that the scenarios want when the study takes them one at a time."""
    for name, view in network.by_scenario.items():
        network = network.with_flows(study(view).after.flows, name)
    return network


def fewest_by_milp(network, share, seconds):
    """Every outlet is held at or below its concentration in the input, so the balances are linear.

    Its optimum proves nothing about the true problem.
    """
    job, start = job_for(network, share)
    problem, limits = job.problem, job.problem.limits
    tails, heads, rates = joined(start, problem.closed(start))
    outlet = problem.guess_where_dry(start, problem.concentrations(start))
    gives = np.where(limits.is_freshwater, job.budget, limits.max_flow - limits.water_loss)
    count, most = len(rates), np.minimum(gives[tails], limits.max_flow[heads])

    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("time_limit", float(seconds))
    highs.setOptionValue("threads", 1)
    highs.addVars(2 * count, np.zeros(2 * count), np.concatenate([most, np.ones(count)]))
    switches = np.arange(count, 2 * count, dtype=np.int32)
    highs.changeColsCost(count, switches, np.ones(count))
    highs.changeColsIntegrality(count, switches, np.ones(count, dtype=np.uint8))

    def add(lower, upper, coefficients):
        used = np.flatnonzero(coefficients).astype(np.int32)
        highs.addRow(lower, upper, len(used), used, np.asarray(coefficients[used], dtype=float))

    for n in range(count):
        highs.addRow(
            -np.inf, 0, 2, np.array([n, count + n], dtype=np.int32), np.array([1, -most[n]])
        )
    add(0, job.budget * (1 + 1e-7), limits.is_freshwater[tails])
    for node in range(len(problem)):
        into, out_of = (heads == node) * 1.0, (tails == node) * 1.0
        add(
            limits.min_flow[node], limits.max_flow[node], into if limits.has_inlet[node] else out_of
        )
        if limits.is_equipment[node]:
            add(limits.water_loss[node], limits.water_loss[node], into - out_of)
        for k, held in enumerate(outlet[node] * (1 + 1e-7)):
            if np.isfinite(limit := limits.max_in[node, k] * (1 + 1e-7)):
                add(-np.inf, 0, into * (outlet[tails, k] - limit))
            if limits.is_equipment[node]:
                leaving = into * limits.retained[node, k] * outlet[tails, k]
                add(-np.inf, -limits.load[node, k], leaving - held * out_of)

    solution = highspy.HighsSolution()
    solution.col_value = [*rates, *(rates > 0) * 1.0]
    highs.setSolution(solution)
    highs.run()
    values = np.array(highs.getSolution().col_value or solution.col_value)
    found = Flows(tails, heads, values[:count]).where(values[count:] > 0.5)
    return min(len(found.rates) or count, len(start.rates)), False
