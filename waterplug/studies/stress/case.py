"""One way of running a plant whose pipes are laid, and whether there are flows for it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.implied_limits import (
    Implied,
    ImpliedLimit,
    implied_by_scenario,
    implied_limits,
    no_smaller,
)
from waterplug.evolve.lp.subproblem import Subproblem
from waterplug.evolve.problem import Problem
from waterplug.evolve.request import Request
from waterplug.evolve.scenarios.flow_setting import feasible_flows, problem_on
from waterplug.model.arrays import Flows, Mask, row_numbers, sum_by
from waterplug.model.balance import Balance
from waterplug.model.kinds import Kind
from waterplug.model.margin import with_margin
from waterplug.model.network import Network, Pair, Scenario
from waterplug.model.scenarios import laid_pipes
from waterplug.model.tolerances import RESULT_TOLERANCE

# With more pipes than this beyond one for each node, the flows are first reset near the trouble.
_MOST_SPARE_PIPES = 150
_NEAR_NODES, _SPREADING_ROUNDS = 40, 8


class Feasibility(NamedTuple):
    """``flows`` that run a case, or None. It is ``proved`` where the written limits rule out all,
    and ``held_by`` implied limits where that takes those too."""

    flows: Flows | None
    proved: bool = False
    held_by: Implied = ()


@dataclass(frozen=True)
class Case:
    """A network with no scenarios, whose flows are only a start, and the pipes that it may use."""

    network: Network
    pipes: tuple[Pair, ...]
    implied: Implied = ()

    @classmethod
    def of(cls, plant: Network, running: Network) -> Case:
        """``running`` is one of the plant's scenarios. Equipment is as large as any has it."""
        implied = implied_limits(running, Request())
        if running is not plant:
            implied = no_smaller(implied, *implied_by_scenario(plant, Request()))
        return cls(running, tuple(laid_pipes(plant)), implied).stopping(*_unbuilt(plant))

    def stopping(self, *names: str) -> Case:
        if not names:
            return self
        stopped = replace(self.network, scenarios=(Scenario("", stopped=names),)).by_scenario[""]
        implied = tuple(each for each in self.implied if each.node not in names)
        return Case(replace(stopped, connections=self.network.connections), self.pipes, implied)

    def raising(self, name: str, rise: float) -> Case:
        """With a node's load, or a source's concentration, higher by a share."""
        network = self.network
        [raised] = with_margin(replace(network, nodes=(network.by_name[name],)), rise).nodes
        nodes = tuple(raised if node.name == name else node for node in network.nodes)
        return replace(self, network=replace(network, nodes=nodes))

    @cached_property
    def problem(self) -> Problem:
        return replace(problem_on(self.network, self.pipes, self.implied), tariff=None)

    @cached_property
    def rows(self) -> dict[str, int]:
        return row_numbers(self.network)

    @cached_property
    def start(self) -> Flows:
        return Flows.named(self.network.flows, self.rows)

    def named(self, flows: Flows) -> Mapping[Pair, float]:
        names, columns = list(self.rows), (column.tolist() for column in flows)
        return {(names[i], names[j]): rate for i, j, rate in zip(*columns, strict=True)}

    @property
    def is_dense(self) -> bool:
        """Whether resetting all its flows is too slow to do for every node."""
        return len(self.pipes) - len(self.rows) > _MOST_SPARE_PIPES

    def near(self, *names: str, count: int = _NEAR_NODES) -> Mask:
        """These nodes, and those that exchange the most water with them or with their partners."""
        problem, size = self.problem, len(self.rows)
        tails, heads, rates = self.start
        tails, is_inner = (
            problem.limits.owner[tails],
            ~(problem.is_hub[tails] | problem.is_hub[heads]),
        )
        ends, others = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        weights = np.tile(np.sqrt(rates) * is_inner, 2)
        weights /= np.maximum(sum_by(ends, weights, size)[ends], 1e-300)
        own = np.isin(np.arange(size), [self.rows[name] for name in names])
        closeness = 1.0 * own
        for _ in range(_SPREADING_ROUNDS):
            closeness = own + 0.7 * sum_by(ends, weights * closeness[others], size)
        closeness[ends[own[others] & ~problem.is_hub[ends]]] += 1
        nearest = np.argsort(-closeness, kind="stable")[:count]
        return own | (np.isin(np.arange(size), nearest) & (closeness > 0))

    def region(self, *names: str) -> Subproblem:
        """The nodes near these, as a problem whose answers cannot harm the rest."""
        return Subproblem(self.problem, self.start, near := self.near(*names), near)

    def verdict(self, start: Flows, effort: Effort, seed: int | None) -> Feasibility:
        """No seed, no multistart."""
        found, is_ruled_out = feasible_flows(self.problem, start, effort, seed)
        ours = tuple(each for each in self.implied if each.rule != "dilution")
        if not (is_ruled_out and ours):
            return Feasibility(found, is_ruled_out)
        freer, proved = feasible_flows(replace(self, implied=()).problem, start, effort, None)
        if proved:
            return Feasibility(None, True)
        balance = freer and Balance(freer.onto(self.network))
        broken = tuple(each for each in ours if balance and _is_broken(each, balance))
        return Feasibility(None, False, broken or ours)


def _is_broken(limit: ImpliedLimit, balance: Balance) -> bool:
    over = limit.measured(balance) - limit.flow
    return (-over if limit.rule == "throughput" else over) > RESULT_TOLERANCE * limit.flow


def _unbuilt(plant: Network) -> list[str]:
    """The treatments that are only options, or whose rival in ``one_of`` was chosen."""
    fed, piped = ({head for _, head in pairs} for pairs in (plant.peak_flows, laid_pipes(plant)))
    beaten = {name for group in plant.one_of if fed.intersection(group) for name in group} - fed
    return [
        node.name
        for node in plant.of_kind(Kind.TREATMENT)
        if node.name in beaten or (node.optional and not (node.built or node.name in piped))
    ]
