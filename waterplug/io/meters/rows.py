"""From a document's rows of readings to a log, with every name and uncertainty checked."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean
from typing import Any

from waterplug.formats.document import Document, Keys
from waterplug.formats.names import NameIndex, folded
from waterplug.formats.numbers import parse_number
from waterplug.io.assembly import assemble
from waterplug.io.meters.guessed_plant import guessed_nodes
from waterplug.io.meters.log import LogPeriod, Meter, MeterLog, Reading
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding, suggest
from waterplug.model.network import Network, Pair
from waterplug.model.notices import notice
from waterplug.model.units import Units, factor
from waterplug.model.wording import arrow, counted

MOST_METERS, MOST_PERIODS, MOST_READINGS = 50_000, 10_000, 1_000_000
_MOST_FINDINGS = 100
_ENDS = ("from", "to")


def log_of(document: Document, limits: Network | None) -> MeterLog:
    """``document`` has ``connections``, and may have the ``hours`` of each period."""
    rows = _Rows(document, limits)
    plant = rows.plant()
    readings: dict[str | None, dict[Meter, Reading]] = {n: {} for n in rows.periods}
    samples: dict[Meter, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    meters: dict[Meter, None] = {}
    for keys, row, meter in rows.metered():
        meters[meter] = None
        if reading := rows.reading(keys, row):
            readings[row.get("period")][meter] = reading
        for name, value in row.get("concentration", {}).items():
            samples[meter][name].append(rows.units.of(name).to_model(value, "concentration"))
    rows.raise_any()
    rows.refuse_over(len(meters), MOST_METERS, "meter")
    rows.refuse_over(len(meters) * len(readings), MOST_READINGS, "reading")
    hours = document.data.get("hours", {})
    return MeterLog(
        plant,
        tuple(meters),
        tuple(LogPeriod(name, hours.get(name), own) for name, own in readings.items()),
        {meter: {name: fmean(ppm) for name, ppm in own.items()} for meter, own in samples.items()},
        (),
    )


class _Rows:
    def __init__(self, document: Document, limits: Network | None) -> None:
        self.document, self.limits, self.findings = document, limits, list[Finding]()
        listed = document.data.get("connections") or ()
        self.rows: list[tuple[Keys, dict[str, Any]]] = [
            (("connections", number), row) for number, row in enumerate(listed)
        ]
        named = (row.get("period") for _, row in self.rows if row.get("flow") not in (None, ""))
        self.periods = dict.fromkeys([*document.data.get("hours", ()), *named])
        self.refuse_over(len(self.rows), MOST_READINGS, "reading")
        self.refuse_over(len(self.periods), MOST_PERIODS, "period")
        self.units = self._units()
        self.pairs: dict[Pair, Pair] = {}  # as typed, and as the plant spells it

    def report(self, rule: str, keys: Keys, message: str, hint: str | None = None) -> None:
        self.findings.append(Finding(rule, message, self.document.locate(keys), hint))

    def raise_any(self) -> None:
        if self.findings:
            raise InputError(*list(dict.fromkeys(self.findings))[:_MOST_FINDINGS])

    def refuse_over(self, count: int, most: int, noun: str) -> None:
        if count > most:
            self.report("too-large", (), f"this has {counted(count, noun)}; the limit is {most:,}")
            self.raise_any()

    def _units(self) -> Units:
        given = dict(self.document.data.get("units", {}))
        if "flow" in given:
            factor(given["flow"], "flow", self.document.locate(("units", "flow")))
        usual = self.limits.units if self.limits else Units()
        return replace(usual, **given)

    def plant(self) -> Network:
        first: dict[Pair, Keys] = {}
        for keys, row in self.rows:
            if row.get("from") and row.get("to"):
                first.setdefault((row["from"], row["to"]), keys)
        if not (first and self.periods):
            hint = "list each connection with its From and To, and the Flow of those that are read"
            self.report("schema", (), f"this has no {'readings' if first else 'connections'}", hint)
            self.raise_any()
        plant = self._declared(first, self.limits) if self.limits else self._guessed(first)
        units = replace(plant.units, flow=self.units.flow)
        return replace(plant, name=self.document.data.get("name", ""), units=units)

    def _guessed(self, first: dict[Pair, Keys]) -> Network:
        spellings: dict[str, str] = {}
        for typed in first:
            tail, head = (spellings.setdefault(folded(name), name) for name in typed)
            self.pairs[typed] = tail, head
        bare: dict[str, str] = {}
        for name in spellings.values():
            if (other := bare.setdefault(re.sub(r"\W|_", "", folded(name)), name)) != name:
                notice(f"'{other}' and '{name}' are read as two nodes", self.document.locate(()))
        nodes = guessed_nodes(dict.fromkeys(self.pairs.values()))
        return Network((), nodes, units=self.units, has_limits=False)

    def _declared(self, first: dict[Pair, Keys], limits: Network) -> Network:
        """The limits hold each name and direction to the same rules as in any list."""
        listing, numbers = Document(locations={(): self.document.locations[()]}), dict[Pair, int]()
        for (tail, head), keys in first.items():
            if (alike := (folded(tail), folded(head))) not in numbers:
                numbers[alike] = len(numbers)
                own = listing.add_connection(tail, head, 1.0, listing.locations[()])
                for end in ((), ("from",), ("to",)):
                    listing.locations[*own, *end] = (
                        self.document.locate((*keys, *end)) or listing.locations[()]
                    )
        plant, pairs = assemble(listing, limits)
        for tail, head in first:
            self.pairs[tail, head] = pairs[("connections",)][numbers[folded(tail), folded(head)]]
        return replace(plant, connections=(), locked_shut=(), origin=limits.origin)

    def metered(self) -> Iterator[tuple[Keys, dict[str, Any], Meter]]:
        sides = [dict.fromkeys(pair[end] for pair in self.pairs.values()) for end in (0, 1)]
        names, seen = NameIndex(sides[0] | sides[1]), Counter[tuple[str | None, Meter]]()
        firsts: dict[Pair, Meter] = {}
        told = set[Pair]()
        for keys, row in self.rows:
            typed, tag = (row.get("from") or "", row.get("to") or ""), row.get("meter") or ""
            if all(typed):
                meter = Meter(*self.pairs[typed], tag)
            elif node := self._node(keys, typed, names, sides):
                meter = Meter(node, None, tag) if typed[0] else Meter(None, node, tag)
            else:
                continue
            if (period := row.get("period")) in self.periods:
                seen[period, meter] += 1
                meter = meter._replace(number=seen[period, meter])
            if (
                (pair := meter.pair)
                and firsts.setdefault(pair, meter) != meter
                and pair not in told
            ):
                told.add(pair)
                message = f"{arrow(pair)} has several readings, each taken to be of its whole flow"
                notice(f"{message}; add up parallel pipes", self.document.locate(keys))
            yield keys, row, meter

    def _node(
        self, keys: Keys, typed: Pair, names: NameIndex, sides: list[dict[str, None]]
    ) -> str | None:
        side = 0 if typed[0] else 1
        name, place = names.find(typed[side]), (*keys, _ENDS[side])
        if not any(typed):
            self.report("schema", keys, "this reading has neither From nor To")
        elif name is None:
            message = f"this meter is on '{typed[side]}', which no connection names"
            self.report("unknown-name", place, message, suggest(typed[side], sides[side]))
        elif name not in sides[side]:
            verb = ("leaves", "enters")[side]
            hint = f"a row with only {_ENDS[side].title()} is a meter on all that {verb} the node"
            self.report("direction", place, f"no connection {verb} {name}", hint)
        return name if name in sides[side] else None

    def reading(self, keys: Keys, row: dict[str, Any]) -> Reading | None:
        text = str("" if row.get("uncertainty") is None else row["uncertainty"]).strip(" ±")
        size = parse_number(text.removesuffix("%"))
        if text and (size is None or size < 0):
            fault = f"'{text[:60]}' is no uncertainty"
            hint = "write half the width of the 95% interval: a flow, or a share such as 2%"
            message = fault if size is None else "an uncertainty cannot be negative"
            self.report("schema", (*keys, "uncertainty"), message, hint)
        if row.get("flow") in (None, ""):
            return None
        if row.get("period") is None and len(self.periods) > 1:
            self.report("schema", keys, "this reading has no period, and others have one")
        reading = Reading(self.units.to_model(row["flow"], "flow"))
        if size is not None and text.endswith("%"):
            reading = reading._replace(share=size / 100)
        elif size is not None:
            reading = reading._replace(uncertainty=self.units.to_model(size, "flow"))
        return reading._replace(location=self.document.locate((*keys, "flow")))
