"""Iteratively reweighted L1 minimisation, which thins a tangle in one go.

Σ flow / (last flow + ε) tends to the number of connections as ε tends to 0. It is minimised again
and again while ε shrinks, so the programme first favours connections that run full, and then
starves the rest. Closed connections come into the programme as its duals call for them.
"""

from __future__ import annotations

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.lp.model import LinearModel, LpSolver
from waterplug.evolve.lp.slp import solve_slp
from waterplug.evolve.lp.structure import LpStructure
from waterplug.evolve.problem import Problem
from waterplug.evolve.search.energy import Energy
from waterplug.model.arrays import Floats, Flows, Indices, joined

# ε in each round, as a share of what a connection could carry.
_EPSILONS = np.geomspace(1, 0.004, 20)
_STEP = 0.3
_SPARE_SLOTS_PER_NODE = 3


def thinned(
    problem: Problem, flows: Flows, energy: Energy, random: np.random.Generator, effort: Effort
) -> Flows | None:
    """Feasible flows on few connections, or None if they do not solve_slp."""
    every = joined(flows, problem.closed(flows))
    tails, heads, rates = every
    outlet = problem.limits.concentrations(flows)
    span, movable = problem.spans(every), ~problem.is_locked(every)
    at_hub = problem.is_hub[tails] | problem.is_hub[heads]
    weights = 0.8 * energy.connection * random.lognormal(0, 0.25, len(rates))

    vital = at_hub | (rates > 0)
    odds = problem.tolerance_for(outlet, tails, heads) ** 5 / random.exponential(size=len(rates))
    by_odds = np.argsort(-np.where(vital, np.inf, odds), kind="stable")
    slots = by_odds[: vital.sum() + _SPARE_SLOTS_PER_NODE * len(problem)]
    solver = LpSolver(LpStructure(problem), energy.prices)
    for epsilon in _EPSILONS:
        capacity = span * np.maximum(problem.tolerance_for(outlet, tails, heads), 0.02) ** 2
        costs = weights / (rates + epsilon * capacity)
        if solver.basis is not None:
            gains = -(solver.reduced_costs(tails, heads, outlet) + costs) * capacity
            spare = solver.spare(rates[slots])
            _bring_in(slots, random.permutation(spare[~at_hub[slots[spare]]]), gains)
        solver.work += 0.15 * len(rates)
        model, now = LinearModel(solver, tails[slots], heads[slots]), rates[slots]
        model.linearise(now, problem.guess_where_dry(model.flows(now), outlet))
        reach = (_STEP * span * movable)[slots]
        trial = model.solve(costs[slots], np.maximum(now - reach, 0), now + reach)
        if trial is None or (solved := problem.concentrations(model.flows(trial))) is None:
            break
        rates, outlet = np.zeros(len(rates)), solved
        rates[slots] = trial
    effort.work += solver.work

    # Freshwater and drains stay on offer until the limits are met exactly.
    used = (rates > 0) | at_hub
    start, costs = Flows(tails, heads, rates).where(used), (weights / (rates + 0.03 * span))[used]
    found = solve_slp(
        problem, start, effort, energy.prices, costs=costs, radius=0.2, precision=1e-2
    )
    if not found or not found.feasible:
        return None
    lower = problem.floors(found.flows)
    finer = solve_slp(
        problem, found.flows, effort, energy.prices, lower=lower, radius=0.1, precision=1e-3
    )
    return finer.flows if finer and finer.feasible else found.flows


def _bring_in(slots: Indices, spare: Indices, gains: Floats) -> None:
    """Fill spare slots with the connections outside the programme that would gain most."""
    gains[slots] = 0
    wanted = np.flatnonzero(gains > 0)
    best = wanted[np.argsort(-gains[wanted], kind="stable")[: len(spare)]]
    slots[spare[: len(best)]] = best
