"""From a document to a network: the schema first, then what a schema cannot say."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

from waterplug.formats.document import Document, Keys, flow_keys
from waterplug.formats.names import NameIndex, folded, implied_kind, usual_kind
from waterplug.formats.origin import Pairs
from waterplug.formats.plain_data import network_data
from waterplug.io.cost_checks import cost_findings
from waterplug.io.node_assembly import Contaminants, nodes_of
from waterplug.io.scenario_assembly import scenarios_of
from waterplug.io.schema import schema_findings
from waterplug.io.screening import refuse_oversize, screened
from waterplug.model.arrays import Flows
from waterplug.model.economics import Cost, Economics, Pipe
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding
from waterplug.model.kinds import Kind
from waterplug.model.lengths import missing_length_findings
from waterplug.model.limit_warnings import mismatched, unbound_limits, unread_limits
from waterplug.model.network import Connection, Network, Node, Pair, Scenario
from waterplug.model.notices import muted
from waterplug.model.scenarios import at_peak
from waterplug.model.tariff import Tariff
from waterplug.model.units import Units, concentration_basis, factor
from waterplug.model.wording import arrow


def assemble(document: Document, limits: Network | None = None) -> tuple[Network, Pairs]:
    """The network, and the pair that each of the document's connections stands for.

    Nodes come from ``limits`` if given, or else from the document, or else are guessed.
    """
    document = screened(document)
    _raise_any(schema_findings(document))
    builder = _NetworkBuilder(document, limits)
    network = builder.network()
    _raise_any(builder.findings)
    if not limits and document.header_names:
        _raise_any(_mismatched_headers(network, document))
    if network.piping.per_metre:
        peak = at_peak(network)
        flows = Flows.of(peak)
        unmeasured = flows.where(Tariff.of(peak).lacks_length(flows.tails, flows.heads))
        _raise_any(missing_length_findings(peak, unmeasured.onto(peak).flows))
    return network, builder.pairs


def validate(network: Network) -> None:
    """Hold a network that a program built to the same rules as one read from a file."""
    for noun, parts in (("nodes", network.nodes), ("scenarios", network.scenarios)):
        for name, count in Counter(each.name for each in parts).items():
            if count > 1:
                raise InputError(Finding("repeated-name", f"two {noun} are named '{name}'"))
    with muted():
        data = network_data(replace(network, has_limits=True))
        rebuilt, _ = assemble(Document(data, exact_names=True))
    if unknown := sorted(set(rebuilt.by_name) - set(network.by_name)):
        raise InputError(Finding("unknown-name", f"no node is named '{unknown[0]}'"))


def _mismatched_headers(network: Network, document: Document) -> list[Finding]:
    """Where headers named the contaminants, one that binds nothing was most likely misread."""
    if not document.header_names & {name for names in mismatched(network) for name in names}:
        return []
    hint = (
        "if they are one contaminant, give it one name in every header; if not, add a column of "
        "zeros for what no stream holds"
    )
    found = unbound_limits(network)
    return [replace(finding, rule="schema", severity="error", hint=hint) for finding in found]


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
        self.pairs: Pairs = {}
        self.lists = document.flow_lists
        self.guessing = not limits and not document.has_nodes
        exact = document.exact_names and not limits
        names = limits.contaminants if limits else tuple(self.data.get("contaminants", ()))
        self.contaminants = Contaminants(document, names, exact)
        self.findings, self._report = self.contaminants.findings, self.contaminants.report
        self.units = self._units()
        self.declared = limits.nodes if limits else nodes_of(self.contaminants, self.units)
        self.nodes = {node.name: node for node in self.declared}
        self.rejects = {name: node for node in self.declared if (name := node.reject_name)}
        self.names = NameIndex([*self.nodes, *self.rejects], exact)
        self.plant = limits or self._plant()

    def network(self) -> Network:
        if self.guessing:
            self._guess_nodes()
            refuse_oversize(self.document, len(self.nodes))
        scenarios = self._scenarios()
        own_bans = [self._pair(keys, row) for keys, row in self._rows("forbidden")]
        (connections, locked_shut), order = self._connections(flow_keys()), list(Kind)
        # Those of the limits count only where this file has none, and they lack a base's flows.
        if self.lists.keys() - {flow_keys()} or (self.limits and self.limits.connections):
            scenarios = {name: self._with_flows(name, each) for name, each in scenarios.items()}
        pipes = {pipe.pair: pipe for pipe in self.plant.pipes} | self._pipes()
        unread = unread_limits(self.limits) if self.limits else []
        return replace(
            self.plant,
            nodes=tuple(sorted(self.nodes.values(), key=lambda node: order.index(node.kind))),
            connections=connections,
            locked_shut=locked_shut,
            scenarios=tuple(scenarios.values()),
            forbidden=tuple(dict.fromkeys([*self.plant.forbidden, *own_bans])),
            pipes=tuple(pipes.values()),
            name=self.data.get("name") or self.plant.name,
            units=self.units,
            has_limits=not (self.guessing or (self.document.guessed and not self.limits)),
            findings=tuple(dict.fromkeys([*self.document.findings, *unread])),
            origin=None,
        )

    def _units(self) -> Units:
        given, limits = dict(self.data.get("units", {})), self.limits
        keys, stated = ("units", "contaminants"), given.pop("contaminants", {})
        for quantity, unit in given.items():
            factor(unit, quantity, self.document.locate(("units", quantity)))
        for name, unit in stated.items():
            factor(unit, "concentration", self.document.locate((*keys, name)))
        own = {} if self.guessing else self.contaminants.respelled(keys, stated)
        if not limits:
            return Units(**given, contaminants=own)
        # Only a file with no nodes of its own borrows the limits file's units.
        borrowed = Units() if self.document.has_nodes else limits.units
        held = limits.units.held(limits.contaminants)
        for name, unit in own.items():
            if (concentration_basis(unit) or [""])[0] != held.of(name).concentration:
                due = limits.units.of(name).concentration
                self._report("unit", (*keys, name), f"{name} is in {unit}, but its limits in {due}")
        takes_all = borrowed is limits.units and "concentration" not in given
        inherited = (limits.units if takes_all else held).contaminants
        return replace(borrowed, **given, contaminants={**inherited, **own})

    def _plant(self) -> Network:
        """All that a limits file gives besides routes."""
        piping = dict(self.data.get("piping", {}))
        per_metre = {k: v for k, v in piping.pop("per_metre", {}).items() if k != "exponent"}
        plant = Network(
            self.contaminants.names,
            self.declared,
            molar_masses=self.data.get("molar_masses", {}),
            one_of=tuple(self._alternatives(keys) for keys, _ in self._rows("one_of")),
            economics=Economics(**self.data.get("economics", {})),
            piping=Cost(**piping, per_metre=Cost(**per_metre) or None),
        )
        self.findings.extend(cost_findings(plant, self.document))
        if self.guessing and plant.piping:
            self._report("schema", ("piping",), "piping has a cost, but the file has no nodes")
        return plant

    def _scenarios(self) -> dict[str, Scenario]:
        if not (given := self.data.get("scenarios")):
            return {each.name: each for each in self.plant.scenarios}
        for name in (name for name in given if self.guessing and "changes" in given[name]):
            message = f"the scenario {name} has changes, but the file has no nodes"
            self._report("schema", ("scenarios", name, "changes"), message)
        plant = replace(self.plant, nodes=tuple(self.nodes.values()), units=self.units)
        scenarios = scenarios_of(self.contaminants, plant)
        if not self.findings:  # a scenario may be all that has a price
            self.plant = replace(self.plant, scenarios=tuple(scenarios.values()))
        return scenarios

    def _with_flows(self, name: str, scenario: Scenario) -> Scenario:
        keys = flow_keys(name)
        connections, _ = self._connections(keys)
        for number, row in enumerate(self.lists.get(keys, ())):
            if row.get("locked"):
                message = f"a connection cannot be locked in the scenario {name}"
                hint = "a lock fixes the base's flow; put it there"
                self._report("schema", (*keys, number, "locked"), message, hint)
            for end, node in zip(("from", "to"), self.pairs[keys][number], strict=True):
                owner = self.rejects[node].name if node in self.rejects else node
                if row["flow"] and owner in scenario.stopped:
                    message = f"{owner} is stopped in the scenario {name}, so no water flows {end}"
                    hint = "remove this connection, or all of the scenario's to have them sought"
                    self._report("schema", (*keys, number, end), f"{message} it", hint)
        return replace(scenario, connections=connections)

    def _rows(self, section: str) -> list[tuple[Keys, Any]]:
        return [((section, number), row) for number, row in enumerate(self.data.get(section, ()))]

    def _alternatives(self, keys: Keys) -> tuple[str, ...]:
        treatments = [node.name for node in self.declared if node.kind is Kind.TREATMENT]
        names = [self.names.find(name) or name for name in self.data["one_of"][keys[1]]]
        for number, name in enumerate(names):
            if name not in treatments:
                message = f"one_of chooses among treatments, and '{name}' is none"
                hint = self.contaminants.suggest(name, treatments)
                self._report("unknown-name", (*keys, number), message, hint)
        return tuple(names)

    def _pipes(self) -> dict[Pair, Pipe]:
        pipes: dict[Pair, Pipe] = {}
        for keys, row in self._rows("pipes"):
            pair = self._pair(keys, row)
            self._check_direction(keys, pair)
            if first := pipes.get(pair):
                message = f"the pipe {arrow(pair)} is listed twice"
                self._report("repeated-name", keys, message, f"it is also at {first.location}")
            capacity = row.get("max_flow") and self.units.to_model(row["max_flow"], "flow")
            place = self.document.locate(keys)
            pipes[pair] = Pipe(*pair, row.get("length"), capacity, row.get("built", False), place)
        return pipes

    def _guess_nodes(self) -> None:
        rows = {(*keys, n): row for keys, own in self.lists.items() for n, row in enumerate(own)}
        senders = {folded(row["from"]) for row in rows.values() if row["flow"]}
        takers = {folded(row["to"]) for row in rows.values() if row["flow"]}
        for keys, row in rows.items():
            for end in ("from", "to"):
                name, key = row[end], folded(row[end])
                if self.names.find(name) is None:
                    kind = Kind.OPERATION
                    if (key in senders) != (key in takers):
                        kind = Kind.FRESHWATER if key in senders else Kind.DISCHARGE
                    self._add_node(name, kind, (*keys, end))

    def _add_node(self, name: str, kind: Kind, keys: Keys) -> None:
        place = self.document.locate(keys)
        self.nodes[name] = Node(name, kind, locations={(): place} if place else {})
        self.names.add(name)

    def _pair(self, keys: Keys, row: dict[str, Any]) -> Pair:
        return self._end((*keys, "from"), row["from"]), self._end((*keys, "to"), row["to"])

    def _end(self, keys: Keys, name: str) -> str:
        if found := self.names.find(name):
            # A table's process that is both a demand and a source sends from 'NAME outlet'.
            is_demand = found in self.nodes and self.nodes[found].kind is Kind.DEMAND
            if is_demand and keys[-1] == "from" and not self.document.exact_names:
                return self.names.find(f"{found} outlet") or found
            return found
        kind = implied_kind(name, self.declared)
        if kind is Kind.FRESHWATER and self.plant.has_costs:
            message = f"unknown node '{name}': where there are costs, no supply is implied"
            self._report("unknown-name", keys, message, "declare it as freshwater, with its price")
        elif kind:
            self._add_node(name, kind, keys)
        else:
            usual = usual_kind(name)
            alike = [node.name for node in self.declared if node.kind is usual] if usual else []
            fitting = [node.name for node in self.nodes.values() if node.kind.has_inlet]
            if keys[-1] == "from":
                fitting = [node.name for node in self.nodes.values() if node.kind.has_outlet]
                fitting += self.rejects
            hint = self.contaminants.suggest(name, alike or fitting)
            self._report("unknown-name", keys, f"unknown node '{name}'", hint)
        return name

    def _connections(self, listing: Keys) -> tuple[tuple[Connection, ...], tuple[Pair, ...]]:
        """Those with a flow, and the pairs that are locked at 0."""
        connections: dict[Pair, Connection] = {}
        pairs = self.pairs[listing] = []
        for number, row in enumerate(self.lists.get(listing, ())):
            keys = (*listing, number)
            pairs.append(pair := self._pair(keys, row))
            if not (row["flow"] or row.get("locked")):
                continue
            self._check_direction(keys, pair)
            if first := connections.get(pair):
                hint = f"it is also at {first.location}; keep one, with the whole flow"
                self._report("repeated-name", keys, f"{arrow(pair)} is listed twice", hint)
            stated = {} if self.guessing else row.get("concentration", {})
            stated = self.contaminants.respelled((*keys, "concentration"), stated)
            connections[pair] = Connection(
                *pair,
                flow=self.units.to_model(row["flow"], "flow"),
                locked=row.get("locked", False),
                stated={
                    k: self.units.of(k).to_model(v, "concentration") for k, v in stated.items()
                },
                location=self.document.locate(keys),
            )
        shut = tuple(pair for pair, connection in connections.items() if not connection.flow)
        return tuple(connection for connection in connections.values() if connection.flow), shut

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
        elif owner := self.rejects.get(pair[1]):
            message = f"{pair[1]} is an outlet of {owner.name}, so it cannot take water"
            self._report("direction", (*keys, "to"), message, hint)
