"""Reading scenarios: their shares and stoppages, and what the limits tables change in each."""

from __future__ import annotations

import re
from typing import Any

from waterplug import Finding, InputError, Location
from waterplug import formats as kit

from ..table_map import Table
from ..words.cells import is_blank
from .reader import TableReader, refuse_overlong, share

Names = tuple[str, ...]


def refuse_group_labels(table: Table, key: str) -> None:
    """Where the first row names a scenario, an empty cell may mean the one above, or the base."""
    sheet, at = table.sheet, table.at
    rows = [row for row in table.lines() if sheet.text(row, at[key])] if "scenario" in at else []
    labels = [sheet.text(row, at["scenario"]) for row in rows]
    if labels and not is_blank(labels[0]) and "" in labels:
        row, hint = rows[labels.index("")], "name it in every row; the base's is 'base'"
        raise sheet.error(row, at["scenario"], "this row has no scenario", hint, "schema")


def declare_scenarios(reader: TableReader, table: Table) -> None:
    """Their names come before the limits, and the nodes that they stop come after."""
    sheet, column = table.sheet, table.at["scenario"]
    for row in table.lines():
        reader.scenario(sheet.text(row, column), sheet.location(row, column))


def read_scenarios(reader: TableReader, table: Table) -> None:
    """A scenario may take several rows, to list the nodes that it stops."""
    sheet, at, name = table.sheet, table.at, ""
    for row in table.lines():
        if any(sheet.text(row, column) for column in at.values()):
            with reader.gathering():
                refuse_overlong(sheet, row, table.header)
                if not (name := sheet.label(row, at["scenario"]) or name):
                    raise sheet.error(row, at["scenario"], "this row has no name", rule="schema")
                _read_row(reader, table, row, name)


def _read_row(reader: TableReader, table: Table, row: int, label: str) -> None:
    sheet, at, locations = table.sheet, table.at, reader.document.locations
    name = reader.scenario(label, sheet.location(row, at["scenario"]))
    own = reader.document.data["scenarios"][name] if name else {}
    if not is_blank(sheet.label(row, at.get("share", -1))):
        unit = next(each.unit for each in table.fields if each.key == "share")
        if unit not in (None, "%"):
            message, hint = f"'{unit}' is no unit of a share", "give a part of the year: 0.3 or 30%"
            raise sheet.error(table.header, at["share"], message, hint, "unit")
        value = share(sheet, (row, at["share"]), unit)
        if own.setdefault("share", value) != value:
            message = f"the scenario {name} has two shares"
            raise sheet.error(row, at["share"], message, "keep one", "repeated-name")
        if name:
            locations["scenarios", name, "share"] = sheet.location(row, at["share"])
        else:
            reader.base_share = value, sheet.location(row, at["share"])
    text = sheet.label(row, at.get("stopped", -1))
    if is_blank(text) or (text.casefold() == "none" and not reader.kind_of(text)):
        return
    if not name:
        message = f"'{label}' is the base scenario, in which no node can be stopped"
        raise sheet.error(row, at["stopped"], message, rule="schema")
    for node in [text] if reader.kind_of(text) else filter(None, re.split(r"\s*[;,]\s*", text)):
        stopped = own.setdefault("stopped", [])
        locations["scenarios", name, "stopped", len(stopped)] = sheet.location(row, at["stopped"])
        stopped.append(node)


def check_base_share(reader: TableReader) -> None:
    """The base has what the others leave, so a share that is given for it must agree."""
    if reader.base_share:
        stated, place = reader.base_share
        others = reader.document.data.get("scenarios", {}).values()
        if abs((total := stated + sum(each.get("share", 0) for each in others)) - 1) > 0.011:
            message = f"with the base's, the shares add up to {total:.4g}"
            raise InputError(Finding("schema", message, place, "make them add up to 1"))


def settle_changes(reader: TableReader) -> None:
    """Turn the values that were read for each scenario, by section, into its changes."""
    data, locations = reader.document.data, reader.document.locations
    renamed: dict[tuple[str | int, ...], Names] = {}
    for name, scenario in data.get("scenarios", {}).items():
        for section in kit.SECTIONS:
            for node, values in scenario.pop(section, {}).items():
                keys = ("scenarios", name, section, node)
                is_outlet = section == "sources" and node in data.get("demands", ())
                own = f"{node} outlet" if is_outlet else node
                renamed[keys] = "scenarios", name, "changes", own
                with reader.gathering():
                    if changes := _changes(reader, keys, values):
                        scenario.setdefault("changes", {})[own] = changes
    for old in [each for each in locations if each[:4] in renamed]:
        locations[*renamed[old[:4]], *old[4:]] = locations.pop(old)


def _changes(reader: TableReader, keys: Names, values: dict[str, Any]) -> dict[str, Any]:
    """A table for a scenario repeats much of the base's, and only what differs is a change."""
    _, name, section, node = keys
    known = reader.document.data.get(section, {})

    def error(key: Names, message: str, hint: str | None, rule: str = "schema") -> InputError:
        place: Location | None = reader.document.locate((*keys, *key))
        return InputError(Finding(rule, message, place, hint))

    if (base := known.get(node)) is None:
        message = f"'{node}' is in the scenario {name}, but not among the base's {section}"
        raise error((), message, kit.suggest(node, known), "unknown-name")
    if "flow" in base and "limiting_flow" in values.keys() - base.keys():  # one column, Flow
        values["flow"] = values.pop("limiting_flow")
    changes = _differing(values, base, keeps=reader.is_exact or "rate" in values)
    for key, value in changes.items():
        if value is None or (isinstance(value, dict) and None in value.values()):
            raise error((key,), f"a scenario cannot lift a limit of {node}", "give a high figure")
    if "limiting_flow" not in values or "load" in base or "load" in values:
        return changes
    ratio = changes.pop("limiting_flow", None)
    others = {"max_in", "max_out", "water_loss"} & _differing(values, base, keeps=False).keys()
    if ratio is not None:
        others |= {"rate", "flow", "min_flow", "water_loss"} & {
            k for k, v in (base | values).items() if v
        }
    if others or (ratio is not None and not base.get("limiting_flow")):
        message = f"in the scenario {name}, the limiting data of {node} imply another load"
        raise error(("limiting_flow",), message, "give that under Load, or give a Rate factor")
    return (
        changes if ratio is None else {"rate": kit.tidy(ratio / base["limiting_flow"]), **changes}
    )


def _differing(values: dict[str, Any], base: dict[str, Any], keeps: bool) -> dict[str, Any]:
    """``keeps`` is for changes that count though they equal the base, as they may beside a rate."""
    found = {}
    for key, value in values.items():
        is_kept = keeps and key in kit.CHANGEABLE and value is not None
        if isinstance(value, dict):
            own = base.get(key, {})
            if part := {
                k: v for k, v in value.items() if v != own.get(k) or (is_kept and v is not None)
            }:
                found[key] = part
        elif is_kept or value != base.get(key):
            found[key] = value
    return found
