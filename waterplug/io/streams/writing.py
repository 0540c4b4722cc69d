"""Which streams go into a file that is edited or created."""

from __future__ import annotations

from waterplug.io.reading import origin_of
from waterplug.io.streams.flowsheet import Flowsheet
from waterplug.io.streams.molar_masses import unweighed_finding
from waterplug.io.streams.reading import Reading
from waterplug.io.streams.rewriting import new_table, rewritten
from waterplug.io.streams.table import REST, Stream, StreamTable
from waterplug.model.changes import changes_between
from waterplug.model.errors import InputError, UsageError
from waterplug.model.feasibility import INPUT_TOLERANCE
from waterplug.model.findings import Location
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.model.wording import listed


def edited_streams(
    reading: Reading, network: Network, is_plain: bool, place: Location
) -> list[Stream]:
    """The file's streams as they should now be listed."""
    if reading.table.unweighed:
        raise InputError(unweighed_finding(reading.table.unweighed, place))
    flat = {stream.number: stream for stream in reading.flat.streams}
    as_listed = {stream.number: stream for stream in reading.table.streams}
    streams = []
    for stream in _rewritten(reading, network, is_plain):
        if stream == flat.get(stream.number):
            numbers = [stream.number, *reading.twins.get(stream.number, ())]
            streams += [as_listed[number] for number in numbers]
        else:  # it is written once, straight across the boundary of any hierarchy
            streams.append(stream)
    twins = {number for numbers in reading.twins.values() for number in numbers}
    return streams + [s for n, s in as_listed.items() if n not in flat and n not in twins]


def table_for(network: Network, water: str, is_plain: bool) -> StreamTable:
    """A table that came from a simulator keeps its names and components in another's layout."""
    origin = origin_of(network)
    reading = origin.document.state if origin else None
    if not (origin and isinstance(reading, Reading) and _can_carry_over(reading)):
        return new_table(network, water, is_plain)
    if (network.nodes, network.contaminants) != (origin.network.nodes, origin.network.contaminants):
        return new_table(network, water, is_plain)
    if not changes_between(origin.network, network):
        return reading.flat
    return reading.flat._replace(streams=tuple(_rewritten(reading, network, is_plain)))


def _can_carry_over(reading: Reading) -> bool:
    sheet = Flowsheet(reading.flat._replace(is_informal=False))
    is_closed = all(sheet.imbalance(block) <= INPUT_TOLERANCE for block in sheet.blocks)
    is_whole = reading.flat.water != REST and not reading.flat.unweighed
    return is_whole and (is_closed or not reading.flat.is_informal)


def _rewritten(reading: Reading, network: Network, is_plain: bool) -> list[Stream]:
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
