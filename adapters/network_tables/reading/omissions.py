"""Nothing becomes pure or free because a cell was left empty, unless a warning says so."""

from __future__ import annotations

from waterplug import Document, Finding
from waterplug import formats as kit


def warn_of_omissions(document: Document) -> None:
    data = document.data
    nodes = [values for section in kit.SECTIONS for values in data.get(section, {}).values()]
    limited = {
        name
        for each in nodes
        for key in ("max_in", "max_out", "max_load")
        for name in each.get(key, ())
    }

    def warn(message: str, keys: tuple[str, str], hint: str) -> None:
        place = document.locate(keys)
        document.findings.append(Finding("unread-limit", message, place, hint, severity="warning"))

    for name, values in data.get("sources", {}).items():
        stated = values.get("concentration", {})
        if lacking := [k for k in data["contaminants"] if k in limited and k not in stated]:
            message = f"the source {name} has no figure for {kit.listed(lacking)}, so it counts as "
            hint = "give its concentration, or 0 if it truly has none"
            warn(
                f"{message}free of {'it' if len(lacking) == 1 else 'them'}", ("sources", name), hint
            )
    if any(each.get("price") or each.get("load_price") for each in nodes):
        for name, values in data.get("freshwater", {}).items():
            if "price" not in values:
                message = f"the supply {name} has no price, so its water counts as free"
                warn(message, ("freshwater", name), "give its price, or 0 if it truly is free")
