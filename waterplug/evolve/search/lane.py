"""One lane's stint: a few regions, improved one after another. It depends on its order alone."""

from __future__ import annotations

from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.front import is_wanted
from waterplug.evolve.problem import EXACT, Problem
from waterplug.evolve.region import Region
from waterplug.evolve.search.thinning import thinned
from waterplug.evolve.search.tuning import P
from waterplug.evolve.search.walk import Terms, Walk
from waterplug.model.arrays import Floats, Flows, Mask, sum_by


class Order(NamedTuple):
    """``known`` is the least freshwater so far for each count. ``urgency`` is each node's odds of
    starting a region."""

    flows: Flows
    terms: Terms
    known: dict[int, float]
    urgency: Floats
    thin: bool
    work: float
    seed: tuple[int, ...]


class Report(NamedTuple):
    """Where the lane ended, the feasible networks it passed that are worth keeping, and its work."""

    flows: Flows
    finds: list[Flows]
    work: float


def run_lane(problem: Problem, order: Order) -> Report:
    random, effort = np.random.default_rng(order.seed), Effort()
    flows, known, finds = order.flows, dict(order.known), {}
    while effort.work < order.work:
        outlet = problem.limits.outlet_concentrations(flows)
        size = P.thinsize if order.thin else P.size
        inside = _inside(problem, flows, order.urgency, size, random)
        region = Region(problem, flows, outlet, inside, _offered(problem, flows, outlet, inside, size, random))
        prices = order.terms.prices
        terms = order.terms._replace(prices=prices._replace(budget=prices.budget - region.freshwater_outside))
        effort.work += 1200 + 2 * len(flows.rates)
        if order.thin:
            answer = thinned(region.problem, region.flows, terms, random, effort)
            passed = [answer]
        else:
            walk = Walk(region.problem, region.flows, terms, random)
            while walk.can_move and walk.work < P.quantum:
                walk.move()
            effort.work += walk.work
            answer, passed = walk.flows, [visit for _, visit in walk.visited.values()]
        for visit in passed:
            count = len(visit.rates) + region.count_outside
            freshwater = region.problem.freshwater(visit) + region.freshwater_outside
            if is_wanted(count, freshwater, known.items()):
                known[count], finds[count] = freshwater, region.put_back(visit)
        if _holds(problem, changed := region.put_back(answer)):
            flows = changed
    worthy = (find for count, find in finds.items() if is_wanted(count, known[count], known.items()))
    return Report(flows, [find for find in worthy if _holds(problem, find)], effort.work)


def _holds(problem: Problem, flows: Flows) -> bool:
    return bool(problem.misses(flows).max() <= EXACT)


def _inside(problem: Problem, flows: Flows, urgency: Floats, size: int, random: np.random.Generator) -> Mask:
    """Random nodes with what lies downstream of them, since what is left out is held rigid."""
    eligible = problem.limits.has_inlet & ~problem.is_discharge
    if eligible.sum() <= max(P.whole, size):
        return eligible
    takers, feeders = defaultdict(list), defaultdict(list)
    tails, heads, _ = flows.where(random.permutation(np.flatnonzero(eligible[flows.tails] & eligible[flows.heads])))
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        takers[tail].append(head)
        feeders[head].append(tail)
    chosen: set[int] = set()

    def downstream(node: int, most: int) -> list[int]:
        found, queue = [node], deque([node])
        while queue and len(found) <= most:
            fresh = [n for n in takers[queue.popleft()] if n not in chosen and n not in found]
            found += fresh
            queue += fresh
        return found

    draws = urgency * eligible / random.exponential(size=len(problem))
    seeds, misfits = np.argsort(draws)[-eligible.sum() :].tolist(), 0
    while len(chosen) < size and seeds:
        node, room = seeds.pop(), int(size - len(chosen))
        if node in chosen:
            continue
        group = downstream(node, room + 2)
        if len(group) > room + 2 and misfits < P.fit and chosen:
            misfits += 1
            continue
        chosen.update(group[: room + 2])
        seeds += [n for member in group[: room + 2] for n in feeders[member] if random.random() < P.up]
    return np.isin(np.arange(len(problem)), list(chosen))


def _offered(problem: Problem, flows: Flows, outlet: Floats, inside: Mask, size: int, random: np.random.Generator) -> Mask:
    """Outlets whose wastewater the region may take: the likelier, the more of it would be of use."""
    limits = problem.limits
    wasted = sum_by(flows.tails, flows.rates * problem.is_discharge[flows.heads], len(problem))
    spare = np.flatnonzero((wasted > 0) & ~inside)
    tolerated = (limits.max_in[inside] + 1e-9) / (outlet[spare, None] + 1e-9)
    use = (tolerated.min(axis=2, initial=1) ** 2).sum(axis=1) * wasted[spare] ** 0.5
    chosen = np.argsort(-(use**P.useful) / random.exponential(size=len(spare)))[: int(P.offer * size / P.size)]
    return np.isin(np.arange(len(problem)), spare[chosen])
