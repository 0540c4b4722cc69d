"""Concentrations and flows set against their limits, and the faults of each node."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from waterplug.model.balance import Balance, misses_of
from waterplug.model.feasibility import judge_all
from waterplug.model.findings import Finding
from waterplug.model.network import Network, Node
from waterplug.model.tolerances import INPUT_TOLERANCE
from waterplug.model.units import Quantity, Units
from waterplug.model.wording import percent
from waterplug.render.formatting import flowing, number


@dataclass(frozen=True)
class Measurement:
    """A concentration in ppm, a flow in t/h, a load in kg/h, or else a count of connections.

    ``margin`` is the share of its limit left free. ``scenario`` names the one that it is from.
    """

    quantity: Quantity | None
    value: float | None
    limit: float | None = None
    margin: float | None = None
    contaminant: str = ""
    scenario: str = ""

    @property
    def state(self) -> str:
        """``broken``, ``binding`` or empty, to the tolerance that ``check`` allows an input."""
        if self.margin is None or self.margin > INPUT_TOLERANCE:
            return ""
        return "broken" if self.margin < -INPUT_TOLERANCE else "binding"

    @property
    def percent_used(self) -> int:
        return round(100 * min(max(1 - (self.margin or 0.0), 0), 1))

    @property
    def margin_text(self) -> str:
        if self.state == "binding":
            return "binding"
        left = self.margin or 0.0
        return percent(left) if left > 0 else f"{percent(-left)} over"

    def value_text(self, units: Units) -> str:
        return self._text(self.value, units)

    def limit_text(self, units: Units) -> str:
        return self._text(self.limit, units)

    def unit(self, units: Units) -> str:
        return str(getattr(units.of(self.contaminant), self.quantity)) if self.quantity else ""

    def _text(self, value: float | None, units: Units) -> str:
        if self.quantity is None:
            return str(value)
        return number(value, units.of(self.contaminant), self.quantity)


def tightest(readings: Iterable[Measurement]) -> Measurement:
    """The nearest to its limit, or else the highest. Of equals but for rounding, the first."""

    def room(reading: Measurement) -> tuple[float, float]:
        if reading.margin is not None:
            return round(reading.margin, 5), 0.0
        return math.inf, math.inf if reading.value is None else -reading.value

    return min(readings, key=room)


def balances_of(network: Network) -> dict[str, Balance]:
    """Of the base and of each scenario that has flows."""
    return {name: Balance(view) for name, view in flowing(network).items()}


def known_contaminants(network: Network) -> tuple[str, ...]:
    """Without limits there are no loads, and every concentration would come out as a false 0."""
    return network.contaminants if network.has_limits else ()


def at_inlet(balance: Balance, inlet: str, contaminant: str) -> Measurement:
    value = balance.inlet[inlet][contaminant] if balance.inflow[inlet] else None
    limit = balance.network.by_name[inlet].max_in.get(contaminant)
    return _concentration(balance, contaminant, value, limit)


def at_outlet(balance: Balance, outlet: str, contaminant: str) -> Measurement:
    """``outlet`` names a node or a membrane's reject, which has no limit."""
    node = balance.network.owners[outlet]
    wet = balance.outflow[outlet] or not node.kind.has_inlet
    value = balance.outlet[outlet][contaminant] if wet else None
    limit = node.max_out.get(contaminant) if outlet == node.name else None
    return _concentration(balance, contaminant, value, limit)


def _concentration(
    balance: Balance, contaminant: str, value: float | None, limit: float | None
) -> Measurement:
    if value is not None and abs(value) < 1e-12:  # the linear solve's rounding
        value = 0.0
    margin = None if value is None or limit is None else -balance.excess(contaminant, value, limit)
    return Measurement("concentration", value, limit, margin, contaminant)


def limits_of(balance: Balance, node: Node) -> Iterator[tuple[str, Measurement]]:
    """Each limit that leaves a node some choice, by name. A fixed flow leaves none."""
    if balance.is_unbuilt(node.name):
        return
    for contaminant in node.max_in:
        yield f"{contaminant} in", at_inlet(balance, node.name, contaminant)
    for contaminant in node.max_out:
        yield f"{contaminant} out", at_outlet(balance, node.name, contaminant)
    flow = balance.through(node.name)
    for contaminant, most in node.max_load.items():
        load = balance.inlet[node.name][contaminant] * flow / 1000 if flow else 0.0
        row, column = (
            balance.network.nodes.index(node),
            balance.network.contaminants.index(contaminant),
        )
        margin = 1 - load / most if most else -float(misses_of(balance).max_load[row, column])
        yield f"{contaminant} load", Measurement("load", load, most, margin, contaminant)
    for name, limit, sign in (("min flow", node.min_flow, -1), ("max flow", node.max_flow, 1)):
        if limit:
            yield name, Measurement("flow", flow, limit, sign * (limit - flow) / limit)


def port_limits_of(network: Network, node: Node) -> Iterator[tuple[str, Measurement]]:
    """The limits on its connections, which count once whichever scenarios use them."""
    for name, most, end in (("inlets", node.max_inlets, 1), ("outlets", node.max_outlets, 0)):
        if most and (count := sum(pair[end] == node.name for pair in network.peak_flows)):
            yield name, Measurement(None, count, most, 1 - count / most)


def faults_of(
    network: Network, balances: Mapping[str, Balance]
) -> list[tuple[str | None, Finding]]:
    """The reader's errors, and the limits that are broken in these scenarios or by what is built.

    Each comes with the node that it is about, if any.
    """
    found: list[tuple[str | None, Finding]] = [
        (None, finding) for finding in network.reading_faults(INPUT_TOLERANCE)
    ]
    return found + [(f.node, f.finding) for f in judge_all(network, balances, INPUT_TOLERANCE)]
