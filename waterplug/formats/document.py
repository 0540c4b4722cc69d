"""What an adapter reads: plain data in the network schema's shape, and where each value stood."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from waterplug.model.findings import Finding, Location
from waterplug.model.kinds import Kind
from waterplug.model.network import BASE

Keys = tuple[str | int, ...]

SECTIONS = {
    "freshwater": Kind.FRESHWATER,
    "operations": Kind.OPERATION,
    "sources": Kind.SOURCE,
    "demands": Kind.DEMAND,
    "treatments": Kind.TREATMENT,
    "discharges": Kind.DISCHARGE,
}
SECTION_OF = {kind: section for section, kind in SECTIONS.items()}


def flow_keys(scenario: str = BASE) -> Keys:
    """Where a document has a scenario's connections."""
    return ("connections",) if scenario == BASE else ("scenarios", scenario, "connections")


@dataclass
class Document:
    """``data`` has the shape of a YAML network file. Numbers may be left as text.

    A flows-only format gives just ``connections``, and ``units`` if it knows them.
    ``locations`` maps keys such as ``("connections", 3, "flow")`` to their place; ``()`` is the
    file. ``findings`` are faults in a file that can still be read. ``guessed`` marks nodes that
    were inferred from the flows. ``exact_names`` turns off the matching of names in any letter
    case. ``state`` is the adapter's own, for use when it edits the file.
    ``header_names`` are the contaminants whose names were picked out of a table's headers.
    ``fallback``, given the document's faults, reads the file again without the parts that it can
    spare, or gives None.
    """

    data: dict[str, Any] = field(default_factory=dict)
    locations: dict[Keys, Location] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    guessed: bool = False
    exact_names: bool = False
    state: Any = None
    header_names: set[str] = field(default_factory=set)
    fallback: Callable[[Sequence[Finding]], Document | None] | None = field(
        default=None, init=False, repr=False, compare=False
    )

    @property
    def has_nodes(self) -> bool:
        """Whether the file declares any node itself."""
        return any(self.data.get(section) for section in SECTIONS)

    @property
    def flow_lists(self) -> dict[Keys, list[Any]]:
        """The base's connections and each scenario's, by their keys."""
        scenarios = self.data.get("scenarios")
        holders: dict[Keys, Any] = {(): self.data}
        if isinstance(scenarios, dict):
            holders |= {("scenarios", name): each for name, each in scenarios.items()}
        return {
            (*keys, "connections"): each["connections"]
            for keys, each in holders.items()
            if isinstance(each, dict) and isinstance(each.get("connections"), list)
        }

    def locate(self, keys: Keys) -> Location | None:
        """Where a value stood, or else the nearest thing that holds it."""
        for length in range(len(keys), -1, -1):
            if found := self.locations.get(keys[:length]):
                return found
        return None

    def add_connection(
        self, from_node: str, to_node: str, flow: float | str, location: Location, **more: Any
    ) -> Keys:
        """Append a connection, and give back its keys so that its values can be located too.

        ``more`` may name its ``scenario``.
        """
        *outer, _ = listing = flow_keys(more.pop("scenario", BASE))
        holder = self.data
        for key in outer:
            holder = holder.setdefault(str(key), {})
        rows = holder.setdefault("connections", [])
        rows.append({"from": from_node, "to": to_node, "flow": flow, **more})
        keys = (*listing, len(rows) - 1)
        self.locations[keys] = location
        return keys
