"""One run of evolution: what it must respect, what it may spend, and what it has found."""

from __future__ import annotations

import math
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, cast

from waterplug.evolve.effort import Effort
from waterplug.evolve.implied_limits import Implied, ImpliedLimit, in_force, marked
from waterplug.evolve.lower_bound import fewest_connections
from waterplug.evolve.objective import AnnualCost, Freshwater, Objective, is_better
from waterplug.evolve.pareto import ParetoFront
from waterplug.evolve.problem import Problem
from waterplug.evolve.request import UNLIMITED, Allowance, Request
from waterplug.model.arrays import Flows, row_numbers, stack
from waterplug.model.changes import Step
from waterplug.model.costs import Costs
from waterplug.model.network import Network, Pair
from waterplug.model.tolerances import EXACT
from waterplug.strategy import Context, Move


class Baseline(NamedTuple):
    """The figures that allowances count from. In a design they are None: the least found counts."""

    freshwater: float | None = None
    cost: float | None = None

    @classmethod
    def of(cls, network: Network) -> Baseline:
        return cls(network.freshwater, Costs(network).annual_cost if network.has_costs else None)

    def raised(self, share: float) -> Baseline:
        """A figure of 0 has no share to rise by, and becomes None."""
        return Baseline(*(figure * (1 + share) if figure else None for figure in self))

    def at_most(self, most: Baseline) -> Baseline:
        return Baseline(*(min(a, b) if a and b else a for a, b in zip(self, most, strict=True)))


class Job:
    """A problem, its objective, the effort to spend on it, and the Pareto front so far.

    ``network`` has the user's own limits, and the flows to start from. The ``allowance`` counts
    from the expense ``baseline``, or if that is None from the least found so far. ``before`` is the
    input, with flows for the scenarios that had none and that its own pipes serve.
    """

    def __init__(
        self, network: Network, problem: Problem, request: Request, effort: Effort, start: Baseline
    ) -> None:
        self.network, self.problem, self.request, self.effort = network, problem, request, effort
        self.before = network
        self.index = row_numbers(network)
        figures = [(request.extra_freshwater, start.freshwater), (request.extra_cost, start.cost)]
        spends_money = request.spends_money(network.has_costs)
        (allowance, baseline), (extra, other) = figures[::-1] if spends_money else figures
        cap = math.inf if extra is None or other is None else extra.over(other)
        kind = AnnualCost if spends_money else Freshwater
        self.objective: Objective = kind(problem, cap, counts_only_new=request.new is not None)
        is_kept = request.objective == "connections" or request.whole_front
        self.baseline = baseline if is_kept else None
        self.allowance = allowance or (UNLIMITED if is_kept and baseline is None else Allowance())
        self.front = ParetoFront(self.objective)
        self.lower_bound = max(map(fewest_connections, problem.scenarios))
        self.proven_bound: int | None = None
        self.proven_cost: float | None = None

    @cached_property
    def in_force(self) -> list[Network]:
        """Each scenario as the strategies see it."""
        each = zip(self.network.by_scenario.values(), self.problem.scenarios, strict=True)
        return [in_force(view, self.request.margin, own.implied) for view, own in each]

    def implied_limits(self, *results: Network) -> Implied:
        """Those of all scenarios, marked where they bind in any of the results."""
        binding: dict[ImpliedLimit, bool] = {}
        for name, own in zip(self.network.shares, self.problem.scenarios, strict=True):
            for limit in marked(own.implied, *(each.by_scenario[name] for each in results)):
                plain = limit._replace(binds=False)
                binding[plain] = limit.binds or binding.get(plain, False)
        return tuple(limit._replace(binds=binds) for limit, binds in binding.items())

    def budget_for(self, least_expense: float) -> float:
        return self.allowance.over(least_expense if self.baseline is None else self.baseline)

    @property
    def budget(self) -> float:
        """The greatest expense that the result may have."""
        return self.budget_for(self.front.least_expense)

    @property
    def freshwater_limit(self) -> float:
        return self.objective.cap if isinstance(self.objective, AnnualCost) else self.budget

    @property
    def cost_limit(self) -> float:
        return self.budget if isinstance(self.objective, AnnualCost) else self.objective.cap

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

    def shortfall(self, flows: Flows) -> tuple[float, float, int]:
        """How far flows are over the cap and over the budget, and how many are flawed."""
        expense = self.objective.expense(flows)
        excess = 0.0 if self.is_within(expense) else expense - self.budget
        return self.objective.over_cap(flows), excess, int(self.problem.flawed(flows).sum())

    def prefers(self, new: Flows, old: Flows) -> bool:
        """Whether ``new`` falls less short of the request, or as little and is simpler."""
        first, second = (self.shortfall(f) + self.objective.rank(f) for f in (new, old))
        return is_better(first, second)

    def reached(self, steps: list[Step]) -> Network:
        """The network that these steps lead to."""
        return steps[-1].after if steps else self.network

    def arrays(self, flows: Mapping[Pair, float]) -> Flows:
        """One scenario's flows by name as arrays, without those at 0."""
        every = Flows.named(flows, self.index)
        return every.where(every.rates != 0)

    def stacked(self, network: Network) -> Flows:
        parts = [self.arrays(each.flows) for each in network.by_scenario.values()]
        return stack(parts, len(self.problem))

    def changes_to(self, network: Network, flows: Flows) -> dict[Pair, float]:
        """What a move must say to turn ``network``, or its base, into ``flows``."""
        return dict.fromkeys(network.flows, 0.0) | dict(flows.onto(network).flows)

    def for_scenario(self, number: int) -> Job:
        """The run as a strategy sees it that works on one scenario at a time."""
        if len(self.problem.scenarios) == 1:
            return self
        own = copy(self)
        own.problem = replace(self.problem.scenarios[number], least_flow=self.problem.least_flow)
        own.objective = replace(self.objective, problem=own.problem)
        return own


@dataclass(frozen=True, kw_only=True)
class JointMove(Move):
    """A move to these stacked flows, in all scenarios at once."""

    stacked: Flows


def job_of(context: Context) -> Job:
    """The whole run, for the built-in strategies that work on its arrays."""
    return cast(Job, context._job)
