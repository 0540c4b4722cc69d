"""What the solver adapters share. Each only lists its variables, and spells a new one."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING

from waterplug.formats.document import Document
from waterplug.formats.format import Edit, Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.solvers.text import revalued
from waterplug.io.splicing import Splice, spliced

if TYPE_CHECKING:
    from waterplug.formats.solvers.variables import Solution, Variable


class SolverFormat(Format):
    """A layout of optimizer results."""

    @abstractmethod
    def solutions(self, file: InputFile, context: ReadContext) -> list[Solution]:
        """Each solve in the file, in order; at least one."""

    def read(self, file: InputFile, context: ReadContext) -> Document:
        from waterplug.formats.solvers.flows import chosen_solution, flow_document
        from waterplug.formats.solvers.routes import parse_flow_options

        routes, number = parse_flow_options(context.flow)
        solution = chosen_solution(self.solutions(file, context), number)
        return flow_document(solution, routes, context.limits)


class SolverTextFormat(SolverFormat):
    """A layout that is edited as text. Its variables have a ``Slot``."""

    @abstractmethod
    def additions(self, file: InputFile, added: list[Variable]) -> list[Splice]:
        """The text that puts these variables in the file."""

    def edit(self, file: InputFile, edit: Edit) -> bytes:
        from waterplug.formats.solvers.updates import plan_updates

        changed, added = plan_updates(edit)
        splices = [revalued(file.text, variable.slot, variable.value) for variable in changed]
        splices += self.additions(file, added) if added else []
        return file.encode(spliced(file.text, splices))
