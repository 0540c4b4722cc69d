"""Steers two lanes through the phases of the search. What they find goes to the job's front.

A lane trades freshwater against connections at a price. The price of a connection rises while the
lane is within the budget and falls while it is beyond, so the lane keeps crossing the budget.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from waterplug.evolve.job import Job
from waterplug.evolve.linear import Prices
from waterplug.evolve.problem import EXACT
from waterplug.evolve.search.lane import Order
from waterplug.evolve.search.merging import merged
from waterplug.evolve.search.tuning import P
from waterplug.evolve.search.walk import Terms
from waterplug.evolve.search.workers import Lanes
from waterplug.model.arrays import Flows


@dataclass
class _Lane:
    """``price`` is that of a connection, in typical flows of freshwater."""

    flows: Flows
    price: float
    rounds_over: int = 0


def anneal(job: Job, start: Flows) -> None:
    problem, request = job.problem, job.request
    size = int((problem.limits.has_inlet & ~problem.is_discharge).sum())
    work = _default_work(size)
    work *= 2 if request.whole_front or job.base_freshwater is None else 1
    gauge = job.effort.allot(P.work or max(work, 1e5), 0.25 if request.method == "exact" else 0.97)
    with closing(Lanes(problem, P.procs and (work > 5e5 or request.time_limit is not None))) as lanes:
        _Annealing(job, start, lanes, gauge, size).run()


def _default_work(size: int) -> float:
    """For each lane, by the number of inlets: a quarter of a second for four, 11 s for 100."""
    return min(1.6e4 * size**2, 11e6 * min(max(size / 100, 1), 5))


class _Annealing:
    def __init__(self, job: Job, start: Flows, runner: Lanes, gauge: Callable[[], float], size: int) -> None:
        self._job, self._runner, self._gauge, self._size = job, runner, gauge, size
        self._lanes = [_Lane(start, P.lam0), _Lane(start, P.lam0)]
        self._rounds = 0
        self._random = np.random.default_rng(job.request.seed)
        self.trace = []

    def run(self) -> None:
        job = self._job
        if job.base_freshwater is None:
            self._save_water(until=0.4)
        elif P.save:
            self._save_water(until=P.save, restart=False)
        self._thin(until=self._gauge() + P.thinshare)
        if job.request.whole_front:
            self._sweep(until=1.0)
        else:
            self._hover(P.hardfrom, lambda _: job.budget)
            self._close_in(until=0.96)
            self._look_beyond(until=1.0)
        import os
        if os.environ.get('TR'): print(*self.trace[:12],*self.trace[12::max(1,len(self.trace)//20)])

    def _during(self, until: float):
        """Counts from 0 to 1 as the effort runs to ``until``."""
        began = self._gauge()
        while (now := self._gauge()) < until:
            yield (now - began) / (until - began)

    def _save_water(self, until: float, restart=True) -> None:
        """Seek the least freshwater, with connections all but free."""
        for done in self._during(until):
            for lane in self._lanes:
                lane.price = P.savep * P.savef ** done
            self._round(Prices(throughput=1e-6), P.saveT, thin=self._random.random() < P.savethin)
        if restart:
            self._restart(P.lam0)

    def _thin(self, until: float) -> None:
        stalled = 0
        for lane in self._lanes:
            lane.price = P.thinlam
        for _ in self._during(until):
            before = len(self._lanes[0].flows.rates)
            self._round(self._prices(self._job.budget), 0.0, thin=True)
            stalled = 0 if len(self._lanes[0].flows.rates) <= before - P.thingain else stalled + 1
            if stalled >= self._size / P.thinsize:
                break

    def _hover(self, until: float, budget_at: Callable[[float], float]) -> None:
        problem = self._job.problem
        for done in self._during(until):
            budget = budget_at(done)
            done = done * P.cycles % 1 if self._size <= P.merge else done
            self._round(self._prices(budget), P.T0 * (P.T1 / P.T0) ** done, thin=self._random.random() < P.pthin)
            for lane in self._lanes:
                over = problem.freshwater(lane.flows) > budget * (1 + EXACT)
                step = P.step * min(1, P.stepn / self._size)
                lane.price = min(max(lane.price * math.exp(-step if over else step), P.lammin), 3.0)
                lane.rounds_over = lane.rounds_over + 1 if over else 0
                if lane.rounds_over > P.reset * max(1, self._size / 20):
                    lane.flows, lane.rounds_over = self._best(budget, lane), 0

    def _close_in(self, until: float) -> None:
        """From the best so far, with the budget as good as rigid."""
        self._restart(max(self._lanes[0].price, P.lamh))
        for _ in self._during(until):
            budget = self._job.budget
            self._round(self._prices(budget)._replace(beyond=P.hardk), P.T2, thin=self._random.random() < P.pthin)
            for lane in self._lanes:
                over = self._job.problem.freshwater(lane.flows) > budget * (1 + EXACT)
                lane.rounds_over = lane.rounds_over + 1 if over else 0
                if lane.rounds_over > 2:
                    lane.flows, lane.rounds_over = self._best(budget, lane), 0

    def _look_beyond(self, until: float) -> None:
        """Find what one more removal costs: raise the price until a connection goes."""
        price = max(self._lanes[0].price, P.lam0)
        for _ in self._during(until):
            self._restart(price)
            self._round(Prices(throughput=P.thr), 0.0)
            count = len(self._lanes[0].flows.rates)
            best = self._best(self._job.budget, self._lanes[0])
            price = min(price * (0.8 if count < len(best.rates) else 3), 10)

    def _sweep(self, until: float) -> None:
        """Hover at the input's freshwater, and then at a budget that rises to the allowance."""
        base, most = self._job.base_freshwater or 0.0, self._job.budget
        self._hover(0.3, lambda _: base)
        self._hover(until, lambda done: base + (most - base) * 1e-3 ** (1 - done))

    def _prices(self, budget: float) -> Prices:
        return Prices(1 / P.kink, P.kink, budget, P.thr)

    def _best(self, budget: float, lane: _Lane) -> Flows:
        return self._job.front.best_for(budget) or lane.flows

    def _restart(self, price: float) -> None:
        self._lanes = [_Lane(self._best(self._job.budget, lane), price) for lane in self._lanes]

    def _round(self, prices: Prices, temperature: float, thin: bool = False) -> None:
        job, problem = self._job, self._job.problem
        self._rounds += 1
        # In a large network the lanes work on different parts, and share the result.
        shared = self._size > P.merge
        orders = []
        for number, lane in enumerate(self._lanes):
            ends = np.concatenate([lane.flows.tails, lane.flows.heads])
            orders.append(
                Order(
                    lane.flows,
                    Terms(prices, lane.price * problem.flow_scale, temperature),
                    job.front.freshwater,
                    np.bincount(ends, minlength=len(problem)) ** P.urg + 0.1,
                    thin,
                    P.quantum * self._size / 150,
                    (job.request.seed, self._rounds, number),
                )
            )
        reports = self._runner.run(*orders)
        job.effort.work += sum(report.work for report in reports) / 2
        for lane, report in zip(self._lanes, reports, strict=True):
            lane.flows = report.flows
            for find in report.finds:
                job.front.offer(find)
        if shared:
            both = merged(problem, orders[0].flows, reports[0].flows, reports[1].flows, orders[0].terms)
            job.front.offer(both)
            for lane in self._lanes:
                lane.flows = both
        best = self._best(job.budget, self._lanes[0])
        job.effort.report(self._gauge(), len(best.rates), problem.freshwater(best))
        l=self._lanes[0]; self.trace.append((round(self._gauge(),2),len(l.flows.rates),round(problem.freshwater(l.flows)/max(job.budget,1e-9),4),'T' if thin else round(l.price,3)))
