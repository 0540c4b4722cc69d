"""The words of a header that qualify it, as against those that name a contaminant."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_WORDS = {
    "max": "max maximum maximal limit limits allowable allowed permissible permitted acceptable "
    "accepted tolerable tolerated tolerance upper highest threshold spec specs specification "
    "standard standards criteria criterion guideline target desired consent exceed below ≤ < <=",
    "max limiting": "limiting lim",
    "min": "min minimum minimal lower lowest least above ≥ > >=",
    "in": "in inlet influent inflow feed intake incoming input entering sink sinks demand demands "
    "sk skj required requirement requirements need needs needed use used usage consumption",
    "out": "out outlet outflow effluent exit outgoing output leaving source sources sr sri "
    "generation generated produced discharge discharged wastewater available availability",
    "concentration": "conc concn concentration concentrations content level levels quality "
    "composition analysis characteristics",
    "contaminant": "contaminant contaminants pollutant pollutants impurity impurities solute",
    "load": "load loads loading pickup picked pick added transferred transfer removed δm ∆m",
    "mass": "mass",
    "flow": "flow flows flowrate flowrates quantity qty volume volumetric amount",
    "loss": "loss losses lost evaporation evaporated",
    "": "of the at for to be up not than bound as by per avg average mean typical actual measured "
    "present current design nominal normal daily annual yearly monthly weekly hourly water waste "
    "fresh freshwater supply stream process rate value values parameter parameters",
}
_ROLES = {
    word: frozenset(roles.split()) for roles, words in _WORDS.items() for word in words.split()
}
_SYMBOL = re.compile(r"([cfq]|[xyz](?=.))(in|out|sk|sr)?[ij]?(max|lim|min)?")
_TOKEN = re.compile(r"[≤≥]|[<>]=?|[^\s,.:;_/()\[\]{}^*†≤≥<>–-]+")
_PHRASES = re.compile(r"(?i)\bin (?=water\b)|(?<=\bmax)(?=(?-i:[A-Z][A-Za-z]))")
_SEPARATORS = " ,.:;_/^*†"

_COMMON = re.compile(
    r"(?:total|free|dissolved)?(?:[cb]od5?|t[dso][sc]|ss|vss|tkn|tn|tp|fog|og|tph|ec|nh[34]n?|no3n?"
    r"|h2s|so4|po4|sio2|cl|ca|mg|na|fe|mn|cu|zn|ni|cr|salts?|salinity|oil(?:s|(?:and)?grease)?"
    r"|(?:suspended|dissolved)?solids|hardness|alkalinity|conductivity|turbidity|silica|iron"
    r"|chlorides?|sul(?:f|ph)[ai][td]es?|nitrates?|phosphates?|ammonia|phenols?|calcium|sodium"
    r"|magnesium|fluorides?|nitrogen|phosphorus|organics|hydrocarbons?)"
)
_UNMODELLED = re.compile(
    r"(?i)(?:ph|temp|temperature|pressure|sdi\d*|lsi|rsi|sar|orp|redox|langelier|odou?r|uvt)\b"
)


class Wording(NamedTuple):
    """``roles`` are what the qualifying words say, and ``name`` is what is left between them."""

    roles: frozenset[str]
    name: str


def _roles_of(word: str) -> frozenset[str] | None:
    if word in ("As", "Be", "Sr"):  # elements
        return None
    key = re.sub("^([δ∆]m)[ijkp]$", r"\1", unicodedata.normalize("NFKC", word).casefold())
    if key not in _ROLES and len(key) > 1 and (symbol := _SYMBOL.fullmatch(key)):
        own = "flow" if symbol[1] in "fq" else "concentration"
        parts = (_ROLES[part] for part in symbol.groups()[1:] if part)
        return None if word == "CI" else frozenset({own}).union(*parts)
    return frozenset() if word in ("i", "j") else _ROLES.get(key)


@lru_cache(maxsize=4096)
def wording(label: str) -> Wording:
    """'Max. allowable TDS at inlet' has the roles max and in, and the name TDS."""
    label = _PHRASES.sub(" ", label)
    tokens, start, end = list(_TOKEN.finditer(label)), 0, len(label)
    roles: set[str] = set()
    while tokens:
        if (found := _roles_of(tokens[0][0])) is not None:
            start = tokens.pop(0).end()
        elif (found := _roles_of(tokens[-1][0])) is not None:
            end = tokens.pop().start()
        elif tokens[0][0] in "Cc" and len(tokens) > 1 and not label[tokens[0].end()].strip(" _,("):
            start, found = tokens.pop(0).end(), frozenset({"concentration"})
        else:
            break
        roles |= found
    return Wording(frozenset(roles), _trimmed(label[start:end]) if tokens else "")


def _trimmed(text: str) -> str:
    name = re.sub(r"^[\s)\]–-]+|\s[\s(\[–-]*$|[(\[]$", "", text).strip(_SEPARATORS)
    if name[:1] + name[-1:] in ("()", "[]"):
        return name[1:-1]
    return name if name.count("(") == name.count(")") else name.strip("() ")


def qualifiers(label: str) -> str:
    """A group's title, less the words that might be taken for a contaminant's name."""
    return " ".join(word for word in _TOKEN.findall(label) if _roles_of(word))


def is_common_contaminant(name: str) -> bool:
    """Whether a name is a contaminant's even with no unit beside it."""
    return bool(
        _COMMON.fullmatch(re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).lower()))
    )


def is_unmodelled(name: str) -> bool:
    """Whether a name is of a property that does not mix as a concentration does."""
    return bool(_UNMODELLED.match(name))
