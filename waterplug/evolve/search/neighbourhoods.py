"""The three neighbourhoods of a subproblem. Each gives the feasible flows that it passed through,
with its answer last."""

from __future__ import annotations

from collections.abc import Callable

from numpy.random import Generator

from waterplug.evolve.effort import Effort
from waterplug.evolve.lp.multistart import random_start
from waterplug.evolve.problem import Problem
from waterplug.evolve.search.energy import Energy
from waterplug.evolve.search.reweighting import thinned
from waterplug.evolve.search.slope_scaling import SlopeScalingWalk
from waterplug.model.arrays import Flows

Neighbourhood = Callable[[Problem, Flows, Energy, Generator, Effort], list[Flows]]

_WALK_WORK = 1.6e4


def walk(
    problem: Problem, flows: Flows, energy: Energy, random: Generator, effort: Effort
) -> list[Flows]:
    """Make many small moves."""
    walker = SlopeScalingWalk(problem, flows, energy, random)
    effort.work += walker.run(_WALK_WORK)
    return walker.visited


def thin(
    problem: Problem, flows: Flows, energy: Energy, random: Generator, effort: Effort
) -> list[Flows]:
    """Loosen every connection, and thin them out again."""
    found = thinned(problem, flows, energy, random, effort)
    return [found] if found else []


def rebuild(
    problem: Problem, flows: Flows, energy: Energy, random: Generator, effort: Effort
) -> list[Flows]:
    """Forget the connections, solve for the least freshwater, and thin that out."""
    start = random_start(problem, effort, random)
    return [start, *thin(problem, start, energy, random, effort)] if start else []


# The fewest and the most inlets that each works on at a time.
REGION_SIZES: dict[Neighbourhood, tuple[int, int]] = {
    walk: (12, 16),
    thin: (25, 80),
    rebuild: (8, 30),
}
