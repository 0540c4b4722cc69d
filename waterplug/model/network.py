"""The immutable network: nodes, and the connections between them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from waterplug.model.attributes import PER_CONTAMINANT
from waterplug.model.display import Displayable
from waterplug.model.economics import Cost, Economics, Pipe, stated_values
from waterplug.model.findings import Finding, Location
from waterplug.model.frozen import FrozenMap, frozen
from waterplug.model.kinds import EQUIPMENT, Kind
from waterplug.model.units import Units

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

Pair = tuple[str, str]
# The name of the scenario that a network's own values make.
BASE = "base"


def _plain(value: Any) -> Any:
    if isinstance(value, Cost):
        return stated_values(value)
    return dict(value) if isinstance(value, Mapping) else value


@dataclass(frozen=True)
class Node:
    """A supply, operation, source, demand, treatment or discharge, with its limits.

    Flows are in t/h, concentrations in ppm and loads in kg/h; ``removal`` is a share from 0 to 1.
    The maps are keyed by contaminant. ``flow``, ``min_flow`` and ``max_flow`` bound the inflow, or
    the outflow of a node with no inlet. ``streams`` names its feeds or products in a stream table.

    A treatment may instead have a fixed ``outlet`` concentration, or be a membrane: the share
    ``recovery`` of its water leaves by its main outlet, cleaner by ``rejection``, and the rest by
    a second outlet, named ``reject`` or else ``NAME reject``. An ``optional`` one may stay unused.
    ``price`` is per tonne, ``load_price`` per kg, and ``position`` is (x, y) in metres.

    A discharge takes at most ``max_load``. At most ``max_inlets`` connections enter a node, and at
    most ``max_outlets`` leave its main outlet.
    """

    name: str
    kind: Kind
    concentration: Mapping[str, float] = field(default_factory=dict)
    load: Mapping[str, float] = field(default_factory=dict)
    removal: Mapping[str, float] = field(default_factory=dict)
    max_in: Mapping[str, float] = field(default_factory=dict)
    max_out: Mapping[str, float] = field(default_factory=dict)
    limiting_flow: float | None = None
    flow: float | None = None
    min_flow: float | None = None
    max_flow: float | None = None
    water_loss: float = 0.0
    streams: tuple[str, ...] = ()
    locations: Mapping[tuple[str, ...], Location] = field(
        default_factory=dict, compare=False, repr=False
    )
    _: KW_ONLY
    outlet: Mapping[str, float] = field(default_factory=dict)
    recovery: float | None = None
    rejection: Mapping[str, float] = field(default_factory=dict)
    reject: str | None = None
    optional: bool = False
    built: bool = False
    cost: Cost = field(default_factory=Cost)
    price: float = 0.0
    load_price: Mapping[str, float] = field(default_factory=dict)
    position: tuple[float, float] | None = None
    max_load: Mapping[str, float] = field(default_factory=dict)
    max_inlets: int | None = None
    max_outlets: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", Kind(self.kind))
        if isinstance(self.position, list):
            object.__setattr__(self, "position", tuple(self.position))
        for name in PER_CONTAMINANT:
            object.__setattr__(self, name, FrozenMap(getattr(self, name)))

    @property
    def reject_name(self) -> str | None:
        """What connections call a membrane's second outlet; None for any other node."""
        return None if self.recovery is None else self.reject or f"{self.name} reject"

    def pickup(self, contaminant: str) -> float:
        """The load in kg/h: as stated, or else as the limiting flow implies."""
        if self.load or self.limiting_flow is None:
            return self.load.get(contaminant, 0.0)
        leaving = (self.limiting_flow - self.water_loss) * self.max_out.get(contaminant, 0.0)
        return (leaving - self.limiting_flow * self.max_in.get(contaminant, 0.0)) / 1000

    def given(self) -> dict[str, Any]:
        """The values that the node sets or that its kind requires, as a network file has them."""
        unset = Node(self.name, self.kind)
        required = {
            "load": self.kind is Kind.OPERATION and self.limiting_flow is None,
            "removal": self.kind is Kind.TREATMENT and not (self.outlet or self.rejection),
        }
        values = {each.name: getattr(self, each.name) for each in fields(self) if each.compare}
        return {
            key: _plain(value)
            for key, value in values.items()
            if value != getattr(unset, key) or required.get(key)
        }

    def locate(self, *keys: str) -> Location | None:
        """Where a value such as ``("max_in", "Salt")`` was written, or else what holds it."""
        for length in range(len(keys), -1, -1):
            if found := self.locations.get(keys[:length]):
                return found
        return None


@dataclass(frozen=True)
class Connection:
    """A flow in t/h from one node's outlet to one node's inlet.

    A ``locked`` connection is kept at its flow. ``stated`` holds the concentrations in ppm that
    a file claims for it; they are checked against the flows and never used in their place.
    """

    from_node: str
    to_node: str
    flow: float
    locked: bool = False
    stated: Mapping[str, float] = field(default_factory=dict, compare=False, repr=False)
    location: Location | None = field(default=None, compare=False, repr=False)

    @property
    def pair(self) -> Pair:
        return self.from_node, self.to_node


@dataclass(frozen=True)
class Scenario:
    """Another way that the plant runs, for a ``share`` of the year.

    ``changes`` has, by node, the values that replace its own, in a ``Node``'s units. Maps by
    contaminant are merged, and a ``rate`` multiplies the node's own load, flow, least flow and
    water loss. A ``stopped`` node takes and gives no water. With no ``connections``, flows are
    sought on the network's pipes. ``locations`` are by keys such as ``("changes", "RO", "flow")``.
    """

    name: str
    share: float = 0.0
    changes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    stopped: tuple[str, ...] = ()
    connections: tuple[Connection, ...] = field(default=(), repr=False)
    locations: Mapping[tuple[str, ...], Location] = field(
        default_factory=dict, compare=False, repr=False
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "changes", frozen(self.changes))
        for name in ("stopped", "connections"):
            object.__setattr__(self, name, tuple(getattr(self, name)))


def _in_scenario(node: Node, scenario: Scenario, contaminants: tuple[str, ...]) -> Node:
    if node.name in scenario.stopped:
        idle = _at_rate(node, 0.0, contaminants)
        return idle if node.flow is not None else replace(idle, max_flow=0.0)
    if node.name not in scenario.changes:
        return node
    changes = dict(scenario.changes[node.name])
    node = _at_rate(node, changes.pop("rate", 1.0), contaminants)
    changes |= {
        key: {**getattr(node, key), **changes[key]} for key in changes.keys() & PER_CONTAMINANT
    }
    own = ("changes", node.name)
    places = {keys[2:]: at for keys, at in scenario.locations.items() if keys[:2] == own != keys}
    return replace(node, **changes, locations={**node.locations, **places})


def _at_rate(node: Node, rate: float, contaminants: tuple[str, ...]) -> Node:
    """The load that a limiting flow implies is written out, so that no new limit changes it."""
    flows = {key: getattr(node, key) for key in ("flow", "min_flow", "limiting_flow", "water_loss")}
    if not rate and node.kind in EQUIPMENT:
        flows["min_flow"] = 0.0  # it needs no water, which is not the same as an unknown need
    loaded = contaminants if node.limiting_flow is not None and not node.load else node.load
    load = {name: rate * node.pickup(name) for name in loaded}
    return replace(node, load=load, **{key: flow and rate * flow for key, flow in flows.items()})


def _with_flows(
    connections: tuple[Connection, ...], flows: Mapping[Pair, float]
) -> tuple[Connection, ...]:
    kept = {
        old.pair: replace(old, flow=float(flows[old.pair]), stated={})
        if old.stated or old.flow != flows[old.pair]
        else old
        for old in connections
        if flows.get(old.pair, 0) != 0
    }
    new = (pair for pair, flow in flows.items() if flow != 0 and pair not in kept)
    return (*kept.values(), *(Connection(*pair, float(flows[pair])) for pair in new))


@dataclass(frozen=True)
class Network(Displayable):
    """Nodes and connections. Concentrations are not state: see ``Balance``.

    ``units`` says how to show and write values; the values themselves are always in t/h, ppm and
    kg/h. ``molar_masses`` are in g/mol. ``has_limits`` is false where the nodes were guessed from
    the flows. ``findings`` are faults that only the reader could see. ``origin`` is private to
    ``read`` and ``write``, which use it to edit the file that the network came from.

    ``locked_shut`` holds the connections that are locked at a flow of 0. At most one treatment of
    each group in ``one_of`` is used. ``piping`` is the cost of every connection, and ``pipes`` are
    the routes with a known length or capacity, or that are built.

    The network's own values and ``connections`` are its base scenario. One set of pipes serves
    that and the other ``scenarios``.
    """

    contaminants: tuple[str, ...]
    nodes: tuple[Node, ...]
    connections: tuple[Connection, ...] = ()
    forbidden: tuple[Pair, ...] = ()
    name: str = ""
    molar_masses: Mapping[str, float] = field(default_factory=dict, repr=False)
    units: Units = field(default_factory=Units, compare=False)
    has_limits: bool = field(default=True, compare=False, repr=False)
    findings: tuple[Finding, ...] = field(default=(), compare=False, repr=False)
    origin: object = field(default=None, compare=False, repr=False)
    _: KW_ONLY
    locked_shut: tuple[Pair, ...] = field(default=(), repr=False)
    one_of: tuple[tuple[str, ...], ...] = field(default=(), repr=False)
    economics: Economics = field(default_factory=Economics, repr=False)
    piping: Cost = field(default_factory=Cost, repr=False)
    pipes: tuple[Pipe, ...] = field(default=(), repr=False)
    scenarios: tuple[Scenario, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        lists = ("contaminants", "nodes", "connections", "forbidden", "locked_shut", "pipes")
        for name in (*lists, "scenarios"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        object.__setattr__(self, "one_of", tuple(map(tuple, self.one_of)))
        object.__setattr__(self, "molar_masses", FrozenMap(self.molar_masses))

    @cached_property
    def by_name(self) -> Mapping[str, Node]:
        """The nodes, by name."""
        return FrozenMap({node.name: node for node in self.nodes})

    @cached_property
    def owners(self) -> Mapping[str, Node]:
        """The node at each end that a connection may name: a node, or a membrane's reject."""
        rejects = {name: node for node in self.nodes if (name := node.reject_name)}
        return FrozenMap({**self.by_name, **rejects})

    @cached_property
    def has_costs(self) -> bool:
        """Whether anything has a price or a cost."""
        nodes = (node for each in self.by_scenario.values() for node in each.nodes)
        priced = (n.price or n.cost or any(n.load_price.values()) for n in nodes)
        return bool(self.piping) or any(priced)

    @cached_property
    def flows(self) -> Mapping[Pair, float]:
        """Each connection's flow in t/h, by ``(from, to)``."""
        return FrozenMap({connection.pair: connection.flow for connection in self.connections})

    @property
    def by_scenario(self) -> Mapping[str, Network]:
        """Each scenario as a network that has none, by name. The first is ``"base"``.

        A stopped node is still there, with no load and a flow of 0. Only the base has locks.
        """
        return self._views if self.scenarios else {BASE: self}

    @cached_property
    def _views(self) -> Mapping[str, Network]:
        views = {BASE: replace(self, scenarios=(), origin=None)}
        for each in self.scenarios:
            nodes = tuple(_in_scenario(node, each, self.contaminants) for node in self.nodes)
            views[each.name] = replace(
                views[BASE], nodes=nodes, connections=each.connections, locked_shut=(), findings=()
            )
        return FrozenMap(views)

    @property
    def shares(self) -> Mapping[str, float]:
        """Each scenario's share of the year. The base has what the others leave."""
        others = {each.name: each.share for each in self.scenarios}
        return {BASE: _rest_of_year(others.values()), **others}

    @cached_property
    def lacking_flows(self) -> tuple[str, ...]:
        """The scenarios whose flows have to be sought. One in which all is idle needs none."""

        def needs_water(node: Node) -> bool:
            is_wet = node.flow or node.min_flow or node.water_loss
            return bool(is_wet and not node.optional) or any(map(node.pickup, self.contaminants))

        names = (each.name for each in self.scenarios if not each.connections)
        is_known = self.has_limits
        return tuple(
            n for n in names if not is_known or any(map(needs_water, self._views[n].nodes))
        )

    @property
    def weighted(self) -> list[tuple[float, Network]]:
        """The scenarios that have flows, with their shares. The base stands for the others."""
        views, lacking = self.by_scenario, self.lacking_flows
        others = [(s.share, views[s.name]) for s in self.scenarios if s.name not in lacking]
        return [(_rest_of_year(share for share, _ in others), views[BASE]), *others]

    @cached_property
    def peak_flows(self) -> Mapping[Pair, float]:
        """Each connection that any scenario uses, with its largest flow in t/h."""
        peaks = dict(self.flows)
        for connection in (c for each in self.scenarios for c in each.connections):
            peaks[connection.pair] = max(connection.flow, peaks.get(connection.pair, 0.0))
        return FrozenMap(peaks)

    @property
    def listed_connections(self) -> tuple[Connection, ...]:
        """The connections as a file lists them, with those that are locked at 0; or none."""
        shut = (Connection(*pair, 0.0, True) for pair in self.locked_shut)
        return (*self.connections, *shut) if self.connections else ()

    @property
    def freshwater(self) -> float:
        """Water drawn from all freshwater supplies, in t/h: with scenarios, its mean by share."""
        supplies = {node.name for node in self.of_kind(Kind.FRESHWATER)}
        return self._mean(lambda connection: connection.from_node in supplies)

    @property
    def throughput(self) -> float:
        """Water entering all operations and treatments, in t/h, as the same mean."""
        equipment = {node.name for node in self.of_kind(*EQUIPMENT)}
        return self._mean(lambda connection: connection.to_node in equipment)

    def _mean(self, counts: Callable[[Connection], bool]) -> float:
        sums = (w * sum(c.flow for c in each.connections if counts(c)) for w, each in self.weighted)
        return math.fsum(sums)

    def of_kind(self, *kinds: Kind) -> tuple[Node, ...]:
        """The nodes of the given kinds, in order."""
        return tuple(node for node in self.nodes if node.kind in kinds)

    def reading_faults(self, tolerance: float) -> list[Finding]:
        """The reader's errors that are beyond a relative tolerance."""
        errors = (finding for finding in self.findings if finding.severity == "error")
        return [finding for finding in errors if finding.miss is None or finding.miss > tolerance]

    def with_flows(self, flows: Mapping[Pair, float], scenario: str = BASE) -> Network:
        """A copy with exactly these flows in t/h. A pair that is missing, or at 0, is gone."""
        if scenario == BASE:
            return replace(self, connections=_with_flows(self.connections, flows))
        if scenario not in self.shares:
            raise KeyError(scenario)
        scenarios = (
            replace(each, connections=_with_flows(each.connections, flows))
            if each.name == scenario
            else each
            for each in self.scenarios
        )
        return replace(self, scenarios=tuple(scenarios))

    def to_dataframe(self) -> pd.DataFrame:
        """The connections, with the columns ``from``, ``to``, ``flow`` in t/h and ``locked``.

        With scenarios, it has the rows of each, and a further column ``scenario``.
        """
        import pandas as pd

        views = self.by_scenario.items()
        rows = [(*c.pair, c.flow, c.locked, n) for n, own in views for c in own.listed_connections]
        frame = pd.DataFrame(rows, columns=["from", "to", "flow", "locked", "scenario"])
        return frame if self.scenarios else frame.drop(columns="scenario")

    def to_networkx(self) -> nx.DiGraph[str]:
        """A graph whose nodes have their ``kind`` and limits, and edges ``flow`` and ``locked``.

        A membrane's reject is a node of the kind ``reject``, with the membrane as its ``owner``.
        With ``scenarios``, ``flow`` is the base's, and ``flows`` has those of the others by name.
        """
        import networkx as nx

        graph: nx.DiGraph[str] = nx.DiGraph(
            name=self.name,
            contaminants=self.contaminants,
            forbidden=self.forbidden,
            molar_masses=dict(self.molar_masses),
            contaminant_units=dict(self.units.held(self.contaminants).contaminants),
            one_of=self.one_of,
            economics=stated_values(self.economics),
            piping=stated_values(self.piping),
            pipes=list(map(stated_values, self.pipes)),
        )
        for node in self.nodes:
            graph.add_node(node.name, kind=node.kind.value, **node.given())
            if node.reject_name:
                graph.add_node(node.reject_name, kind="reject", owner=node.name)
        for connection in self.listed_connections:
            graph.add_edge(*connection.pair, flow=connection.flow, locked=connection.locked)
        for each in self.scenarios:
            own = {"share": each.share, "changes": dict(each.changes), "stopped": each.stopped}
            graph.graph.setdefault("scenarios", {})[each.name] = own
        for pair in dict.fromkeys([*graph.edges, *self.peak_flows]) if self.scenarios else ():
            others = ((name, own.flows.get(pair)) for name, own in self.by_scenario.items())
            flows = {name: flow for name, flow in others if flow and name != BASE}
            graph.add_edge(*pair, **{"flow": 0.0, "locked": False, **graph.edges.get(pair, {})})
            graph.edges[pair]["flows"] = flows
        return graph


def _rest_of_year(shares: Iterable[float]) -> float:
    return max(round(1 - math.fsum(shares), 12), 0.0)
