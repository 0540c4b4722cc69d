"""One round of one chain: a few subproblems, improved in turn. It depends on its task alone."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.lp.subproblem import Subproblem
from waterplug.evolve.pareto import is_nondominated
from waterplug.evolve.problem import Problem
from waterplug.evolve.search.energy import Energy
from waterplug.evolve.search.neighbourhoods import Neighbourhood, walk
from waterplug.model.arrays import Flows, Mask

# Wastewaters offered to a region, for each of its inlets.
_OFFERS = 0.75


class RoundTask(NamedTuple):
    """Search the ``neighbourhood`` of regions of ``size`` inlets until ``work`` is done.

    ``known`` is the least freshwater so far for each count.
    """

    flows: Flows
    energy: Energy
    neighbourhood: Neighbourhood
    size: int
    work: float
    known: dict[int, float]
    seed: tuple[int, ...]


class RoundResult(NamedTuple):
    """Where the chain ended, the feasible networks that are worth keeping, and its work."""

    flows: Flows
    finds: list[Flows]
    work: float


def run_round(problem: Problem, order: RoundTask) -> RoundResult:
    random, effort = np.random.default_rng(order.seed), Effort()
    flows, known, finds = order.flows, dict(order.known), {}
    while effort.work < order.work:
        inside = _inside(problem, flows, order.size, random)
        offered = _offered(problem, flows, inside, round(_OFFERS * order.size), random)
        region = Subproblem(problem, flows, inside, offered)
        part, prices = region.problem, order.energy.prices
        prices = prices._replace(budget=prices.budget - region.freshwater_outside)
        energy = order.energy._replace(prices=prices)
        effort.work += 1200 + 3 * len(flows.rates)

        passed = order.neighbourhood(part, region.flows, energy, random, effort)
        for visit in passed:
            count = len(visit.rates) + region.count_outside
            freshwater = part.freshwater(visit) + region.freshwater_outside
            if (
                is_nondominated(count, freshwater, known.items())
                and not part.too_small(visit).any()
            ):
                known[count], finds[count] = freshwater, region.put_back(visit)
        threshold = energy.score(part, region.flows) + energy.leeway(random)
        # The walk has judged each of its own moves already.
        if passed and (order.neighbourhood is walk or energy.score(part, passed[-1]) <= threshold):
            changed = region.put_back(passed[-1])
            flows = changed if problem.holds(changed) else flows
    worthy = (
        find for count, find in finds.items() if is_nondominated(count, known[count], known.items())
    )
    return RoundResult(flows, list(filter(problem.holds, worthy)), effort.work)


def _inside(problem: Problem, flows: Flows, size: int, random: np.random.Generator) -> Mask:
    """Random nodes with what lies downstream of them, since what is left out is held rigid."""
    eligible = problem.limits.has_inlet & ~problem.is_discharge
    if eligible.sum() <= size + 2:
        return eligible
    takers, feeders = defaultdict(list), defaultdict(list)
    inner = np.flatnonzero(eligible[flows.tails] & eligible[flows.heads])
    tails, heads, _ = flows.where(random.permutation(inner))
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        takers[tail].append(head)
        feeders[head].append(tail)

    chosen: set[int] = set()
    seeds = random.permutation(np.flatnonzero(eligible)).tolist()
    while len(chosen) < size:
        downstream = [seeds.pop()]
        for node in downstream:  # it grows as it is read
            if node not in chosen and len(chosen) < size + 2:
                chosen.add(node)
                downstream += takers[node]
                seeds += [feeder for feeder in feeders[node] if random.random() < 0.5]
    return np.isin(np.arange(len(problem)), list(chosen))


def _offered(
    problem: Problem, flows: Flows, inside: Mask, count: int, random: np.random.Generator
) -> Mask:
    """Some outlets elsewhere whose wastewater the region may take."""
    draining = np.unique(flows.tails[problem.is_discharge[flows.heads] & ~inside[flows.tails]])
    return np.isin(np.arange(len(problem)), random.permutation(draining)[:count])
