"""The schedule of the simulated annealing. What the chains find goes to the job's Pareto front.

A chain trades freshwater against connections at a price. The price of a connection rises while the
chain is within the budget and falls while it is beyond, so that it keeps crossing the budget
(strategic oscillation).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing

from waterplug.evolve.job import Job
from waterplug.evolve.lp.model import Prices
from waterplug.evolve.problem import EXACT
from waterplug.evolve.search.chains import FIRST_PRICE, ChainPair
from waterplug.evolve.search.neighbourhoods import REGION_SIZES, Neighbourhood, rebuild, thin, walk
from waterplug.evolve.search.workers import Workers
from waterplug.model.arrays import Flows

# Each neighbourhood's share of the work.
_WHEN_LARGE: dict[Neighbourhood, float] = {walk: 0.6, thin: 0.3, rebuild: 0.1}
_WHEN_SMALL: dict[Neighbourhood, float] = {walk: 0.65, thin: 0.1, rebuild: 0.25}
_SAVING_WATER: dict[Neighbourhood, float] = {thin: 0.45, rebuild: 0.45, walk: 0.1}
_LEAST_PRICE, _MOST_PRICE = 2e-6, 10.0
# Freshwater costs this many times more beyond the budget, and as many times less within it.
_KINK, _RIGID_KINK = 2.0, 60.0
_HOT, _COOL = 0.6, 0.14
_LARGEST_REGION = 110


def anneal(job: Job, start: Flows) -> None:
    request, is_design = job.request, job.baseline is None
    work = _default_work(job.problem.size) * (2 if request.whole_front or is_design else 1)
    gauge = job.effort.allot(work, 0.25 if request.method == "exact" else 0.97)
    is_long = work > 5e5 or request.time_limit is not None
    with closing(Workers(job.problem, worth_a_process=is_long)) as workers:
        phases = _Phases(job, ChainPair(job, start, workers), gauge)
        if is_design:
            phases.save_water(until=0.4)
        if request.whole_front:
            phases.sweep()
        else:
            phases.thin_out(gauge() + 0.3, job.budget)
            phases.hover(0.8, lambda _: job.budget)
            phases.close_in(until=0.96)
            phases.look_beyond()


def _default_work(size: int) -> float:
    """For each chain: about a quarter of a second for 4 inlets, 11 s for 100, and 55 s at most."""
    return max(min(1.6e4 * size**2, 11e6 * min(max(size / 100, 1), 5)), 1e5)


def _prices(budget: float, beyond: float = _KINK) -> Prices:
    return Prices(1 / _KINK, beyond, budget)


class _Phases:
    """Each runs until the gauge of the whole effort, which goes from 0 to 1, reaches ``until``."""

    def __init__(self, job: Job, chains: ChainPair, gauge: Callable[[], float]) -> None:
        self._job, self._chains, self._gauge, self._size = job, chains, gauge, job.problem.size
        # A rebuild of a whole small network can find a basin of less freshwater.
        self._shares = _WHEN_SMALL if self._size <= REGION_SIZES[rebuild][1] else _WHEN_LARGE
        # A round changes less of a large network, so its price moves more slowly.
        self._price_step = 1 + 0.3 * min(1, 30 / self._size)

    def save_water(self, until: float) -> None:
        """Seek the least freshwater, with connections all but free."""
        for chain in self._chains.pair:
            chain.price = 1e-3
        for _ in self._during(until):
            self._chains.mixed_round(Prices(), _COOL, _SAVING_WATER)
        self._chains.restart(self._chains.best(0.0), FIRST_PRICE)

    def thin_out(self, until: float, budget: float) -> None:
        """Thin large regions for as long as that removes several connections at a time."""
        stalled, chain = 0, self._chains.pair[0]
        for _ in self._during(until):
            before = len(chain.flows.rates)
            self._chains.round(_prices(budget), 0.0, thin, _LARGEST_REGION)
            self._adjust_prices(budget, 1.6 ** min(1, _LARGEST_REGION / self._size))
            stalled = 0 if len(chain.flows.rates) <= before - 2 else stalled + 1
            if stalled > self._size / 50:
                break

    def hover(self, until: float, budget_at: Callable[[float], float]) -> None:
        """Cool down while crossing the budget."""
        for done in self._during(until):
            budget = budget_at(done)
            self._chains.mixed_round(_prices(budget), _HOT * (_COOL / _HOT) ** done, self._shares)
            self._adjust_prices(budget, self._price_step)
            self._recall(budget, patience=max(30, 1.5 * self._size))

    def close_in(self, until: float) -> None:
        """Make the budget rigid, and then stay near the best network within it."""
        for done in self._during(until):
            budget, rigidity = self._job.budget, min(3 * done, 1)
            beyond = _KINK * (_RIGID_KINK / _KINK) ** rigidity
            self._chains.mixed_round(_prices(budget, beyond), _COOL, self._shares)
            self._adjust_prices(budget, self._price_step)
            if rigidity == 1:
                self._recall(budget, patience=2)
                best = self._chains.best(budget)
                for chain in self._chains.pair:
                    if len(chain.flows.rates) > len(best.rates) + 1:
                        chain.flows = best

    def look_beyond(self) -> None:
        """Find what one more removal costs, at a price that is just enough for one."""
        price = FIRST_PRICE
        for _ in self._during(1.0):
            best = self._chains.best(self._job.budget)
            self._chains.restart(best, price)
            self._chains.mixed_round(Prices(), 0.0, {walk: 1})
            removed = any(len(chain.flows.rates) < len(best.rates) for chain in self._chains.pair)
            price = min(price * (0.7 if removed else 3), _MOST_PRICE)

    def sweep(self) -> None:
        """Hover at the input's freshwater, and then at a budget that rises to the allowance."""
        base, most = self._job.baseline or 0.0, self._job.budget
        self.thin_out(0.1, base)
        self.hover(0.3, lambda _: base)
        self.hover(1.0, lambda done: base + (most - base) * 1e-3 ** (1 - done))

    def _during(self, until: float) -> Iterator[float]:
        """Counts from 0 to 1 over a phase, and reports progress after each round."""
        job, began = self._job, self._gauge()
        while (now := self._gauge()) < min(until, 1):
            yield (now - began) / (until - began)
            best = self._chains.best(job.budget)
            job.effort.report(now, len(best.rates), job.problem.freshwater(best))

    def _adjust_prices(self, budget: float, factor: float) -> None:
        for chain in self._chains.pair:
            over = self._job.problem.freshwater(chain.flows) > budget * (1 + EXACT)
            price = chain.price / factor if over else chain.price * factor
            chain.price = min(max(price, _LEAST_PRICE), _MOST_PRICE)
            chain.rounds_over = chain.rounds_over + 1 if over else 0

    def _recall(self, budget: float, patience: float) -> None:
        """A chain that has been beyond the budget for too long goes back to the best within it."""
        for chain in self._chains.pair:
            if chain.rounds_over > patience:
                chain.flows, chain.rounds_over = self._chains.best(budget), 0
