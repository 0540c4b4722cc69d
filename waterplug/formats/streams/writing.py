"""Which streams go into a file that is edited or created."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import chain, filterfalse

from waterplug.formats.origin import origin_of
from waterplug.formats.streams.flowsheet import Flowsheet
from waterplug.formats.streams.mapping import StreamMap
from waterplug.formats.streams.measures import is_property
from waterplug.formats.streams.molar_masses import unweighed_finding
from waterplug.formats.streams.panel import Panel
from waterplug.formats.streams.reading import MappedTable
from waterplug.formats.streams.rewriting import rewritten
from waterplug.formats.streams.table import (
    REST,
    Massless,
    Stream,
    StreamTable,
    level,
    properties_of,
)
from waterplug.formats.tables.creation import Rows
from waterplug.formats.tables.sheet import Sheet
from waterplug.model.changes import changes_between
from waterplug.model.errors import InputError, UsageError
from waterplug.model.findings import Location
from waterplug.model.network import BASE, Network
from waterplug.model.notices import muted, notice
from waterplug.model.tolerances import INPUT_TOLERANCE
from waterplug.model.wording import listed


def edited_streams(
    reading: MappedTable, network: Network, is_plain: bool, place: Location
) -> list[Stream]:
    """The file's streams as they should now be listed."""
    if reading.table.unweighed:
        raise InputError(unweighed_finding(reading.table.unweighed, place))
    flat = {stream.number: stream for stream in reading.flat.streams}
    streams = _rewritten(reading, network, is_plain)
    unchanged = {stream.number for stream in streams if stream == flat.get(stream.number)}
    as_listed = {stream.number: stream for stream in reading.table.streams}
    left_out = {number: stream for number, stream in as_listed.items() if number not in flat}
    if unchanged.issuperset(reading.twins):
        streams = [as_listed[s.number] if s.number in unchanged else s for s in streams]
    else:
        notice("each stream that crosses the boundary of a hierarchy is now listed only once")
        for number in chain.from_iterable(reading.twins.values()):
            del left_out[number]
    return [*streams, *left_out.values()]


def without_properties(table: StreamTable) -> StreamTable:
    """The table with only what has mass, which is all that a simulator's layout holds."""
    properties = properties_of(table)
    streams = tuple(
        s._replace(components={n: m for n, m in s.components.items() if n not in properties})
        for s in table.streams
    )
    components = tuple(name for name in table.components if name not in properties)
    return table._replace(streams=streams, components=components)


def tell_of_properties_left_out(table: StreamTable) -> None:
    if properties := properties_of(table):
        notice(f"this layout holds only masses, so its streams leave out {listed(properties)}")


def with_property_columns(
    sheets: Mapping[str, Rows],
    table: StreamTable,
    find_panels: Callable[[Sequence[Sheet]], list[Panel]],
) -> Mapping[str, Rows]:
    """A new file's cells, with a column for each property, if the layout reads it there."""
    if not (units := properties_of(table)):
        return sheets
    name, (header, *body) = next(iter(sheets.items()))
    rows = [[*header, *(f"{quality} ({unit})" for quality, unit in units.items())]]
    for row, stream in zip(body, table.streams, strict=False):
        rows.append([*row, *(level(stream, n, table.water or REST, units[n]) for n in units)])
    texts = [["" if cell is None else str(cell) for cell in row] for row in rows]
    with muted():
        panels = find_panels([Sheet("", name, texts)])
    read = {s.component for panel in panels for s in panel.series.values() if is_property(s)}
    if len(body) == len(table.streams) and read.issuperset(units):
        return {**sheets, name: rows}
    tell_of_properties_left_out(table)
    return sheets


def table_for(network: Network, water: str, is_plain: bool) -> StreamTable:
    """A table that came from a simulator keeps its names and components in another's layout."""
    origin = origin_of(network)
    reading = origin.document.state if origin else None
    if not (
        origin
        and isinstance(reading, MappedTable)
        and _can_carry_over(reading)
        and network.nodes == origin.network.nodes
        and network.contaminants == origin.network.contaminants
    ):
        massless = network.units.held(network.contaminants).contaminants
        components = (
            Massless(name, network.units.of(name).concentration) if name in massless else name
            for name in network.contaminants
        )
        empty = StreamTable((), (water, *components), water)
        streams = rewritten(StreamMap(Flowsheet(empty), network), network, is_plain)
        return empty._replace(streams=tuple(streams))
    if not changes_between(origin.network.by_scenario[BASE], network):
        return reading.flat
    return reading.flat._replace(streams=tuple(_rewritten(reading, network, is_plain)))


def _can_carry_over(reading: MappedTable) -> bool:
    sheet = Flowsheet(reading.flat._replace(is_informal=False))
    is_closed = all(sheet.imbalance(block) <= INPUT_TOLERANCE for block in sheet.blocks)
    is_whole = reading.flat.water != REST and not reading.flat.unweighed
    return is_whole and (is_closed or not reading.flat.is_informal)


def _rewritten(reading: MappedTable, network: Network, is_plain: bool) -> list[Stream]:
    if reading.is_lumped:
        raise UsageError(
            "this table was read by total mass flow, so its components cannot follow new flows; "
            "give it a limits file that lists the contaminants, or write to a .yaml file"
        )
    mapped = reading.mapped
    streams = rewritten(mapped, network, is_plain)
    outside = set(filterfalse(mapped.sheet.is_terminal, mapped.outside))
    old = {stream.number: stream for stream in reading.flat.streams}
    differing = [stream for stream in streams if old.pop(stream.number, None) != stream]
    touched = {block for stream in (*differing, *old.values()) for block in stream.ends}
    if touched := touched & outside:
        notice(
            f"streams of {listed(sorted(map(str, touched)))} have changed, which waterplug cannot "
            "compute; run the simulation again for what lies beyond"
        )
    return streams
