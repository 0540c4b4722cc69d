"""One run of evolution: what it must respect, what it may spend, and what it has found."""

from __future__ import annotations

from collections.abc import Mapping
from typing import cast

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.objective import Freshwater, Objective, is_better
from waterplug.evolve.pareto import ParetoFront
from waterplug.evolve.problem import EXACT, Problem
from waterplug.evolve.request import Request
from waterplug.model.arrays import Flows, row_numbers
from waterplug.model.network import Network, Pair
from waterplug.model.result import Step
from waterplug.strategy import Context


class Job:
    """A problem, its objective, the effort to spend on it, and the Pareto front so far.

    ``network`` carries the limits in force, margin and equipment sizes included. The allowance
    counts from the expense ``baseline``, or if that is None from the least found so far.
    """

    def __init__(
        self,
        network: Network,
        problem: Problem,
        request: Request,
        effort: Effort,
        baseline: float | None,
    ) -> None:
        self.network, self.problem, self.request, self.effort = network, problem, request, effort
        self.baseline = baseline
        self.index = row_numbers(network)
        self.objective: Objective = Freshwater(problem)
        self.front = ParetoFront(self.objective)
        self.lower_bound: int | None = None

    @property
    def budget(self) -> float:
        """The greatest expense that the result may have."""
        base = self.baseline
        return self.request.allowed(self.front.least_expense if base is None else base)

    @property
    def seed(self) -> int:
        return self.request.seed

    @property
    def stopped(self) -> bool:
        return self.effort.stopped

    def allows(self, from_node: str, to_node: str) -> bool:
        return bool(self.problem.allowed[self.index[from_node], self.index[to_node]])

    def is_within(self, expense: float) -> bool:
        return expense <= self.budget * (1 + EXACT)

    def shortfall(self, flows: Flows) -> tuple[float, int]:
        """The expense beyond the budget, and the number of connections that are too small."""
        expense = self.objective.expense(flows)
        excess = 0.0 if self.is_within(expense) else expense - self.budget
        return excess, int(self.problem.too_small(flows).sum())

    def prefers(self, new: Flows, old: Flows) -> bool:
        """Whether ``new`` falls less short of the request, or as little and is simpler."""
        first, second = (self.shortfall(f) + self.objective.rank(f) for f in (new, old))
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


def job_of(context: Context) -> Job:
    """The whole run, for the built-in strategies that work on its arrays."""
    return cast(Job, context._job)
