"""Works out which rows of a file must change, so that adapters touch nothing else."""

from __future__ import annotations

import math
from dataclasses import replace

from waterplug.formats.format import Edit
from waterplug.formats.names import NameIndex
from waterplug.formats.numbers import parse_number
from waterplug.formats.origin import Origin
from waterplug.formats.plain_data import connection_data
from waterplug.io.schema import typed
from waterplug.model.balance import Balance
from waterplug.model.changes import same_flow
from waterplug.model.network import Network, Pair


def plan_edit(origin: Origin, new: Network) -> Edit | None:
    """The edit that turns the origin's file into ``new``, or None if it already says that."""
    old, units = origin.network, origin.network.units
    rows = typed(origin.document.data).get("connections") or []
    pairs = origin.pairs.get(("connections",), [])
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
    edit = Edit(origin.document, origin.context, old, new, tuple(removed), rerated, tuple(added))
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
