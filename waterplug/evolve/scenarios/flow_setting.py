"""Sets the flows on pipes that are given, where no connection has to be chosen or paid for."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.first_network import first_network
from waterplug.evolve.implied_limits import Implied
from waterplug.evolve.lp.slp import solve_slp
from waterplug.evolve.objective import AnnualCost, Freshwater, Objective
from waterplug.evolve.problem import Problem
from waterplug.evolve.request import Request
from waterplug.evolve.scenarios.mccormick import Relaxation
from waterplug.evolve.search import tuning
from waterplug.evolve.search.chain import Chain, Kink, Schedule
from waterplug.evolve.search.plant import Plant
from waterplug.evolve.superstructure import problem_of
from waterplug.evolve.threads import serial_linear_algebra
from waterplug.model.arrays import Flows, joined
from waterplug.model.feasibility import faults
from waterplug.model.network import Connection, Network, Pair
from waterplug.model.scenarios import laid_pipes

# The annealing's work for each inlet, in about microseconds, and its temperature as a share of the
# expense for each inlet.
_WORK_PER_INLET, _HEAT = 600, 0.02
_POLISHED_INLETS, _POLISHING_ROUNDS = 20, 20
_PIPES_ARE_FREE = Schedule(count=Kink(0, 0, 0))
_PROOF_WORK, _MOST_PIPES_TO_RELAX = 2e5, 2500


def flows_within(objective: Objective, start: Flows, effort: Effort, seed: int) -> Flows | None:
    """Feasible flows of the least expense found, with every allowed connection free to use.

    They are sought near ``start``, which may be infeasible or empty, and then by multistart.
    """
    problem = objective.problem
    found, _ = feasible_flows(problem, start, effort, seed)
    found = found and cheapened(objective, found, effort, seed)
    return found if found and not problem.flawed(found).any() else None


def feasible_flows(
    problem: Problem, start: Flows, effort: Effort, seed: int | None
) -> tuple[Flows | None, bool]:
    """Any such flows, and whether it is proved that there are none. No seed, no multistart."""
    found = flows_near(problem, start, effort)
    if not (found or effort.stopped) and problem.allowed.sum() <= _MOST_PIPES_TO_RELAX:
        relaxation = Relaxation(problem, effort)
        if relaxation.rules_out(_PROOF_WORK):
            return None, True
        found = relaxation.closest and flows_near(problem, relaxation.closest, effort)
    if not (found or effort.stopped or seed is None):
        found = first_network(problem, effort, seed)
    return found, False


def flows_near(problem: Problem, start: Flows, effort: Effort) -> Flows | None:
    """``start`` if it is feasible, or else what sequential LP makes of it."""
    start = start.where(problem.allowed[start.tails, start.heads] & (start.rates > 0))
    if problem.holds(start):
        return start
    found = solve_slp(problem, joined(start, problem.closed(start)), effort, precision=1e-4)
    return found.flows if found and problem.holds(found.flows) else None


def cheapened(objective: Objective, flows: Flows, effort: Effort, seed: int) -> Flows:
    """Feasible flows after a short annealing of their expense. No pipe counts, or costs capital."""
    problem = replace(objective.problem, existing=objective.problem.allowed)
    if problem.tariff and isinstance(objective, AnnualCost):
        problem = replace(problem, tariff=replace(problem.tariff, annual_factor=0.0))
    objective = replace(objective, problem=problem, counts_only_new=True)
    if not len(flows.rates) or (outlet := problem.concentrations(flows)) is None:
        return flows
    chain, size = Chain(Plant(objective, flows), seed), problem.size
    chain.go_to(flows, outlet)
    chain.price = _HEAT * max(objective.expense(flows), 1e-9) / size
    annealing = _PIPES_ARE_FREE._replace(
        temperature=1.0, leeway=tuning.LEAST_EXPENSE.leeway, shares=tuning.LEAST_EXPENSE.shares
    )
    effort.work += chain.run(annealing, _WORK_PER_INLET * min(size, _POLISHED_INLETS))
    if np.isinf(chain.records[0]):
        return flows
    if (outlet := problem.concentrations(best := chain.flows(0))) is not None:
        chain.go_to(best, outlet)
    end = effort.work + _WORK_PER_INLET * size / 4
    for _ in range(3 * math.ceil(size / _POLISHED_INLETS)):
        effort.work += chain.polish(_PIPES_ARE_FREE, _POLISHED_INLETS, _POLISHING_ROUNDS)
        if effort.work > end or effort.stopped:
            break
    return next(filter(problem.holds, (chain.flows(0), best)), flows)


def problem_on(
    network: Network, pipes: Iterable[Pair], implied: Implied = (), opens: bool = False
) -> Problem:
    """Of a network with no scenarios, on these pipes alone unless it ``opens`` others. No flow is
    locked, and inlets and outlets are not counted, as they concern all the pipes that are laid."""
    nodes = (
        replace(node, max_inlets=None, max_outlets=None)
        if (node.max_inlets, node.max_outlets) != (None, None)
        else node
        for node in network.nodes
    )
    connections = tuple(Connection(*pair, 0.0) for pair in pipes)
    plant = replace(network, nodes=tuple(nodes), connections=connections, locked_shut=())
    return problem_of(plant, Request(new_connections=opens), implied)


def with_flows_sought(network: Network) -> tuple[Network, list[str]]:
    """With flows in each scenario that has none, and the names of those where none were found.

    They have the least operating cost, or else freshwater, on the pipes that are laid and within
    the written limits.
    """
    lacking = network.lacking_flows
    if not (lacking and network.peak_flows):
        return network, []
    views, pipes, unserved = network.by_scenario, laid_pipes(network), []
    aim, start = AnnualCost if network.has_costs else Freshwater, Flows.of(network)
    with serial_linear_algebra():
        for name in lacking:
            found = flows_within(aim(problem_on(views[name], pipes)), start, Effort(), 0)
            running = found and found.onto(views[name])
            if running and not any(each.rule != "port-limit" for each in faults(running)):
                network = network.with_flows(running.flows, name)
            else:
                unserved.append(name)
    return network, unserved
