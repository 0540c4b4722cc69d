"""How a table of limits was understood, in a line or two, so that a misreading shows at once."""

from __future__ import annotations

from waterplug.formats.origin import origin_of
from waterplug.formats.tables.grid import read_book
from waterplug.model.kinds import Kind
from waterplug.model.network import Network
from waterplug.model.wording import counted, listed


def limits_summary(network: Network) -> list[str]:
    """The nodes, contaminants, units and sheets of the limits; nothing unless a table gave them."""
    origin = origin_of(network)
    if origin and not origin.own_limits:
        return limits_summary(origin.context.limits) if origin.context.limits else []
    if not origin or not read_book(origin.file).sheets:
        return []
    limits, units = origin.network, origin.network.units
    places = origin.document.locations.items()
    sheets = {at.sheet: None for keys, at in places if at.sheet and "connections" not in keys[:3:2]}
    where = f" ({'sheet' if len(sheets) == 1 else 'sheets'} {listed(sheets)})" if sheets else ""
    counts = {kind: len(limits.of_kind(kind)) for kind in Kind}
    nodes = listed(_counted(count, kind) for kind, count in counts.items() if count)
    names = listed((f"{n} in {units.of(n).concentration}" for n in limits.contaminants), 10)
    measures = [names or "no contaminant", f"flows in {units.flow}"]
    if any(node.load for node in limits.nodes):
        measures.append(f"loads in {units.load}")
    if limits.has_costs:
        currency = limits.economics.currency
        measures.append(f"costs in {currency}" if currency else "costs")
    if limits.scenarios:
        measures.append(f"scenarios {listed(each.name for each in limits.scenarios)}")
    if limits.pipes:
        measures.append(counted(len(limits.pipes), "pipe"))
    return [f"Limits from {origin.file.path.name}{where}: {nodes}", f"  {'; '.join(measures)}"]


def _counted(count: int, kind: Kind) -> str:
    if kind is Kind.FRESHWATER:
        return f"{count} freshwater {'supply' if count == 1 else 'supplies'}"
    return counted(count, kind)
