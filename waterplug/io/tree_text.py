"""Plain data as tidy YAML or JSON text."""

from __future__ import annotations

import json
import re
from typing import Any

from waterplug.formats.document import SECTIONS
from waterplug.formats.numbers import format_number

# Only what every YAML reader takes for text goes unquoted.
_SAFE = re.compile(r"[^\W\d_][\w./()+-]*(?: [\w./()+-]+)*")
_KEYWORDS = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
_HEADING = ("waterplug", "name", "units", "contaminants", "molar_masses")


def inline(value: Any, as_json: bool = False) -> str:
    """A value on one line."""
    if isinstance(value, dict):
        pairs = (f"{inline(key, as_json)}: {inline(item, as_json)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(inline(item, as_json) for item in value) + "]"
    if isinstance(value, bool) or value is None:
        return json.dumps(value)
    if not isinstance(value, str):
        return format_number(value)
    if not as_json and _SAFE.fullmatch(value) and value.casefold() not in _KEYWORDS:
        return value
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() or ord(c) > 0xFFFF else f"\\u{ord(c):04x}" for c in text)


def yaml_text(data: dict[str, Any]) -> str:
    lines = []
    for key, value in data.items():
        if key in _HEADING:
            lines.append(f"{key}: {inline(value)}")
            continue
        lines += ["", f"{key}:"]
        if key not in SECTIONS:
            lines += [f"  - {inline(row)}" for row in value]
            continue
        for name, values in value.items():
            lines.append(f"  {inline(name)}:" + ("" if values else " {}"))
            lines += [f"    {k}: {inline(item)}" for k, item in values.items()]
    return "\n".join(lines) + "\n"


def json_text(data: dict[str, Any]) -> str:
    """One line for each node and each connection, so that changes show well in a diff."""

    def spread(key: str, value: Any) -> str:
        if key in _HEADING:
            return inline(value, True)
        whole = inline(type(value)(), True)
        rows = (
            [inline({name: values}, True)[1:-1] for name, values in value.items()]
            if key in SECTIONS
            else [inline(row, True) for row in value]
        )
        return f"{whole[0]}\n    " + ",\n    ".join(rows) + f"\n  {whole[1]}"

    entries = (f'  "{key}": {spread(key, value)}' for key, value in data.items())
    return "{\n" + ",\n".join(entries) + "\n}\n"
