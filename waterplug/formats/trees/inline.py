"""Plain data as one line of YAML or JSON."""

from __future__ import annotations

import json
import re
from typing import Any

from waterplug.formats.numbers import format_number

# Only what every YAML reader takes for text goes unquoted.
_SAFE = re.compile(r"[^\W\d_][\w./()+-]*(?: [\w./()+-]+)*")
_KEYWORDS = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}


def inline_value(value: Any, as_json: bool = False) -> str:
    """A map, list, name or number on one line, quoted only where it has to be."""
    if isinstance(value, dict):
        pairs = (
            f"{inline_value(key, as_json)}: {inline_value(item, as_json)}"
            for key, item in value.items()
        )
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(inline_value(item, as_json) for item in value) + "]"
    if isinstance(value, bool) or value is None:
        return json.dumps(value)
    if not isinstance(value, str):
        return format_number(value)
    if not as_json and _SAFE.fullmatch(value) and value.casefold() not in _KEYWORDS:
        return value
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() or ord(c) > 0xFFFF else f"\\u{ord(c):04x}" for c in text)
