"""Which of a table's solutes are the limits' contaminants, and in which units of measure."""

from __future__ import annotations

from collections.abc import Iterator

from waterplug.formats.names import NameIndex
from waterplug.formats.streams.table import StreamTable, properties_of
from waterplug.model.findings import Finding, Location
from waterplug.model.network import Network
from waterplug.model.units import Units, concentration_basis


def own_units(network: Network) -> Units:
    """t/h and ppm, but for the contaminants that have a unit of their own."""
    units = network.units
    names = {*units.contaminants, *units.held(network.contaminants).contaminants}
    return Units(
        contaminants={n: units.of(n).concentration for n in network.contaminants if n in names}
    )


def solute_columns(table: StreamTable, network: Network) -> dict[str, int]:
    """The column of each contaminant that the table has, in a unit that converts to its own."""
    units, solutes = properties_of(table), table.solutes
    return {
        name: solutes.index(solute)
        for name, solute in _namesakes(table, network).items()
        if _converts(units.get(solute, "ppm"), network.units.of(name).concentration)
    }


def unit_faults(table: StreamTable, limits: Network, place: Location) -> Iterator[Finding]:
    """Contaminants that the table measures in one way, and the limits in another."""
    columns = solute_columns(table, limits)
    for name, solute in _namesakes(table, limits).items():
        if name not in columns:
            unit = properties_of(table).get(solute, "ppm")
            yield Finding(
                "unit",
                f"{name} is in {unit} here, but in {limits.units.of(name).concentration} in the "
                "limits, so the table's values are not checked",
                place,
                f"give its limits in {unit}, and say so there under units, in contaminants",
                severity="warning",
            )


def _namesakes(table: StreamTable, network: Network) -> dict[str, str]:
    solutes = NameIndex(table.solutes)
    return {name: found for name in network.contaminants if (found := solutes.find(name))}


def _converts(*units: str) -> bool:
    return len({basis[0].casefold() for basis in map(concentration_basis, units) if basis}) == 1
