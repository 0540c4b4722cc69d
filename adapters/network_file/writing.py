"""Plain data as tidy YAML or JSON text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from waterplug import formats as kit

Keys = tuple[str | int, ...]
_HEADING = ("waterplug", "name", "units", "contaminants", "molar_masses", "economics", "piping")


def yaml_text(data: dict[str, Any]) -> str:
    entries = (
        "\n" * (key not in _HEADING) + "\n".join(yaml_lines((key,), value))
        for key, value in data.items()
    )
    return "\n".join(entries) + "\n"


def json_text(data: dict[str, Any]) -> str:
    return json_value((), data) + "\n"


def _is_spread(keys: Keys, value: Any) -> bool:
    """One line for each node and each connection, so that changes show well in a diff."""
    if keys[:1] == ("scenarios",) and len(keys) > 1:
        return bool(value) and keys[2:] in ((), ("changes",), ("connections",))
    return bool(value) and len(keys) <= 1 and not {*keys} & {*_HEADING}


def yaml_lines(keys: Keys, value: Any) -> Iterator[str]:
    """The entry of a map that has these keys, with no indent of its own."""
    label = f"{kit.inline_value(keys[-1])}:"
    is_node = len(keys) == 2 and keys[0] in kit.SECTIONS
    if not (_is_spread(keys, value) or (is_node and value)):
        yield f"{label} {kit.inline_value(value)}"
    elif isinstance(value, list):
        yield from (label, *(f"  - {kit.inline_value(row)}" for row in value))
    else:
        yield label
        yield from (f"  {line}" for k in value for line in yaml_lines((*keys, k), value[k]))


def json_value(keys: Keys, value: Any, step: str = "  ") -> str:
    if not _is_spread(keys, value):
        return kit.inline_value(value, True)
    if isinstance(value, list):
        ends, rows = "[]", [kit.inline_value(row, True) for row in value]
    else:
        ends = "{}"
        rows = [
            f"{kit.inline_value(key, True)}: {json_value((*keys, key), item, step)}"
            for key, item in value.items()
        ]
    return ends[0] + ("\n" + ",\n".join(rows)).replace("\n", "\n" + step) + "\n" + ends[1]
