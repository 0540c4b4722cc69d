"""The simulation file of DWSIM: XML, bare or zipped."""

from __future__ import annotations

import re

from waterplug.hookspecs import hookimpl
from waterplug.io.decoding import ZIP
from waterplug.io.files import InputFile
from waterplug.io.format import Format
from waterplug.io.streams.format import StreamFormat
from waterplug.io.streams.table import MolarMasses, StreamTable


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
        from waterplug.io.streams.dwsim import read_simulation

        return read_simulation(file)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [Dwsim()]
