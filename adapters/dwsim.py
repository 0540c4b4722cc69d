"""The simulation file of DWSIM: XML, bare or zipped."""

from __future__ import annotations

import re

from waterplug.formats.decoding import ZIP
from waterplug.formats.format import Format
from waterplug.formats.input_file import InputFile
from waterplug.formats.streams.format import StreamFormat
from waterplug.formats.streams.table import MolarMasses, StreamTable
from waterplug.hookspecs import hookimpl


class Dwsim(StreamFormat):
    name = "dwsim"
    description = "DWSIM simulation"
    extensions = (".dwxmz", ".dwxml")

    def recognise(self, file: InputFile) -> float:
        if not file.data.startswith(ZIP):
            return float("<DWSIM_Simulation_Data" in file.text[:5000])
        # Inside, the simulation is named by a GUID.
        has_guid = re.search(rb"-[0-9a-f]{4}-[0-9a-f]{12}\.(xml|db)", file.data[:100])
        return 0.95 if has_guid or file.path.suffix.lower() == ".dwxmz" else 0.0

    def translate(self, file: InputFile, masses: MolarMasses) -> StreamTable:
        from waterplug.formats.streams.dwsim import read_simulation

        return read_simulation(file)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [Dwsim()]
