"""The energy that the annealing lowers: connections + freshwater / the price of a connection."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from waterplug.evolve.lp.model import Prices
from waterplug.evolve.problem import Problem
from waterplug.model.arrays import Flows

# A connection under the least flow counts as this many more.
_TOO_SMALL = 4


class Energy(NamedTuple):
    """``connection`` is the price of one connection. ``temperature`` is in connections."""

    prices: Prices
    connection: float
    temperature: float

    def score(self, problem: Problem, flows: Flows) -> float:
        """Lower is better, in connections."""
        count = len(flows.rates) + _TOO_SMALL * int(problem.too_small(flows).sum())
        return count + self.prices.of(problem.freshwater(flows)) / self.connection

    def leeway(self, random: np.random.Generator) -> float:
        """How much worse the next move may be and still be taken, by the Metropolis rule."""
        return -self.temperature * math.log(1 - random.random())
