"""The two Markov chains of the annealing, and one round of their work."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from waterplug.evolve.job import Job
from waterplug.evolve.lp.model import Prices
from waterplug.evolve.lp.slp import FRUGAL
from waterplug.evolve.search.crossover import merged
from waterplug.evolve.search.energy import Energy
from waterplug.evolve.search.neighbourhoods import REGION_SIZES, Neighbourhood
from waterplug.evolve.search.rounds import RoundTask
from waterplug.evolve.search.workers import Workers
from waterplug.model.arrays import Flows

FIRST_PRICE = 0.05
_SEPARATE_UP_TO = 24
# Enough work in a round that passing it to the other process costs little.
_ROUND_WORK = 1.4e4


@dataclass
class Chain:
    """``price`` is that of a connection, in typical flows of freshwater."""

    flows: Flows
    price: float
    rounds_over: int = 0


class ChainPair:
    """In a small network the chains go their own ways. In a large one they work on different parts
    of it, and pool their changes after each round."""

    def __init__(self, job: Job, start: Flows, workers: Workers) -> None:
        self.restart(start, FIRST_PRICE)
        self._job, self._workers, self._size = job, workers, job.problem.size
        self._random = np.random.default_rng(job.request.seed)
        self._rounds = 0
        self._spent = dict.fromkeys(REGION_SIZES, 0.0)

    def best(self, budget: float) -> Flows:
        return self._job.front.best_for(budget) or self.pair[0].flows

    def restart(self, flows: Flows, price: float) -> None:
        self.pair = [Chain(flows, price), Chain(flows, price)]

    def mixed_round(
        self, prices: Prices, temperature: float, shares: dict[Neighbourhood, float]
    ) -> None:
        """A round of whichever neighbourhood is furthest behind its share of the work."""
        neighbourhood = min(
            shares, key=lambda neighbourhood: self._spent[neighbourhood] / shares[neighbourhood]
        )
        least, most = REGION_SIZES[neighbourhood]
        size = round(math.exp(self._random.uniform(math.log(least), math.log(most))))
        self._spent[neighbourhood] += self.round(prices, temperature, neighbourhood, size)

    def round(
        self, prices: Prices, temperature: float, neighbourhood: Neighbourhood, size: int
    ) -> float:
        """Gives back the work done, for each chain."""
        job, problem = self._job, self._job.problem
        self._rounds += 1
        orders = [
            RoundTask(
                chain.flows,
                Energy(
                    prices._replace(throughput=min(FRUGAL.throughput, chain.price / 300)),
                    chain.price * problem.flow_scale,
                    temperature,
                ),
                neighbourhood,
                size,
                _ROUND_WORK * max(self._size / 100, 1),
                job.front.expenses,
                (job.request.seed, self._rounds, number),
            )
            for number, chain in enumerate(self.pair)
        ]
        reports = self._workers.run(*orders)
        for chain, report in zip(self.pair, reports, strict=True):
            chain.flows = report.flows
            for find in report.finds:
                job.front.offer(find)
        if self._size > _SEPARATE_UP_TO:
            pooled = merged(
                problem, orders[0].flows, reports[0].flows, reports[1].flows, orders[0].energy
            )
            job.front.offer(pooled)
            self.pair[0].flows = self.pair[1].flows = pooled
        work = sum(report.work for report in reports) / 2
        job.effort.work += work
        return work
