"""One scenario's flows, balances and limits in the MINLP."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

import numpy as np

from waterplug.evolve.exact.bounds import dirtiest_outlets
from waterplug.evolve.exact.scip_model import SLACK, ScipModel
from waterplug.evolve.problem import Problem
from waterplug.model.arrays import Flows, Mask
from waterplug.model.tariff import Tariff

Rows = tuple[int, int]


class ScenarioBalances:
    """A flow for each possible connection, and a concentration for each outlet.

    A concentration need only be at least the true one, since dirtier water never helps. Flows are
    in the ``unit`` that all scenarios share, and a supply gives at most ``most_water`` t/h.
    ``most`` is each flow's bound. Each needs its ``switch`` before the nodes are added.
    """

    def __init__(
        self, model: ScipModel, problem: Problem, start: Flows, unit: float, most_water: float
    ) -> None:
        self._model, self._problem, self._start, self._unit = model, problem, start, unit
        limits = problem.limits
        self._takes = limits.max_flow / unit * (1 + SLACK)
        passing = limits.share * self._takes[limits.owner] - limits.water_loss / unit
        drawn = np.minimum(passing, most_water / unit * (1 + SLACK))
        self._gives = np.maximum(np.where(limits.is_freshwater, drawn, passing), 0)
        self.flow: dict[Rows, Any] = {}
        self.most: dict[Rows, float] = {}
        self.switch: dict[Rows, Any] = {}
        self.through: dict[int, Any] = {}
        self.used: dict[int, Any] = {}
        self._entering: dict[int, list[Any]] = {}
        self._add_connections()
        self._add_qualities()

    def freshwater(self) -> Any:
        is_fresh = self._problem.limits.is_freshwater
        return self._model.sum(flow for (tail, _), flow in self.flow.items() if is_fresh[tail])

    def operating_cost(self, tariff: Tariff) -> Any:
        """Of a whole year. Linear, with a variable for each charge on load."""
        problem, (tails, heads, rates) = self._problem, self.every
        prices = tariff.pipes(tails, heads).per_tonne + tariff.price[tails] + tariff.price[heads]
        parts = [
            price * flow for price, flow in zip(prices.tolist(), self.flow.values(), strict=True)
        ]
        parts += [float(tariff.treatments.per_tonne[row]) * self.through[row] for row in self.used]
        outlet = np.nan_to_num(problem.limits.concentrations(self._start))
        for row, k in np.argwhere(tariff.load_price > 0).tolist():
            scale = problem.concentration_scale[k]
            mass = self._model.variable(
                float((rates * outlet[tails, k])[heads == row].sum()) / scale
            )
            self._model.add(self._entering[row][k] <= mass)
            parts.append(tariff.load_price[row, k] * scale * mass)
        return tariff.hours * self._unit * self._model.sum(parts)

    def _add_connections(self) -> None:
        problem, start, unit = self._problem, self._start, self._unit
        tails, heads = np.nonzero(problem.plausible | problem.pipes_of(start))
        self.every = every = Flows(tails, heads, start.at(tails, heads) / unit)
        locked = problem.locked_rates(every) / unit
        capacity = problem.capacities(every) / unit * (1 + SLACK)
        most = np.minimum(np.minimum(self._gives[tails], self._takes[heads]), capacity)
        self._into, self._out_of = defaultdict(list), defaultdict(list)
        columns = (*every, locked, np.where(locked > 0, locked, most))
        for tail, head, rate, low, high in zip(*(c.tolist() for c in columns), strict=True):
            pair = tail, head
            self.flow[pair], self.most[pair] = self._model.variable(rate, low, high), high
            self._out_of[tail].append(pair)
            self._into[head].append(pair)

    def _add_qualities(self) -> None:
        problem, limits = self._problem, self._problem.limits
        scale = problem.concentration_scale
        self._quality: Any = (limits.supplied / scale).astype(object)
        added = limits.load / np.maximum(self._gives * self._unit, 1e-300)[:, None]
        most = dirtiest_outlets(limits) / scale * (1 + SLACK)
        least = np.minimum((limits.supplied + added) / scale, most)
        present = np.clip(limits.concentrations(self._start) / scale, least, most)
        for at in map(tuple, np.argwhere(np.broadcast_to(limits.is_fed[:, None], most.shape))):
            self._quality[at] = self._model.variable(present[at], least[at], most[at])

    def add_node(self, row: int) -> None:
        limits, unit = self._problem.limits, self._unit
        node, loaded = int(limits.owner[row]), limits.load[row].any()
        if node == row:
            self._add_inlet(node)
        if not limits.has_outlet[row]:
            return
        loss = limits.water_loss[row] / unit
        is_running = self.used[node] if limits.is_optional[node] else 1
        outflow = limits.share[row] * self.through[node] - loss * is_running
        needed = limits.share[row] * limits.min_flow[node] / unit > loss or loaded
        self._connect(self._out_of[row], outflow, needed and not limits.is_optional[node])
        for k, carried in enumerate(self._entering.get(node, ())):
            scale = self._problem.concentration_scale[k]
            leaving = limits.retained[row, k] * carried + limits.load[row, k] / unit / scale
            added = self._quality[row, k] - limits.supplied[row, k] / scale
            self._model.add(leaving <= added * outflow)

    def _add_inlet(self, node: int) -> None:
        """Also the throughput of a supply, which has no inlet."""
        problem, limits, unit = self._problem, self._problem.limits, self._unit
        ends = self.every.heads if limits.has_inlet[node] else self.every.tails
        present, most = float(self.every.rates[ends == node].sum()), self._takes[node]
        least = limits.min_flow[node] / unit
        floor = 0.0 if limits.is_optional[node] else least * (1 - SLACK)
        through = self.through[node] = self._model.variable(present, floor, most)
        if limits.is_treatment[node]:
            self.used[node] = self._model.switch(present > 0)
            self._model.hold(through, self.used[node], least, most)
        if not limits.has_inlet[node]:
            return
        loss, into = limits.water_loss[node], self._into[node]
        needed = least > 0 or loss > 0 or (limits.load[node].any() and loss == 0)
        self._connect(into, through, needed and not limits.is_optional[node])
        self._entering[node] = []
        for k, scale in enumerate(problem.concentration_scale):
            carried = self._model.sum(self.flow[pair] * self._quality[pair[0], k] for pair in into)
            self._entering[node].append(carried)
            if into and math.isfinite(limit := limits.max_in[node, k] / scale):
                self._model.add(carried <= limit * (1 + SLACK) * through)
            if into and math.isfinite(cap := limits.max_load[node, k] / unit / scale):
                self._model.add(carried <= cap * (1 + SLACK))

    def _connect(self, pairs: list[Rows], flow: Any, is_needed: bool) -> None:
        self._model.add(self._model.sum(self.flow[pair] for pair in pairs) == flow)
        if is_needed and pairs:
            self._model.add(self._model.sum(self.switch[pair] for pair in pairs) >= 1)

    def add_order(self, acyclic: Mask) -> None:
        """No recycles, by Miller, Tucker and Zemlin: these connections lead to a later node."""
        size, owner = len(self._problem), self._problem.limits.owner
        place = [self._model.variable(rank, 0, size) for rank in self._problem.ranks(self._start)]
        for (tail, head), switch in self.switch.items():
            if acyclic[tail, head]:
                slack = (size + 1) * (1 - switch)
                self._model.add(place[owner[tail]] + 1 <= place[head] + slack)
