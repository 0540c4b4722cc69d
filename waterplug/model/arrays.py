"""A network's limits and flows as arrays, and the linear solve for its concentrations."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from waterplug.model.equations import Outlet, flow_range, outlets_of
from waterplug.model.kinds import Kind
from waterplug.model.network import Network, Node, Pair
from waterplug.model.recycles import recycles

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Row = TypeVar("Row")

# Above this many nodes, sweeping along the connections beats a dense solve.
_DENSE_UP_TO = 250
_MOST_SWEEPS = 2000
_QUICK_STEPS = 100


def row_numbers(network: Network) -> dict[str, int]:
    """The row of each node and outlet in the arrays, by name."""
    return {outlet.name: i for i, outlet in enumerate(outlets_of(network))}


class Flows(NamedTuple):
    """Connections as parallel arrays: from which outlet, to which node, and t/h.

    Those of several scenarios are *stacked*: each scenario's rows follow the one's before.
    """

    tails: Indices
    heads: Indices
    rates: Floats

    @classmethod
    def of(cls, network: Network) -> Flows:
        return cls.named(network.flows, row_numbers(network))

    @classmethod
    def stacked(cls, network: Network) -> Flows:
        index = row_numbers(network)
        parts = [cls.named(each.flows, index) for each in network.by_scenario.values()]
        return stack(parts, len(index))

    @classmethod
    def named(cls, flows: Mapping[Pair, float], index: Mapping[str, int]) -> Flows:
        return cls(
            np.array([index[tail] for tail, _ in flows], dtype=np.intp),
            np.array([index[head] for _, head in flows], dtype=np.intp),
            np.array(list(flows.values()), dtype=float),
        )

    def at(self, tails: Indices, heads: Indices, missing: Floats | float = 0.0) -> Floats:
        """The rate of each of these pairs, or ``missing`` for those that are not here."""
        if not len(self.rates):
            return np.zeros(len(tails)) + missing
        known, keys = (self.tails << 32) + self.heads, (tails << 32) + heads
        order = np.argsort(known)
        found = order[np.minimum(np.searchsorted(known[order], keys), len(order) - 1)]
        return np.where(known[found] == keys, self.rates[found], missing)

    def where(self, chosen: Mask | Indices) -> Flows:
        return Flows(self.tails[chosen], self.heads[chosen], self.rates[chosen])

    def unstacked(self, rows: int, count: int) -> list[Flows]:
        """The flows of each of ``count`` scenarios."""
        if count == 1:
            return [self]
        plain = Flows(self.tails % rows, self.heads % rows, self.rates)
        return [plain.where(self.tails // rows == number) for number in range(count)]

    def onto(self, network: Network) -> Network:
        """The network with these stacked flows."""
        names, scenarios = list(row_numbers(network)), network.shares
        for name, part in zip(scenarios, self.unstacked(len(names), len(scenarios)), strict=True):
            rows = zip(*(column.tolist() for column in part), strict=True)
            network = network.with_flows({(names[i], names[j]): rate for i, j, rate in rows}, name)
        return network


def joined(*parts: Flows) -> Flows:
    return Flows(*map(np.concatenate, zip(*parts, strict=True)))


def stack(parts: Sequence[Flows], rows: int) -> Flows:
    return joined(*(Flows(a + n * rows, b + n * rows, c) for n, (a, b, c) in enumerate(parts)))


def peak_of(parts: Sequence[Flows]) -> Flows:
    """Each pair that any part has, in the order in which they first come, with its largest rate."""
    if len(parts) == 1:
        return parts[0]
    every = joined(*parts)
    keys = (every.tails << 32) + every.heads
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    rates = np.zeros(len(first))
    np.maximum.at(rates, same, every.rates)
    return every.where(first)._replace(rates=rates).where(np.argsort(first))


def sum_by(groups: Indices, values: Floats, count: int) -> Floats:
    """Add up ``values``, or its rows, into ``count`` groups."""
    if values.ndim == 1:
        return np.bincount(groups, values, count).astype(float, copy=False)
    width = values.shape[1]
    cells = (groups[:, None] * width + np.arange(width)).ravel()
    return sum_by(cells, values.ravel(), count * width).reshape(count, width)


@dataclass(frozen=True, eq=False)
class Limits:
    """The coefficients of ``equations`` and the limits, by outlet and by contaminant.

    Row i is node i and its main outlet. Any second outlets follow, each with its node as ``owner``
    and with no inlet of its own. Loads are in g/h, and a missing limit is infinite.
    """

    has_inlet: Mask
    has_outlet: Mask
    is_freshwater: Mask
    is_treatment: Mask
    is_optional: Mask
    owner: Indices
    share: Floats
    water_loss: Floats
    retained: Floats
    load: Floats
    supplied: Floats
    max_in: Floats
    max_out: Floats
    min_flow: Floats
    max_flow: Floats
    max_load: Floats
    max_inlets: Floats
    max_outlets: Floats

    @classmethod
    def of(cls, network: Network) -> Limits:
        outlets, contaminants = outlets_of(network), network.contaminants
        index = row_numbers(network)
        # A second outlet is like a supply, with no limits of its own.
        nodes = [
            *network.nodes,
            *(Node(o.name, Kind.SOURCE) for o in outlets[len(network.nodes) :]),
        ]

        def table(rows: Sequence[Row], value: Callable[[Row, str], float]) -> Floats:
            cells = [value(row, name) for row in rows for name in contaminants]
            return np.array(cells, dtype=float).reshape(len(rows), len(contaminants))

        def column(value: Callable[[Node], float]) -> Floats:
            return np.array([value(node) for node in nodes], dtype=float)

        return cls(
            has_inlet=column(lambda node: node.kind.has_inlet) > 0,
            has_outlet=column(lambda node: node.kind.has_outlet) > 0,
            is_freshwater=column(lambda node: node.kind is Kind.FRESHWATER) > 0,
            is_treatment=column(lambda node: node.kind is Kind.TREATMENT) > 0,
            is_optional=column(lambda node: node.optional) > 0,
            owner=np.array([index[outlet.node.name] for outlet in outlets], dtype=np.intp),
            share=np.array([outlet.share for outlet in outlets], dtype=float),
            water_loss=np.array([outlet.water_loss for outlet in outlets], dtype=float),
            retained=table(outlets, Outlet.retained),
            load=table(outlets, Outlet.load),
            supplied=table(outlets, Outlet.supplied),
            max_in=table(nodes, lambda node, name: node.max_in.get(name, np.inf)),
            max_out=table(outlets, Outlet.limit),
            min_flow=column(lambda node: flow_range(node)[0]),
            max_flow=column(lambda node: flow_range(node)[1]),
            max_load=table(nodes, lambda node, name: 1000 * node.max_load.get(name, np.inf)),
            max_inlets=column(lambda n: np.inf if n.max_inlets is None else n.max_inlets),
            max_outlets=column(lambda n: np.inf if n.max_outlets is None else n.max_outlets),
        )

    def __len__(self) -> int:
        return len(self.has_inlet)

    @cached_property
    def is_equipment(self) -> Mask:
        """Operations and treatments: the nodes that water passes through."""
        return self.has_inlet & self.has_outlet

    @cached_property
    def is_fed(self) -> Mask:
        """The outlets of equipment, whose water comes from an inlet."""
        return self.has_inlet[self.owner] & self.has_outlet

    def by_outlet(self, flows: Flows) -> Flows:
        """The connections, each once more for any second outlet of the node that it feeds."""
        seconds = np.flatnonzero(self.owner != np.arange(len(self)))
        if not len(seconds):
            return flows
        which, outlet = np.nonzero(flows.heads[:, None] == self.owner[seconds])
        return joined(flows, flows.where(which)._replace(heads=seconds[outlet]))

    @cached_property
    def yardstick(self) -> Floats:
        """Per contaminant, the ppm against which a miss of a zero limit is measured."""
        written = np.concatenate([self.max_in, self.max_out])
        yardstick: Floats = np.where(written > 0, written, 1.0).min(axis=0, initial=1.0)
        return yardstick

    def excess(self, values: Floats, limits: Floats) -> Floats:
        """How far concentrations are over their limits, as a share of each; negative if under."""
        is_limited = np.isfinite(limits)
        sizes = np.where(is_limited & (limits > 0), limits, self.yardstick)
        with np.errstate(over="ignore"):  # a miss may be too large for a number
            excess: Floats = (np.where(is_limited, values, 0.0) - limits) / sizes
        return excess

    @cached_property
    def first_alike(self) -> list[int]:
        """For each contaminant, the first that all treatments handle alike. They share a matrix."""
        firsts: dict[bytes, int] = {}
        return [firsts.setdefault(shares.tobytes(), k) for k, shares in enumerate(self.retained.T)]

    @cached_property
    def _alike(self) -> list[list[int]]:
        firsts = np.array(self.first_alike)
        return [
            np.flatnonzero(firsts == first).tolist() for first in dict.fromkeys(self.first_alike)
        ]

    def concentrations(self, flows: Flows) -> Floats:
        """Every outlet's concentrations in ppm; infinite where a contaminant builds up.

        A loop with no way out holds none of a contaminant that never enters it.
        """
        traps = [(loop, group) for group in self._alike for loop in self._traps(flows, group[0])]
        retained = self.retained.copy()
        for loop, group in traps:  # cutting these off keeps the matrix regular for all the others
            retained[np.ix_(loop, group)] = 0.0
        try:
            outlet = (replace(self, retained=retained) if traps else self).solved(flows)
        except np.linalg.LinAlgError:  # a way out too small for floating point
            return np.where(self.is_fed[:, None], np.inf, self.supplied)
        for loop, group in traps:
            reaching = outlet[flows.tails[np.isin(flows.heads, self.owner[loop])]].max(axis=0)
            builds_up = (reaching > 1e-12 * self.yardstick) | self.load[loop].any(axis=0)
            outlet[np.ix_(loop, group)] = np.where(builds_up[group], np.inf, 0.0)
        return outlet + 0.0

    def _traps(self, flows: Flows, contaminant: int) -> list[list[int]]:
        """The groups of outlets that pass all of a contaminant to each other."""
        count, retained = len(self), self.retained[:, contaminant]
        carries = self.is_fed & (retained > 0) & (sum_by(flows.tails, flows.rates, count) > 0)
        passes_all = sum_by(self.owner, retained * carries, count) > 1 - 1e-12
        tails, heads, _ = flows.where(carries[flows.tails])
        tails = self.owner[tails]
        # Nearly every node soon leads out, which is quicker to see than the loops are to find.
        for _ in range(_QUICK_STEPS):
            leading_out = tails[passes_all[tails] & ~passes_all[heads]]
            if not len(leading_out):
                break
            passes_all[leading_out] = False
        inner = passes_all[tails] & passes_all[heads]
        groups = recycles(list(zip(tails[inner].tolist(), heads[inner].tolist(), strict=True)))
        label = np.full(count, -1)
        for number, group in enumerate(groups):
            label[group] = number
        leaky = set(label[tails[label[tails] != label[heads]]].tolist())
        closed = (number for number in range(len(groups)) if number not in leaky)
        return [np.flatnonzero((label[self.owner] == n) & carries).tolist() for n in closed]

    def solved(self, flows: Flows) -> Floats:
        """Solve the contaminant balances of all outlets together, in ppm. They are linear in these.

        Raises ``numpy.linalg.LinAlgError`` where a loop has no way out.
        """
        outflow = sum_by(flows.tails, flows.rates, len(self))
        tails, heads, rates = flows = self.by_outlet(flows)
        wet = self.is_fed & (outflow > 0)
        size, place = int(wet.sum()), np.cumsum(wet) - 1
        if size > _DENSE_UP_TO and (swept := self._sweep(flows, outflow, wet)) is not None:
            return swept
        known = (rates * ~wet[tails])[:, None] * self.supplied[tails]
        entering = sum_by(heads, known, len(self))
        gained = (self.retained * entering + self.load + outflow[:, None] * self.supplied)[wet]
        inner = wet[tails] & wet[heads]
        cells = place[heads[inner]] * size + place[tails[inner]]
        passed = sum_by(cells, rates[inner], size * size).reshape(size, size)
        for group in self._alike:
            matrix = passed * -self.retained[wet, group[0], None]
            matrix.flat[:: size + 1] += outflow[wet]
            gained[:, group] = np.linalg.solve(matrix, gained[:, group])
        outlet = self.supplied.copy()
        outlet[wet] = gained
        return outlet

    def _sweep(self, flows: Flows, outflow: Floats, wet: Mask) -> Floats | None:
        """The same solution by Jacobi iteration, or None if heavy recycling makes that too slow."""
        tails, heads, rates = flows.where(wet[flows.heads])
        per_tonne = (wet / np.where(wet, outflow, 1.0))[:, None]
        shares = rates[:, None] * (self.retained * per_tonne)[heads]
        outlet = own = self.supplied + self.load * per_tonne
        for _ in range(_MOST_SWEEPS):
            previous, outlet = outlet, own + sum_by(heads, shares * outlet[tails], len(self))
            if np.array_equal(previous, outlet):
                return outlet
        return None
