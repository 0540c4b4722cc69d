"""What to change in the simulator, stream by stream, to get from one network to another."""

from __future__ import annotations

from typing import Literal, NamedTuple, get_args

from waterplug.formats.origin import origin_of
from waterplug.formats.streams.flowsheet import difference
from waterplug.formats.streams.format import StreamFormat
from waterplug.formats.streams.reading import MappedTable
from waterplug.formats.streams.rewriting import rewritten
from waterplug.formats.streams.table import Stream
from waterplug.model.changes import changes_between
from waterplug.model.network import BASE, Network
from waterplug.model.tolerances import RESULT_TOLERANCE

Action = Literal["remove", "add", "reconnect", "re-rate"]


class StreamChange(NamedTuple):
    """A block of None is an open end. ``before`` and ``after`` are total mass flows in t/h.

    The blocks are the new ones, but for a stream that is removed. A stream that is reconnected
    may be re-rated as well.
    """

    action: Action
    stream: str
    from_block: str | None
    to_block: str | None
    before: float
    after: float


def stream_changes(before: Network, after: Network) -> list[StreamChange]:
    """The changes to the stream table that ``before`` was read from, as ``write`` makes them.

    It is empty for a network from any other file. A stream that only changes in quality is not
    listed: the simulator works that out.
    """
    origin = origin_of(before)
    if not origin or not isinstance(origin.format, StreamFormat):
        return []
    reading: MappedTable = origin.document.state
    water, after = reading.flat.water, after.by_scenario[BASE]
    was_read = origin.network.by_scenario[BASE]
    if reading.is_lumped or water is None or not changes_between(was_read, after):
        return []
    old = {stream.number: stream for stream in reading.flat.streams}
    changes = []

    def note(action: Action, stream: Stream, old: float | None, new: float | None) -> None:
        changes.append(StreamChange(action, stream.name, *stream.ends, old or 0.0, new or 0.0))

    for stream in rewritten(reading.mapped, after, origin.format.is_plain):
        if (was := old.pop(stream.number, None)) is None:
            note("add", stream, 0.0, stream.flow)
        elif was.ends != stream.ends:
            note("reconnect", stream, was.flow, stream.flow)
        elif difference(was.mass(water), stream.mass(water)) > RESULT_TOLERANCE:
            note("re-rate", stream, was.flow, stream.flow)
    for stream in old.values():
        note("remove", stream, stream.flow, 0.0)
    return sorted(changes, key=lambda change: get_args(Action).index(change.action))
