"""Chooses what a move of the walk tries: a connection to close, and a few to open near it."""

from __future__ import annotations

import numpy as np

from waterplug.evolve.problem import Problem
from waterplug.model.arrays import Floats, Flows, Indices, sum_by

# The odds of opening a connection far from the doomed one, against one that touches it.
_FAR = 0.15
_MOST_OPENED = 19


class Candidates:
    """``every`` holds all possible connections, the closed ones at 0. ``span`` is the most that
    each could carry, and ``reach`` the most before its inlet's limits stop it."""

    def __init__(self, problem: Problem, every: Flows, outlet: Floats) -> None:
        self._problem, self._every = problem, every
        tails, heads, rates = every
        self.span = problem.spans(every)
        taken = sum_by(heads, rates, len(problem))[heads]
        tolerated = problem.tolerance_for(outlet, tails, heads)
        reach = np.where((tolerated < 1) & (taken > 0), taken * tolerated, np.inf)
        self.reach = np.clip(reach, 1e-3 * self.span, self.span)
        self.removable = np.flatnonzero((rates > 0) & ~problem.is_locked(every))
        self._size = (rates / self.span * np.where(problem.too_small(every), 0.05, 1))[
            self.removable
        ]
        at_hub = problem.is_hub[tails] | problem.is_hub[heads]
        self._closed_at_hub = (rates == 0) & at_hub
        self._appeal = self.reach / self.span * ((rates == 0) & ~at_hub)

    def weigh(self, reduced_costs: Floats) -> None:
        """Favour what would pay. The costs are per t/h, in connections."""
        self._appeal *= np.exp(-1.5 * np.clip(reduced_costs * self.reach, -1.5, 3))

    def doomed(self, random: np.random.Generator) -> int:
        """The smaller a connection, the likelier."""
        return int(self.removable[np.argmin(self._size * random.exponential(size=len(self._size)))])

    def near(self, doomed: int, random: np.random.Generator) -> Indices:
        """Closed connections between nodes, then those nodes' freshwater and drains."""
        tails, heads, _ = self._every
        ordinary, focus = ~self._problem.is_hub, np.zeros(len(self._problem))
        focus[[tails[doomed], heads[doomed]]] = 1
        focus *= ordinary
        draws = (
            (focus[tails] + focus[heads] + _FAR)
            * self._appeal
            / random.exponential(size=len(tails))
        )
        reuse = np.argsort(-draws, kind="stable")[: random.integers(1, _MOST_OPENED + 1)]
        reuse = reuse[draws[reuse] > 0]
        focus[tails[reuse]] += 0.5
        focus[heads[reuse]] += 0.5
        focus *= ordinary
        closeness = (focus[tails] + focus[heads]) * self._closed_at_hub
        hubs = np.flatnonzero(closeness)
        by_closeness = np.argsort(-closeness[hubs] * random.uniform(0.4, 1, len(hubs)))
        return np.concatenate([reuse, hubs[by_closeness]])
