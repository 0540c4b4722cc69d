"""The columns of a limits table, under the many headers that textbooks and engineers give them."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import lru_cache

from waterplug import Kind
from waterplug import formats as kit

from ...keys import COUNTS, HEADERS, PER_CONTAMINANT, QUANTITY_OF, SPELLINGS
from ...words import key_matching, pattern
from ...words.headings import DASHES, QUANTITIES, Heading, heading, squashed
from ...words.money_units import is_about_money, money_unit, with_basis
from ..header_words import is_common_contaminant, is_unmodelled, may_be_one_name, wording
from ..kind_words import kind_named

# The flow that a node takes or gives, as its header puts it.
FLOWS = ("flow", "inlet_flow", "outlet_flow")
QUALITIES = ("bare", "value", "concentration", "max_in", "max_out")
_QUANTITIES: dict[str | None, kit.Quantity | None] = {**QUANTITY_OF, "bare": "concentration"}
_QUANTITIES |= dict.fromkeys(FLOWS, "flow")
# The keys by which a table is known to hold limits.
TELLING = ("limiting_flow", "max_in", "max_out", "load", "removal")

_NAME = re.compile(r"(?:(?:water|process)?(?:node|unit|equipment|stream)s?)?(?:name|number|no|id)?")
_NOTE = pattern("note")
NUMBERING = re.compile(r"(?:s|sl|sr|serial|ref|item)?(?:no|nr|number)?|[ijn]|id|index|ref")
_MASS_FRACTION = re.compile(r"(?i)\(?\b(?:mass|weight|wt\.?) fraction\b\)?")
_PLAIN_QUANTITY = r"(?P<key>load|max\.?[ _](?:in|out)(?:let)?)"
_QUANTITY_AND_NAME = [
    re.compile(rf"(?i){_PLAIN_QUANTITY}[ .](?!of |for )(?P<name>\w.*)"),
    re.compile(rf"(?i)(?P<name>\w.*) {_PLAIN_QUANTITY}"),
]
_LONG_PERIOD = re.compile(r"(?i)(?:/|per )(?:a|y|yr|year|annum|mo|month|wk|week)$")
_SEPARATORS = " ,.:;_/"


@dataclass(frozen=True)
class Column:
    """``key`` is one of ``HEADERS`` or ``FLOWS``, or ``name``, ``bare`` (a contaminant's name)
    or None. In a table with a row for each ``value``, ``parameter`` says what that is.
    ``units_at`` is the column that gives this one's unit row by row."""

    index: int
    heading: Heading
    key: str | None = None
    contaminant: str | None = None
    kind: Kind | None = None
    units_at: int = -1
    is_one_name: bool = False
    scenario: str | None = None

    @property
    def quantity(self) -> kit.Quantity | None:
        return _QUANTITIES.get(self.key)

    @property
    def roles(self) -> frozenset[str]:
        return frozenset() if self.is_one_name else wording(self.heading.label).roles

    @property
    def has_our_unit(self) -> bool:
        return any(map(self.heading.measures, QUANTITIES))

    @property
    def has_plain_unit(self) -> bool:
        """Unlike t/year or NTU, such a unit is hardly found in a column that is no limit."""
        unit = self.heading.unit or ""
        if basis := kit.concentration_basis(unit):
            return basis[0] == "ppm"
        return self.has_our_unit and not _LONG_PERIOD.search(unit)

    @property
    def is_note(self) -> bool:
        return bool(_NOTE.match(self.heading.label))

    @property
    def is_numbering(self) -> bool:
        return bool(self.heading.label and NUMBERING.fullmatch(self.heading.key))

    @property
    def likely_meant(self) -> str | None:
        """The known header that an unknown one is close to."""
        label = self.heading.label.casefold()
        for key, known in HEADERS.items():
            if key in COUNTS or key == "max_load":
                continue  # these are close to Max inlet and Max flow, which are far more common
            if self.heading.measures("concentration") and key not in ("outlet", *QUALITIES):
                continue  # Lead in mg/L is no Load
            starts = (
                {label, label[: len(known)], label[: len(known) - 1]} if len(known) > 6 else {label}
            )
            if get_close_matches(
                known.casefold(), starts, cutoff=0.85 if starts - {label} else 0.75
            ):
                return known
        return None


def ignored(column: Column) -> Column:
    """The column as if its header started with #."""
    return Column(column.index, Heading(f"# {column.heading.label}", None))


def columns_of(texts: list[str]) -> list[Column]:
    """What each header means. A table is long, with a Contaminant column, or else wide."""
    columns = [_whole(index, _heading(text)) for index, text in enumerate(texts)]
    if any(c.key == "contaminant" and not c.heading.key.startswith("parameter") for c in columns):
        columns = [replace(c, key=None) if c.heading.key == "parameter" else c for c in columns]
    is_long = any(column.key == "contaminant" for column in columns)
    worded = [column if column.key or column.is_note else _split(column) for column in columns]
    worded = _without_stray_indexes(_with_whole_names(worded))
    exact = [column for column in columns if column.key]
    worded = [
        before if not before.key and _is_aside(column, exact) else column
        for before, column in zip(columns, worded, strict=True)
    ]
    if is_long:
        return _long([a if b.contaminant else b for a, b in zip(columns, worded, strict=True)])
    if {"inlet_flow", "outlet_flow"} & {column.key for column in worded} == {"inlet_flow"}:
        # Against a demand, a supply is what a source gives.
        worded = [
            replace(c, key="outlet_flow") if c.key == "flow" and "supply" in c.heading.key else c
            for c in worded
        ]
    names = {column.contaminant for column in worded} - {None, "C", "c"}
    named = [_with_c(column, bool(names)) for column in worded]
    if len(names) != 1 or any(column.contaminant in ("C", "c") for column in named):
        return named
    # Beside 'COD load', a plain 'Max inlet' can only be of COD.
    taken, (name,) = {column.key for column in named if column.contaminant}, names
    return [
        replace(column, contaminant=name)
        if column.key in PER_CONTAMINANT and column.key not in taken and "bare" not in taken
        else column
        for column in named
    ]


def _with_whole_names(columns: list[Column]) -> list[Column]:
    """In 'Load Waste oil' and 'Max inlet Waste oil', no word of the name is a qualifier."""
    sharing: dict[str, dict[int, str]] = defaultdict(dict)
    for column in columns:
        for form in _QUANTITY_AND_NAME if not column.is_note else ():
            if (found := form.fullmatch(column.heading.label)) and (key := _key_of(found["key"])):
                sharing[found["name"]][column.index] = key
    whole: dict[int, Column] = {}
    for name, keys in sharing.items():
        roles, core = wording(name)
        # What an inlet's limit and an outlet's have in common tells no side.
        is_sided = bool(roles & {"in", "out"})
        is_name = is_sided or "mass" in roles or (may_be_one_name(name) and not is_unmodelled(core))
        is_shared = len(keys) > 1 and ("load" in keys.values() or is_name)
        is_alone = all(c.contaminant != core for c in columns if c.index not in keys)
        is_qualified = core and roles & {"concentration", "contaminant"}
        if is_shared and (is_alone or is_sided or not core) and not is_qualified:
            whole |= {n: replace(columns[n], key=key, contaminant=name) for n, key in keys.items()}
    return [whole.get(column.index, column) for column in columns]


def _without_stray_indexes(columns: list[Column]) -> list[Column]:
    """'SAR (mg/L)' is a contaminant only where it is headed as the other contaminants are."""
    loaded = {column.contaminant for column in columns if column.key == "load"}
    unnamed = (c for c in columns if c.key in PER_CONTAMINANT and not c.contaminant)
    has_unnamed = any(column.heading.label != "C" for column in unnamed)
    has_sides = bool(loaded) or {"max_in", "max_out"} <= {column.key for column in columns}

    def is_stray(column: Column) -> bool:
        is_index = is_unmodelled(column.contaminant or "") and column.contaminant not in loaded
        return is_index and (has_unnamed or (has_sides and column.key == "bare"))

    return [Column(c.index, c.heading) if is_stray(c) else c for c in columns]


def with_whole_name(column: Column, labels: set[str], on_both_sides: set[str]) -> Column:
    """Where no other of the ``labels`` names protein, 'Feed protein (ppm)' is of Feed protein.

    In a label that heads both sources and demands, no word can tell the side.
    """
    label = column.heading.label
    roles, name = wording(label)
    is_plain = column.key in (None, *QUALITIES) and column.heading.measures("concentration")
    is_alone = all(wording(other).name != name for other in labels - {label} - on_both_sides)
    is_sided = label in on_both_sides and name and roles in ({"in"}, {"out"})
    if is_plain and name != label and is_alone and (is_sided or may_be_one_name(label)):
        return Column(column.index, column.heading, "bare", label, is_one_name=True)
    return column


def _is_aside(column: Column, exact: list[Column]) -> bool:
    """Beside Load and Max inlet, a header such as Quantity or Salt is about something else."""
    if column.has_plain_unit or column.heading.measures("flow") or not column.key:
        return False
    keys = {other.key for other in exact}
    if column.contaminant:
        is_vague = column.key == "bare" or column.has_our_unit
        return is_vague and any(c.key in QUALITIES and c.has_plain_unit for c in exact)
    if column.roles - {"flow", "load", "concentration"} or re.search(
        "flow|load|conc", column.heading.key
    ):
        return False
    return bool(
        keys & {*(QUALITIES if column.key in QUALITIES else ("flow", "limiting_flow", "load"))}
    )


def _long(columns: list[Column]) -> list[Column]:
    values = [c for c in columns if c.heading.key in ("value", "values")]
    if not values or any(c.key in PER_CONTAMINANT for c in columns if c not in values):
        return columns
    keys = {c.index: "parameter" for c in columns if c.key == "contaminant"}
    keys[values[0].index] = "value"
    return [replace(column, key=keys.get(column.index, column.key)) for column in columns]


def _heading(text: str) -> Heading:
    plain = with_basis(heading(text))
    if _MASS_FRACTION.search(text) and not kit.is_unit(plain.unit or "") and plain.unit != "%":
        return Heading(_MASS_FRACTION.sub("concentration", plain.label), "kg/kg")
    return plain


def _with_c(column: Column, among_names: bool) -> Column:
    """Among 'A in' and 'B in', 'C in' names C. Otherwise C stands for concentration."""
    if column.key not in (*PER_CONTAMINANT, "bare") or column.contaminant not in (None, "C", "c"):
        return column
    name = wording(column.heading.label).name
    return replace(column, contaminant=name if among_names and name in ("C", "c") else None)


@lru_cache(maxsize=4096)
def _key_of(label: str) -> str | None:
    return key_matching(SPELLINGS, squashed(label))


def _key_for(label: str, header: Heading) -> str | None:
    """With no unit, 'Max load' is an operation's load. With one, 'Max inlets' is no count."""
    key = _key_of(label)
    if key == "max_load":
        return key if header.measures("load") else None
    return None if key in COUNTS and header.unit not in (None, *DASHES) else key


def _whole(index: int, header: Heading) -> Column:
    if header.label.startswith("#"):
        return Column(index, header)
    key, has_unit = _key_for(header.label, header), any(map(header.measures, QUANTITIES))
    is_symbol = {"F", "X", "Y", "x", "y"} & {*header.label.split()} and header.measures(
        "concentration"
    )
    is_flow = key in QUALITIES and header.measures("flow") and header.key[0] != "c"
    if key in ("price", "cost") and header.measures("concentration"):
        return Column(index, header, "bare", header.label)
    if key in ("price", "cost") and header.unit and header.unit.endswith(("/kg", "/lb", "per kg")):
        key = "load_price"
    if key and not (is_symbol or is_flow or (has_unit and key == "contaminant")):
        return Column(index, header, key)
    kind = kind_named(header.label)
    is_name = kind or (header.key not in ("", "no", "number", "id") and _NAME.fullmatch(header.key))
    return (
        Column(index, header, "name", kind=kind)
        if is_name and not has_unit
        else Column(index, header)
    )


def _split(column: Column) -> Column:
    """A header in free words: a quantity, its qualifiers, and perhaps a contaminant."""
    label = column.heading.label
    cuts = [gap.start() for gap in re.finditer(r"[\s,.:;_/(\[]+", label)][:12]
    parts = [(label[:cut], label[cut:]) for cut in cuts] + [
        (label[cut:], label[:cut]) for cut in cuts
    ]
    for quantity, rest in sorted(parts, key=lambda part: -len(squashed(part[0]))):
        key, name = _key_for(quantity, column.heading), wording(rest.strip(_SEPARATORS)).name
        is_symbol = squashed(quantity) in ("m", "δm") and column.heading.measures("load")
        if (
            key in ("price", "cost")
            and column.heading.unit
            and money_unit(column.heading.unit, ("load",))
        ):
            is_load = is_common_contaminant(name) or "/t" not in column.heading.unit
            key = "load_price" if is_load else None
        if key in PER_CONTAMINANT and name and (is_symbol or key not in (*QUALITIES, "load")):
            return replace(column, key=key, contaminant=name)
    roles, name = wording(label)
    if (
        not label
        or is_about_money(column.heading)
        or is_unmodelled(name, column.heading.measures("concentration"))
        or _has_misspelling(column, name)
    ):
        return column
    if key := _flow_key(column.heading, roles, name):
        return replace(column, key=key)
    if key := _contaminant_key(column.heading, roles, name):
        return replace(column, key=key, contaminant=name or None)
    return column


def _has_misspelling(column: Column, name: str) -> bool:
    """'Max outlt A' is no limit on a contaminant named 'outlt A'."""
    words = name.casefold().split()
    known = ("inlet", "outlet", "maximum", "concentration", "limit", "load")
    near = any(get_close_matches(word, known, cutoff=0.8) for word in words if word not in known)
    return (near and "lead" not in words) or bool(name and not column.roles and column.likely_meant)


def _flow_key(header: Heading, roles: frozenset[str], name: str) -> str | None:
    is_flow = header.measures("flow") or ("flow" in roles and not header.measures("concentration"))
    is_load = roles & {"load", "contaminant", "concentration"} or (
        "mass" in roles and "flow" not in roles
    )
    if not is_flow or is_load or not re.fullmatch(r"(?i)([fqwg]([ _,]?[dsijkpu])?|total)?", name):
        return None
    keys = {"loss": "water_loss", "limiting": "limiting_flow", "min": "min_flow", "max": "max_flow"}
    keys |= {"out": "outlet_flow", "in": "inlet_flow"}
    return next((key for role, key in keys.items() if role in roles), "flow")


def _contaminant_key(header: Heading, roles: frozenset[str], name: str) -> str | None:
    side, is_common = roles & {"in", "out"}, is_common_contaminant(name)
    if "min" in roles:
        return None
    if header.measures("load"):
        is_load = roles & {"load", "contaminant"} or is_common or roles == {"mass"}
        return "load" if is_load and not side and "max" not in roles else None
    if "load" in roles:
        return (
            None if header.measures("flow") or header.measures("concentration") or side else "load"
        )
    is_clear = is_common or roles & {"concentration", "contaminant"} or ("max" in roles and side)
    if not header.measures("concentration") and (header.measures("flow") or not is_clear):
        return None
    if side == {"in", "out"}:  # 'Required outlet TDS', 'TDS in effluent'
        return None if re.search(r"(?i)inlet", header.label) else "max_out"
    if side or "max" in roles:
        return "max_out" if "out" in side else "max_in"
    return "concentration" if "concentration" in roles or not name else "bare"
