"""A network's prices as arrays, and the arithmetic of its costs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from waterplug.model.arrays import Floats, Flows, Indices, Mask, peak_of, row_numbers, sum_by
from waterplug.model.economics import Cost, capital_recovery_factor
from waterplug.model.equations import outlets_of
from waterplug.model.network import Network


class CostTerms(NamedTuple):
    """The terms of a ``Cost`` for several items. What is built has none for capital."""

    fixed: Floats
    scale: Floats
    exponent: Floats
    per_tonne: Floats

    def capital(self, rates: Floats) -> Floats:
        """What carries no flow costs nothing."""
        return np.where(rates > 0, self.fixed + self.scale * rates**self.exponent, 0.0)


@dataclass(frozen=True, eq=False)
class Tariff:
    """Rows are those of ``Limits``. ``price`` is per tonne, and ``load_price`` per gram.

    ``stated_lengths`` and ``built_pipes`` hold a value for some pairs. A missing position is NaN.
    """

    hours: float
    annual_factor: float
    price: Floats
    load_price: Floats
    treatments: CostTerms
    piping: Cost
    positions: Floats
    owner: Indices
    stated_lengths: Flows
    built_pipes: Flows

    @classmethod
    def of(cls, network: Network) -> Tariff:
        nodes, index = [outlet.node for outlet in outlets_of(network)], row_numbers(network)
        load_prices = [
            [n.load_price.get(name, 0.0) for name in network.contaminants] for n in nodes
        ]
        terms = [
            (0, 0, 1, n.cost.per_tonne)
            if n.built
            else (n.cost.fixed, n.cost.scale, n.cost.exponent, n.cost.per_tonne)
            for n in nodes
        ]
        lengths = {pipe.pair: pipe.length for pipe in network.pipes if pipe.length is not None}
        return cls(
            network.economics.hours,
            capital_recovery_factor(network.economics) or 0.0,
            np.array([node.price for node in nodes], dtype=float),
            np.array(load_prices, dtype=float).reshape(len(nodes), len(network.contaminants)) / 1e3,
            CostTerms(*np.array(terms, dtype=float).reshape(-1, 4).T),
            network.piping,
            np.array([node.position or (np.nan, np.nan) for node in nodes]).reshape(-1, 2),
            np.array([index[node.name] for node in nodes], dtype=np.intp),
            Flows.named(lengths, index),
            Flows.named({pipe.pair: 1.0 for pipe in network.pipes if pipe.built}, index),
        )

    def lengths(self, tails: Indices, heads: Indices) -> Floats:
        """In metres: as stated, or else |Δx| + |Δy|, or else as stated for the same treatment's
        main outlet. NaN where nothing tells."""
        stated = self.stated_lengths
        apart = np.abs(self.positions[tails] - self.positions[heads]).sum(axis=-1)
        apart = np.where(np.isnan(apart), stated.at(self.owner[tails], heads, np.nan), apart)
        return stated.at(tails, heads, apart)

    def is_built(self, tails: Indices, heads: Indices) -> Mask:
        return self.built_pipes.at(tails, heads) > 0

    def lacks_length(self, tails: Indices, heads: Indices) -> Mask:
        """The pairs whose cost depends on a length that nothing gives."""
        per_metre = self.piping.per_metre
        if not per_metre:
            return np.zeros(len(tails), dtype=bool)
        matters = ~self.is_built(tails, heads) | bool(per_metre.per_tonne)
        return matters & np.isnan(self.lengths(tails, heads))

    def pipes(self, tails: Indices, heads: Indices) -> CostTerms:
        each, per_metre = self.piping, self.piping.per_metre or Cost()
        metres, new = np.nan_to_num(self.lengths(tails, heads)), ~self.is_built(tails, heads)
        return CostTerms(
            (each.fixed + metres * per_metre.fixed) * new,
            (each.scale + metres * per_metre.scale) * new,
            np.full(len(tails), each.exponent),
            each.per_tonne + metres * per_metre.per_tonne,
        )

    def items(self, flows: Flows, outlet: Floats) -> dict[str, tuple[Floats, Floats]]:
        """The capital and the operating cost per year of each item, under each heading.

        Treatments are by row, and all else by connection. ``outlet`` holds the concentrations.
        """
        tails, heads, rates = flows
        inflow, pipes = sum_by(heads, rates, len(self.price)), self.pipes(tails, heads)
        charged = self.load_price[heads]
        by_load = (charged * np.where(charged > 0, outlet[tails], 0.0)).sum(axis=1)
        tonnes = self.hours * rates
        return {
            "water": (0 * rates, tonnes * self.price[tails]),
            "discharge": (0 * rates, tonnes * (self.price[heads] + by_load)),
            "treatment": (
                self.treatments.capital(inflow),
                self.hours * inflow * self.treatments.per_tonne,
            ),
            "pipes": (pipes.capital(rates), tonnes * pipes.per_tonne),
        }

    def annual_cost(self, flows: Flows, outlet: Floats) -> float:
        return annual_cost([Running(1.0, self, flows, outlet)])


class Running(NamedTuple):
    """A scenario: its share of the year, its prices, its flows and their concentrations."""

    share: float
    tariff: Tariff
    flows: Flows
    outlet: Floats


def items_over(scenarios: Sequence[Running]) -> dict[str, tuple[Floats, Floats]]:
    """``Tariff.items`` for all scenarios, with the connections in the order of ``peak_of``.

    Each item is built for the scenario that asks most of it, and is run for each one's share.
    """
    each = [one.tariff.items(one.flows, one.outlet) for one in scenarios]
    if len(each) == 1:
        return each[0]
    tails, heads, _ = peak_of([one.flows for one in scenarios])

    def aligned(heading: str, term: int) -> Floats:
        rows = [items[heading][term] for items in each]
        if heading != "treatment":
            pairs = zip(scenarios, rows, strict=True)
            rows = [one.flows._replace(rates=row).at(tails, heads) for one, row in pairs]
        return np.array(rows)

    shares = np.array([one.share for one in scenarios])
    counts = shares > 0  # what builds up in a scenario with no share has no price
    return {
        heading: (aligned(heading, 0).max(axis=0), shares[counts] @ aligned(heading, 1)[counts])
        for heading in each[0]
    }


def annual_cost(scenarios: Sequence[Running]) -> float:
    factor = scenarios[0].tariff.annual_factor
    return float(sum(factor * a.sum() + b.sum() for a, b in items_over(scenarios).values()))
