"""Finds, among the variables that were not taken as flows, those that may be flows too."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

from waterplug.formats.solvers.families import Families, is_binary, is_declared_binary, nonzero
from waterplug.formats.solvers.indices import JOINT, NodeIndex, cuts, loose
from waterplug.formats.solvers.routes import FlowVariable, Route
from waterplug.formats.solvers.variables import Variable
from waterplug.model.kinds import Kind
from waterplug.model.network import Network

# Printed results are rounded, to three decimals at worst.
_TOLERANCE = 2e-3
_MOST_TRIED = 30

ByNode = Mapping[str, float]


class MissingRoutes(NamedTuple):
    """--flow options, and a ``remark`` on the ends that only the user can fill in."""

    options: Sequence[str] = ()
    remark: str = ""


def is_balanced(flows: Sequence[FlowVariable], nodes: NodeIndex) -> bool:
    """Whether each node passes on its water. With no limits, each that has both ends."""
    if nodes.limits:
        have, need = _balance(nodes.limits, flows)
        return all(_close(have[node], need[node]) for node in have)
    inflow, outflow = _totals(flows)
    through = inflow.keys() & outflow.keys()
    return bool(through) and all(_close(inflow[node], outflow[node]) for node in through)


def missing_routes(
    others: Families, flows: Sequence[FlowVariable], nodes: NodeIndex
) -> MissingRoutes:
    """The one-index supply and discharge that would close the water balance."""
    limits = nodes.limits
    if not limits:
        return MissingRoutes()
    have, need = _balance(limits, flows)
    singles = {
        name: _by_owner(values, limits)
        for name, family in others.items()
        if not is_declared_binary(family) and (values := _by_node(family, nodes))
    }
    # Values of only 1 come last, as they are likelier to be switches.
    choices = ["", *sorted(singles, key=lambda name: is_binary(others[name]))[:_MOST_TRIED]]

    def far_ends(name: str, fixed: Kind, open_kind: Kind, usual: str) -> list[str]:
        """The sources or demands that lack just this much, or else the open ends."""
        total = sum(singles.get(name, {}).values())
        gaps = {node.name: abs(have[node.name] - need[node.name]) for node in limits.of_kind(fixed)}
        fitting = [node for node, gap in gaps.items() if _close(gap, total)]
        return fitting or [node.name for node in limits.of_kind(open_kind)] or [usual]

    for supply, discharge in sorted(product(choices, choices), key=lambda two: sum(map(bool, two))):
        tails = far_ends(supply, Kind.SOURCE, Kind.FRESHWATER, "FW")
        heads = far_ends(discharge, Kind.DEMAND, Kind.DISCHARGE, "WW")
        into, out_of = singles.get(supply, {}), singles.get(discharge, {})
        gained = {heads[0]: sum(out_of.values()), **into}
        lost = {tails[0]: sum(into.values()), **out_of}
        if all(_close(have[n] + gained.get(n, 0), need[n] + lost.get(n, 0)) for n in have):
            options, remark = [], ""
            for name, ends, word, form in (
                (supply, tails, "SUPPLY", "{} -> *"),
                (discharge, heads, "SINK", "* -> {}"),
            ):
                if name:
                    options.append(f"{name}: {form.format(word if ends[1:] else ends[0])}")
                    remark += f", with {' or '.join(ends)} for {word}" if ends[1:] else ""
            return MissingRoutes(options, remark)
    return MissingRoutes()


def unexplained(others: Families, flows: Sequence[FlowVariable], nodes: NodeIndex) -> list[str]:
    """The names that could hold water which the flows lack.

    Concentrations, the flows' own totals, and values on connections already read cannot.
    """
    inflow, outflow = _totals(flows)
    pairs = {reading.pair for reading in flows}
    names = {reading.route.name for reading in flows}
    contaminants = set(map(loose, nodes.limits.contaminants if nodes.limits else ()))
    have, need = _balance(nodes.limits, flows) if nodes.limits else (inflow, outflow)
    balanced = not nodes.limits or all(_close(have[node], need[node]) for node in have)

    def is_total(family: list[Variable]) -> bool:
        # Where a node is out of balance, the missing flow can be as large as its total.
        values = _by_node(family, nodes)
        return bool(values) and all(
            (_close(value, inflow[node]) or _close(value, outflow[node]))
            and _close(have.get(node, 0), need.get(node, 0))
            for node, value in values.items()
        )

    def may_flow(variable: Variable) -> bool:
        if not variable.indices:  # any scalar if water is missing, and a label such as F_P1_P9
            starts = (variable.label[: joint.start()] for joint in JOINT.finditer(variable.label))
            return not balanced or not names.isdisjoint(starts)
        if found := Route(variable.name).readings(variable, nodes):
            return not any(reading.pair in pairs for reading in found)
        return any(
            any(map(nodes.named, parts)) and contaminants.isdisjoint(map(loose, parts))
            for parts in (variable.indices, *cuts(variable, 2))
        )

    return [
        f"{name} (only 0 and 1)" if is_binary(family) else name
        for name, family in others.items()
        if any(map(may_flow, nonzero(family)))
        and not (is_total(family) or is_declared_binary(family))
    ]


def _close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)


def _by_node(family: list[Variable], nodes: NodeIndex) -> ByNode:
    """A family's values by node, or nothing unless one node is all its index."""
    values = {}
    for variable in nonzero(family):
        found = nodes.named(variable.indices[0]) if len(variable.indices) == 1 else []
        if len(found) != 1:
            return {}
        values[found[0]] = variable.value or 0.0
    return values


def _by_owner(values: ByNode, limits: Network) -> ByNode:
    """What leaves as a membrane's reject leaves the membrane."""
    sums = defaultdict[str, float](float)
    for name, value in values.items():
        sums[limits.owners[name].name if name in limits.owners else name] += value
    return sums


def _totals(flows: Sequence[FlowVariable]) -> tuple[ByNode, ByNode]:
    inflow, outflow = defaultdict[str, float](float), defaultdict[str, float](float)
    for (tail, head), variable, *_ in flows:
        outflow[tail] += variable.value or 0.0
        inflow[head] += variable.value or 0.0
    return inflow, outflow


def _balance(limits: Network, flows: Sequence[FlowVariable]) -> tuple[ByNode, ByNode]:
    """The water that each node has and the water that it needs, in the limits' unit."""
    inflow, outflow = _totals(flows)
    outflow = _by_owner(outflow, limits)
    have, need = {}, {}
    for node in limits.of_kind(Kind.OPERATION, Kind.TREATMENT, Kind.SOURCE, Kind.DEMAND):
        fixed, loss = (
            limits.units.from_model(v, "flow") for v in (node.flow or 0, node.water_loss)
        )
        have[node.name] = inflow[node.name] if node.kind.has_inlet else fixed
        need[node.name] = outflow[node.name] + loss if node.kind.has_outlet else fixed
    return have, need
