"""The best network known for each connection count."""

from __future__ import annotations

import math
from collections.abc import Iterable

from waterplug.evolve.problem import EXACT, Problem, is_better
from waterplug.model.arrays import Flows

_TIE = 1e-9


def is_wanted(count: int, freshwater: float, known: Iterable[tuple[int, float]]) -> bool:
    """Whether no known count and freshwater beat these. A tie is left to the other criteria."""
    return not any(
        other <= count and freshwater > used * (1 + _TIE if other == count else 1 - EXACT)
        for other, used in known
    )


class Front:
    """Feasible flows that nothing beats in both connections and freshwater."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._flows: dict[int, Flows] = {}
        self.freshwater: dict[int, float] = {}

    @property
    def least_freshwater(self) -> float:
        return min(self.freshwater.values(), default=math.inf)

    def wants(self, count: int, freshwater: float) -> bool:
        return is_wanted(count, freshwater, self.freshwater.items())

    def offer(self, flows: Flows) -> None:
        problem, count = self._problem, len(flows.rates)
        freshwater = problem.freshwater(flows)
        if not self.wants(count, freshwater) or problem.too_small(flows).any():
            return
        tied = freshwater > self.freshwater.get(count, math.inf) * (1 - _TIE)
        if tied and not is_better(problem.plainness(flows), problem.plainness(self._flows[count])):
            return
        for other, used in list(self.freshwater.items()):
            if other > count and used >= freshwater:
                del self.freshwater[other], self._flows[other]
        self._flows[count], self.freshwater[count] = flows, freshwater

    def points(self) -> list[Flows]:
        """From the fewest connections to the least freshwater, without hairline differences."""
        points, least = [], math.inf
        for count, freshwater in sorted(self.freshwater.items()):
            if freshwater < least * (1 - EXACT):
                points.append(self._flows[count])
                least = freshwater
        return points

    def best_for(self, budget: float) -> Flows | None:
        """The fewest connections within the budget, or else the least freshwater."""
        most = max(budget * (1 + EXACT), self.least_freshwater)
        count = min((n for n, used in self.freshwater.items() if used <= most), default=None)
        return None if count is None else self._flows[count]

    def cheapest_under(self, count: int) -> Flows | None:
        """The least-freshwater network with fewer connections than ``count``."""
        return next((flows for flows in self.points()[::-1] if len(flows.rates) < count), None)
