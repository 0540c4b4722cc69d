"""The labels of a log's periods as times: dates, weeks, months, quarters and years."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

from . import vocabulary
from .translation import LANGUAGES, plain

_TIME = re.compile(r"t?(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?(?:z|[+-]\d\d:?\d\d)?")
_FILLERS = {"de", "of", "st", "nd", "rd", "th", "er", "年", "日"}
_SOME_YEAR = 2001  # for labels with none; it has no leap day


class Stamp(NamedTuple):
    """A month or its like runs from ``start`` to ``end``. For a date, the two are one."""

    start: datetime
    end: datetime


def months_from(year: int, month: int, count: int = 1) -> Stamp:
    years, last = divmod(month - 1 + count, 12)
    return Stamp(datetime(year, month, 1), datetime(year + years, last + 1, 1))


@cache
def _month(word: str) -> int | None:
    """By its first three letters or more, in any language."""
    months = (enumerate(vocabulary(code)["months"], 1) for code in ("en", *LANGUAGES))
    named = ((n, plain(names).split("|")) for own in months for n, names in own)
    found = {n for n, names in named if len(word) > 2 and any(e.startswith(word) for e in names)}
    return found.pop() if len(found) == 1 else None


def _stamp(label: str, day_first: bool, year: int, is_short_year: bool) -> Stamp | None:
    text = plain(unicodedata.normalize("NFKC", label))
    time, text = _TIME.search(text), _TIME.sub(" ", text)
    digits = re.findall(r"\d+", text)
    numbers, has_year = list(map(int, digits)), any(len(each) == 4 for each in digits)
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in _FILLERS]
    year = next((int(each) for each in digits if len(each) == 4), year)
    short = [int(each) for each in digits if len(each) != 4]
    if not 1900 < year < 2200 or len(words) > 1 + ("月" in words) or len(short) > 3:
        return None
    if words in (["q"], ["t"]) and len(short) == 1 and (has_year or words == ["q"]):
        return months_from(year, 3 * short[0] - 2, 3)
    if words and words[0] in vocabulary("en")["weeks"] and len(short) == 1:
        start = datetime.fromisocalendar(year, short[0], 1)
        return Stamp(start, start + timedelta(7))
    if words and words[0] != "月":
        if not (month := _month(words[0])):
            return None
        if not has_year and short and (len(short) > 1 or (is_short_year and text[0].isalpha())):
            year = 2000 + short.pop()
        short = [month, *short]
    elif not words and digits and len(digits[0]) != 4:
        if len(digits) == 3 and not has_year:
            year = 2000 + short.pop()
        elif not has_year:
            return None
        short = short[::-1] if day_first or re.search(r"\d\.\d", text) else short
    if len(short) == 2:
        hour, minute, second = (int(each or 0) for each in time.groups()[:3]) if time else (0, 0, 0)
        hour = hour % 12 + 12 * (time[4] == "pm") if time and time[4] else hour
        at = datetime(year, short[0], short[1]) + timedelta(
            hours=hour, minutes=minute, seconds=second
        )
        return Stamp(at, at)
    if len(short) == 1:
        return months_from(year, short[0])
    return months_from(year, 1, 12) if numbers == [year] else None


def stamps_of(labels: Collection[str], day_first: bool) -> dict[str, Stamp] | None:
    """None unless each is a time. Labels with no year go on into the next when they fall back."""
    tails = [int(m[1]) for each in labels if (m := re.fullmatch(r"\D+(\d\d)", each))]
    is_short_year = bool(tails) and max(tails) - min(tails) <= len(labels) / 12 + 1
    found, year, last = {}, _SOME_YEAR, datetime.min
    for label in labels:
        try:
            stamp = _stamp(label, day_first, year, is_short_year)
            if stamp and stamp.start.year == year and (last - stamp.start).days > 180:
                stamp = _stamp(label, day_first, year := year + 1, is_short_year)
        except (ValueError, OverflowError):
            return None
        if not stamp:
            return None
        found[label], last = stamp, stamp.start
    return found


@cache
def is_time(label: str) -> bool:
    return len(label) < 50 and any(stamps_of([label], each) for each in (True, False))
