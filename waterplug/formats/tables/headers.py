"""The label and the unit of measure in a header cell."""

from __future__ import annotations

import re

from waterplug.model.units import concentration_basis, size_of

_BRACKETED = re.compile(r"(.*?)(?:\(([^()]*)\)|\[([^\[\]]*)\])", re.DOTALL)
_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LAST_WORDS = (
    re.compile(r"(.+?)(?:,? in |,\s*|\s)([^\s,]+/[^\s,]+ (?:as \S+|CaCO3))"),
    re.compile(r"(.+?)(?:,? in |,\s*| / |[\s_])([^\s_,]+(?: per \w+| \w+-1)?)"),
    re.compile(r"(.+)_([^\s_]+?_(?:per_)?[^\s_]+)"),
)
_LONGEST_HEADER = 300


def split_header(text: str, loose: bool = False) -> tuple[str, str | None]:
    """``Flow (t/h)`` or ``Flow [t/h]`` as ``("Flow", "t/h")``. The last bracket is the unit.

    ``loose`` also takes ``Flow, t/h``, ``flow_kg_s`` and ``Inlet (ppm) Salt``.
    """
    if loose:
        return _split_loosely(text)
    text = text.strip().removesuffix(":").rstrip()
    if text.endswith((")", "]")) and (found := _BRACKETED.fullmatch(text)):
        return found[1].strip(), (found[2] or found[3] or "").strip() or None
    return text, None


def _split_loosely(text: str) -> tuple[str, str | None]:
    text = " ".join(text[:_LONGEST_HEADER].replace("（", "(").replace("）", ")").split())
    for found in reversed(list(_BRACKET.finditer(text))):
        if is_unit(found[1]):
            label = f"{text[: found.start()].strip()} {text[found.end() :].strip(' :')}"
            return (label.strip(), found[1].strip())
    label, unit = split_header(text)
    if unit:
        return (text, None) if unit.lower() in ("max", "min") else (label, unit)
    for pattern in _LAST_WORDS:
        if words := pattern.fullmatch(label):
            unit = words[2].replace("_per_", "/").replace("_", "/")
            if is_unit(unit) or "/" in words[2][1:] or unit == "%":
                return (words[1], unit)
    return (label, None)


def is_unit(text: str) -> bool:
    """Whether ``text`` is a known unit of flow, concentration or load."""
    return bool(size_of(text, "flow") or size_of(text, "load") or concentration_basis(text))
