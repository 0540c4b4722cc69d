"""A first feasible network from limits alone, by multistart sequential linear programming."""

from __future__ import annotations

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.lp.model import LinearModel, LpSolver
from waterplug.evolve.lp.slp import FRUGAL, solve_slp
from waterplug.evolve.lp.structure import LpStructure
from waterplug.evolve.problem import CONVERGED, Problem
from waterplug.model.arrays import Flows, joined

_MOST_STARTS, _MOST_WORK = 60, 8e6
_MOST_NODES_TO_LET_GO = 60
_MOST_CANDIDATES = 3000


def candidates(problem: Problem, present: Flows, random: np.random.Generator) -> Flows:
    """Connections that could open, at a flow of 0: all of them, or a sample in a large plant."""
    closed = problem.closed(present)
    vital = ~problem.limits.is_fed[closed.tails] | ~problem.limits.is_equipment[closed.heads]
    chance = max(_MOST_CANDIDATES, 8 * len(problem)) / max(len(vital), 1)
    return closed.where(vital | (random.random(len(vital)) < chance))


def random_start(
    problem: Problem, effort: Effort, random: np.random.Generator, at_limits: bool = False
) -> Flows | None:
    """A feasible network of little freshwater, whatever there was before.

    Holding the outlets to guessed concentrations makes the problem linear; then they are let go.
    The guess ``at_limits`` gives the least freshwater outright for a single contaminant.
    """
    start = joined(problem.locked, candidates(problem, problem.locked, random))
    held = problem.limits.is_fed
    shares = np.where(held & (not at_limits), random.uniform(0.3, 1, len(problem)), 1.0)
    model = LinearModel(LpSolver(LpStructure(problem), FRUGAL), start.tails, start.heads)
    model.linearise(start.rates, problem.cautious_outlet * shares[:, None], held)
    rates = model.solve(
        0 * start.rates, start.rates, np.where(start.rates > 0, start.rates, np.inf)
    )
    effort.work += model.solver.work
    if rates is None:
        return None
    guessed = model.flows(rates).where(rates > 0)
    feasible = [guessed] if problem.misses(guessed).max() <= CONVERGED else []
    if not feasible or len(problem) <= _MOST_NODES_TO_LET_GO:
        settled = solve_slp(problem, model.flows(rates), effort, radius=0.3, precision=1e-5)
        feasible += [settled.flows] if settled and settled.feasible else []
    return min(feasible, key=problem.freshwater, default=None)


def first_network(problem: Problem, effort: Effort, seed: int) -> Flows | None:
    """The first feasible one of several random starts."""
    random, began = np.random.default_rng(seed), effort.work
    for number in range(_MOST_STARTS):
        found = random_start(problem, effort, random, at_limits=number == 0)
        if found or effort.interrupted or effort.work - began > _MOST_WORK:
            return found
    return None
