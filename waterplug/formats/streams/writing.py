"""Which streams go into a file that is edited or created."""

from __future__ import annotations

from itertools import chain

from waterplug.formats.origin import origin_of
from waterplug.formats.streams.flowsheet import Flowsheet
from waterplug.formats.streams.mapping import StreamMap
from waterplug.formats.streams.molar_masses import unweighed_finding
from waterplug.formats.streams.reading import MappedTable
from waterplug.formats.streams.rewriting import rewritten
from waterplug.formats.streams.table import REST, Stream, StreamTable
from waterplug.model.changes import changes_between
from waterplug.model.errors import InputError, UsageError
from waterplug.model.feasibility import INPUT_TOLERANCE
from waterplug.model.findings import Location
from waterplug.model.network import Network
from waterplug.model.notices import notice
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
        empty = StreamTable((), (water, *network.contaminants), water)
        streams = rewritten(StreamMap(Flowsheet(empty), network.nodes), network, is_plain)
        return empty._replace(streams=tuple(streams))
    if not changes_between(origin.network, network):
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
    inside = {*mapped.equipment, *(junction.name for junction in mapped.junctions)}
    outside = {
        b for b in mapped.sheet.blocks if b not in inside and not mapped.sheet.is_terminal(b)
    }
    old = {stream.number: stream for stream in reading.flat.streams}
    differing = [stream for stream in streams if old.pop(stream.number, None) != stream]
    touched = {block for stream in (*differing, *old.values()) for block in stream.ends}
    if touched := touched & outside:
        notice(
            f"streams of {listed(sorted(map(str, touched)))} have changed, which waterplug cannot "
            "compute; run the simulation again for what lies beyond"
        )
    return streams
