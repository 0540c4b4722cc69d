"""The columns of a limits table, under the many headers that textbooks and engineers give them."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from difflib import get_close_matches

from waterplug.formats.document import SECTIONS
from waterplug.formats.tables.headers import QUANTITIES, Heading, heading, squashed
from waterplug.model.kinds import Kind

# The headers that waterplug writes, in order.
LABELS = {
    "kind": "Kind",
    "limiting_flow": "Limiting flow",
    "flow": "Flow",
    "fixed_flow": "Fixed flow",
    "min_flow": "Min flow",
    "max_flow": "Max flow",
    "water_loss": "Water loss",
    "contaminant": "Contaminant",
    "load": "Load",
    "concentration": "Concentration",
    "max_in": "Max inlet",
    "max_out": "Max outlet",
    "removal": "Removal",
    "molar_mass": "Molar mass",
    "streams": "Streams",
    "forbidden": "Forbidden to",
}
PER_CONTAMINANT = ("load", "concentration", "max_in", "max_out", "removal")
# The keys by which a table is known to hold limits.
TELLING = ("limiting_flow", "max_in", "max_out", "load", "removal")

KINDS = {
    **{squashed(word): kind for section, kind in SECTIONS.items() for word in (section, kind)},
    **dict.fromkeys(("fresh", "supply", "freshwatersupply"), Kind.FRESHWATER),
    **dict.fromkeys(
        ("process", "processes", "unitoperation", "waterusingoperation"), Kind.OPERATION
    ),
    **dict.fromkeys(("sink", "sinks", "waterdemand", "watersink"), Kind.DEMAND),
    **dict.fromkeys(("treatmentunit", "regenerator", "regeneration"), Kind.TREATMENT),
    **dict.fromkeys(("wastewater", "waste", "effluent"), Kind.DISCHARGE),
    "watersource": Kind.SOURCE,
}

_MAX = "(?:max|maximum|maximal|limiting|lim|limit|allowable|allowed)"
_CONC = "(?:c|conc|concentrations?)"
_FLOW = "(?:(?:water|mass)?flow(?:rates?)?|f)"
_AROUND = f"(?:{_MAX}|{_CONC}|contaminant)"
_KEYS = re.compile(
    "|".join(
        f"(?P<{key}>{pattern})"
        for key, pattern in {
            "kind": "(?:node)?(?:kind|type)",
            "contaminant": "(?:contaminant|component|pollutant|solute)s?(?:name)?|species",
            "limiting_flow": f"(?:limiting|lim){_FLOW}|{_FLOW}(?:limiting|lim)",
            "fixed_flow": f"fixed{_FLOW}",
            "min_flow": f"(?:min|minimum)(?:in|inlet)?{_FLOW}|{_FLOW}(?:min|minimum)",
            "max_flow": f"(?:max|maximum)(?:in|inlet)?{_FLOW}|{_FLOW}(?:max|maximum)|capacity",
            "flow": _FLOW,
            "water_loss": "(?:water|flow|flowrate)?loss(?:es)?|evaporation",
            "load": "(?:contaminant)?(?:mass)?(?:loads?|pickup)(?:ofcontaminant)?|[δ∆]m|m",
            "max_in": f"{_AROUND}{{0,4}}(?:in|inlet){_AROUND}{{0,3}}",
            "max_out": f"{_AROUND}{{0,4}}(?:out|outlet){_AROUND}{{0,3}}",
            "concentration": f"(?:contaminant)?{_CONC}",
            "max_concentration": f"{_MAX}{{1,2}}{_CONC}|{_CONC}{_MAX}",
            "removal": "removal(?:ratio|rate|efficiency|fraction)?|rr",
            "molar_mass": "molarmass|molecularweight|mw",
            "streams": "streams",
            "forbidden": "forbidden(?:to)?",
        }.items()
    )
)
_NAME = re.compile(r"(.*?)(?:name|number|no|id)?")
_PLAIN_NAMES = ("name", "node", "unit", "equipment", "stream")
_NOTE = re.compile(r"(?i)#|(?:notes?|comments?|remarks?|description)\b")
_SEPARATORS = " ,.:;_/"


@dataclass(frozen=True)
class Column:
    """``key`` is one of ``LABELS``, or ``name``, ``bare`` (a contaminant's name), or None."""

    index: int
    heading: Heading
    key: str | None = None
    contaminant: str | None = None
    kind: Kind | None = None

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
        for known in LABELS.values():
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
    key = found.lastgroup if found else None
    return "max_in" if key == "max_concentration" else key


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
