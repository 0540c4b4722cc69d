"""Root-cause analysis: faults in the order to mend them, and which follow from another."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from waterplug.model.balance import Balance
from waterplug.model.equations import Outlet, outlets_by_node
from waterplug.model.feasibility import feeds_of, judge
from waterplug.model.findings import Fault, Finding
from waterplug.model.kinds import EQUIPMENT
from waterplug.model.network import Network, Node, Pair
from waterplug.model.topology import upstream_first
from waterplug.model.wording import arrow, listed

_MOST_SWEEPS = 20  # stopping early only leaves an effect in a recycle unexplained
_MOST_GAPS_TO_PAIR = 20  # among more, two that match may well do so by chance

_INLET, _BALANCE, _OUTLET = range(3)
_PART_NAMES = ("inlet", "water balance", "outlet")


class _Site(NamedTuple):
    """Where a fault lies: a node's inlet or water balance, or an outlet by its own name."""

    node: str
    part: int


def causes_first(balance: Balance, tolerance: float) -> list[Finding]:
    """The network's faults: those of water, then those of concentration from upstream down."""
    faults = judge(balance, tolerance)
    unbalanced = list({f.node: None for f in faults if f.finding.rule == "water-balance"})
    water = [
        _with_partner(fault, unbalanced, balance) for fault in faults if fault.contaminant is None
    ]
    misses = [fault for fault in faults if fault.contaminant is not None]
    return water + (_traced(misses, balance, tolerance, set(unbalanced)) if misses else [])


def _with_partner(fault: Fault, unbalanced: list[str], balance: Balance) -> Finding:
    """One wrong flow unbalances both its ends by as much, which tells where to look."""
    if fault.finding.rule != "water-balance" or len(unbalanced) > _MOST_GAPS_TO_PAIR:
        return fault.finding
    network = balance.network
    outlets = outlets_by_node(network)

    def unsent(outlet: Outlet) -> float:
        return outlet.outflow(balance.inflow[outlet.node.name]) - balance.outflow[outlet.name]

    def surplus(name: str) -> float:
        return sum(map(unsent, outlets[name]))

    def route(tail: str, head: str) -> Pair:
        """From the outlet that is furthest out."""
        return max(outlets[tail], key=lambda outlet: abs(unsent(outlet))).name, head

    gap = surplus(fault.node)
    if any(abs(unsent(outlet)) > 2 * abs(gap) for outlet in outlets[fault.node]):
        return fault.finding  # a membrane divides its water wrongly, and loses little of it
    others = (name for name in unbalanced if name != fault.node)
    partners = [name for name in others if math.isclose(surplus(name), -gap, rel_tol=0.01)]
    if len(partners) != 1:
        return _with_suspects(fault, network) if len(unbalanced) == 1 else fault.finding
    ends = (fault.node, partners[0]) if gap > 0 else (partners[0], fault.node)
    wanting = route(*ends)
    suspects = [
        f"{arrow(pair)} is {network.units.show(abs(gap))} too {size}"
        for pair, size in ((wanting, "small"), (route(*ends[::-1]), "large"))
        if pair in network.flows
    ]
    guess = " or ".join(suspects) or f"{arrow(wanting)} is missing"
    return replace(fault.finding, hint=f"{partners[0]} is out by as much; most likely {guess}")


def _with_suspects(fault: Fault, network: Network) -> Finding:
    """Where all other equipment balances, a wrong flow can only be to or from something else."""
    equipment = {node.name for node in network.of_kind(*EQUIPMENT)}
    joined = {pair: {network.owners[end].name for end in pair} for pair in network.flows}
    outside = [pair for pair, nodes in joined.items() if fault.node in nodes and nodes - equipment]
    # A membrane's finding names its outlet already.
    if not outside or network.by_name[fault.node].recovery is not None:
        return fault.finding
    hint = f"{fault.finding.hint}, starting with {listed(map(arrow, outside))}"
    return replace(fault.finding, hint=hint)


def _traced(
    misses: list[Fault], balance: Balance, tolerance: float, unbalanced: set[str]
) -> list[Finding]:
    ranks = upstream_first(balance.network)
    mended = {
        name: _CauseTracer(balance, name, tolerance, unbalanced, list(ranks))
        for name in {miss.contaminant for miss in misses}
        if name is not None
    }
    keyed = []
    for finding, node, contaminant in misses:
        site = _Site(node, _OUTLET if finding.rule == "outlet-limit" else _INLET)
        place = (ranks[node], site.part, 0)
        if cause := mended[str(contaminant)].cause_of(site):
            what = f"the {_PART_NAMES[cause.part]} of {cause.node}"
            place = max(place, (ranks[cause.node], cause.part, 1))
            finding = replace(
                finding,
                message=f"{finding.message}; this follows from {what}",
                hint=f"mend {what} first: this limit is met once the faults upstream are gone",
            )
        elif node in unbalanced:
            hint = f"mend the water balance of {node} first, as that may change this"
            finding = replace(finding, hint=hint)
        keyed.append((place, finding))
    return [finding for _, finding in sorted(keyed, key=lambda pair: pair[0])]


class _CauseTracer:
    """One contaminant's concentrations if each fault were mended where it arises.

    Every site over its limit passes its water on at the limit. A miss that is then gone follows
    from the fault that had added the most to it.
    """

    def __init__(
        self,
        balance: Balance,
        contaminant: str,
        tolerance: float,
        unbalanced: set[str],
        order: list[str],
    ) -> None:
        self._balance, self._contaminant, self._tolerance = balance, contaminant, tolerance
        self._unbalanced = unbalanced
        self._feeds, self._outlets = feeds_of(balance.network), outlets_by_node(balance.network)
        self._outlet = {name: values[contaminant] for name, values in balance.outlet.items()}
        self._blamed: dict[_Site, _Site | None] = {}
        for _ in range(_MOST_SWEEPS):  # a second sweep changes something only in a recycle
            before = dict(self._outlet)
            for name in order:
                if balance.inflow[name] > 0 and math.isfinite(self._outlet[name]):
                    self._pass_through(balance.network.by_name[name])
            if all(math.isclose(was, self._outlet[n], rel_tol=1e-6) for n, was in before.items()):
                break

    def cause_of(self, site: _Site) -> _Site | None:
        """The fault that the miss at ``site`` follows from, if it is not one in its own right."""
        cause = self._blamed.get(site)
        return cause if cause and cause != site and self._blamed[cause] == cause else None

    def _pass_through(self, node: Node) -> None:
        balance, name = self._balance, self._contaminant
        feeds, inflow = self._feeds[node.name], balance.inflow[node.name]
        mixed = sum(c.flow * self._outlet[c.from_node] for c in feeds) / inflow
        if not math.isfinite(mixed):
            return
        relief = {
            c.from_node: c.flow * (balance.outlet[c.from_node][name] - self._outlet[c.from_node])
            for c in feeds
        }
        cause = self._blamed.get(_Site(max(relief, key=relief.__getitem__), _OUTLET))
        limit = min(
            node.max_in.get(name, math.inf), 1000 * node.max_load.get(name, math.inf) / inflow
        )
        mixed, cause = self._held(_Site(node.name, _INLET), mixed, limit, cause)
        for outlet in self._outlets[node.name]:
            self._leave_by(outlet, mixed, cause)

    def _leave_by(self, outlet: Outlet, mixed: float, cause: _Site | None) -> None:
        name, node = self._contaminant, outlet.node.name
        inflow, outflow = self._balance.inflow[node], self._balance.outflow[outlet.name]
        if outflow <= 0 or not math.isfinite(self._outlet[outlet.name]):
            return
        if not outlet.retained(name):  # nothing upstream shows in a fixed outlet
            cause = None
        if node in self._unbalanced and (expected := outlet.outflow(inflow)) > outflow:
            outflow, cause = expected, _Site(node, _BALANCE)
            self._blamed[cause] = cause
        value = outlet.concentration(name, inflow * mixed, outflow)
        site = _Site(outlet.name, _OUTLET)
        self._outlet[outlet.name], _ = self._held(site, value, outlet.limit(name), cause)

    def _held(
        self, site: _Site, value: float, limit: float, cause: _Site | None
    ) -> tuple[float, _Site | None]:
        """A concentration held to its limit, and the fault to blame for what was taken off it."""
        if math.isfinite(limit) and (
            cause == site  # a recycle has brought its own fault back to it
            or self._balance.excess(self._contaminant, value, limit) > self._tolerance
        ):
            value, cause = min(value, limit), site
        self._blamed[site] = cause
        return value, cause
