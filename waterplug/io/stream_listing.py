"""The streams of any file, as the ``streams`` command lists them."""

from __future__ import annotations

import math
from typing import Any

from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.streams.format import StreamFormat
from waterplug.formats.streams.molar_masses import unweighed_finding
from waterplug.formats.streams.table import Stream
from waterplug.io.reading import read_file
from waterplug.model.balance import Balance
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.model.units import tidy
from waterplug.model.wording import arrow, counted, listed


def listed_streams(
    file: InputFile, format: Format, context: ReadContext, own_limits: bool
) -> list[dict[str, Any]]:
    """Each with its name, from, to, total mass flow in t/h, and mass fractions in ppm."""
    if not isinstance(format, StreamFormat):
        return list(map(_row, _connections(read_file(file, format, context, own_limits))))
    table = format.table(file, context)
    names = (name for stream in table.streams for name in (stream.name, *stream.ends) if name)
    file.check_encoding([*names, *table.components])
    if table.unweighed:
        finding = unweighed_finding(table.unweighed, None)
        notice(f"{finding.message}, so its ppm is left out; {finding.hint}", file.at())
    if missing := [stream.name for stream in table.streams if stream.flow is None]:
        notice(f"no flow is given for {counted(len(missing), 'stream')}: {listed(missing)}")
    return list(map(_row, table.streams))


def _connections(network: Network) -> list[Stream]:
    outlet = Balance(network).outlet
    streams = []
    for connection in network.connections:
        ppm = outlet[connection.from_node]
        masses = {name: connection.flow * c / 1e6 for name, c in ppm.items() if math.isfinite(c)}
        masses = {"Water": connection.flow, **masses}
        streams.append(
            Stream(arrow(connection.pair), *connection.pair, sum(masses.values()), masses)
        )
    return streams


def _row(stream: Stream) -> dict[str, Any]:
    flow = stream.flow
    masses = stream.components.items() if flow and flow > 1e-200 else ()
    return {
        "name": stream.name,
        "from": stream.from_block,
        "to": stream.to_block,
        "flow": flow and tidy(flow),
        "ppm": {name: tidy(1e6 * mass / (flow or 1)) for name, mass in masses},
    }
