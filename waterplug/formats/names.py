"""Matching the names in a file to nodes, and the few names that imply a node."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable

from waterplug.model.kinds import Kind
from waterplug.model.network import Node

_USUAL = {
    **dict.fromkeys(("fw", "fresh", "freshwater"), Kind.FRESHWATER),
    **dict.fromkeys(("ww", "waste", "wastewater"), Kind.DISCHARGE),
}


def folded(name: str) -> str:
    """A name for comparing: in lower case and Unicode's NFKC form, with single spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def usual_kind(name: str) -> Kind | None:
    """Freshwater for FW, Fresh or Freshwater; a discharge for WW, Waste or Wastewater."""
    return _USUAL.get(folded(name))


def implied_kind(name: str, declared: Iterable[Node]) -> Kind | None:
    """What an undeclared name stands for. Only a usual name counts, and only where the limits
    declare no node of that kind: a typo must never become free clean water."""
    kind = usual_kind(name)
    return kind if kind and all(node.kind is not kind for node in declared) else None


class NameIndex:
    """Finds the declared spelling of a name: the same, or the only one in another letter case."""

    def __init__(self, names: Iterable[str], exact: bool = False) -> None:
        self._exact = exact
        self._spellings: dict[str, list[str]] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> None:
        self._spellings.setdefault(folded(name), []).append(name)

    def find(self, name: str) -> str | None:
        """The declared spelling, or None if no name fits or several do."""
        alike = self._spellings.get(folded(name), [])
        if name in alike:
            return name
        if self._exact:  # spaces at the ends, and accents as one character or two, look the same
            alike = [other for other in alike if _composed(other) == _composed(name)]
        return alike[0] if len(alike) == 1 else None


def _composed(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip()


def reject_among(name: str, outlets: NameIndex) -> str | None:
    """The name such as ``RO reject`` that a list with no limits gives a node's second outlet."""
    return next(filter(None, (outlets.find(f"{name}{gap}reject") for gap in " _-")), None)
