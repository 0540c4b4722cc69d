"""Finds the feasible network nearest to one that misses its limits, or says what prevents it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from waterplug.evolve.linear import Prices, Solver
from waterplug.evolve.problem import EXACT, Problem
from waterplug.evolve.request import Request
from waterplug.evolve.retrofit import problem_of, sized
from waterplug.evolve.settling import Settled, settle
from waterplug.model.arrays import Flows, joined
from waterplug.model.balance import Balance
from waterplug.model.errors import InfeasibleError
from waterplug.model.feasibility import faults
from waterplug.model.findings import Finding
from waterplug.model.margin import with_margin
from waterplug.model.network import Kind, Network
from waterplug.model.wording import arrow, listed

# Each t/h of change costs 1. Freshwater breaks ties, and a new connection is a last resort.
_TIE_BREAK = Prices(within=0.5, beyond=0.5)
_NEW_CONNECTION_COST = 5.0
_CANDIDATES_PER_NODE = 30


def made_exact(network: Network, request: Request) -> Network:
    """The network with the least change of its flows that meets every written limit."""
    if not faults(network, EXACT):
        return network
    request = replace(request, margin=0.0, least_flow=0.0)
    for stretch in (0.0, request.tolerance):
        if found := _feasible_near(
            sized(network, stretch), replace(request, new_connections=False)
        ):
            return found.onto(network)
    return meeting(
        network, request, "no feasible network was found near this one", request.tolerance
    )


def meeting(network: Network, request: Request, failure: str, stretch: float = 0.0) -> Network:
    """The nearest network that meets the limits with the margin. Raises with ``failure`` and
    whatever stands in the way."""
    limited = with_margin(sized(network, stretch), request.margin)
    if found := _feasible_near(limited, request):
        return found.onto(network)
    raise InfeasibleError(*obstacles(network, request, failure))


def obstacles(network: Network, request: Request, failure: str) -> Iterator[str | Finding]:
    """Lifts one restriction at a time to find the one at fault; failing that, the closest misses."""
    unsized = with_margin(network, request.margin)
    limited = with_margin(sized(network), request.margin)
    show, open_piping = network.units.show, replace(request, new_connections=True)

    if not request.new_connections and (found := _feasible_near(limited, open_piping)):
        new = [pair for pair in found.onto(network).flows if pair not in network.flows]
        yield f"{failure}: it needs new connections, such as {listed(map(arrow, new), 3)}"
        return
    for eased, why in _eased(limited):
        if _feasible_near(eased, request):
            yield f"{failure}: {why}"
            return
    if found := _feasible_near(unsized, request) or _feasible_near(unsized, open_piping):
        balance = Balance(found.onto(network))
        needs = [
            f"{node.name} would need {show(balance.inflow[node.name])}, and is only known to take "
            f"{show(node.max_flow)}"
            for node in limited.of_kind(Kind.OPERATION, Kind.TREATMENT)
            if node.max_flow is not None and balance.inflow[node.name] > node.max_flow * (1 + EXACT)
        ]
        yield (
            f"{failure} without upsizing equipment: {'; '.join(needs[:5])}. "
            "Set max_flow where the equipment can take more"
        )
        return

    any_flow = [replace(node, max_flow=None) for node in unsized.nodes]
    any_need = [replace(node, flow=None, min_flow=None) for node in any_flow]
    for nodes in (unsized.nodes, any_flow, any_need):
        if closest := _nearest(
            problem_of(replace(unsized, nodes=tuple(nodes)), request), Flows.of(network)
        ):
            if misses := faults(closest.flows.onto(unsized)):
                yield f"{failure}; the closest one still misses these limits:"
                yield from misses
                return
    yield f"{failure}: the water cannot balance on the connections that are allowed"


def _eased(network: Network) -> Iterator[tuple[Network, str]]:
    if locked := [c.pair for c in network.connections if c.locked]:
        unlocked = tuple(replace(c, locked=False) for c in network.connections)
        yield (
            replace(network, connections=unlocked),
            f"the lock on {listed(map(arrow, locked))} stands in the way",
        )
    if network.forbidden:
        yield (
            replace(network, forbidden=()),
            f"the ban on {listed(map(arrow, network.forbidden))} stands in the way",
        )


def _feasible_near(network: Network, request: Request) -> Flows | None:
    problem = problem_of(network, request)
    found = _nearest(problem, Flows.of(network))
    return found.flows if found and found.feasible and problem.permits(found.flows) else None


def _nearest(problem: Problem, flows: Flows) -> Settled | None:
    """Least Σ |change|. Each present connection stands twice: up to its flow, and beyond it."""
    flows = flows.where(problem.allowed[flows.tails, flows.heads])
    free = flows.where(~problem.is_locked(flows))
    more, new = free._replace(rates=0 * free.rates), candidates(problem, flows)
    sizes = [len(part.rates) for part in (flows, more, new)]
    costs = np.repeat([-1.0, 1.0, _NEW_CONNECTION_COST], sizes)
    upper = np.concatenate([flows.rates, np.full(sizes[1] + sizes[2], np.inf)])
    best = None
    for radius in (np.inf, 0.2):
        found = settle(
            problem,
            joined(flows, more, new),
            Solver(),
            _TIE_BREAK,
            costs=costs,
            upper=upper,
            radius=radius,
        )
        if found and (best is None or found.miss < best.miss):
            best = found
        if not best or best.feasible:
            break
    if best is None:
        return None
    keys, first, same = np.unique(problem.keys(best.flows), return_index=True, return_inverse=True)
    merged = best.flows.where(first)._replace(rates=np.bincount(same, best.flows.rates, len(keys)))
    return Settled(merged, best.miss)


def candidates(problem: Problem, present: Flows, seed: int = 0) -> Flows:
    """Connections that could open, at a flow of 0: all of them, or a sample in a large plant."""
    closed = problem.plausible.copy()
    closed[present.tails, present.heads] = False
    tails, heads = np.nonzero(closed)
    vital = ~problem.limits.is_equipment[tails] | ~problem.limits.is_equipment[heads]
    chance = _CANDIDATES_PER_NODE * min(len(problem), 100) / max(len(tails), 1)
    chosen = vital | (np.random.default_rng(seed).random(len(tails)) < chance)
    return Flows(tails, heads, np.zeros(len(tails))).where(chosen)
