"""The keys that a table's columns may have, and the headers that waterplug writes for them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from waterplug import Kind
from waterplug import formats as kit

from .words import ENGLISH
from .words.money_units import Basis

SECTION_OF = {kind: section for section, kind in kit.SECTIONS.items()}
PER_CONTAMINANT = [key for key, each in kit.ATTRIBUTES.items() if each.per_contaminant]
SHARES = ("removal", "rejection", "recovery")
COUNTS = ("max_inlets", "max_outlets")
QUANTITY_OF: dict[str | None, kit.Quantity | None] = {"fixed_flow": "flow"}
QUANTITY_OF |= {key: each.quantity for key, each in kit.ATTRIBUTES.items()}
# The terms of a cost, and what each is paid for.
TERMS: dict[str, tuple[Basis, ...]] = {"fixed": (), "scale": ("size",), "per_tonne": ("water",)}
# The attributes that take a column for each of their parts.
_PARTS = {
    "cost": {
        "cost.fixed": "Fixed cost",
        "cost.scale": "Scale cost",
        "cost.exponent": "Cost exponent",
        "cost.per_tonne": "Operating cost",
    },
    "position": {"x": "X", "y": "Y"},
}
COSTS = ("price", "load_price", "cost", *_PARTS["cost"], "x", "y", "optional", "built", "reject")
# A table with these columns can be filled in, even if none of them is needed yet.
ALWAYS_WRITTEN = ("kind", "contaminant", "max_in", "max_out")
# The columns that say how to read the others.
LABELS = ("name", "kind", "contaminant", "unit", "parameter", "value", "scenario")
# A process may be one node of each of these kinds, under one name.
BOTH_SIDES = {Kind.SOURCE, Kind.DEMAND}
# The rows of a table of nodes that are no node.
OTHER_KINDS = ("network", "component", "reject")
SETTINGS = {
    "currency": "Currency",
    "hours": "Operating hours",
    "hours_per_day": "Hours per day",
    "days_per_year": "Days per year",
    "annual_factor": "Annual factor",
    "interest": "Interest",
    "years": "Years",
    "piping.exponent": "Pipe cost exponent",
    "piping.fixed": "Pipe fixed cost",
    "piping.scale": "Pipe scale cost",
    "piping.per_tonne": "Pipe operating cost",
}
# The further columns of a limits table that has scenarios.
SCENARIO_HEADERS = {"scenario": "Scenario", "rate": "Rate factor"}
PIPE_HEADERS = {"length": "Length", "max_flow": "Max flow", "built": "Built"}


def _headers() -> Iterator[tuple[str, str]]:
    """In the order in which they are written."""
    groups: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for each in sorted(kit.ATTRIBUTES.values(), key=lambda each: not each.quantity):
        group = "contaminant" if each.per_contaminant else "amount" if each.quantity else "other"
        if each.key != "position":
            groups[group].append((each.key, each.header))
        if each.key == "built":
            groups[group].append(("one_of", "One of"))
        groups[group] += _PARTS.get(each.key, {}).items()
        if each.key == "flow":  # in textbooks, an operation's Flow is its limiting flow
            groups[group].append(("fixed_flow", "Fixed flow"))
    yield from [("kind", "Kind"), *groups["amount"], ("contaminant", "Contaminant")]
    yield from [("unit", "Contaminant unit"), *groups["contaminant"], ("molar_mass", "Molar mass")]
    yield from [*groups["other"], ("forbidden", "Forbidden to")]


HEADERS = dict(_headers())
SPELLINGS = {key: ENGLISH["headers"].get(key) or kit.ATTRIBUTES[key].spellings for key in HEADERS}
