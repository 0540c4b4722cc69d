"""The problems of several scenarios as one, in which they share their pipes and treatments."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from waterplug.evolve.problem import Problem
from waterplug.model.arrays import Floats, Flows, Mask
from waterplug.model.tariff import Running, annual_cost


@dataclass(frozen=True, eq=False, kw_only=True)
class JointProblem(Problem):
    """It judges stacked flows, and gives stacked rows. Its own arrays are those of the base.

    What concerns the pipes that are built, such as the least flow, is judged at their peak flows.
    """

    members: tuple[Problem, ...]
    weights: tuple[float, ...]

    @classmethod
    def of(cls, problems: Sequence[Problem], shares: Sequence[float]) -> Problem:
        if len(problems) == 1:
            return problems[0]
        own = {field.name: getattr(problems[0], field.name) for field in fields(Problem)}
        members = tuple(replace(each, least_flow=0.0) for each in problems)
        return cls(**own, members=members, weights=tuple(shares))

    @property
    def scenarios(self) -> tuple[Problem, ...]:
        return self.members

    @property
    def shares(self) -> tuple[float, ...]:
        return self.weights

    def _each(self, flows: Flows) -> list[tuple[Problem, Flows]]:
        return list(zip(self.members, self.parts(flows), strict=True))

    def _mean(self, figure: Callable[[Problem, Flows], float], flows: Flows) -> float:
        return float(np.dot(self.weights, [figure(*each) for each in self._each(flows)]))

    def freshwater(self, flows: Flows) -> float:
        return self._mean(Problem.freshwater, flows)

    def throughput(self, flows: Flows) -> float:
        return self._mean(Problem.throughput, flows)

    def cost_at(self, flows: Flows, outlet: Floats | None) -> float:
        outlets = np.split(outlet, len(self.members)) if outlet is not None else None
        scenarios = [
            Running(share, own.tariff, part, own.limits.load if outlets is None else outlets[n])
            for n, (share, (own, part)) in enumerate(
                zip(self.weights, self._each(flows), strict=True)
            )
            if own.tariff
        ]
        return annual_cost(scenarios)

    def concentrations(self, flows: Flows) -> Floats | None:
        outlets = [own.concentrations(part) for own, part in self._each(flows)]
        solved = [each for each in outlets if each is not None]
        return np.concatenate(solved) if len(solved) == len(outlets) else None

    def misses(self, flows: Flows) -> Floats:
        return np.concatenate([own.misses(part) for own, part in self._each(flows)])

    def misses_at(self, flows: Flows, outlet: Floats) -> Floats:
        each = zip(self._each(flows), np.split(outlet, len(self.members)), strict=True)
        return np.concatenate([own.misses_at(part, rows) for (own, part), rows in each])

    def permits(self, flows: Flows) -> bool:
        return all(own.permits(part) for own, part in self._each(flows))

    def in_recycle(self, flows: Flows) -> Mask:
        inside = np.zeros(len(flows.rates), dtype=bool)
        for number, (own, part) in enumerate(self._each(flows)):
            inside[flows.tails // len(self) == number] = own.in_recycle(part)
        return inside
