"""The limits that waterplug sets where a file is silent, so that no result upsizes, dries or
dilutes behind the user's back. They are kept apart from the network, and each has a label."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from waterplug.evolve.request import Request
from waterplug.model.balance import Balance
from waterplug.model.economics import Pipe
from waterplug.model.equations import Outlet, flow_range
from waterplug.model.kinds import EQUIPMENT, Kind
from waterplug.model.margin import with_margin
from waterplug.model.network import Network, Node
from waterplug.model.tolerances import RESULT_TOLERANCE
from waterplug.model.topology import upstream_first
from waterplug.model.wording import listed

_TITLES = {
    "size": "the size of",
    "throughput": "the throughput of",
    "recycle": "no new recycle at",
    "dilution": "no new freshwater straight to",
}


class ImpliedLimit(NamedTuple):
    """A limit in t/h that is ours, and not the file's. It ``binds`` if a result is at it.

    A ``size`` is the most that a node takes, and a ``throughput`` the least. A ``recycle`` is the
    most that comes back to it from ``feeder``. A ``dilution`` bars freshwater from a discharge.
    """

    rule: Literal["size", "throughput", "recycle", "dilution"]
    node: str
    flow: float = 0.0
    feeder: str | None = None
    binds: bool = False

    def measured(self, balance: Balance) -> float:
        if self.feeder is None:
            return balance.inflow[self.node]
        return balance.network.flows.get((self.feeder, self.node), 0.0)


Implied = tuple[ImpliedLimit, ...]


def implied_limits(network: Network, request: Request, stretch: float = 0.0) -> Implied:
    """What runs already is sized for today's loads, and a new design for the margin's.

    ``stretch`` is the share by which the present flows are in doubt.
    """
    inflow = Balance(network).inflow if network.connections else {}
    found, kept = list[ImpliedLimit](), list[Node]()
    for node in with_margin(network, 0.0 if inflow else request.margin).of_kind(*EQUIPMENT):
        present = inflow.get(node.name)
        if is_bounded_below(node, network.contaminants):
            size = _size(node, present, is_retrofit=request.new is not None)
        else:
            kept.append(node)
            size = (node.limiting_flow or 0.0) if present is None else present
            if node.flow is not None or (not size and node.water_loss):
                continue
            if least := min(size * (1 - stretch), flow_range(node)[1]):
                found.append(ImpliedLimit("throughput", node.name, least))
        if size is not None and math.isinf(flow_range(node)[1]):
            found.append(ImpliedLimit("size", node.name, size * (1 + stretch)))
    limited = (node for node in network.of_kind(Kind.DISCHARGE) if node.max_in)
    dilutions = (ImpliedLimit("dilution", node.name) for node in limited)
    return (*found, *_recycles(network, kept, stretch), *dilutions)


def implied_by_scenario(network: Network, request: Request, stretch: float = 0.0) -> list[Implied]:
    """Equipment has one size: the largest that any scenario shows. One that has no flows of its own
    is taken to start from the base's."""
    views = network.by_scenario.values()
    running = (v if v.connections else replace(v, connections=network.connections) for v in views)
    own = [implied_limits(view, request, stretch) for view in running]
    return [no_smaller(each, *own) for each in own]


def limiting_flow(node: Node) -> float | None:
    """The inflow at which an operation just carries its load from max_in to max_out, in t/h.

    The most that any contaminant needs counts. None if the limits do not tell.
    """
    return _flow_for_load(node) if node.limiting_flow is None else node.limiting_flow


def is_bounded_below(node: Node, contaminants: tuple[str, ...]) -> bool:
    """Whether anything says how little water a node needs."""
    least = node.flow if node.flow is not None else node.min_flow
    loaded = _loaded(node, contaminants)
    if node.kind is not Kind.OPERATION or any(name in node.max_out for name in loaded):
        return True
    if loaded:
        return (least or 0) > max(node.water_loss, 0) or node.water_loss < 0
    # With no load, its job may be to evaporate or to condense.
    concentrates = node.water_loss > 0 and bool(node.max_out)
    return (
        least is not None or concentrates or (bool(node.water_loss) and node.max_flow is not None)
    )


def _loaded(node: Node, contaminants: Iterable[str]) -> list[str]:
    return [name for name in contaminants if node.pickup(name) > 1e-12]


def _rising(node: Node) -> list[str]:
    """The contaminants with a max_out that the water gains in, by a load or by evaporation."""
    names = node.max_out if node.water_loss > 0 else _loaded(node, node.max_out)
    return [name for name in names if node.max_out[name] > 0]


def _has_open_inlet(node: Node, name: str) -> bool:
    """Water just under max_out may come in, and then no flow is too large to be of use."""
    return node.max_in.get(name, math.inf) >= node.max_out[name]


def _flow_for_load(node: Node) -> float | None:
    """An open inlet counts as fed with pure water."""
    inlets = {k: 0.0 if _has_open_inlet(node, k) else node.max_in[k] for k in _rising(node)}
    return max((Outlet.main(node).inflow_needed(*inlet) for inlet in inlets.items()), default=None)


def _size(node: Node, present: float | None, is_retrofit: bool) -> float | None:
    """``present`` is None in a new design, where only complete limiting data size an operation."""
    known = limiting_flow(node) if node.kind is Kind.OPERATION else None
    if present is None:
        is_open = node.max_out.keys() - node.max_in.keys()
        if known is None or is_open or any(_has_open_inlet(node, k) for k in _rising(node)):
            return None
        # A margin raises the load, and leaves the stated limiting flow behind.
        known = max(known, _flow_for_load(node) or 0) if node.load else known
    elif node.kind is Kind.TREATMENT and not present and (node.built or is_retrofit):
        return None  # it may be started, and has no throughput to tell its size
    return max(present or 0, known or 0, node.min_flow or 0, node.water_loss)


def _recycles(network: Network, kept: list[Node], stretch: float) -> Iterator[ImpliedLimit]:
    """An operation that keeps its throughput may not make it up with its own water, whether that
    comes straight back or through other unloaded ones. What comes back already may stay."""
    unloaded = {node.name for node in kept if not _loaded(node, network.contaminants)}
    rank = upstream_first(network) if len(unloaded) > 1 else {}
    pairs = [(node.name, node.name) for node in kept]
    pairs += [
        (tail, head)
        for tail, head in network.flows
        if tail != head and {tail, head} <= unloaded and rank[tail] > rank[head]
    ]
    for tail, head in pairs:
        present = network.flows.get((tail, head), 0.0)
        yield ImpliedLimit("recycle", head, present * (1 + stretch), tail)


def no_smaller(implied: Implied, *others: Implied) -> Implied:
    """A repair or an eased limit may lower the flow that equipment needs, but not its size."""
    known = sorted((each.flow, each.node) for own in others for each in own if each.rule == "size")
    sizes = {node: flow for flow, node in known}
    return tuple(
        each._replace(flow=max(each.flow, sizes.get(each.node, 0))) if each.rule == "size" else each
        for each in implied
    )


def without_loops(network: Network, implied: Implied) -> list[str]:
    """The unloaded operations among which no new recycle may form."""
    nodes = (network.by_name[each.node] for each in implied if each.feeder == each.node)
    return [node.name for node in nodes if not _loaded(node, network.contaminants)]


def in_force(network: Network, margin: float, implied: Implied) -> Network:
    """A view for solvers and strategies, with the margin and our limits as if they were written.

    Nothing is priced, worded or written from it.
    """
    nodes = dict(with_margin(network, margin).by_name)
    pipes = {pipe.pair: pipe for pipe in network.pipes}
    for rule, name, flow, feeder, _ in implied:
        if rule == "size":
            nodes[name] = replace(nodes[name], max_flow=flow)
        elif rule == "throughput":
            nodes[name] = replace(nodes[name], min_flow=flow)
        elif feeder is not None:
            pipe = pipes.get((feeder, name), Pipe(feeder, name))
            if pipe.max_flow is None or flow < pipe.max_flow:
                pipes[feeder, name] = replace(pipe, max_flow=flow)
    return replace(network, nodes=tuple(nodes.values()), pipes=tuple(pipes.values()))


def marked(implied: Implied, *results: Network) -> Implied:
    """The limits, with those marked that any of the results is at. No flow can show a ban to."""
    balances = list(map(Balance, results if implied else ()))

    def binds(limit: ImpliedLimit) -> bool:
        return (limit.rule == "size" or limit.flow > 0) and any(
            math.isclose(limit.measured(each), limit.flow, rel_tol=10 * RESULT_TOLERANCE)
            for each in balances
        )

    return tuple(limit._replace(binds=binds(limit)) for limit in implied)


def in_words(implied: Iterable[ImpliedLimit], network: Network) -> str:
    """Such as ``the size of Washer (40 t/h) and Filter (0 t/h); no new recycle at Cooler``."""
    by_rule: dict[str, dict[str, str]] = {rule: {} for rule in _TITLES}
    for rule, name, flow, _, _ in implied:
        is_ban = rule in ("recycle", "dilution")
        by_rule[rule][name] = name if is_ban else f"{name} ({network.units.show(flow)})"
    for name in by_rule["throughput"]:  # that says it all
        by_rule["size"].pop(name, None)
    named = ((_TITLES[rule], nodes.values()) for rule, nodes in by_rule.items() if nodes)
    return "; ".join(f"{title} {listed(nodes)}" for title, nodes in named)
