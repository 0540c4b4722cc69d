"""Says what stands in the way where no network was found, by lifting one restriction at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from waterplug.evolve.effort import Effort
from waterplug.evolve.implied_limits import Implied, in_words
from waterplug.evolve.repair import nearest, repaired
from waterplug.evolve.request import Request
from waterplug.evolve.superstructure import problem_of
from waterplug.model.arrays import Flows
from waterplug.model.balance import Balance
from waterplug.model.equations import flow_range
from waterplug.model.errors import InfeasibleError
from waterplug.model.feasibility import faults
from waterplug.model.findings import Finding
from waterplug.model.margin import with_margin
from waterplug.model.network import Network
from waterplug.model.tolerances import EXACT
from waterplug.model.wording import arrow, listed

_REMEDIES = {
    "dilution": "add a supply with a fixed flow under sources, if it may be diluted",
    "recycle": "give it a min_flow, which allows one",
    "throughput": "give it a min_flow",
}


def refusal(
    network: Network, request: Request, implied: Implied, effort: Effort, failure: str
) -> InfeasibleError:
    """An error that starts with ``failure``, and has the limits that the closest network misses."""
    if effort.stopped:
        when = "the interruption" if effort.interrupted else "the time limit; allow more time"
        return InfeasibleError(f"{failure} before {when}")
    misses = _closest_misses(network, request, implied, effort)
    if why := next(_obstacles(network, request, implied, effort), None):
        # A node that the closest network leaves dry is no clue, once the cause is known.
        clues = (each for each in misses if each.rule != "dry-operation")
        return InfeasibleError(*clues, failure + why)
    if effort.stopped:
        ours = f"; beside the file's limits, it kept {in_words(implied, network)}" * bool(implied)
        return InfeasibleError(
            *misses, f"{failure}; the run ended before the cause was found{ours}"
        )
    if misses:
        return InfeasibleError(*misses, f"{failure}; the closest one misses the limits above")
    return InfeasibleError(
        f"{failure}: the water cannot balance on the connections that are allowed"
    )


def _obstacles(
    network: Network, request: Request, implied: Implied, effort: Effort
) -> Iterator[str]:
    """The user's restrictions first, then ours, and then the user's sizes."""

    def found_with(**changes: Any) -> Network | None:
        afresh = not network.connections or "one_of" in changes
        return repaired(replace(network, **changes), request, implied, effort, afresh)

    open_piping = replace(request, new_connections=True)
    if not request.new_connections and (found := repaired(network, open_piping, implied, effort)):
        new = [pair for pair in found.flows if pair not in network.flows]
        yield f": it needs new connections, such as {listed(map(arrow, new), 3)}"
    locked = [c.pair for c in network.connections if c.locked]
    if locked and found_with(connections=[replace(c, locked=False) for c in network.connections]):
        yield f": the lock on {listed(map(arrow, locked))} stands in the way"
    for key, noun in (("forbidden", "ban on"), ("locked_shut", "lock at 0 on")):
        if (shut := getattr(network, key)) and (found := found_with(**{key: ()})):
            used = [pair for pair in found.flows if pair in shut]
            yield f": the {noun} {listed(map(arrow, used or shut))} stands in the way"
    narrow = {pipe.pair: pipe.max_flow for pipe in network.pipes if pipe.max_flow is not None}
    if narrow and (found := found_with(pipes=[replace(p, max_flow=None) for p in network.pipes])):
        full = [pair for pair, flow in found.flows.items() if flow > narrow.get(pair, flow)]
        yield f": the capacity of {listed(map(arrow, full or narrow))} stands in the way"
    if network.one_of and found_with(one_of=()):
        yield ": it needs more than one treatment of a one_of group"

    sizes = {each.node: each.flow for each in implied if each.rule == "size"}
    for rule in ("size", *_REMEDIES):
        lifted = [each for each in implied if each.rule == rule]
        implied = tuple(each for each in implied if each.rule != rule)
        if lifted and (found := repaired(network, open_piping, implied, effort, afresh=True)):
            if rule == "size":
                needs = _needs(found, sizes, "is only known to take")
                yield f" without upsizing equipment: {needs}. Set max_flow where it can take more"
            ours = in_words(lifted, network)
            yield f" under a rule of waterplug's own: {ours}; {_REMEDIES[rule]}"
    sizes = {node.name: node.max_flow for node in network.nodes if node.max_flow is not None}
    unsized = _without(network, "max_flow")
    if sizes and (found := repaired(unsized, open_piping, (), effort, afresh=True)):
        yield f" within max_flow: {_needs(found, sizes, 'may have only')}"


def _needs(network: Network, sizes: dict[str, float], but: str) -> str:
    balance, show = Balance(network), network.units.show
    needs = [
        f"{name} would need {show(flow)}, and {but} {show(size)}"
        for name, size in sizes.items()
        if (flow := balance.through(name)) > size * (1 + EXACT)
    ]
    return "; ".join(needs[:5])


def _closest_misses(
    network: Network, request: Request, implied: Implied, effort: Effort
) -> list[Finding]:
    bans = tuple(each for each in implied if each.rule == "dilution")
    for eased, ours in (
        (network, implied),
        (_without(network, "max_flow"), bans),
        (_without(network, "max_flow", "min_flow", "flow"), bans),
    ):
        if effort.stopped:
            break
        if closest := nearest(problem_of(eased, request, ours), Flows.of(eased), effort):
            return faults(closest.flows.onto(with_margin(network, request.margin)))
    return []


def _without(network: Network, *keys: str) -> Network:
    """A node that may take no water is stopped, and stays so."""
    lifted: dict[str, Any] = dict.fromkeys(keys)
    nodes = (replace(node, **lifted) if flow_range(node)[1] else node for node in network.nodes)
    return replace(network, nodes=tuple(nodes))
