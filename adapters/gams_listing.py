"""The listing file of a GAMS run. It is a printout that GAMS never reads, so it is read-only."""

from __future__ import annotations

import re

from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.solvers.format import SolverFormat
from waterplug.formats.solvers.variables import Solution
from waterplug.hookspecs import hookimpl

_SIGNS = re.compile(r"---- (?:VAR \w| +\d+ (?:VARIABLE|PARAMETER) \w)")


class GamsListing(SolverFormat):
    name = "gams-listing"
    description = "GAMS listing: VAR tables and displays"
    extensions = (".lst",)

    def recognise(self, file: InputFile) -> float:
        return 0.95 * bool("**** MODEL STATUS" in file.text or _SIGNS.search(file.text))

    def solutions(self, file: InputFile, context: ReadContext) -> list[Solution]:
        from waterplug.formats.solvers.gams import listed_solves

        return listed_solves(file)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [GamsListing()]
