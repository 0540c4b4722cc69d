"""The streams of any file, as the ``streams`` command lists them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.streams.format import StreamFormat
from waterplug.formats.streams.molar_masses import unweighed_finding
from waterplug.formats.streams.table import REST, Massless, Stream, level, properties_of, weight
from waterplug.io.reading import read_file
from waterplug.model.balance import Balance
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.model.units import Units, tidy
from waterplug.model.wording import arrow, counted, listed

_WATER = "Water"


def listed_streams(
    file: InputFile, format: Format, context: ReadContext, own_limits: bool
) -> list[dict[str, Any]]:
    """Each with its name, from, to, total mass flow in t/h, and mass fractions in ppm.

    Where there are qualities with no mass, each also has their ``properties``: a value and a unit.
    """
    if not isinstance(format, StreamFormat):
        network = read_file(file, format, context, own_limits)
        units = network.units.held(network.contaminants).contaminants
        return [_row(stream, _WATER, units) for stream in _connections(network, units)]
    table = format.table(file, context)
    names = (name for stream in table.streams for name in (stream.name, *stream.ends) if name)
    file.check_encoding([*names, *table.components])
    if table.unweighed:
        finding = unweighed_finding(table.unweighed, None)
        notice(f"{finding.message}, so its ppm is left out; {finding.hint}", file.at())
    if missing := [stream.name for stream in table.streams if stream.flow is None]:
        notice(f"no flow is given for {counted(len(missing), 'stream')}: {listed(missing)}")
    units = Units(contaminants=properties_of(table)).held(table.solutes).contaminants
    return [_row(stream, table.water or REST, units) for stream in table.streams]


def _connections(network: Network, massless: Mapping[str, str]) -> list[Stream]:
    outlet = Balance(network).outlet
    streams = []
    for connection in network.connections:
        ppm = outlet[connection.from_node]
        masses = {
            Massless(name) if name in massless else name: connection.flow * c / 1e6
            for name, c in ppm.items()
            if math.isfinite(c)
        }
        masses = {_WATER: connection.flow, **masses}
        streams.append(Stream(arrow(connection.pair), *connection.pair, weight(masses), masses))
    return streams


def _row(stream: Stream, water: str, units: Mapping[str, str]) -> dict[str, Any]:
    flow = stream.flow
    masses = stream.components.items() if flow and flow > 1e-200 else ()
    levels = {name: level(stream, name, water, units[name]) for name, _ in masses if name in units}
    properties = {n: {"value": v, "unit": units[n]} for n, v in levels.items() if v is not None}
    return {
        "name": stream.name,
        "from": stream.from_block,
        "to": stream.to_block,
        "flow": flow and tidy(flow),
        "ppm": {name: tidy(1e6 * mass / (flow or 1)) for name, mass in masses if name not in units},
        **({"properties": properties} if units else {}),
    }
