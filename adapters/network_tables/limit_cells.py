"""Figures as audits type them: '<50', 'Nil', '20 m3/h', '150*' and 'no limit'."""

from __future__ import annotations

import re
from typing import NamedTuple

from waterplug import formats as kit

from .headers import DASHES

_NO_LIMIT = re.compile(
    r"(?i)no ?limits?|unlimited|unrestricted|not (?:limited|specified|critical)|any"
    r"|∞|inf(?:inite|inity)?"
)
_OPEN_FLOW = re.compile(
    r"(?i)\?+|tb[dc]|to be (?:determined|minimi[sz]ed)|as (?:needed|required)|variable|n/?a"
)
_NOTHING = re.compile(r"(?i)nil|zero|absent|n\.?d\.?|not detect(?:ed|able)|b[dq]l")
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


def is_figure(text: str) -> bool:
    around = affixes_of(text)
    return (
        kit.spelled_number(text.removeprefix(around.prefix).removesuffix(around.suffix).strip())
        is not None
    )


def is_blank(text: str) -> bool:
    return not text or text in DASHES


def says_no_limit(text: str) -> bool:
    return bool(_NO_LIMIT.fullmatch(text))


def says_any_flow(text: str) -> bool:
    """Whether a supply's flow is left open."""
    return says_no_limit(text) or bool(_OPEN_FLOW.fullmatch(text))


def says_not_available(text: str) -> bool:
    """That may mean that there is no limit, or that nobody knows it."""
    return text.casefold().replace(".", "") in ("na", "n/a", "none")


def says_nothing(text: str) -> bool:
    """Whether a word stands for 0."""
    return bool(_NOTHING.fullmatch(text))
