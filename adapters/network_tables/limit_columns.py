"""The columns of a limits table, under the many headers that textbooks and engineers give them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches

from waterplug import Kind
from waterplug import formats as kit

from .headers import QUANTITIES, Heading, heading, squashed

_CONTAMINANT = "(?:contaminant|component|pollutant|solute)s?(?:name)?|species"
SECTION_OF = {kind: section for section, kind in kit.SECTIONS.items()}
PER_CONTAMINANT = [key for key, each in kit.ATTRIBUTES.items() if each.per_contaminant]
QUANTITY_OF = {key: each.quantity for key, each in kit.ATTRIBUTES.items()}
QUANTITY_OF |= {"fixed_flow": "flow", "bare": "concentration"}


def _all_columns() -> Iterator[tuple[str, str, str]]:
    """The key, header and spellings of every column, in the order in which they are written."""
    groups: dict[str, list[tuple[str, str, str]]] = defaultdict(list)
    for each in sorted(kit.ATTRIBUTES.values(), key=lambda each: not each.quantity):
        group = "contaminant" if each.per_contaminant else "amount" if each.quantity else "other"
        groups[group].append((each.key, each.header, each.spellings))
        if each.key == "flow":  # in textbooks, an operation's Flow is its limiting flow
            groups[group].append(("fixed_flow", "Fixed flow", f"fixed(?:{each.spellings})"))
    yield "kind", "Kind", "(?:node)?(?:kind|type)"
    yield from groups["amount"]
    yield "contaminant", "Contaminant", _CONTAMINANT
    yield from groups["contaminant"]
    yield "molar_mass", "Molar mass", "molarmass|molecularweight|mw"
    yield from groups["other"]
    yield "forbidden", "Forbidden to", "forbidden(?:to)?"


HEADERS = {key: header for key, header, _ in _all_columns()}
# The keys by which a table is known to hold limits.
TELLING = ("limiting_flow", "max_in", "max_out", "load", "removal")

KINDS = {
    **{squashed(word): kind for section, kind in kit.SECTIONS.items() for word in (section, kind)},
    **dict.fromkeys(("fresh", "supply", "freshwatersupply"), Kind.FRESHWATER),
    **dict.fromkeys(
        ("process", "processes", "unitoperation", "waterusingoperation"), Kind.OPERATION
    ),
    **dict.fromkeys(("sink", "sinks", "waterdemand", "watersink"), Kind.DEMAND),
    **dict.fromkeys(("treatmentunit", "regenerator", "regeneration"), Kind.TREATMENT),
    **dict.fromkeys(("wastewater", "waste", "effluent"), Kind.DISCHARGE),
    "watersource": Kind.SOURCE,
}

_KEYS = re.compile("|".join(f"(?P<{key}>{spellings})" for key, _, spellings in _all_columns()))
_NAME = re.compile(r"(.*?)(?:name|number|no|id)?")
_PLAIN_NAMES = ("name", "node", "unit", "equipment", "stream")
_NOTE = re.compile(r"(?i)#|(?:notes?|comments?|remarks?|description)\b")
_SEPARATORS = " ,.:;_/"


@dataclass(frozen=True)
class Column:
    """``key`` is one of ``HEADERS``, or ``name``, ``bare`` (a contaminant's name), or None."""

    index: int
    heading: Heading
    key: str | None = None
    contaminant: str | None = None
    kind: Kind | None = None

    @property
    def quantity(self) -> kit.Quantity | None:
        return QUANTITY_OF.get(self.key or "")

    @property
    def has_our_unit(self) -> bool:
        return any(map(self.heading.measures, QUANTITIES))

    @property
    def is_note(self) -> bool:
        return bool(_NOTE.match(self.heading.label))

    @property
    def likely_meant(self) -> str | None:
        """The known header that an unknown one is close to."""
        label = self.heading.label.casefold()
        for known in HEADERS.values():
            starts = (
                {label, label[: len(known)], label[: len(known) - 1]} if len(known) > 6 else {label}
            )
            if get_close_matches(
                known.casefold(), starts, cutoff=0.85 if starts - {label} else 0.75
            ):
                return known
        return None


def columns_of(texts: list[str]) -> list[Column]:
    """What each header means. A table is long, with a Contaminant column, or else wide."""
    columns = [_whole(index, heading(text)) for index, text in enumerate(texts)]
    if any(column.key == "contaminant" for column in columns):
        return columns
    columns = [column if column.key or column.is_note else _split(column) for column in columns]
    if any(column.contaminant for column in columns):  # among 'A in' and 'B in', 'C in' names C
        again = (_split(column) if column.key in PER_CONTAMINANT else column for column in columns)
        return [
            new if new.contaminant in ("C", "c") else old
            for old, new in zip(columns, again, strict=True)
        ]
    return columns


def _key_of(label: str) -> str | None:
    found = _KEYS.fullmatch(squashed(label))
    return found.lastgroup if found else None


def _whole(index: int, header: Heading) -> Column:
    if header.label.startswith("#"):
        return Column(index, header)
    if key := _key_of(header.label):
        return Column(index, header, key)
    stem = _NAME.sub(r"\1", header.key) or header.key
    if (stem in KINDS or stem in _PLAIN_NAMES) and not any(map(header.measures, QUANTITIES)):
        return Column(index, header, "name", kind=KINDS.get(stem))
    return Column(index, header)


def _split(column: Column) -> Column:
    """A wide header: a quantity with a contaminant before or after it, or a contaminant alone."""
    label = column.heading.label
    cuts = [gap.start() for gap in re.finditer(r"[\s,.:;_/(\[]+", label)][:12]
    parts = [(label[:cut], label[cut:]) for cut in cuts] + [
        (label[cut:], label[:cut]) for cut in cuts
    ]
    is_concentration = column.heading.measures("concentration")
    for quantity, rest in sorted(parts, key=lambda part: -len(squashed(part[0]))):
        key, name = _key_of(quantity), rest.strip(_SEPARATORS)
        name = name[1:-1] if name[:1] + name[-1:] in ("()", "[]") else name
        # 'Inlet pressure' is no limit on a contaminant named pressure, nor is 'Flow in'.
        vague = squashed(quantity) in ("in", "inlet", "out", "outlet", "c", "m")
        is_clear = not vague or (column.has_our_unit and _key_of(name) != "flow")
        if key in PER_CONTAMINANT and name and is_clear:
            return replace(column, key=key, contaminant=name.removeprefix("of "))
    if is_concentration and label and not column.likely_meant:
        return replace(column, key="bare", contaminant=label)
    return column
