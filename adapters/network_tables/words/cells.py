"""Figures as audits type them: '<50', 'Nil', '20 m3/h', '150*' and 'no limit'."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import NamedTuple

from waterplug import Finding, InputError, Location
from waterplug import formats as kit

from . import pattern
from .headings import DASHES
from .translation import in_english

_NO_LIMIT, _OPEN_FLOW, _NOTHING = map(pattern, ("no_limit", "open_flow", "nothing"))
_YES, _NO = pattern("yes"), pattern("no")
_FIGURE = re.compile(
    r"(?i)(?P<prefix>[<≤>≥]=?|~|(?:max|min)\.?|up to|)\s*[-+−]?[.,]?\d[\d.,'’\s]*?(?:e[-+]?\d+)?"
    r"\s*(?P<suffix>[*†]+|[^\d\s.,'’*†-].*|)"
)


class Affixes(NamedTuple):
    """What stands round a cell's number. ``unit`` is the suffix, if that is a unit of measure."""

    suffix: str = ""
    prefix: str = ""
    unit: str | None = None
    is_minimum: bool = False


def affixes_of(text: str) -> Affixes:
    """Text that is not understood is left in place, so that reading the number refuses it."""
    if len(text) > 60 or kit.spelled_number(text) or not (found := _FIGURE.fullmatch(text)):
        return Affixes()
    prefix, suffix = found["prefix"], found["suffix"]
    words = {part.casefold().strip("(.)=") for part in (prefix, suffix)}
    unit = suffix if kit.is_unit(suffix) else None
    is_known = unit or not suffix.strip("*†") or suffix.casefold().strip("(.)") == "max"
    return Affixes(suffix if is_known else "", prefix, unit, bool(words & {">", "≥", "min"}))


@lru_cache(maxsize=4096)
def figure_in(text: str) -> float | None:
    """The number in a cell, for a guess: where it can be read in two ways, as a decimal."""
    around = affixes_of(text)
    found = kit.spelled_number(text.removeprefix(around.prefix).removesuffix(around.suffix).strip())
    return found[0] if found else None


def is_figure(text: str) -> bool:
    return figure_in(text) is not None


def is_blank(text: str) -> bool:
    return not text or text in DASHES


def says_no_limit(text: str) -> bool:
    return bool(_NO_LIMIT.fullmatch(in_english(text)))


def says_any_flow(text: str) -> bool:
    """Whether a supply's flow is left open."""
    return says_no_limit(text) or bool(_OPEN_FLOW.fullmatch(text))


def says_not_available(text: str) -> bool:
    """That may mean that there is no limit, or that nobody knows it."""
    return text.casefold().replace(".", "") in ("na", "n/a", "none")


def says_nothing(text: str) -> bool:
    """Whether a word stands for 0."""
    return bool(_NOTHING.fullmatch(in_english(text)))


def truth(sheet: kit.Sheet, row: int, column: int, label: str) -> bool:
    """A cell of yes or no."""
    text = sheet.label(row, column)
    word = kit.folded(text)
    word = word if _YES.fullmatch(word) or _NO.fullmatch(word) else in_english(word)
    if not (_YES.fullmatch(word) or _NO.fullmatch(word)):
        message = f"{label} must be yes, no or empty, not '{text[:60]}'"
        raise sheet.error(row, column, message, rule="schema")
    return bool(_YES.fullmatch(word))


def minimum_error(label: str, place: Location) -> InputError:
    message = f"'{label}' is a minimum, and waterplug holds only upper limits on concentration"
    hint = "check it by hand in the result, and put a # before its name to have it ignored"
    return InputError(Finding("schema", message, place, hint))


def shown_number(sheet: kit.Sheet, cell: kit.Cell) -> float | None:
    """A total is no data, so whatever it holds is no fault."""
    try:
        return sheet.number(*cell)
    except InputError:
        return None


def is_sum(sheet: kit.Sheet, cell: kit.Cell, total: float) -> bool:
    """Whether a cell shows ``total``, as closely as its digits and rounded parts allow."""
    if (shown := shown_number(sheet, cell)) is None:
        return False
    decimals = len(f"{shown:.15g}".partition(".")[2])
    return math.isclose(shown, total, rel_tol=1e-4, abs_tol=min(0.5 * 10**-decimals, total / 50))
