"""What makes one network better than another.

Every run trades the number of connections against an *expense*. The allowance bounds the expense,
and the Pareto front holds the least expense for each count. Another aim is another subclass.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

from waterplug.evolve.problem import EXACT, Problem
from waterplug.model.arrays import Flows


class Objective(ABC):
    """The fewest connections within a budget for the ``expense``."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @abstractmethod
    def expense(self, flows: Flows) -> float:
        """What is spent to save connections."""

    def rank(self, flows: Flows) -> tuple[float, ...]:
        """What "simpler" means, in order: connections, expense, throughput, new connections."""
        problem = self.problem
        new = int((~problem.existing[flows.tails, flows.heads]).sum())
        return len(flows.rates), self.expense(flows), problem.throughput(flows), new


class Freshwater(Objective):
    """The expense is the freshwater drawn, in t/h."""

    def expense(self, flows: Flows) -> float:
        return self.problem.freshwater(flows)


def is_better(new: tuple[float, ...], old: tuple[float, ...]) -> bool:
    """Whether the first figure that really differs is lower."""
    for first, second in zip(new, old, strict=True):
        if not math.isclose(first, second, rel_tol=10 * EXACT):
            return first < second
    return False
