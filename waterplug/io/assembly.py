"""From a document to a network: the schema first, then what a schema cannot say."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

from waterplug.formats.document import SECTION_OF, SECTIONS, Document, Keys
from waterplug.formats.names import NameIndex, folded, implied_kind, usual_kind
from waterplug.formats.plain_data import converted, network_data
from waterplug.io.schema import schema_findings
from waterplug.io.screening import refuse_oversize, screened
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding, Location, suggest
from waterplug.model.kinds import Kind
from waterplug.model.network import Connection, Network, Node, Pair
from waterplug.model.notices import muted
from waterplug.model.units import Units, factor
from waterplug.model.wording import arrow

_MOST_HINTS = 30  # finding the nearest name is slow, and a wrong limits file makes all unknown


def assemble(document: Document, limits: Network | None = None) -> tuple[Network, list[Pair]]:
    """The network, and the pair that each of the document's connections stands for.

    Nodes come from ``limits`` if given, or else from the document, or else are guessed.
    """
    document = screened(document)
    _raise_any(schema_findings(document))
    builder = _NetworkBuilder(document, limits)
    network = builder.network()
    _raise_any(builder.findings)
    return network, builder.pairs


def validate(network: Network) -> None:
    """Hold a network that a program built to the same rules as one read from a file."""
    names = [node.name for node in network.nodes]
    if len(set(names)) < len(names):
        again = next(name for name in names if names.count(name) > 1)
        raise InputError(Finding("repeated-name", f"two nodes are named '{again}'"))
    with muted():
        data = network_data(replace(network, has_limits=True))
        rebuilt, _ = assemble(Document(data, exact_names=True))
    if unknown := sorted(set(rebuilt.by_name) - set(names)):
        raise InputError(Finding("unknown-name", f"no node is named '{unknown[0]}'"))


def _raise_any(findings: list[Finding]) -> None:
    def place(finding: Finding) -> tuple[int, int]:
        at = finding.location
        return (at.line or 0, at.column or 0) if at else (0, 0)

    if findings:
        raise InputError(*sorted(findings, key=place))


class _NetworkBuilder:
    """Builds a network from a document that fits the schema, gathering every finding."""

    def __init__(self, document: Document, limits: Network | None) -> None:
        self.document, self.data, self.limits = document, document.data, limits
        self.findings: list[Finding] = []
        self.pairs: list[Pair] = []
        given = self.data.get("units", {})
        for quantity, unit in given.items():
            factor(unit, quantity, document.locate(("units", quantity)))
        # Only a file with no units and no nodes of its own borrows the limits file's units.
        borrowed = asdict(limits.units) if limits and not document.has_nodes else {}
        self.units = Units(**(borrowed | given))
        self.guessing = not limits and not document.has_nodes
        self.contaminants = (
            limits.contaminants if limits else tuple(self.data.get("contaminants", ()))
        )
        exact = document.exact_names and not limits
        self.contaminant_names = NameIndex(self.contaminants, exact)
        self.declared = limits.nodes if limits else self._nodes()
        self.nodes = {node.name: node for node in self.declared}
        self.names = NameIndex(self.nodes, exact)

    def network(self) -> Network:
        if self.guessing:
            self._guess_nodes()
            refuse_oversize(self.document, len(self.nodes))
        own_bans = [
            self._pair(("forbidden", n)) for n in range(len(self.data.get("forbidden", ())))
        ]
        connections = self._connections()
        limits, order = self.limits, list(Kind)
        return Network(
            contaminants=self.contaminants,
            nodes=tuple(sorted(self.nodes.values(), key=lambda node: order.index(node.kind))),
            connections=connections,
            forbidden=tuple(dict.fromkeys([*(limits.forbidden if limits else ()), *own_bans])),
            name=self.data.get("name") or (limits.name if limits else ""),
            molar_masses=limits.molar_masses if limits else self.data.get("molar_masses", {}),
            units=self.units,
            has_limits=not (self.guessing or (self.document.guessed and not limits)),
            findings=tuple(self.document.findings),
        )

    def _report(self, rule: str, keys: Keys, message: str, hint: str | None = None) -> None:
        self.findings.append(Finding(rule, message, self.document.locate(keys), hint))

    def _suggest(self, name: str, known: Iterable[str]) -> str | None:
        return suggest(name, known) if len(self.findings) < _MOST_HINTS else None

    def _nodes(self) -> tuple[Node, ...]:
        places: dict[Keys, dict[tuple[str, ...], Location]] = defaultdict(dict)
        for keys, location in self.document.locations.items():
            if keys and keys[0] in SECTIONS:
                places[keys[:2]][tuple(map(str, keys[2:]))] = location
        nodes: dict[str, Node] = {}
        for section, kind in SECTIONS.items():
            for name, values in self.data.get(section, {}).items():
                if name in nodes:
                    message = f"'{name}' is under both {SECTION_OF[nodes[name].kind]} and {section}"
                    self._report("repeated-name", (section, name), message, "rename one of them")
                nodes[name] = self._node((section, name), kind, values or {}, places[section, name])
        return tuple(nodes.values())

    def _node(
        self, keys: Keys, kind: Kind, given: dict[str, Any], places: dict[tuple[str, ...], Location]
    ) -> Node:
        values = converted(given, self.units.to_model)
        for key, value in values.items():
            if isinstance(value, dict):
                values[key] = self._by_contaminant((*keys, key), value)
        if values.get("load") == {} and "limiting_flow" in values:  # stated, so not implied
            values["load"] = dict.fromkeys(self.contaminants, 0.0)
        values["streams"] = tuple(values.get("streams", ()))
        node = Node(str(keys[1]), kind, **values, locations=places)
        for name in self.contaminants:
            if node.pickup(name) < -1e-12:
                self._report(
                    "schema",
                    (*keys, "max_out", name),
                    f"the limiting data of {node.name} imply a negative load of {name}",
                    "max_out must be given and at least max_in; or state the load",
                )
        for low, high in (("min_flow", "flow"), ("flow", "max_flow"), ("min_flow", "max_flow")):
            if low in values and high in values and values[low] > values[high]:
                self._report("schema", (*keys, low), f"the {low} of {node.name} is over its {high}")
        return node

    def _by_contaminant(self, keys: Keys, values: dict[str, float]) -> dict[str, float]:
        known: dict[str, float] = {}
        for name, value in values.items():
            spelling = self.contaminant_names.find(name)
            if spelling is None:
                hint = self._suggest(name, self.contaminants) or "list it under contaminants"
                self._report("unknown-name", (*keys, name), f"unknown contaminant '{name}'", hint)
            elif spelling in known:
                self._report("repeated-name", (*keys, name), f"'{spelling}' is given twice")
            else:
                known[spelling] = value
        return known

    def _guess_nodes(self) -> None:
        rows = self.data.get("connections", ())
        senders = {folded(row["from"]) for row in rows if row["flow"]}
        takers = {folded(row["to"]) for row in rows if row["flow"]}
        for number, row in enumerate(rows):
            for end in ("from", "to"):
                name, key = row[end], folded(row[end])
                if self.names.find(name) is None:
                    kind = Kind.OPERATION
                    if (key in senders) != (key in takers):
                        kind = Kind.FRESHWATER if key in senders else Kind.DISCHARGE
                    self._add_node(name, kind, ("connections", number, end))

    def _add_node(self, name: str, kind: Kind, keys: Keys) -> None:
        place = self.document.locate(keys)
        self.nodes[name] = Node(name, kind, locations={(): place} if place else {})
        self.names.add(name)

    def _pair(self, keys: Keys) -> Pair:
        row = self.data[str(keys[0])][keys[1]]
        return self._end((*keys, "from"), row["from"]), self._end((*keys, "to"), row["to"])

    def _end(self, keys: Keys, name: str) -> str:
        if found := self.names.find(name):
            return found
        if kind := implied_kind(name, self.declared):
            self._add_node(name, kind, keys)
        else:
            usual = usual_kind(name)
            alike = [node.name for node in self.declared if node.kind is usual] if usual else []
            sends = keys[-1] == "from"
            fitting = (
                node.name
                for node in self.nodes.values()
                if (node.kind.has_outlet if sends else node.kind.has_inlet)
            )
            self._report(
                "unknown-name",
                keys,
                f"unknown node '{name}'",
                self._suggest(name, alike or fitting),
            )
        return name

    def _connections(self) -> tuple[Connection, ...]:
        connections: dict[Pair, Connection] = {}
        for number, row in enumerate(self.data.get("connections", ())):
            keys: Keys = ("connections", number)
            self.pairs.append(pair := self._pair(keys))
            if not row["flow"]:
                continue
            self._check_direction(keys, pair)
            if first := connections.get(pair):
                hint = f"it is also at {first.location}; keep one, with the whole flow"
                self._report("repeated-name", keys, f"{arrow(pair)} is listed twice", hint)
            stated = {} if self.guessing else row.get("concentration", {})
            connections[pair] = Connection(
                *pair,
                flow=self.units.to_model(row["flow"], "flow"),
                locked=row.get("locked", False),
                stated={
                    name: self.units.to_model(value, "concentration")
                    for name, value in self._by_contaminant(
                        (*keys, "concentration"), stated
                    ).items()
                },
                location=self.document.locate(keys),
            )
        return tuple(connections.values())

    def _check_direction(self, keys: Keys, pair: Pair) -> None:
        tail, head = self.nodes.get(pair[0]), self.nodes.get(pair[1])
        hint = "are from and to swapped?"
        if tail and not tail.kind.has_outlet:
            message = f"{tail.name} is a {tail.kind}, so it cannot send water"
            self._report("direction", (*keys, "from"), message, hint)
        elif head and not head.kind.has_inlet:
            noun = "freshwater supply" if head.kind is Kind.FRESHWATER else head.kind
            message = f"{head.name} is a {noun}, so it cannot take water"
            self._report("direction", (*keys, "to"), message, hint)
