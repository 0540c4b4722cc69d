"""A document's nodes, and what a schema cannot say of each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from waterplug.formats.document import SECTION_OF, SECTIONS, Document, Keys
from waterplug.formats.names import NameIndex
from waterplug.formats.plain_data import converted
from waterplug.model.attributes import PER_CONTAMINANT
from waterplug.model.economics import Cost
from waterplug.model.findings import Finding, Location, suggest
from waterplug.model.kinds import Kind
from waterplug.model.network import Node
from waterplug.model.notices import notice
from waterplug.model.units import Units

_MOST_HINTS = 30  # finding the nearest name is slow, and a wrong limits file makes all unknown


class Contaminants:
    """A document's contaminants, and the findings so far about names and values in it."""

    def __init__(self, document: Document, names: tuple[str, ...], exact: bool) -> None:
        self.document, self.names, self._index = document, names, NameIndex(names, exact)
        self.findings: list[Finding] = []

    def report(self, rule: str, keys: Keys, message: str, hint: str | None = None) -> None:
        self.findings.append(Finding(rule, message, self.document.locate(keys), hint))

    def suggest(self, name: str, known: Iterable[str]) -> str | None:
        return suggest(name, known) if len(self.findings) < _MOST_HINTS else None

    def respelled(self, keys: Keys, values: dict[str, Any]) -> dict[str, Any]:
        """A map by contaminant, under the declared spellings."""
        known: dict[str, Any] = {}
        for name, value in values.items():
            spelling = self._index.find(name)
            if spelling is None:
                hint = self.suggest(name, self.names) or "list it under contaminants"
                self.report("unknown-name", (*keys, name), f"unknown contaminant '{name}'", hint)
            elif spelling in known:
                self.report("repeated-name", (*keys, name), f"'{spelling}' is given twice")
            else:
                known[spelling] = value
        return known


def nodes_of(contaminants: Contaminants, units: Units) -> tuple[Node, ...]:
    document, report = contaminants.document, contaminants.report
    places: dict[Keys, dict[tuple[str, ...], Location]] = defaultdict(dict)
    for keys, location in document.locations.items():
        if keys and keys[0] in SECTIONS:
            places[keys[:2]][tuple(map(str, keys[2:]))] = location
    nodes: dict[str, Node] = {}
    for section, kind in SECTIONS.items():
        for name, given in document.data.get(section, {}).items():
            if name in nodes:
                message = f"'{name}' is under both {SECTION_OF[nodes[name].kind]} and {section}"
                report("repeated-name", (section, name), message, "rename one of them")
            values = _values((section, name), given or {}, contaminants, units)
            nodes[name] = node = Node(name, kind, **values, locations=places[section, name])
            for keys, message, hint in contradictions(node, contaminants.names):
                report("schema", (section, name, *keys), message, hint)

    taken = set(nodes)
    for node in nodes.values():
        if reject := node.reject_name:
            if reject in taken:
                message = f"the reject of {node.name} cannot be named '{reject}': that is taken"
                hint = "reject names the outlet, not where it goes; give it a name of its own"
                report("repeated-name", ("treatments", node.name, "reject"), message, hint)
            taken.add(reject)
    _query_loads_without_mass(nodes.values(), units.held(contaminants.names))
    return tuple(nodes.values())


def model_values(
    keys: Keys, given: dict[str, Any], contaminants: Contaminants, units: Units
) -> dict[str, Any]:
    maps = {k: contaminants.respelled((*keys, k), given[k]) for k in PER_CONTAMINANT if k in given}
    return converted(given | maps, units, Units.to_model)


def _values(
    keys: Keys, given: dict[str, Any], contaminants: Contaminants, units: Units
) -> dict[str, Any]:
    values = model_values(keys, given, contaminants, units)
    values |= {key: int(values[key]) for key in ("max_inlets", "max_outlets") if key in values}
    # These mean something else when they are left out, so an empty one stands for zeros.
    for key in ("load", "rejection") if "limiting_flow" in values else ("rejection",):
        if values.get(key) == {}:
            values[key] = dict.fromkeys(contaminants.names, 0.0)
    return values | {
        "streams": tuple(values.get("streams", ())),
        "cost": Cost(**values.get("cost", {})),
    }


def contradictions(
    node: Node, contaminants: tuple[str, ...]
) -> Iterator[tuple[Keys, str, str | None]]:
    for name in contaminants:
        if node.pickup(name) < -1e-12:
            yield (
                ("max_out", name),
                f"the limiting data of {node.name} imply a negative load of {name}",
                "max_out must be given and at least max_in; or state the load",
            )
    for low, high in (("min_flow", "flow"), ("flow", "max_flow"), ("min_flow", "max_flow")):
        least, most = getattr(node, low), getattr(node, high)
        if least is not None and most is not None and least > most:
            yield (low,), f"the {low} of {node.name} is over its {high}", None
    if node.kind is not Kind.TREATMENT:
        return
    for key in ("rejection", "reject") if node.recovery is None else ():
        if getattr(node, key):
            hint = "give the share of its water that leaves by the main outlet, such as 0.75"
            yield (key,), f"{node.name} has a {key} but no recovery", hint
    if node.rejection and node.removal:
        hint = "keep one: removal = 1 - recovery × (1 - rejection)"
        yield ("rejection",), f"{node.name} has both a removal and a rejection", hint
    if node.outlet and node.recovery is not None:
        hint = "give it a rejection or a removal, so that what its reject carries is known"
        yield ("outlet",), f"{node.name} is a membrane, so it cannot have a fixed outlet", hint


def _query_loads_without_mass(nodes: Iterable[Node], held: Units) -> None:
    unasked = {name: unit for name, unit in held.contaminants.items() if "ppm" not in unit}
    for node in nodes:
        for key in ("load", "load_price"):
            for name in [name for name in unasked if getattr(node, key).get(name)]:
                message = (
                    f"{name} has no mass, so for its {key} 1 {unasked.pop(name)} counts as 1 mg/L"
                )
                notice(message, node.locate(key, name))
