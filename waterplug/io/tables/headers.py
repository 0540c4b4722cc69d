"""The label and the unit of measure in a header cell."""

from __future__ import annotations

import re

_BRACKETED = re.compile(r"(.*?)(?:\(([^()]*)\)|\[([^\[\]]*)\])", re.DOTALL)


def split_header(text: str) -> tuple[str, str | None]:
    """``Flow (t/h)`` or ``Flow [t/h]`` as ``("Flow", "t/h")``. The last bracket is the unit."""
    text = text.strip().removesuffix(":").rstrip()
    if text.endswith((")", "]")) and (found := _BRACKETED.fullmatch(text)):
        return found[1].strip(), (found[2] or found[3] or "").strip() or None
    return text, None
