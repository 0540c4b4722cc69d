"""The report file of Aspen Plus."""

from __future__ import annotations

import re

from waterplug.formats.format import Format
from waterplug.formats.input_file import InputFile
from waterplug.formats.streams.format import StreamFormat
from waterplug.formats.streams.table import MolarMasses, StreamTable
from waterplug.hookspecs import hookimpl


class AspenReport(StreamFormat):
    name = "aspen-report"
    description = "Aspen Plus report"
    extensions = (".rep",)

    def recognise(self, file: InputFile) -> float:
        text = file.text
        if "STREAM ID" in text and re.search(r"STREAM ID .*\s+FROM *:", text):
            return 1.0
        return 0.9 if "ASPEN PLUS   PLAT:" in text else 0.0

    def translate(self, file: InputFile, masses: MolarMasses) -> StreamTable:
        from waterplug.formats.streams.aspen_report import read_report

        return read_report(file, masses)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [AspenReport()]
