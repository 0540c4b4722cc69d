"""Gaps that a recycle hides: small beside what circulates, but large beside what leaves.

Gaps are summed round the recycle, so that the rounding of a circulating stream cancels.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from waterplug.formats.streams.flowsheet import ROUNDING, Flowsheet
from waterplug.formats.streams.mapping import StreamMap
from waterplug.formats.streams.mixing import StreamEnd
from waterplug.formats.streams.table import FROM, TO, properties_of
from waterplug.model.arrays import Floats
from waterplug.model.findings import Finding
from waterplug.model.units import Units
from waterplug.model.wording import listed, percent

_show = Units().show


def unbalanced_recycles(sheet: Flowsheet) -> Iterator[Finding]:
    """Recycles of blocks whose mass in and out differ, for a table with no limits."""
    findings = []
    for group in sheet.recycles:
        entering, leaving = (sheet.crossing(group, side) for side in (TO, FROM))
        # A person may leave loads out, so that only the water balances.
        amounts = (sheet.mass_in, sheet.water_in)[: 1 + sheet.table.is_informal]
        amount = min(amounts, key=lambda amount: abs(amount(leaving) - amount(entering)))
        taken, sent = amount(entering), amount(leaving)
        if taken and (miss := abs(sent - taken) / max(taken, sent)) > ROUNDING:
            worst = max(
                group, key=lambda b: abs(amount(sheet.outlets[b]) - amount(sheet.inlets[b]))
            )
            finding = Finding(
                "mass-balance",
                f"the recycle through {listed(group)} gets {_show(taken, digits=6)} and sends on "
                f"{_show(sent, digits=6)}, {percent(miss)} out of balance",
                sheet.streams[sheet.outlets[worst][0]].location,
                f"the largest gap is at {worst}; one of its streams is missing or wrong",
                miss,
            )
            if miss > 2 * sheet.imbalance(worst):
                findings.append((worst, finding))
    yield from _largest(findings)


def recycle_faults(mapped: StreamMap, columns: Mapping[str, int]) -> Iterator[Finding]:
    """Water that a junction in a recycle gains or loses, and contaminants that nothing explains."""
    ledger = _Ledger(mapped, columns)
    yield from _largest([f for group in mapped.sheet.recycles for f in ledger.faults(group)])


def _largest(findings: Sequence[tuple[str, Finding]]) -> list[Finding]:
    """A block lies in every recycle round its own, but is reported once."""
    by_size = sorted(findings, key=lambda pair: pair[1].miss or 0.0)
    return list({(block, finding.rule): finding for block, finding in by_size}.values())


class _Ledger:
    """What leaves each junction and node beyond its due, in t/h: water, then each contaminant.

    ``removed`` is what each takes out of the water by rights.
    """

    def __init__(self, mapped: StreamMap, columns: Mapping[str, int]) -> None:
        self._mapped, self._sheet, self._columns = mapped, mapped.sheet, columns
        self._ends: dict[str, list[StreamEnd]] = defaultdict(list)
        for junction in mapped.junctions:
            self._ends[junction.name].append(junction)
        for block, name in mapped.equipment.items():
            self._ends[block].append(StreamEnd(name, is_node=True))

    def faults(self, blocks: Sequence[str]) -> Iterator[tuple[str, Finding]]:
        mapped = self._mapped
        sent = {end: self._sent(end) for block in blocks for end in self._ends[block]}
        # The other side of a heat exchanger is not in the recycle.
        sent = {
            end: streams
            for end, streams in sent.items()
            if not end.lane or any(mapped.carriers[i][TO] in sent for i in streams)
        }
        leaving = [i for out in sent.values() for i in out if mapped.carriers[i][TO] not in sent]
        if not (sent := {end: streams for end, streams in sent.items() if streams}):
            return
        gaps, removed = zip(*map(self._gap, sent), strict=True)
        table, ends = np.array(gaps), list(sent)
        at_junctions = table[[not end.is_node for end in ends]].sum(axis=0)
        way_out = self._carried(leaving) + np.sum(removed, axis=0)
        for k, name in enumerate(("water", *self._columns)):
            gap = float(table[:, k].sum())
            # Limits may overstate a load, and a node's water balance is checked with the network.
            is_nodes_too = k > 0 and gap > 0
            size = abs(gap) if is_nodes_too else min(abs(gap), abs(at_junctions[k]))
            scale = max(way_out[k], way_out[k] - gap, 1e-9 * way_out[0])
            if way_out[0] and (miss := float(size / scale)) > ROUNDING:
                suspects = [n for n, end in enumerate(ends) if is_nodes_too or not end.is_node]
                end = ends[max(suspects, key=lambda n: table[n, k] * gap)]
                if 2 * scale < self._carried(sent[end])[k]:  # or else the block's own check sees it
                    yield end.name, self._finding(end, blocks, name if k else None, gap, miss)

    def _finding(
        self, end: StreamEnd, blocks: Sequence[str], name: str | None, gap: float, miss: float
    ) -> Finding:
        amount = _show(1000 * abs(gap), "load") if name else _show(abs(gap))
        what = (
            name if name in properties_of(self._sheet.table) else f"{amount} of {name or 'water'}"
        )
        cure = f"if {end.name} should do that, list it under operations or treatments"
        if end.is_node:
            cure = f"bring the limits of {end.name} into line with the table"
        return Finding(
            "block-quality" if name else "block-amount",
            f"the recycle through {listed(blocks)} {'gains' if gap > 0 else 'loses'} {what}, "
            f"most of it at {end.name}: {percent(miss)} of what leaves the recycle",
            self._sheet.streams[self._sent(end)[0]].location,
            f"mend its streams, or {cure}",
            miss,
        )

    def _sent(self, end: StreamEnd) -> list[int]:
        if not end.is_node:
            return self._mapped.at[FROM][end]
        return [i for o in self._mapped.outlets[end.name] for i in self._mapped.sent_by(o)]

    def _carried(self, streams: Sequence[int]) -> Floats:
        solutes = self._sheet.solutes_in(streams)[list(self._columns.values())]
        return np.array([self._sheet.water_in(streams), *solutes])

    def _gap(self, end: StreamEnd) -> tuple[Floats, Floats]:
        """What leaves beyond its due, and what is removed by rights."""
        mapped, sent = self._mapped, self._carried(self._sent(end))
        taken = self._carried(mapped.at[TO][end])
        if not end.is_node:
            taken[1:] = self._carried(mapped.streams_at(end, TO))[1:]
            return sent - taken, 0 * taken
        due, kept = np.zeros(len(taken)), np.zeros(len(taken))
        for outlet in mapped.outlets[end.name]:
            water = self._sheet.water_in(mapped.sent_by(outlet))
            quality = mapped.due_quality(outlet, self._columns) if water else 0 * taken[1:]
            due += [outlet.outflow(taken[0]), *(water * quality / 1e6)]
            kept += [outlet.share, *map(outlet.retained, self._columns)]
        return sent - due, (1 - kept) * taken
