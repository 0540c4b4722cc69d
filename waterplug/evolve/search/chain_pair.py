"""The two chains of the search, side by side in two threads, and the best that either has seen.

They meet after every round, and a round is counted work, so the cores do not affect the result.
"""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.lp.model import Prices
from waterplug.evolve.lp.slp import least_change
from waterplug.evolve.objective import Objective
from waterplug.evolve.problem import Problem
from waterplug.evolve.search import tuning
from waterplug.evolve.search.chain import Chain, Kink, Schedule, window_limit
from waterplug.evolve.search.plant import Plant
from waterplug.model.arrays import Floats, Flows, Mask, joined, stack, sum_by
from waterplug.model.tolerances import EXACT

# A record this near the budget may only be a solve that has not yet converged.
_NEAR_MISS = 1e-3
_POLISHING = Schedule(count=Kink(0, 0, 0))
_SEEDS, _SPREADING_ROUNDS = 4, 12


class ChainPair:
    """In a small network the chains go their own ways. In a large one they share a network, and
    each round each takes half of its nodes (domain decomposition)."""

    def __init__(self, objective: Objective, start: Flows, effort: Effort, seed: int) -> None:
        self.problem, self._effort = objective.problem, effort
        self._plant = plant = Plant(objective, start)
        self._random = np.random.default_rng(seed)
        seeds = self._random.integers(2**63, size=3).tolist()
        *self.chains, self._polisher = (Chain(plant, each) for each in seeds)
        self._thread = ThreadPoolExecutor(1)
        self._polished: set[tuple[int, float]] = set()
        self.is_shared = self.problem.size >= tuning.SHARED_FROM and not objective.counts_only_new

    def close(self) -> None:
        self._thread.shutdown()

    @property
    def records(self) -> Floats:
        """The least expense seen with each count. A chain that met denser networks has more."""
        *others, least = sorted((each.records for each in (*self.chains, self._polisher)), key=len)
        for records in others:
            least[: len(records)] = np.minimum(least[: len(records)], records)
        return least

    @property
    def counts(self) -> list[int]:
        """Those that have a record."""
        counts: list[int] = np.flatnonzero(np.isfinite(self.records)).tolist()
        return counts

    @property
    def least_expense(self) -> float:
        return float(self.records.min())

    def area_under_front(self, most: float, last_count: int | None = None) -> float:
        """It falls whenever any count up to the last gets a better record below ``most``."""
        records = self.records[: None if last_count is None else last_count + 1]
        least = np.minimum.accumulate(np.minimum(records, most))
        return float(least.sum())

    def record(self, count: int) -> Flows:
        chains = (chain for chain in (self._polisher, *self.chains) if count < len(chain.records))
        return min(chains, key=lambda chain: chain.records[count]).flows(count)

    def fewest_within(self, budget: float) -> int | None:
        """The lowest count within the budget, or else that of the least expense, if any."""
        records = self.records
        if np.isinf(least := records.min()):
            return None
        return int(np.argmax(records <= min(max(budget * (1 + EXACT), least), 1e300)))

    def go_to(self, flows: Flows, *chains: Chain) -> None:
        """Move these chains, or else both, to feasible flows."""
        outlet = self.problem.concentrations(flows)
        if outlet is not None:
            for chain in chains or self.chains:
                chain.go_to(flows, outlet)

    def recall(self, budget: float, *chains: Chain) -> int | None:
        """Move them to the best network within the budget, and give its count."""
        if (count := self.fewest_within(budget)) is not None:
            self.go_to(self.record(count), *chains)
        return count

    def forget(self, *chains: Chain) -> None:
        """Have these chains, or else both, start from the locked connections alone."""
        for chain in chains or self.chains:
            chain.go_to(self.problem.locked, self.problem.cautious_outlet, is_feasible=False)

    @property
    def fits_one_window(self) -> bool:
        inlets = window_limit(self._plant)
        return self.problem.size <= inlets // 2 and len(self.problem) <= 4 * inlets

    def part(self) -> None:
        """Let the chains go their own ways from now on, unless the network is very large."""
        if self.problem.size < tuning.ALWAYS_SHARED_FROM:
            self.is_shared = False

    def set_price(self, price: float) -> None:
        for chain in self.chains:
            chain.price = price

    def run_round(self, schedule: Schedule, work: float) -> None:
        first, second = self.chains
        half = self._half_of(first.flows()) if self.is_shared else None
        other = self._thread.submit(second.run, schedule, work, None if half is None else ~half)
        self._effort.work += (first.run(schedule, work, half) + other.result()) / 2
        if half is not None:
            self._merge(half)

    def polish(self, count: int, thoroughly: bool = False) -> None:
        """Solve a record's flows to full precision, unless that has been done."""
        expense = self.records[count]
        if np.isinf(expense) or ((count, expense) in self._polished and not thoroughly):
            return
        polisher, size = self._polisher, self.problem.size
        self.go_to(self.record(count), polisher)
        polisher.price = self._plant.expense_unit
        inlets = min(size, 32 if thoroughly else 20)
        for _ in range(math.ceil(size / inlets) * (3 if thoroughly else 1)):
            self._effort.work += 200 + polisher.polish(_POLISHING, inlets, 40 if thoroughly else 20)
            if self._effort.stopped:
                break
        self._polished.add((count, self.records[count]))

    def polish_near_misses(self, budget: float) -> None:
        """Polish the last few records that are just over the budget."""
        if self.is_shared:
            return
        over = self.records[: self.fewest_within(budget) or 0] <= budget * (1 + _NEAR_MISS)
        for count in np.flatnonzero(over)[-3:].tolist():
            self.polish(count)

    def _half_of(self, flows: Flows) -> Mask:
        """Half of the nodes, grown along connections so that few of those are cut."""
        problem = self.problem
        flows = problem.peak(flows)
        inner = flows.where(~problem.is_hub[flows.tails] & ~problem.is_hub[flows.heads])
        tails, heads = problem.limits.owner[inner.tails], inner.heads
        # The sides of a few seeds diffuse along the connections.
        side = np.zeros(len(problem))
        seeds = self._random.permutation(len(problem))[:_SEEDS]
        side[seeds] = np.resize([1, -1], len(seeds))
        ends, others = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        degrees = 1 + np.bincount(ends, minlength=len(side))
        for _ in range(_SPREADING_ROUNDS):
            side += 0.5 * sum_by(ends, side[others], len(side)) / degrees
        side += 1e-9 * self._random.standard_normal(len(side))
        half: Mask = (side > np.median(side))[problem.limits.owner]
        return half

    def _merge(self, half: Mask) -> None:
        problem, (first, second) = self.problem, self.chains

        def owned(flows: Flows) -> Mask:
            tails, heads = problem.ends(flows)
            ends = np.where(problem.is_hub[heads], tails, heads)
            mine: Mask = half[ends] & ~problem.is_hub[ends]
            return mine | (problem.is_hub[heads] & problem.is_hub[tails])

        ours, theirs = first.flows(), second.flows()
        merged = joined(ours.where(owned(ours)), theirs.where(~owned(theirs)))
        # Both may have drawn on the same limit of a supply or a discharge.
        outlet = problem.concentrations(merged) if problem.permits(merged) else None
        if outlet is not None and problem.misses_at(merged, outlet).max() <= problem.tolerance:
            for chain in self.chains:
                chain.go_to(merged, outlet)
        else:
            self.go_to(ours)
        self.set_price(math.sqrt(first.price * second.price))
        self._effort.work += 600 + 3 * len(merged.rates)


def polished(objective: Objective, flows: Flows) -> Flows | None:
    """Flows that all but meet the limits, made exact, and as cheap as their connections allow."""
    problem = objective.problem
    prices = Prices(within=0.0, beyond=0.0)

    def exact(own: Problem, part: Flows) -> Flows:
        near = None if own.holds(part) else least_change(own, part, Effort(), prices)
        return near.flows if near else part

    parts = list(map(exact, problem.scenarios, problem.parts(flows)))
    if not problem.holds(flows := stack(parts, len(problem))):
        return None
    with closing(ChainPair(objective, flows, Effort(), 0)) as pair:
        pair.go_to(flows)
        for count in pair.counts:
            pair.polish(count, thoroughly=True)
        finer = [pair.record(count) for count in pair.counts]
    return min(filter(problem.holds, [flows, *finer]), key=objective.expense)
