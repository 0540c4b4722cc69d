"""The superstructure: which connections a network could have, under a request."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from waterplug.evolve.implied_limits import Implied, in_force, without_loops
from waterplug.evolve.joint_problem import JointProblem
from waterplug.evolve.problem import Problem
from waterplug.evolve.request import Request
from waterplug.model.arrays import Flows, Limits, Mask, row_numbers
from waterplug.model.errors import InputError
from waterplug.model.kinds import Kind
from waterplug.model.lengths import missing_length_findings
from waterplug.model.network import Network, Node
from waterplug.model.scenarios import with_port_limits
from waterplug.model.tariff import Tariff


def with_usual_ends(network: Network) -> Network:
    """With an open sink if it has no discharge, and a pure supply if it has no supply or costs."""

    def end(name: str, kind: Kind) -> list[Node]:
        return [] if network.of_kind(kind) or name in network.owners else [Node(name, kind)]

    supply = [] if network.has_costs else end("FW", Kind.FRESHWATER)
    return replace(network, nodes=(*supply, *network.nodes, *end("WW", Kind.DISCHARGE)))


def connected_pairs(network: Network) -> Mask:
    """For each outlet and node, whether any of the network's scenarios connects them."""
    flows = Flows.named(network.peak_flows, row_numbers(network))
    existing = np.zeros((len(row_numbers(network)),) * 2, dtype=bool)
    existing[flows.tails, flows.heads] = True
    return existing


def problem_of(network: Network, request: Request, implied: Implied = ()) -> Problem:
    """Of a network with no scenarios: the user's limits with the request's margin and port limits,
    and the ``implied`` ones."""
    return _problem_of(network, network, request, implied)


def joint_problem_of(
    network: Network, request: Request, implied: Sequence[Implied] | None = None, **own: Any
) -> Problem:
    """The same for all scenarios, each with its ``implied`` limits. ``own`` replaces fields."""
    views = network.by_scenario.values()
    stopped = [(), *(each.stopped for each in network.scenarios)]
    problems = [
        replace(_problem_of(view, network, request, ours, idle), **own)
        for view, ours, idle in zip(views, implied or [()] * len(views), stopped, strict=True)
    ]
    return JointProblem.of(problems, list(network.shares.values()))


def _problem_of(
    network: Network,
    whole: Network,
    request: Request,
    implied: Implied,
    stopped: Sequence[str] = (),
) -> Problem:
    view = in_force(network, request.margin, implied)
    limits = Limits.of(with_port_limits(view, request.max_inlets, request.max_outlets))
    flows, index, existing = Flows.of(network), row_numbers(network), connected_pairs(whole)
    tariff = Tariff.of(network) if whole.has_costs else None
    if tariff and request.margin:
        priced = [Tariff.of(each).load_price.any(axis=0) for each in whole.by_scenario.values()]
        limits, tariff = _priced_as_written(limits, Limits.of(network), tariff, np.any(priced, 0))

    allowed = limits.has_outlet[:, None] & limits.has_inlet & request.new_connections
    # Freshwater is of no use to a discharge but to dilute it.
    barred = {each.node for each in implied if each.rule == "dilution"}
    sinks = [n.name for n in network.of_kind(Kind.DISCHARGE) if n.name in barred or not n.max_in]
    allowed[np.outer(limits.is_freshwater, np.isin(list(index), sinks))] = False
    # Feeding itself helps a node only to treat water again, to keep up a least flow, or to dilute
    # its inlet with water that it gains.
    helps = limits.is_treatment | (limits.min_flow > 0) | (limits.water_loss < 0)
    rows, owner = np.arange(len(limits)), limits.owner
    pointless = ~helps[owner] | (not request.recycle)
    if tariff:  # a table of distances has nothing on its diagonal
        pointless |= tariff.lacks_length(rows, owner)
    allowed[rows[pointless], owner[pointless]] = False
    allowed |= existing
    is_stopped = np.isin(owner, [index[name] for name in stopped])
    allowed[is_stopped] = allowed[:, is_stopped] = False

    capacities = {pipe.pair: pipe.max_flow for pipe in view.pipes if pipe.max_flow is not None}
    shut = [*network.forbidden, *network.locked_shut, *(p for p, c in capacities.items() if not c)]
    allowed[Flows.named(dict.fromkeys(shut, 0.0), index)[:2]] = False
    capacity = None
    if any(capacities.values()):
        capacity, known = np.full(allowed.shape, np.inf), Flows.named(capacities, index)
        capacity[known.tails, known.heads] = known.rates

    locked = np.array([connection.locked for connection in network.connections], dtype=bool)
    one_of = tuple([index[name] for name in group] for group in network.one_of)
    return Problem(
        limits, allowed, existing, flows.where(locked), request.least_flow, capacity, one_of,
        _acyclic(network, limits, request, implied), tariff, implied,
    )  # fmt: skip


def _priced_as_written(
    limits: Limits, written: Limits, tariff: Tariff, priced: Mask
) -> tuple[Limits, Tariff]:
    """A margin is for the limits, and nobody pays for it. So each contaminant with a price stands
    once more, at its written loads, and only that column is priced."""
    wider: dict[str, Any] = {
        key: np.hstack([getattr(limits, key), getattr(written, key)[:, priced]])
        for key in ("retained", "load", "supplied", "max_in", "max_out", "max_load")
    }
    load_price = np.hstack([0 * tariff.load_price, tariff.load_price[:, priced]])
    return replace(limits, **wider), replace(tariff, load_price=load_price)


def _acyclic(network: Network, limits: Limits, request: Request, implied: Implied) -> Mask | None:
    if not request.recycle:
        return np.outer(limits.is_fed, limits.is_equipment)
    if len(names := without_loops(network, implied)) < 2:
        return None
    index = row_numbers(network)
    among = np.isin(list(index), names)
    acyclic = np.outer(among, among)
    capped = {(each.feeder, each.node): 0.0 for each in implied if each.feeder is not None}
    acyclic[Flows.named(capped, index)[:2]] = False
    return acyclic


def require_lengths(network: Network, problem: Problem) -> None:
    """Raises ``InputError`` if the cost of a possible connection needs a length that is missing."""
    tariff = problem.tariff
    if tariff is None or not tariff.piping.per_metre:
        return
    plausible = np.any([each.plausible for each in problem.scenarios], axis=0)
    unplaced = np.isnan(tariff.positions[:, 0])
    tails, heads = np.nonzero(plausible & (unplaced[:, None] | unplaced))
    lacking = np.flatnonzero(tariff.lacks_length(tails, heads))[:1000]
    if len(lacking):
        names = list(row_numbers(network))
        pairs = [(names[tails[n]], names[heads[n]]) for n in lacking]
        raise InputError(*missing_length_findings(network, pairs, "; or forbid the connection"))
