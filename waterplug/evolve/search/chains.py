"""The two lanes of the search, and one round of their work."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from waterplug.evolve.job import Job
from waterplug.evolve.lp.model import Prices
from waterplug.evolve.lp.slp import FRUGAL
from waterplug.evolve.search.crossover import merged
from waterplug.evolve.search.energy import Terms
from waterplug.evolve.search.neighbourhoods import REGION_SIZES, Tactic
from waterplug.evolve.search.rounds import Order
from waterplug.evolve.search.workers import Workers
from waterplug.model.arrays import Flows

FIRST_PRICE = 0.05
_SEPARATE_UP_TO = 24
# Enough work in a round that passing it to the other process costs little.
_ROUND_WORK = 1.4e4


@dataclass
class Lane:
    """``price`` is that of a connection, in typical flows of freshwater."""

    flows: Flows
    price: float
    rounds_over: int = 0


class Crew:
    """In a small network the lanes go their own ways. In a large one they work on different parts
    of it, and pool their changes after each round."""

    def __init__(self, job: Job, start: Flows, workers: Workers) -> None:
        self.restart(start, FIRST_PRICE)
        self._job, self._workers, self._size = job, workers, job.problem.size
        self._random = np.random.default_rng(job.request.seed)
        self._rounds = 0
        self._spent = dict.fromkeys(REGION_SIZES, 0.0)

    def best(self, budget: float) -> Flows:
        return self._job.front.best_for(budget) or self.lanes[0].flows

    def restart(self, flows: Flows, price: float) -> None:
        self.lanes = [Lane(flows, price), Lane(flows, price)]

    def mixed_round(self, prices: Prices, temperature: float, shares: dict[Tactic, float]) -> None:
        """A round of whichever tactic is furthest behind its share of the work."""
        tactic = min(shares, key=lambda tactic: self._spent[tactic] / shares[tactic])
        least, most = REGION_SIZES[tactic]
        size = round(math.exp(self._random.uniform(math.log(least), math.log(most))))
        self._spent[tactic] += self.round(prices, temperature, tactic, size)

    def round(self, prices: Prices, temperature: float, tactic: Tactic, size: int) -> float:
        """Gives back the work done, for each lane."""
        job, problem = self._job, self._job.problem
        self._rounds += 1
        orders = [
            Order(
                lane.flows,
                Terms(
                    prices._replace(throughput=min(FRUGAL.throughput, lane.price / 300)),
                    lane.price * problem.flow_scale,
                    temperature,
                ),
                tactic,
                size,
                _ROUND_WORK * max(self._size / 100, 1),
                job.front.freshwater,
                (job.request.seed, self._rounds, number),
            )
            for number, lane in enumerate(self.lanes)
        ]
        reports = self._workers.run(*orders)
        for lane, report in zip(self.lanes, reports, strict=True):
            lane.flows = report.flows
            for find in report.finds:
                job.front.offer(find)
        if self._size > _SEPARATE_UP_TO:
            pooled = merged(
                problem, orders[0].flows, reports[0].flows, reports[1].flows, orders[0].terms
            )
            job.front.offer(pooled)
            self.lanes[0].flows = self.lanes[1].flows = pooled
        work = sum(report.work for report in reports) / 2
        job.effort.work += work
        return work
