"""The label and the unit of measure in a header."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from waterplug import formats as kit

QUANTITIES: tuple[kit.Quantity, ...] = ("flow", "concentration", "load")
DASHES = ("-", "–", "—")
_BOUND_IN_UNIT = re.compile(r"(?i)([(\[])(max|min)\.?[ ,]+(?=\S)")


class Heading(NamedTuple):
    label: str
    unit: str | None

    @property
    def key(self) -> str:
        return squashed(self.label)

    def measures(self, quantity: kit.Quantity) -> bool:
        return self.unit is not None and is_unit_of(self.unit, quantity)


def is_unit_of(unit: str, quantity: kit.Quantity) -> bool:
    if quantity == "concentration":
        return kit.concentration_basis(unit) is not None
    return kit.size_of(unit, quantity) is not None


def is_volume(unit: str | None) -> bool:
    """Whether it measures an amount of water, as m3 and t do."""
    return bool(unit and kit.size_of(f"{unit}/h", "flow"))


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    return Heading(*kit.split_header(_BOUND_IN_UNIT.sub(r"\2 \1", text), loose=True))


def squashed(label: str) -> str:
    """A label's letters and digits, in lower case."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", label).casefold())
