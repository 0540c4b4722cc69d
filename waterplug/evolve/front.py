"""The least-freshwater network known for each connection count."""

from __future__ import annotations

import math

from waterplug.evolve.problem import EXACT, Problem
from waterplug.model.arrays import Flows


class Front:
    """Holds only feasible flows, whatever their freshwater."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._best: dict[int, tuple[float, Flows]] = {}

    @property
    def least_freshwater(self) -> float:
        return min((freshwater for freshwater, _ in self._best.values()), default=math.inf)

    def wants(self, count: int, freshwater: float) -> bool:
        """Whether a network with these figures would be kept."""
        return count not in self._best or freshwater < self._best[count][0] * (1 - EXACT)

    def offer(self, flows: Flows) -> None:
        freshwater = self._problem.freshwater(flows)
        if self.wants(len(flows.rates), freshwater) and not self._problem.too_small(flows).any():
            self._best[len(flows.rates)] = freshwater, flows

    def points(self) -> list[Flows]:
        """Those that nothing beats on both counts, from fewest connections to least freshwater."""
        points, least = [], math.inf
        for _, (freshwater, flows) in sorted(self._best.items()):
            if freshwater < least * (1 - 2 * EXACT):
                points.append(flows)
                least = freshwater
        return points

    def fewest_within(self, budget: float) -> Flows | None:
        within = (count for count, (used, _) in self._best.items() if used <= budget * (1 + EXACT))
        count = min(within, default=None)
        return None if count is None else self._best[count][1]

    def cheapest_under(self, count: int) -> Flows | None:
        """The least-freshwater network with fewer connections than ``count``."""
        return next((flows for flows in self.points()[::-1] if len(flows.rates) < count), None)
