"""GAMS's binary GDX file, which only GAMS's own library can read."""

from __future__ import annotations

from waterplug import InputFile, ReadContext
from waterplug import formats as kit


class Gdx(kit.SolverFormat):
    name = "gdx"
    description = "GAMS data exchange file; needs the extra 'gdx'"
    extensions = (".gdx",)

    def recognise(self, file: InputFile) -> float:
        return 0.99 * (b"\x07GAMSGDX" in file.data[:40])

    def solutions(self, file: InputFile, context: ReadContext) -> list[kit.Solution]:
        from .gdx_reading import solution_in

        return [solution_in(file, self.flow_names(context))]
