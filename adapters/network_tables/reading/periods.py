"""A log's periods: their order, their names and their lengths."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import timedelta
from itertools import pairwise

from waterplug import Finding, InputError, Location
from waterplug import formats as kit

from ..words.dates import Stamp, months_from, stamps_of

_HOUR, _DAY = timedelta(hours=1), timedelta(1)
Periods = dict[str, tuple[str, float | None]]  # by label: the period's name, and its hours


def log_error(message: str, place: Location, hint: str) -> InputError:
    return InputError(Finding("schema", message, place, hint))


def times_of(
    places: Mapping[str, Location], dates: str | None, is_needed: bool
) -> dict[str, Stamp]:
    """Each label's time, in order; or none. One date such as 13/02/2026 settles all the others."""
    orders = {"dmy": [True], "mdy": [False], None: [True, False]}[dates]
    found = [each for day_first in orders if (each := stamps_of(places, day_first))]
    if label := next((label for label in places if len({each[label] for each in found}) > 1), None):
        meanings = " or ".join(f"{each[label].start:%Y-%m-%d}" for each in found)
        message, hint = (
            f"'{label}' may mean {meanings}",
            "say which with --dates dmy or --dates mdy",
        )
        if is_needed:
            raise log_error(message, places[label], hint)
        kit.notice(f"{message}, so all periods count as equally long; {hint}", places[label])
        return {}
    if not found:
        bad = [label for label in places if not any(stamps_of([label], each) for each in orders)]
        if (is_needed or dates) and len(bad) < len(places):
            label, hint = (bad or [*places])[0], "write all dates alike, as in 2026-01-31"
            fault = "is no date" if bad else "and other dates differ in the order of day and month"
            raise log_error(f"'{label}' {fault}", places[label], hint)
        return {}
    seen: dict[Stamp, str] = {}
    for label, stamp in found[0].items():
        if (other := seen.setdefault(stamp, label)) != label:
            raise log_error(
                f"'{label}' and '{other}' are one time", places[label], "spell them alike"
            )
    return {seen[stamp]: stamp for stamp in sorted(seen)}


def between_totals(labels: list[str], times: dict[str, Stamp]) -> Periods:
    """The time up to each running total. A month's is read at its end."""
    periods: Periods = {label: (label, None) for label in labels[1:]}
    for (old, (_, start)), (new, (own_start, end)) in pairwise(times.items()):
        name = new if own_start == start else f"{old} to {new}"
        if own_start == end and months_from(start.year, start.month) == (start, end):
            name = f"{start:%Y-%m}"
        periods[new] = name, (end - start) / _HOUR
    return periods


def of_labels(labels: list[str], times: dict[str, Stamp], amount: Location | None) -> Periods:
    """Dates stand for their months, or for even steps, or else for the time since the last.

    ``amount`` is the place of a figure that depends on these lengths, if any does.
    """
    if not times:
        return {label: (label, None) for label in labels}
    starts = [start for start, _ in times.values()]
    steps = [new - old for old, new in pairwise(starts)]
    if not steps or any(start != end for start, end in times.values()):
        return {k: (k, (end - start or _DAY) / _HOUR) for k, (start, end) in times.items()}
    step = min(steps)
    if step > _DAY and any(all((at + n * _DAY).day == 1 for at in starts) for n in (0, 1)):
        count = round(step.days / 30.4)
        firsts = (at.year * 12 + at.month - 1 - (count - 1) * (at.day > 1) for at in starts)
        months = (months_from(n // 12, n % 12 + 1, count) for n in firsts)
        return of_labels(labels, dict(zip(times, months, strict=True)), amount)
    if amount and any(each % step for each in steps):
        message = f"each amount is taken to be since the date before, so {labels[0]} is left out"
        kit.notice(f"{message}; if not, add a column of Hours", amount)
        return {k: (k, each / _HOUR) for k, each in zip(labels[1:], steps, strict=True)}
    if amount and max(steps) > step:
        message = f"each amount is taken to be of {step / _HOUR:g} h, and the rest to be gaps"
        kit.notice(f"{message}; if not, add a column of Hours", amount)
    return {label: (label, step / _HOUR) for label in labels}
