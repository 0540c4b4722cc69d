"""Thins a tangle in one go, which small moves would take long to do."""

from __future__ import annotations

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.frame import Frame
from waterplug.evolve.linear import FlowModel, Solver
from waterplug.evolve.problem import Problem
from waterplug.evolve.search.tuning import P
from waterplug.evolve.search.walk import Terms
from waterplug.evolve.settling import settle
from waterplug.model.arrays import Flows, joined


def thinned(problem: Problem, flows: Flows, terms: Terms, random: np.random.Generator, effort: Effort) -> Flows:
    """Minimise Σ flow / (last flow + ε) again and again, over the present connections and a sample
    of others that could carry a full flow. Gives back ``flows`` unless that scores better."""
    limits, outlet = problem.limits, problem.limits.outlet_concentrations(flows)
    closed = problem.plausible.copy()
    closed[flows.tails, flows.heads] = False
    tails, heads = np.nonzero(closed)
    tolerated = ((limits.max_in[heads] + 1e-9) / (outlet[tails] + 1e-9)).min(axis=1, initial=1)
    odds = tolerated**2 / random.exponential(size=len(tails)) + 1e3 * (problem.is_hub[tails] | problem.is_hub[heads])
    chosen = np.argsort(-odds)[: int((odds >= 1e3).sum() + P.think * len(problem))]
    start = joined(flows, Flows(tails[chosen], heads[chosen], np.zeros(len(chosen))))

    model = FlowModel(Solver(Frame(problem), terms.prices), start.tails, start.heads)
    rates, span, locked = start.rates, problem.spans(start), problem.is_locked(start)
    weights = terms.connection * np.exp(P.noise * random.standard_normal(len(rates)))
    rounds = int(P.thinn)
    for done in range(rounds):
        model.linearise(rates, problem.guess_where_dry(model.flows(rates), outlet))
        epsilon = P.wthin * 0.3 * 0.1 ** (done / (rounds - 1))
        reach = np.where(locked, 0.0, P.thinr * span)
        trial = model.solve(weights / (rates + epsilon * span), np.maximum(rates - reach, 0), rates + reach)
        solved = None if trial is None else problem.concentrations(model.flows(trial).where(trial > 0))
        if trial is None or solved is None or effort.stopped:
            break
        rates, outlet = trial, solved
    effort.work += model.solver.work
    used = (rates > 0) | (problem.is_hub[start.tails] | problem.is_hub[start.heads])
    costs = (weights / (rates + 0.03 * span))[used]
    found = settle(problem, model.flows(rates).where(used), effort, terms.prices, costs=costs, radius=0.2, precision=1e-2)
    if found and found.feasible:
        found = settle(problem, found.flows, effort, terms.prices, radius=0.1, precision=1e-2)
    if found and found.feasible and terms.score(problem, found.flows) < terms.score(problem, flows):
        return found.flows
    return flows
