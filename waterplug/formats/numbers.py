"""Numbers as text, in and out."""

from __future__ import annotations

import math
import re
from decimal import Decimal

_NUMBER = re.compile(r"[+-]?(\d++(\.\d*+)?|\.\d++)([eE][+-]?\d++)?", re.ASCII)


def parse_number(text: str) -> float | None:
    """A finite number with a decimal point and no grouping, or None."""
    plain = text.strip().replace("−", "-")
    if _NUMBER.fullmatch(plain) and math.isfinite(value := float(plain)):
        return value
    return None


def format_number(value: float) -> str:
    """The shortest text for a value, with no exponent: not every YAML reader takes ``1e-5``."""
    text = format(Decimal(repr(float(value) + 0.0)), "f")
    return text.removesuffix(".0")
