"""From each meter's rates, volumes or running totals to its flow in each period."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

from waterplug import Location
from waterplug import formats as kit

from ..words.headings import is_volume
from .periods import Periods, between_totals, log_error, of_labels, times_of
from .reader import TableReader

_TELLING = 6  # so many periods that nearly never fall are running totals
_MOST_SURGE = 3  # a rollover may imply this many times a meter's largest other rate


class Spread(NamedTuple):
    """An uncertainty: in ``%``, in a unit of flow or of volume, or else in that of its reading."""

    size: float
    unit: str | None
    place: Location


class LogEntry(NamedTuple):
    """A cell of a ``flow``, a ``volume``, a running ``total``, or a ``reading`` of any of those."""

    value: float | None
    key: str
    unit: str | None
    unit_place: Location | None
    spread: Spread | None
    hours: float | None
    place: Location


@dataclass(eq=False)
class MeterSeries:
    """A meter's entries by period. A snapshot's period is empty."""

    tail: str
    head: str
    tag: str
    places: dict[tuple[str, ...], Location]
    entries: dict[str, LogEntry] = field(default_factory=dict)
    spread: Spread | None = None
    samples: dict[str, list[float]] = field(default_factory=dict)


def rows_of_log(
    reader: TableReader, log: list[MeterSeries], dates: str | None, values: str | None
) -> None:
    """Gives the reader's document a row for each meter in each period, and the periods' hours."""
    firsts = _first_entries(log)
    amounts = [e for each in log for e in each.entries.values() if _is_amount(e, values)]
    is_timed = all(entry.hours for entry in firsts.values())
    place = amounts[0].place if amounts and not is_timed else None
    times = times_of({label: entry.place for label, entry in firsts.items()}, dates, bool(place))
    labels = list(times or firsts)
    has_totals = bool(amounts) and _are_totals(log, labels, amounts, values)
    periods = between_totals(labels, times) if has_totals else of_labels(labels, times, place)
    periods = {k: (name, firsts[k].hours or hours) for k, (name, hours) in periods.items()}
    if amounts and not (periods and all(hours for _, hours in periods.values())):
        hint = "label the periods with dates or months, or add a column of Hours"
        message = "nothing says over how long these amounts were metered"
        raise log_error(message, amounts[0].place, f"{hint}; or give flows, as in m3/h")
    if place and reader.hours_in["year"] not in (None, 8760):
        message = "amounts are spread over all of each period, whatever the operating hours"
        kit.notice(f"{message}; if the plant runs for less, add a column of Hours", place)
    reader.document.data["hours"] = {name: hours for name, hours in periods.values() if name}
    for each in log:
        with reader.gathering():
            is_total = has_totals and any(_is_total(e, values) for e in each.entries.values())
            found = _differences(each, labels, periods) if is_total else each.entries
            for label, (name, hours) in periods.items():
                _add_row(reader, each, found.get(label), name, hours, values)


def _first_entries(log: list[MeterSeries]) -> dict[str, LogEntry]:
    """One of each period: the first that states its hours, if any does."""
    firsts: dict[str, LogEntry] = {}
    for label, entry in (pair for each in log for pair in each.entries.items()):
        if entry.hours and label in firsts and firsts[label].hours not in (None, entry.hours):
            hint = f"it has {firsts[label].hours:g} h at {firsts[label].place}; give it one length"
            raise log_error(f"this period has {entry.hours:g} h here", entry.place, hint)
        if label not in firsts or (entry.hours and not firsts[label].hours):
            firsts[label] = entry
    if len(firsts) > 1 and "" in firsts:
        del firsts[""]
        for entry in filter(None, (each.entries.get("") for each in log)):
            if entry.value is not None:
                hint = "give it a period, or leave its figure out"
                raise log_error(
                    "this reading has no period, and others have one", entry.place, hint
                )
    return firsts


def _is_amount(entry: LogEntry, values: str | None) -> bool:
    is_meant = entry.key in ("volume", "total") or bool(values)
    return entry.value is not None and (is_volume(entry.unit) if entry.unit else is_meant)


def _is_total(entry: LogEntry, values: str | None) -> bool:
    return _is_amount(entry, values) and (entry.key != "volume" or values == "totals")


def _are_totals(
    log: list[MeterSeries], labels: list[str], amounts: list[LogEntry], values: str | None
) -> bool:
    keys = {entry.key for entry in amounts}
    if values or "total" in keys or keys == {"volume"}:
        return values == "totals" or (not values and "total" in keys)
    series = ([e.value for k in labels if (e := s.entries.get(k)) and e.value] for s in log)
    steps = [new - old for each in series for old, new in pairwise(each)]
    is_rising = sum(step > 0 for step in steps) > 3 * sum(step < 0 for step in steps)
    if is_rising and len(labels) < _TELLING:
        message = "these figures may be each period's volume, or a running total"
        raise log_error(
            message, amounts[0].place, "say which with --values volumes or --values totals"
        )
    read, other = ("running totals", "volumes") if is_rising else ("each period's volume", "totals")
    if steps:
        kit.notice(
            f"these figures are read as {read}; if not, add --values {other}", amounts[0].place
        )
    return is_rising


def _differences(series: MeterSeries, labels: list[str], periods: Periods) -> dict[str, LogEntry]:
    """A missing total leaves the periods on both sides of it unmetered."""
    found, falls, rates = {}, [], []
    for old, new in pairwise(labels):
        first, second = series.entries.get(old), series.entries.get(new)
        if first and second and first.value is not None and second.value is not None:
            found[new] = second._replace(value=(step := second.value - first.value))
            if step < 0:
                falls.append((new, first.value, second.value))
            else:
                rates.append(step / (periods[new][1] or 1))
    for label, old_total, new_total in falls:
        full = 10.0 ** len(str(int(old_total)))
        step, place = full - old_total + new_total, found[label].place
        most = _MOST_SURGE * max(rates) * (periods[label][1] or 1) if rates else full / 10
        if step > min(most, full / 2):
            message = f"this running total falls from {old_total:,.10g} to {new_total:,.10g}"
            hint = "that is too far from a rollover; mend it, or empty it if the meter was replaced"
            raise log_error(message, place, hint)
        kit.notice(f"this running total is taken to have rolled over at {full:,.0f}", place)
        found[label] = found[label]._replace(value=step)
    return found


def _add_row(
    reader: TableReader,
    series: MeterSeries,
    entry: LogEntry | None,
    period: str,
    hours: float | None,
    values: str | None,
) -> None:
    def scale(unit: str | None, place: Location | None) -> float:
        if is_volume(unit) and not hours and place:
            raise log_error(
                f"{unit} is no unit of flow", place, "give it in the unit of its reading"
            )
        is_amount = is_volume(unit) or (not unit and entry and _is_amount(entry, values))
        own = f"{unit or 'm3'}/h" if is_amount else unit
        return reader.scale(own, "flow", place) / ((is_amount and hours) or 1.0)

    names = {"from": series.tail, "to": series.head, "meter": series.tag, "period": period}
    row: dict[str, Any] = {key: name for key, name in names.items() if name}
    places, spread = dict(series.places), (entry and entry.spread) or series.spread
    if entry and entry.value is not None:
        size = scale(entry.unit, entry.unit_place)
        row["flow"], places["flow",] = entry.value * size, entry.place
        if spread and spread.unit != "%":
            size = scale(spread.unit, spread.place) if spread.unit else size
        if spread:
            row["uncertainty"] = f"{spread.size}%" if spread.unit == "%" else spread.size * size
            places["uncertainty",] = spread.place
    if series.samples:
        row["concentration"] = {name: fmean(ppm) for name, ppm in series.samples.items()}
    rows = reader.document.data.setdefault("connections", [])
    reader.document.locations |= {("connections", len(rows), *k): at for k, at in places.items()}
    rows.append(row)
