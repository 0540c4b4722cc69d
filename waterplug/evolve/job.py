"""One run of evolution: what it must respect, what it may spend, and what it has found."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.pareto import Front
from waterplug.evolve.problem import EXACT, Problem, is_better
from waterplug.evolve.request import Request
from waterplug.model.arrays import Flows
from waterplug.model.network import Network, Pair
from waterplug.model.result import Step


class Job:
    """``network`` carries the limits in force, margin and equipment sizes included.

    The allowance counts from ``freshwater``, or if that is None from the least found so far.
    """

    def __init__(
        self,
        network: Network,
        problem: Problem,
        request: Request,
        effort: Effort,
        freshwater: float | None,
    ) -> None:
        self.network, self.problem, self.request, self.effort = network, problem, request, effort
        self.base_freshwater = freshwater
        self.index = {node.name: i for i, node in enumerate(network.nodes)}
        self.front = Front(problem)
        self.lower_bound: int | None = None

    @property
    def budget(self) -> float:
        """The most freshwater that the result may use, in t/h."""
        base = self.base_freshwater
        return self.request.allowed(self.front.least_freshwater if base is None else base)

    def is_within(self, freshwater: float) -> bool:
        return freshwater <= self.budget * (1 + EXACT)

    def shortfall(self, flows: Flows) -> tuple[float, int]:
        """The freshwater beyond the budget, and the number of connections that are too small."""
        freshwater = self.problem.freshwater(flows)
        excess = 0.0 if self.is_within(freshwater) else freshwater - self.budget
        return excess, int(self.problem.too_small(flows).sum())

    def prefers(self, new: Flows, old: Flows) -> bool:
        """Whether ``new`` falls less short of the request, or as little and is simpler."""
        first, second = (self.shortfall(f) + self.problem.plainness(f) for f in (new, old))
        return is_better(first, second)

    def reached(self, steps: list[Step]) -> Network:
        """The network that these steps lead to."""
        return steps[-1].after if steps else self.network

    def arrays(self, flows: Mapping[Pair, float]) -> Flows:
        """Flows by name as arrays, without those at 0."""
        index = self.index
        tails = np.array([index[tail] for tail, _ in flows], dtype=np.intp)
        heads = np.array([index[head] for _, head in flows], dtype=np.intp)
        rates = np.array(list(flows.values()), dtype=float)
        return Flows(tails, heads, rates).where(rates != 0)

    def changes_to(self, network: Network, flows: Flows) -> dict[Pair, float]:
        """What a move must say to turn ``network`` into ``flows``."""
        return dict.fromkeys(network.flows, 0.0) | dict(flows.onto(network).flows)
