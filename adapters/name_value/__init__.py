"""Variables as a script prints them: a name and a value on each line."""

from __future__ import annotations

import re

from waterplug import Format, InputFile, ReadContext, hookimpl
from waterplug import formats as kit

# Settings files look much the same, so those with an ending of their own are never taken.
_ENDINGS = ("", ".txt", ".sol", ".mst", ".out", ".log", ".dat", ".csv", ".tsv")
# A line whose first word has a bracket or a joint. This spares most tables a closer look.
_INDEXED = r'(?<![^\r\n])[ \t\xa0"\d,;]*+[^\W\d][^\s,;]*[_(\[.#]'


class NameValue(kit.SolverTextFormat):
    name = "name-value"
    description = "Lines such as F[a,b] = 12.5, as a script prints them"
    extensions = (".txt", ".sol")

    def recognise(self, file: InputFile) -> float:
        if file.path.suffix.lower() not in _ENDINGS or not re.search(_INDEXED, file.text[:20_000]):
            return 0.0
        from .recognition import sureness

        return sureness(file)

    def solutions(self, file: InputFile, context: ReadContext) -> list[kit.Solution]:
        from .printout import solutions_in

        return solutions_in(file)

    def spell(self, file: InputFile, new: kit.Variable) -> str:
        from .printout import line_like_sibling

        return line_like_sibling(file, new)


@hookimpl
def waterplug_formats() -> list[Format]:
    return [NameValue()]
