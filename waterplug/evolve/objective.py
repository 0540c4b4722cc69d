"""What makes one network better than another.

Every run trades a count of connections against an *expense*, which is freshwater or annual cost.
The allowance bounds the expense, and the Pareto front holds the least expense for each count.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

from waterplug.evolve.problem import Problem
from waterplug.model.arrays import Flows
from waterplug.model.tolerances import EXACT


@dataclass(frozen=True)
class Objective(ABC):
    """The fewest connections within a budget for the ``expense``.

    ``cap`` is a hard limit on the ``other`` figure. A retrofit ``counts_only_new`` connections.
    """

    problem: Problem
    cap: float = math.inf
    counts_only_new: bool = False

    @abstractmethod
    def expense(self, flows: Flows) -> float:
        """What is spent to save connections."""

    @abstractmethod
    def other(self, flows: Flows) -> float:
        """Of freshwater and annual cost, the one that is not the expense."""

    def count(self, flows: Flows) -> int:
        problem = self.problem
        return (
            problem.new_connections(flows)
            if self.counts_only_new
            else len(problem.peak(flows).rates)
        )

    def over_cap(self, flows: Flows) -> float:
        other = self.other(flows) if math.isfinite(self.cap) else 0.0
        return other - self.cap if other > self.cap * (1 + EXACT) else 0.0

    def rank(self, flows: Flows) -> tuple[float, ...]:
        """What "simpler" means, in order: connections, expense, throughput, new connections."""
        problem = self.problem
        figures = self.count(flows), self.expense(flows)
        return *figures, problem.throughput(flows), problem.new_connections(flows)


class Freshwater(Objective):
    """The expense is the freshwater drawn, in t/h."""

    def expense(self, flows: Flows) -> float:
        return self.problem.freshwater(flows)

    def other(self, flows: Flows) -> float:
        return self.problem.annual_cost(flows)


class AnnualCost(Objective):
    """The expense is the annual cost."""

    def expense(self, flows: Flows) -> float:
        return self.problem.annual_cost(flows)

    def other(self, flows: Flows) -> float:
        return self.problem.freshwater(flows)


def is_better(new: tuple[float, ...], old: tuple[float, ...]) -> bool:
    """Whether the first figure that really differs is lower."""
    for first, second in zip(new, old, strict=True):
        if not math.isclose(first, second, rel_tol=10 * EXACT):
            return first < second
    return False
