"""What the solver adapters share. Each only lists its variables, and spells a new one."""

from __future__ import annotations

import re
from abc import abstractmethod

from waterplug.formats.document import Document
from waterplug.formats.format import Edit, Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.numbers import format_number
from waterplug.formats.solvers.text import revalued
from waterplug.formats.solvers.variables import Solution, Variable
from waterplug.formats.splice import Splice, spliced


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

    def flow_names(self, context: ReadContext) -> list[str]:
        """The variables that the user named with ``--flow``."""
        from waterplug.formats.solvers.routes import parse_flow_options

        return list(dict.fromkeys(route.name for route in parse_flow_options(context.flow)[0]))

    def updates(self, edit: Edit) -> tuple[list[Variable], list[Variable]]:
        """The changed variables and the new ones. A new one has the ``slot`` of a sibling."""
        from waterplug.formats.solvers.updates import plan_updates

        return plan_updates(edit)


class SolverTextFormat(SolverFormat):
    """A layout that is edited as text. Its variables have a ``Slot``."""

    def spell(self, file: InputFile, new: Variable) -> str:
        """The entry of a new variable, with whatever parts it from the next entry."""
        label = re.sub(r"(?<=\w) (?=\w)", "_", new.label)  # a space would end the name
        return f"{label} {format_number(new.value or 0)}{file.line_end}"

    def additions(self, file: InputFile, added: list[Variable]) -> list[Splice]:
        """Puts each new entry ahead of its sibling's. Override it if more has to change."""
        return [Splice(new.slot.entry, new.slot.entry, self.spell(file, new)) for new in added]

    def edit(self, file: InputFile, edit: Edit) -> bytes:
        changed, added = self.updates(edit)
        splices = [revalued(file.text, variable.slot, variable.value) for variable in changed]
        splices += self.additions(file, added) if added else []
        return file.encode(spliced(file.text, splices))
