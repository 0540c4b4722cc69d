"""A map in the making, with what the guess could not settle and what it has to tell."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from waterplug import Finding, InputError, Kind, Location, Network
from waterplug import formats as kit

from ..table_map import TableMap, is_transposed
from ..words import pattern
from ..words.translation import in_english, original

_BASE = pattern("base")


@dataclass
class Guess(TableMap):
    """``faults`` stand in the way of reading, and it ``is_refused`` if one spoils a table.

    ``nodes`` has the kind of each name so far. ``understood`` holds the cells that are no part of a
    table's figures, and of which nothing more need be said: headers, totals and such. ``told`` are
    the places that have a warning. ``scenarios`` are those that are declared, and ``changed``
    the folded names of those that are known to differ from the base.
    """

    faults: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    is_refused: bool = False
    nodes: dict[str, Kind] = field(default_factory=dict)
    contaminants: dict[str, None] = field(default_factory=dict)
    header_names: set[str] = field(default_factory=set)
    ignored: list[tuple[str, Location]] = field(default_factory=list)
    understood: set[Location] = field(default_factory=set)
    told: set[Location] = field(default_factory=set)
    scenarios: dict[str, None] = field(default_factory=dict)
    changed: set[str] = field(default_factory=set)
    has_impure_supply: bool = False
    unitless: Location | None = None  # of readings that may be flows or amounts
    _views: dict[kit.Sheet, kit.Sheet] = field(default_factory=dict)
    _folded: dict[str, Kind] = field(default_factory=dict)

    @contextmanager
    def gathering(self, is_fatal: bool = False) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.faults += error.findings
            self.is_refused |= is_fatal

    def warn(self, message: str, location: Location, hint: str) -> None:
        """Something that the network will lack, which every check is to repeat."""
        self.understood.add(location)
        self.told.add(location)
        if all(other.message != message for other in self.warnings):
            self.warnings.append(Finding("unread-limit", message, location, hint, None, "warning"))

    def view(self, sheet: kit.Sheet) -> kit.Sheet:
        """What the map reads in place of a sheet that the guess translated or transposed."""
        own = original(sheet)
        if not is_transposed(sheet):
            return own
        if own not in self._views:
            self._views[own] = own.transposed(0)
        return self._views[own]

    def declare(self, name: str, kind: Kind) -> None:
        self.nodes[name] = self._folded[kit.folded(name)] = kind

    def declares(self, name: str) -> bool:
        return kit.folded(name) in self._folded

    def kind_of(self, name: str) -> Kind | None:
        return self._folded.get(kit.folded(name)) or kit.usual_kind(name)

    def choose_base(self, labels: Iterable[str], place: Location) -> None:
        """Where nothing is given for the base, one of these scenarios stands for it."""
        names = sorted(labels, key=lambda label: not _BASE.fullmatch(in_english(label)))
        if names and not (self.base or self.is_exact):
            self.base = names[0]
            if not _BASE.fullmatch(in_english(self.base)):
                kit.notice(f"'{self.base}' is read as the base scenario", place)

    def borrow(self, limits: Network) -> None:
        """Take the names of a limits file. A reject only sends water, as a source does."""
        self.contaminants = dict.fromkeys(limits.contaminants)
        self.scenarios |= dict.fromkeys(each.name for each in limits.scenarios)
        self.changed |= {kit.folded(each.name) for each in limits.scenarios}
        for node in limits.nodes:
            self.declare(node.name, node.kind)
            if node.reject_name:
                self.declare(node.reject_name, Kind.SOURCE)
