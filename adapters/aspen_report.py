"""The report file of Aspen Plus."""

from __future__ import annotations

import re

from waterplug.hookspecs import hookimpl
from waterplug.io.files import InputFile
from waterplug.io.format import Format
from waterplug.io.streams.format import StreamFormat
from waterplug.io.streams.table import MolarMasses, StreamTable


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
        from waterplug.io.streams.aspen_report import read_report

        return read_report(file, masses)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [AspenReport()]
