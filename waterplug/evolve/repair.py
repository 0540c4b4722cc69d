"""Finds the feasible network nearest to one that misses its limits, or says what prevents it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.lp.model import Prices
from waterplug.evolve.lp.multistart import candidates, first_network
from waterplug.evolve.lp.slp import SlpResult, least_change
from waterplug.evolve.problem import EXACT, Problem
from waterplug.evolve.request import Request
from waterplug.evolve.sizing import problem_of, sized
from waterplug.model.arrays import Flows
from waterplug.model.balance import Balance
from waterplug.model.errors import InfeasibleError
from waterplug.model.feasibility import faults
from waterplug.model.findings import Finding
from waterplug.model.margin import with_margin
from waterplug.model.network import Network
from waterplug.model.wording import arrow, listed

# Of two repairs that change as much, the one with less freshwater is taken.
_TIE_BREAK = Prices(within=0.5, beyond=0.5)


def made_exact(network: Network, request: Request) -> Network:
    """The network with the least change of its flows that meets every written limit."""
    if not faults(network, EXACT):
        return network
    request = replace(request, margin=0.0, least_flow=0.0)
    for stretch in (0.0, request.tolerance):
        if found := _feasible(sized(network, stretch), replace(request, new_connections=False)):
            return found.onto(network)
    return meeting(network, request, "no feasible network was found", request.tolerance)


def meeting(network: Network, request: Request, failure: str, stretch: float = 0.0) -> Network:
    """The nearest network that meets the limits with the margin, or an error that starts with
    ``failure``."""
    limited = with_margin(sized(network, stretch), request.margin)
    if found := _feasible(limited, request, afresh=True):
        return found.onto(network)
    raise refusal(network, request, failure)


def refusal(network: Network, request: Request, failure: str) -> InfeasibleError:
    """Says what stands in the way, and which limits the closest network misses."""
    unsized = with_margin(network, request.margin)
    limited = with_margin(sized(network), request.margin)
    misses = _closest_misses(limited, unsized, request)
    why = _obstacle(limited, unsized, request) or (
        "; the closest one misses the limits above"
        if misses
        else ": the water cannot balance on the connections that are allowed"
    )
    return InfeasibleError(*misses, failure + why)


def _obstacle(limited: Network, unsized: Network, request: Request) -> str | None:
    """Lifts one restriction at a time, until a network is found."""
    open_piping = replace(request, new_connections=True)
    if not request.new_connections and (found := _feasible(limited, open_piping)):
        new = [pair for pair in found.onto(limited).flows if pair not in limited.flows]
        return f": it needs new connections, such as {listed(map(arrow, new), 3)}"
    locked = [c.pair for c in limited.connections if c.locked]
    unlocked = tuple(replace(c, locked=False) for c in limited.connections)
    if locked and _feasible(replace(limited, connections=unlocked), request):
        return f": the lock on {listed(map(arrow, locked))} stands in the way"
    if limited.forbidden and (found := _feasible(replace(limited, forbidden=()), request)):
        used = [pair for pair in found.onto(limited).flows if pair in limited.forbidden]
        return f": the ban on {listed(map(arrow, used or limited.forbidden))} stands in the way"
    if found := _feasible(unsized, open_piping):
        needs = _needs(found, limited, "is only known to take")
        return f" without upsizing equipment: {needs}. Set max_flow where it can take more"
    if found := _feasible(_without(unsized, "max_flow"), open_piping):
        return f" within max_flow: {_needs(found, unsized, 'may have only')}"
    return None


def _needs(flows: Flows, network: Network, but: str) -> str:
    balance, show = Balance(flows.onto(network)), network.units.show
    needs = [
        f"{node.name} would need {show(flow)}, and {but} {show(node.max_flow)}"
        for node in network.nodes
        if node.max_flow is not None
        and (flow := balance.through(node.name)) > node.max_flow * (1 + EXACT)
    ]
    return "; ".join(needs[:5])


def _closest_misses(limited: Network, unsized: Network, request: Request) -> list[Finding]:
    for eased in (
        limited,
        _without(unsized, "max_flow"),
        _without(unsized, "max_flow", "min_flow", "flow"),
    ):
        if closest := _nearest(problem_of(eased, request), Flows.of(eased)):
            return faults(closest.flows.onto(unsized))
    return []


def _without(network: Network, *keys: str) -> Network:
    lifted: dict[str, Any] = dict.fromkeys(keys)
    return replace(network, nodes=tuple(replace(node, **lifted) for node in network.nodes))


def _feasible(network: Network, request: Request, afresh: bool = False) -> Flows | None:
    """Feasible flows near the network's; or with ``afresh``, failing that, any at all."""
    problem = problem_of(network, replace(request, least_flow=0.0))
    near = _nearest(problem, Flows.of(network))
    found = near.flows if near and near.feasible else None
    if found is None and afresh:
        found = first_network(problem, Effort(), request.seed)
    return found if found and problem.permits(found) else None


def _nearest(problem: Problem, flows: Flows) -> SlpResult | None:
    flows = flows.where(problem.allowed[flows.tails, flows.heads])
    tries, new = [], candidates(problem, flows, np.random.default_rng(0))
    for radius in (np.inf, 0.2):
        found = least_change(problem, flows, Effort(), _TIE_BREAK, new, radius)
        if found is None or found.feasible:
            return found
        tries.append(found)
    return min(tries, key=lambda found: found.miss)
