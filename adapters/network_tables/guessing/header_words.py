"""The words of a header that qualify it, as against those that name a contaminant."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ..words import ENGLISH, pattern

_ROLES = {
    word: frozenset(roles.split())
    for roles, words in ENGLISH["roles"].items()
    for word in words.split()
}
_SYMBOL = re.compile(r"([cfq]|[xyz](?=.))(in|out|sk|sr)?[ij]?(max|lim|min)?")
_TOKEN = re.compile(r"[≤≥]|[<>]=?|[^\s,.:;_/()\[\]{}^*†≤≥<>–-]+")
_PHRASES = re.compile(r"(?i)\bin (?=water\b)|(?<=\bmax)(?=(?-i:[A-Z][A-Za-z]))")
_SEPARATORS = " ,.:;_/^*†"

_COMMON, _UNMODELLED, _WHOLE_NAME = map(pattern, ("contaminant", "unmodelled", "whole_name"))
_IN_NAMES, _WANTED, _INDEX = map(pattern, ("in_names", "wanted", "index"))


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
    whole = _WHOLE_NAME.search(label)
    tokens, start, end = list(_TOKEN.finditer(label)), 0, len(label)
    roles: set[str] = set()

    def roles_at(token: re.Match[str]) -> frozenset[str] | None:
        is_in_name = whole and whole.start() <= token.start() < whole.end()
        return None if is_in_name else _roles_of(token[0])

    while tokens:
        if (found := roles_at(tokens[0])) is not None:
            start = tokens.pop(0).end()
        elif (found := roles_at(tokens[-1])) is not None:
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


def is_unmodelled(name: str, is_in_ppm: bool = False) -> bool:
    """Whether a name is of a property that does not mix as a concentration does.

    An index such as SAR does mix, for a user who gives it a unit of concentration.
    """
    return bool(_UNMODELLED.match(name) or (_INDEX.match(name) and not is_in_ppm))


def may_be_one_name(label: str) -> bool:
    """'Feed protein' and 'Waste oil' may be names as they stand, where 'Feed COD' is hardly one."""
    roles, name = wording(label)
    words = _TOKEN.findall(label.replace(name, " "))
    is_known = is_common_contaminant(name) or _WANTED.search(name)
    is_qualified = is_known and (roles or name.isupper())
    return bool(name) and all(map(_IN_NAMES.fullmatch, words)) and not is_qualified
