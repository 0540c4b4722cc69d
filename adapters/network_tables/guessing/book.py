"""Guessing the map of a whole file."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from waterplug import Finding, InputError, InputFile, Kind, Network, ReadContext
from waterplug import formats as kit

from ..keys import BOTH_SIDES
from ..table_map import Table
from ..words.money_units import is_about_money
from ..words.translation import original
from .classify import FlowTable, FoundTables, shown_sheets
from .guess import Guess
from .header_words import wording
from .limits.blocks import LimitsTable
from .limits.checks import check_freshwater_notes
from .limits.columns import QUALITIES, with_whole_name
from .limits.layout import find_limits_tables
from .limits.rows import map_limits
from .limits.scenarios import with_scenarios
from .matrix import find_matrix
from .near_misses import near_miss
from .pipes import pipe_key
from .scenarios import HINT, labels_in, mention
from .unread_cells import warn_of_unread_cells

_SAMPLE = 100


def guess_map(
    file: InputFile, found: FoundTables, context: ReadContext, holds: tuple[str, ...], expected: str
) -> Guess:
    """``holds`` names the tables that the file's format is made of, and ``expected`` says so."""
    limits = found.limits if "limits" in holds else []
    flows = [table for kind in holds if kind != "limits" for table in getattr(found, kind)]
    sheets = [s for s in shown_sheets(file) if all(table.sheet is not s for table in found.costs)]
    # A file that the user has forced into a format need not look the part.
    if holds == ("limits",) and not limits:
        limits = [table for sheet in sheets for table in find_limits_tables(sheet, lenient=True)]
    if holds == ("matrices",) and not flows:
        flows = [matrix for sheet in sheets if (matrix := find_matrix(sheet, lenient=True))]
    guess = Guess(is_exact=any(block.is_exact for block in limits))
    if not (limits or flows):
        finding = Finding("schema", f"found no {expected}", file.at())
        if miss := near_miss(file, holds):
            finding = replace(miss, rule="schema", message=f"{finding.message}: {miss.message}")
        guess.faults.append(kit.read_book(file).fault or finding)
        return guess
    for table in found.scenarios:
        guess.scenarios |= dict.fromkeys(table.names)
        guess.tables.append(table.mapped(guess))
    if limits:
        _map_limits(guess, found, with_scenarios(guess, limits))
    elif context.limits:
        guess.borrow(context.limits)
    _warn_of_costs_in_lists(guess, found, None if limits else context.limits)
    if flows:
        with guess.gathering():
            _map_flows(guess, file, found, flows)
    # Tables that a forced format has no use for are no surprise.
    spare = [*found.flows] * (not flows) + [*found.limits] * (not limits)
    others = {original(table.sheet) for table in spare} - {original(t.sheet) for t in guess.tables}
    warn_of_unread_cells(guess, [s for s in map(original, shown_sheets(file)) if s not in others])
    return guess


def _map_limits(guess: Guess, found: FoundTables, limits: list[LimitsTable]) -> None:
    guess.warnings += found.warnings
    guess.told |= {warning.location for warning in found.warnings if warning.location}
    for settings in found.economics:
        guess.tables.append(settings.mapped(guess))
    with guess.gathering(is_fatal=True):
        _keep_alternatives_apart(guess, limits)
    base = (None, kit.BASE, guess.base)  # its sheet says what kind each node is
    for block in sorted(
        _with_sources(_with_whole_names(limits)), key=lambda b: b.scenario not in base
    ):
        map_limits(guess, block)
    spellings = {kit.folded(name): name for name in guess.contaminants}
    for label, place in guess.ignored:  # a column that is not matched would leave it unlimited
        if name := spellings.get(kit.folded(wording(label).name)):
            hint = f"head it as the other columns of {name} are, with its unit"
            guess.faults.append(Finding("schema", f"unknown column '{label}'", place, hint))
    with guess.gathering():
        check_freshwater_notes(guess, found.sheets)
    guess.tables += [t.mapped(guess) for t in found.pipes if any(map(guess.declares, t.names))]


def _map_flows(guess: Guess, file: InputFile, found: FoundTables, flows: list[FlowTable]) -> None:
    """A sheet that is named for a scenario has its flows. Of the others, one is the base's."""
    names = [mention(original(each.sheet).name or "", guess.scenarios)[0] for each in flows]
    plain = [each for each, name in zip(flows, names, strict=True) if not name]
    tables: list[Table] = [_chosen(file, plain).mapped(guess)] if plain else []
    for each, name in zip(flows, names, strict=True):
        if name:
            tables.append(each.mapped(guess))
            tables[-1].scenario = name
    guess.tables += tables
    labels = dict.fromkeys(label for table in tables for label in _scenarios_in(table))
    if kit.BASE not in map(kit.folded, labels):
        stopping = (
            name for table in found.scenarios for name, stops in table.names.items() if stops
        )
        known = guess.changed | set(map(kit.folded, stopping))
        free = (label for label in labels if kit.folded(label) not in known)
        guess.choose_base(free, tables[0].sheet.location(tables[0].header))


def _scenarios_in(table: Table) -> list[str]:
    usual = table.scenario or kit.BASE
    if "scenario" not in table.at:
        return [each.scenario or usual for each in table.fields if each.key == "flow"] or [usual]
    rows = (row for row in table.lines() if table.sheet.text(row, table.at["from"]))
    return [next(labels_in(table.sheet, [row], table.at["scenario"]), usual) for row in rows]


def _keep_alternatives_apart(guess: Guess, limits: list[LimitsTable]) -> None:
    """Sheets that tell the same of the same nodes are cases to choose from. Others may be, too."""
    for n, block in enumerate(limits):
        for other in limits[:n]:
            sheets = original(other.sheet).name, original(block.sheet).name
            is_alike = block.kind is other.kind and block.at.keys() == other.at.keys()
            if sheets[0] == sheets[1] or not is_alike or block.scenario != other.scenario:
                continue
            both, place = (
                kit.listed(f"'{name}'" for name in sheets),
                block.sheet.location(block.header),
            )
            hint = "choose one with --sheet"
            shared = [
                name for name, _ in block.subjects & other.subjects if not kit.usual_kind(name)
            ]
            if shared:
                message = f"the sheets {both} both give the limits of {min(shared)}"
                raise InputError(Finding("repeated-name", message, place, f"{hint}; {HINT}"))
            if not {*block.names} & {*other.names} and (
                "kind" in block.at or block.kind is Kind.OPERATION
            ):
                hint = f"if they are alternatives, {hint}; a map that lists both ends this warning"
                guess.warn(f"the sheets {both} are read as one plant", place, hint)


def _with_whole_names(blocks: list[LimitsTable]) -> list[LimitsTable]:
    """A qualifying word tells two columns apart. In the only one, it may be part of the name."""
    kinds: dict[str, set[Kind | None]] = defaultdict(set)
    for block in blocks:
        for column in block.columns:
            rows = (row for row in block.rows[:_SAMPLE] if block.sheet.text(row, column.index))
            kinds[column.heading.label] |= {block.kind_in(row) or block.kind for row in rows}
    shared = {label for label, own in kinds.items() if own >= BOTH_SIDES}
    return [
        replace(block, columns=[with_whole_name(c, {*kinds}, shared) for c in block.columns])
        if ("kind" in block.at or block.kind in BOTH_SIDES)
        and (not block.has_loads or all(c.heading.label in shared for c in block.known))
        else block
        for block in blocks
    ]


def _with_sources(blocks: list[LimitsTable]) -> list[LimitsTable]:
    """Beside demands whose headers say 'Max', a table whose headers do not is of sources."""

    def qualities(block: LimitsTable) -> set[str | None]:
        return {key for key in block.at if key in QUALITIES}

    if not any(block.kind is Kind.DEMAND and qualities(block) == {"max_in"} for block in blocks):
        return blocks
    return [
        replace(block, kind=Kind.SOURCE)
        if not (block.kind or block.tags or block.at.keys() & {"kind", "load", "max_in"})
        and "flow" in block.at
        else block
        for block in blocks
    ]


def _warn_of_costs_in_lists(guess: Guess, found: FoundTables, limits: Network | None) -> None:
    keys = (each.key or "" for table in guess.tables for each in table.fields)
    has_costs = any(key.startswith("piping.") for key in keys) or bool(limits and limits.piping)
    for each in found.lists:
        for column, header in enumerate(each.headings):
            if is_about_money(header) or (has_costs and pipe_key(header)):
                message = f"the column '{header.label}' is ignored in a list of connections"
                hint = "costs go with the limits, and pipes in a list with no Flow column"
                guess.warn(message, each.sheet.location(each.header, column), hint)


def _chosen(file: InputFile, flows: list[FlowTable]) -> FlowTable:
    named = [table for table in flows if (table.sheet.name or "").casefold() == "connections"]
    if len(flows) > 1 and not named:
        names = kit.listed(str(original(table.sheet).name) for table in flows)
        hint = f"choose one with --sheet, or name it 'Connections'; {HINT}"
        raise InputError(
            Finding("repeated-name", f"the sheets {names} all hold flows", file.at(), hint)
        )
    return (named or flows)[0]
