"""Which sheets of a file hold connections, and which hold limits."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import chain

from waterplug import Finding, InputFile, Kind, UsageError
from waterplug import formats as kit

from ..keys import COSTS
from ..words.translation import original, translation
from .connection_list import ConnectionList, find_list
from .kind_words import kind_named
from .limits.blocks import LimitsTable
from .limits.columns import QUALITIES
from .limits.layout import find_limits_tables, table_end
from .matrix import MatchingMatrix, find_matrix
from .pipes import PipeList, PipeMatrix, find_pipes
from .scenarios import ScenarioTable, find_scenarios, mention
from .settings import EconomicsTable, find_economics

FlowTable = ConnectionList | MatchingMatrix
CostTable = EconomicsTable | PipeList | PipeMatrix


@dataclass
class FoundTables:
    """The tables of a file, by what they hold.

    ``likely`` are those of the limits that count only beside the others.
    ``warnings`` name the costs that were left out, and ``skipped`` are the hidden sheets.
    """

    sheets: list[kit.Sheet] = field(default_factory=list)
    lists: list[ConnectionList] = field(default_factory=list)
    matrices: list[MatchingMatrix] = field(default_factory=list)
    limits: list[LimitsTable] = field(default_factory=list)
    economics: list[EconomicsTable] = field(default_factory=list)
    pipes: list[PipeList | PipeMatrix] = field(default_factory=list)
    scenarios: list[ScenarioTable] = field(default_factory=list)
    likely: list[LimitsTable] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    skipped: list[kit.Sheet] = field(default_factory=list)

    @property
    def costs(self) -> list[CostTable]:
        return [*self.economics, *self.pipes]

    @property
    def flows(self) -> list[FlowTable]:
        return [*self.lists, *self.matrices]

    @property
    def parts(self) -> set[str]:
        return {part for part in ("limits", "flows", "economics", "pipes") if getattr(self, part)}


def shown_sheets(file: InputFile) -> list[kit.Sheet]:
    """In English."""
    return file.parsed(_shown_sheets)


def _shown_sheets(file: InputFile) -> list[kit.Sheet]:
    """Beside those that the user chose, another counts only for what they lack."""
    sheets = kit.read_book(file).sheets
    names = kit.NameIndex(sheet.name or "" for sheet in sheets)
    for name in file.sheets:
        if names.find(name) is None:
            hint = kit.suggest(name, filter(None, (sheet.name for sheet in sheets)))
            raise UsageError(f"{file.path} has no sheet '{name}'" + f"; {hint}" * bool(hint))
    chosen = [translation(s) for s in sheets if s.name in map(names.find, file.sheets)]
    others = [
        translation(s)
        for s in sheets
        if not s.is_hidden and s.name not in map(names.find, file.sheets)
    ]
    if not chosen:
        return others
    own = tables_in(file, chosen).parts

    def is_needed(found: FoundTables) -> bool:
        """A scenario's sheet that is chosen is read as a plant of its own."""
        names = [name for table in found.scenarios for name in table.names]
        if any(mention(original(sheet).name or "", names)[0] for sheet in chosen):
            return False
        return bool(found.parts or names) and not found.parts & own

    return chosen + [sheet for sheet in others if is_needed(tables_in(file, [sheet]))]


def hidden_sheets(file: InputFile) -> str | None:
    """What to tell of a workbook's hidden sheets, if any holds anything."""
    names = kit.listed(f"'{sheet.name}'" for sheet in file.parsed(classify).skipped)
    return f"hidden sheets are skipped: {names}" if names else None


def classify(file: InputFile) -> FoundTables:
    """A hidden sheet counts only where the network would lack its limits or its connections."""
    found = tables_in(file, shown_sheets(file))
    hidden = [s for s in kit.read_book(file).sheets if s.is_hidden and s.height and not file.sheets]
    if found.flows and not found.limits:
        found.limits = tables_in(file, hidden).limits
    elif found.limits and not found.flows:
        named = tables_in(file, [s for s in hidden if (s.name or "").casefold() == "connections"])
        found.lists, found.matrices = named.lists, named.matrices
    tables: list[LimitsTable | FlowTable] = [*found.limits, *found.flows]
    used = [original(table.sheet) for table in tables]
    found.skipped = [sheet for sheet in hidden if sheet not in used]
    return found


def tables_in(file: InputFile, sheets: list[kit.Sheet]) -> FoundTables:
    found, rest, unknown = FoundTables(sheets), [], []
    named_limits = file.path.stem.lower().endswith(".limits")
    declaring = {sheet: find_scenarios(sheet) for sheet in sheets}
    scenarios = {name for tables in declaring.values() for table in tables for name in table.names}
    for sheet in sheets:
        table = find_list(sheet)
        if table and table.is_complete:
            found.lists.append(table)
            continue
        economics, pipes = find_economics(sheet), find_pipes(sheet)
        others: list[CostTable | ScenarioTable] = [*economics, *pipes, *declaring[sheet]]
        starts = [other.header for other in others]
        lenient = named_limits or "limit" in (sheet.name or "").lower()
        blocks = find_limits_tables(sheet, lenient, starts)
        if scenarios and not (blocks or economics or pipes or table or find_matrix(sheet)):
            # What names a scenario is meant for waterplug, however little else its header says.
            top = [original(sheet).name or "", *chain.from_iterable(original(sheet).rows[:5])]
            if any(mention(text, scenarios)[0] for text in top):
                blocks = find_limits_tables(sheet, True, starts)
        if others and not blocks:  # prices may stand beside the settings
            beside = find_limits_tables(sheet, True, starts)
            rest += beside
            starts += [block.header for block in beside]
        starts = sorted({*starts, *(block.header for block in blocks if not block.is_transposed)})
        for other in others:
            other.rows = range(other.rows.start, table_end(sheet, other.header, starts))
        found.economics += economics
        found.pipes += pipes
        found.scenarios += declaring[sheet]
        if blocks or others:
            found.limits += blocks
        elif table:
            found.lists.append(table)
        elif matrix := find_matrix(sheet):
            found.matrices.append(matrix)
        else:
            unknown.append(sheet)
    if found.limits:
        rest += [block for sheet in unknown for block in find_limits_tables(sheet, True)]
        _add_likely_limits(found, rest)
    return found


def _add_likely_limits(found: FoundTables, blocks: list[LimitsTable]) -> None:
    """Beside a sheet that surely holds limits, a sheet named Demands does too.

    Demands with no sources, or the reverse, are half a problem: the other half is on this sheet.
    """
    kinds = {block.kind for block in found.limits}
    is_half = kinds in ({Kind.DEMAND}, {Kind.SOURCE})
    for block in blocks:
        has_streams = block.has_flow and block.has_quality
        is_named = block.kind and (has_streams or kind_named(block.sheet.name or ""))
        is_headed = block.kind and any(column.kind for column in block.columns)
        if is_named or is_headed or (is_half and has_streams) or _adds_to(found.limits, block):
            found.limits.append(block)
            found.likely.append(block)


def _adds_to(tables: list[LimitsTable], block: LimitsTable) -> bool:
    """Whether a table tells more of the same nodes: their quality, say. Results tell it again."""

    def subjects(table: LimitsTable) -> set[str | None]:
        keys = table.at.keys() - {"kind", "contaminant", "unit", "units"}
        return {"quality" if key in QUALITIES else key for key in keys} | (
            {"flow"} if table.has_flow else set()
        )

    if block.at.keys() == {"flow"} and any("load" in table.at for table in tables):
        return False  # beside loads, these are meter readings or results
    names = {name for table in tables for name in table.names}
    is_new = subjects(block) <= {*COSTS} or not any(
        subjects(block) & subjects(table) for table in tables
    )
    return is_new and any(name in names for name in block.names)
