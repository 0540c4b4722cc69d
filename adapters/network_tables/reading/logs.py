"""From each meter's rates, volumes or running totals to its flow in each period."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from waterplug import Finding, InputError, Location
from waterplug import formats as kit

from ..words.dates import Stamp, months_from, stamps_of
from .reader import TableReader

_HOUR, _DAY = timedelta(hours=1), timedelta(1)
_TELLING = 6  # so many periods that nearly never fall are running totals
_MOST_SURGE = 3  # a rollover may imply this many times a meter's largest other rate


class Spread(NamedTuple):
    """An uncertainty: in ``%``, in a unit of flow or of volume, or else in that of its reading."""

    size: float
    unit: str | None
    place: Location


class Entry(NamedTuple):
    """A cell of a ``flow``, a ``volume``, a running ``total``, or a ``reading`` of any of those."""

    value: float | None
    key: str
    unit: str | None
    unit_place: Location | None
    spread: Spread | None
    hours: float | None
    place: Location


@dataclass(eq=False)
class Series:
    """A meter's entries by period. A snapshot's period is empty."""

    tail: str
    head: str
    tag: str
    places: dict[tuple[str, ...], Location]
    entries: dict[str, Entry] = field(default_factory=dict)
    spread: Spread | None = None
    samples: list[dict[str, float]] = field(default_factory=list)


def is_volume(unit: str | None) -> bool:
    return bool(unit and kit.size_of(f"{unit}/h", "flow"))


def _error(message: str, place: Location, hint: str) -> InputError:
    return InputError(Finding("schema", message, place, hint))


def rows_of_log(
    reader: TableReader, log: list[Series], dates: str | None, values: str | None
) -> None:
    """Gives the reader's document a row for each meter in each period, and the periods' hours."""
    firsts = {label: entry for each in log[::-1] for label, entry in each.entries.items()}
    labels = list(dict.fromkeys(label for each in log for label in each.entries))
    if len(labels) > 1 and "" in labels:
        hint = "give it a period, or leave its figure out"
        if loose := [e for s in log if (e := s.entries.get("")) and e.value is not None]:
            raise _error("this reading has no period, and others have one", loose[0].place, hint)
        labels.remove("")
    amounts = [e for s in log for e in s.entries.values() if _is_amount(e, values)]
    stamps = _stamps({label: firsts[label].place for label in labels}, dates, bool(amounts))
    labels = sorted(labels, key=stamps.__getitem__) if stamps else labels
    has_totals = bool(amounts) and _are_totals(log, labels, amounts, values)
    stated = {label: firsts[label].hours for label in labels}
    periods = _intervals(labels, stamps) if has_totals else _lengths(labels, stamps, amounts)
    periods = {label: (name, stated[label] or hours) for label, (name, hours) in periods.items()}
    if amounts and not (periods and all(hours for _, hours in periods.values())):
        hint = "label the periods with dates or months, or add a column of Hours"
        message = "nothing says over how long these amounts were metered"
        raise _error(message, amounts[0].place, f"{hint}; or give flows, as in m3/h")
    if amounts and reader.hours_in["year"] not in (None, 8760) and not any(stated.values()):
        message = "amounts are spread over all of each period; if the plant runs for less"
        kit.notice(f"{message}, add a column of Hours", amounts[0].place)
    reader.document.data["hours"] = {name: hours for name, hours in periods.values() if name}
    for each in log:
        with reader.gathering():
            is_total = has_totals and any(_is_total(e, values) for e in each.entries.values())
            found = _differences(each, labels, periods) if is_total else each.entries
            for label, (name, hours) in periods.items():
                _add_row(reader, each, found.get(label), name, hours, values)
    for row, each in zip(
        reader.document.data.get("connections", [])[:: len(periods) or 1], log, strict=False
    ):
        names = dict.fromkeys(name for own in each.samples for name in own)
        taken = {name: [own[name] for own in each.samples if name in own] for name in names}
        row["concentration"] = {name: sum(ppm) / len(ppm) for name, ppm in taken.items()}


def _is_amount(entry: Entry, values: str | None) -> bool:
    is_meant = entry.key in ("volume", "total") or bool(values)
    return entry.value is not None and (is_volume(entry.unit) if entry.unit else is_meant)


def _is_total(entry: Entry, values: str | None) -> bool:
    return _is_amount(entry, values) and (entry.key != "volume" or values == "totals")


def _stamps(places: dict[str, Location], dates: str | None, is_needed: bool) -> dict[str, Stamp]:
    """One date such as 13/02/2026 settles the order of day and month for all."""
    orders = {"dmy": [True], "mdy": [False], None: [True, False]}[dates]
    found = [each for day_first in orders if (each := stamps_of(places, day_first))]
    if two_ways := [label for label in places if len({each[label] for each in found}) > 1]:
        label = two_ways[0]
        meanings = " or ".join(f"{each[label].start:%Y-%m-%d}" for each in found)
        message, hint = (
            f"'{label}' may mean {meanings}",
            "say which with --dates dmy or --dates mdy",
        )
        if is_needed:
            raise _error(message, places[label], hint)
        kit.notice(f"{message}, so all periods count as equally long; {hint}", places[label])
        return {}
    if not found and len(places) > 1 and (is_needed or dates):
        bad = [k for k in places if not any(stamps_of([k], order) for order in orders)]
        if len(bad) < len(places):
            label, hint = (bad or [*places])[0], "write all dates alike, as in 2026-01-31"
            fault = (
                "is no date" if bad else "and other dates have day and month in different orders"
            )
            raise _error(f"'{label}' {fault}", places[label], hint)
    seen: dict[Stamp, str] = {}
    for label, stamp in found[0].items() if found else ():
        if (other := seen.setdefault(stamp, label)) != label:
            raise _error(f"'{label}' and '{other}' are one time", places[label], "spell them alike")
    return found[0] if found else {}


def _are_totals(
    log: list[Series], labels: list[str], amounts: list[Entry], values: str | None
) -> bool:
    keys = {entry.key for entry in amounts}
    if values or "total" in keys or keys == {"volume"}:
        return values == "totals" or (not values and "total" in keys)
    series = ([e.value for k in labels if (e := s.entries.get(k)) and e.value] for s in log)
    steps = [new - old for each in series for old, new in pairwise(each)]
    is_rising = sum(step > 0 for step in steps) > 3 * sum(step < 0 for step in steps)
    if is_rising and len(labels) < _TELLING:
        message = "these figures may be each period's volume, or a running total"
        raise _error(
            message, amounts[0].place, "say which with --values volumes or --values totals"
        )
    read, other = ("running totals", "volumes") if is_rising else ("each period's volume", "totals")
    if steps:
        kit.notice(
            f"these figures are read as {read}; if not, add --values {other}", amounts[0].place
        )
    return is_rising


Periods = dict[str, tuple[str, float | None]]  # by label: the period's name, and its hours


def _intervals(labels: list[str], stamps: dict[str, Stamp]) -> Periods:
    """The time up to each running total. A month's is read at its end."""
    periods: Periods = {}
    for old, new in pairwise(labels):
        periods[new] = new, None
        if stamps:
            start, end = stamps[old].end, stamps[new].end
            name = new if stamps[new].start == start else f"{old} to {new}"
            is_month = stamps[new].start == end and months_from(start.year, start.month) == (
                start,
                end,
            )
            periods[new] = f"{start:%Y-%m}" if is_month else name, (end - start) / _HOUR
    return periods


def _lengths(labels: list[str], stamps: dict[str, Stamp], amounts: list[Entry]) -> Periods:
    """Dates stand for their months, or for even steps, or else for the time since the last."""
    times = [stamps[label] for label in labels if stamps]
    starts = [each.start for each in times if each.start == each.end]
    if len(starts) < 2:
        hours = [(each.end - each.start or _DAY) / _HOUR for each in times]
        return {k: (k, hours[n] if hours else None) for n, k in enumerate(labels)}
    steps = [new.start - old.start for old, new in pairwise(times)]
    if (
        any(all((at + shift).day == 1 for at in starts) for shift in (0 * _DAY, _DAY))
        and min(steps) > _DAY
    ):
        count = max(round(min(steps).days / 30.4), 1)
        ends = (at.year * 12 + at.month - 1 - (count - 1) * (at.day > 1) for at in starts)
        times = [months_from(n // 12, n % 12 + 1, count) for n in ends]
        return {
            k: (k, (end - start) / _HOUR) for k, (start, end) in zip(labels, times, strict=True)
        }
    step = min(steps)
    if all(not each % step for each in steps) or not amounts:
        if amounts and max(steps) > step:
            message = f"each amount is taken to be of {step / _HOUR:g} h, and the rest to be gaps"
            kit.notice(f"{message}; if not, add a column of Hours", amounts[0].place)
        return {label: (label, step / _HOUR) for label in labels}
    if amounts[0].hours:
        return {label: (label, None) for label in labels}
    message = f"each amount is taken to be since the date before, so {labels[0]} is left out"
    kit.notice(f"{message}; if not, add a column of Hours", amounts[0].place)
    return {k: (k, each / _HOUR) for k, each in zip(labels[1:], steps, strict=True)}


def _differences(series: Series, labels: list[str], periods: Periods) -> dict[str, Entry]:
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
            raise _error(message, place, hint)
        kit.notice(f"this running total is taken to have rolled over at {full:,.0f}", place)
        found[label] = found[label]._replace(value=step)
    return found


def _add_row(
    reader: TableReader,
    series: Series,
    entry: Entry | None,
    period: str,
    hours: float | None,
    values: str | None,
) -> None:
    def scale(unit: str | None, place: Location | None) -> float:
        if is_volume(unit) and not hours and place:
            raise _error(f"{unit} is no unit of flow", place, "give it in the unit of its reading")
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
    rows = reader.document.data.setdefault("connections", [])
    reader.document.locations |= {("connections", len(rows), *k): at for k, at in places.items()}
    rows.append(row)
