"""Works out which rows of a file must change, so that adapters touch nothing else."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from waterplug.formats.document import Document, Keys, flow_keys
from waterplug.formats.format import Edit, Format
from waterplug.formats.names import NameIndex
from waterplug.formats.numbers import parse_number
from waterplug.formats.origin import Origin
from waterplug.formats.plain_data import connection_data, scenario_data
from waterplug.io.read_back import same_limits
from waterplug.io.schema import typed
from waterplug.model.balance import Balance
from waterplug.model.changes import same_flow
from waterplug.model.economics import Pipe
from waterplug.model.network import Network, Pair


def is_editable_to(old: Network, new: Network) -> bool:
    """Whether the limits differ by no more than an edit can add: scenarios, and built pipes."""
    pipes = {pipe.pair: pipe for pipe in old.pipes}
    for pair in _newly_built(old, new):
        pipes[pair] = replace(pipes.get(pair, Pipe(*pair)), built=True)
    scenarios = (*old.scenarios, *(each for each in new.scenarios if each.name not in old.shares))
    return same_limits(replace(old, pipes=tuple(pipes.values()), scenarios=scenarios), new)


def _newly_built(old: Network, new: Network) -> tuple[Pair, ...]:
    built = {pipe.pair for pipe in old.pipes if pipe.built}
    return tuple(pipe.pair for pipe in new.pipes if pipe.built and pipe.pair not in built)


def plan_edit(origin: Origin, new: Network, format: Format) -> Edit | None:
    """The edit that turns the origin's file into ``new``, or None if it already says that."""
    old, document = origin.network, origin.document
    data = typed(document.data)
    lists, spellings = Document(data).flow_lists, NameIndex(data.get("scenarios") or ())

    def of_flows(keys: Keys, before: Network, after: Network) -> Edit | None:
        rows = lists.get(keys, [])
        own = document if keys == flow_keys() else Document({"connections": rows})
        return _of_flows(Edit(own, origin.context, before, after), rows, origin.pairs.get(keys, []))

    # Flows that were read from the limits file stay there.
    has_flows = any(keys != flow_keys() for keys in lists)
    is_held = has_flows or (
        format.holds_scenarios and not any(s.connections for s in old.scenarios)
    )
    scenarios = {}
    for each in new.scenarios if is_held else ():
        name, after = spellings.find(each.name) or each.name, new.by_scenario[each.name]
        before = old.by_scenario.get(each.name) or replace(after, connections=())
        if edit := of_flows(flow_keys(name), before, after):
            scenarios[name] = edit
    added = {
        each.name: scenario_data(replace(each, connections=()), old.units)
        for each in new.scenarios
        if origin.own_limits and each.name not in old.shares
    }
    built = _newly_built(old, new) if origin.own_limits else ()
    if not is_held:
        old, new = replace(old, scenarios=()), replace(new, scenarios=())
    if not ((base := of_flows(flow_keys(), old, new)) or scenarios or added or built):
        return None
    base = base or Edit(document, origin.context, old, new)
    return replace(base, scenarios=scenarios, added_scenarios=added, built=built)


def _of_flows(edit: Edit, rows: list[dict[str, Any]], pairs: list[Pair]) -> Edit | None:
    old, new, units = edit.old, edit.new, edit.old.units
    written = [row["flow"] for row in rows]
    # A pair may stand in several rows, all but one of them at zero. The largest is the live one.
    live = {pairs[n]: n for n in sorted(range(len(rows)), key=written.__getitem__)}

    removed, rerated = [], {}
    for number, pair in enumerate(pairs):
        if live[pair] != number or pair not in new.flows:
            if written[number]:  # noise goes too; a row at exactly zero may stay
                removed.append(number)
        elif not same_flow(new.flows[pair], old.flows.get(pair, 0.0)):
            rerated[number] = units.from_model(new.flows[pair], "flow")
    added = [connection_data(c, units) for c in new.connections if c.pair not in live]
    relocked = {
        live[c.pair]: c.locked
        for c in new.connections
        if c.pair in live and c.locked != bool(rows[live[c.pair]].get("locked"))
    }
    if new.connections is old.connections or not (removed or rerated or added or relocked):
        return None
    edit = replace(edit, removed=tuple(removed), rerated=rerated, added=tuple(added))
    stating = {
        n: pair for pair, n in live.items() if pair in new.flows and rows[n].get("concentration")
    }
    return replace(edit, restated=_restated(edit, stating) if stating else {}, relocked=relocked)


def _restated(edit: Edit, rows: dict[int, Pair]) -> dict[int, dict[str, float]]:
    before, after = Balance(edit.old).outlet, Balance(edit.new).outlet
    contaminants = NameIndex(edit.new.contaminants)
    restated: dict[int, dict[str, float]] = {}
    for number, (tail, _) in rows.items():
        for spelling, stated in edit.document.data["connections"][number]["concentration"].items():
            if name := contaminants.find(spelling):
                value = edit.old.units.of(name).from_model(after[tail][name], "concentration")
                moved = not math.isclose(before[tail][name], after[tail][name], rel_tol=1e-7)
                agrees = math.isclose(parse_number(str(stated)) or 0, value, rel_tol=1e-3)
                if (moved or not agrees) and math.isfinite(value):
                    restated.setdefault(number, {})[spelling] = float(f"{value:.8g}")
    return restated
