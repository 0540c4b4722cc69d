"""A first feasible network, from limits alone."""

from __future__ import annotations

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.frame import Frame
from waterplug.evolve.linear import FlowModel, Solver
from waterplug.evolve.problem import SETTLED, Problem
from waterplug.evolve.settling import FRUGAL, settle
from waterplug.model.arrays import Flows, joined

_MOST_STARTS, _WORK, _TIME_SHARE = 60, 1.5e6, 0.15
# While nothing feasible is known, starts go on for this many times the work.
_PATIENCE = 6
_MOST_CANDIDATES = 3000


def candidates(problem: Problem, present: Flows, seed: int = 0) -> Flows:
    """Connections that could open, at a flow of 0: all of them, or a sample in a large plant."""
    closed = problem.closed(present)
    is_equipment = problem.limits.is_equipment
    vital = ~is_equipment[closed.tails] | ~is_equipment[closed.heads]
    chance = max(_MOST_CANDIDATES, 8 * len(problem)) / max(len(vital), 1)
    return closed.where(vital | (np.random.default_rng(seed).random(len(vital)) < chance))


def first_network(problem: Problem, effort: Effort, seed: int) -> Flows | None:
    """The least freshwater of several starts.

    Each holds the outlets to guessed concentrations, which makes the problem linear, and then lets
    them go. The first guess, every outlet at its limit, is optimal for a single contaminant.
    """
    frame, random = Frame(problem), np.random.default_rng(seed)
    spent, began, found = effort.allot(_WORK, _TIME_SHARE), effort.work, []
    held = problem.limits.is_equipment
    for number in range(_MOST_STARTS):
        start = joined(problem.locked, candidates(problem, problem.locked, seed + number))
        shares = np.where(held & (number > 0), random.uniform(0.2, 1, len(problem)), 1.0)
        model = FlowModel(Solver(frame, FRUGAL), start.tails, start.heads)
        model.linearise(start.rates, problem.cautious_outlet * shares[:, None], held)
        upper = np.where(start.rates > 0, start.rates, np.inf)
        rates = model.solve(0 * start.rates, start.rates, upper)
        effort.work += model.solver.work
        if rates is None:
            break
        flows = model.flows(rates)
        if problem.misses(guessed := flows.where(rates > 0)).max() <= SETTLED:
            found.append(guessed)
        if len(start.rates) < _MOST_CANDIDATES or not found:
            settled = settle(problem, flows, effort, radius=0.3, precision=1e-7)
            found += [settled.flows] if settled and settled.feasible else []
        if effort.interrupted or (spent() >= 1 if found else effort.work - began > _PATIENCE * _WORK):
            break
    return min(found, key=problem.freshwater, default=None)
