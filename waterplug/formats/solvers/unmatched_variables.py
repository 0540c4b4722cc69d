"""Finds, among the variables that were not taken as flows, those that may be flows too."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product

from waterplug.formats.solvers.families import Families, is_binary, nonzero
from waterplug.formats.solvers.indices import JOINT, NodeIndex, cuts, loose
from waterplug.formats.solvers.routes import FlowVariable, Route
from waterplug.formats.solvers.variables import Variable
from waterplug.model.kinds import Kind
from waterplug.model.network import Network

# Printed results are rounded, to three decimals at worst.
_TOLERANCE = 2e-3
_MOST_TRIED = 30

ByNode = Mapping[str, float]


def missing_routes(others: Families, flows: Sequence[FlowVariable], nodes: NodeIndex) -> list[str]:
    """The one-index supply and discharge that would close the water balance, as --flow options."""
    limits = nodes.limits
    if not limits:
        return []
    have, need = _balance(limits, flows)
    singles = {name: values for name in others if (values := _by_node(others[name], nodes))}
    choices = ["", *list(singles)[:_MOST_TRIED]]

    def far_end(name: str, fixed: Kind, open_kind: Kind, usual: str) -> str:
        """The source or demand that lacks just this much, or else the first open end."""
        total = sum(singles.get(name, {}).values())
        gaps = {node.name: abs(have[node.name] - need[node.name]) for node in limits.of_kind(fixed)}
        fitting = [node for node, gap in gaps.items() if _close(gap, total)]
        return [*fitting, *(node.name for node in limits.of_kind(open_kind)), usual][0]

    for supply, discharge in sorted(product(choices, choices), key=lambda two: sum(map(bool, two))):
        tail = far_end(supply, Kind.SOURCE, Kind.FRESHWATER, "FW")
        head = far_end(discharge, Kind.DEMAND, Kind.DISCHARGE, "WW")
        gained, lost = singles.get(supply, {}), singles.get(discharge, {})
        gained, lost = {head: sum(lost.values()), **gained}, {tail: sum(gained.values()), **lost}
        if all(_close(have[n] + gained.get(n, 0), need[n] + lost.get(n, 0)) for n in have):
            options = {supply: f"{supply}: {tail} -> *", discharge: f"{discharge}: * -> {head}"}
            return [option for name, option in options.items() if name]
    return []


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
        if any(map(may_flow, nonzero(family))) and not is_total(family)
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


def _totals(flows: Sequence[FlowVariable]) -> tuple[ByNode, ByNode]:
    inflow, outflow = defaultdict[str, float](float), defaultdict[str, float](float)
    for (tail, head), variable, *_ in flows:
        outflow[tail] += variable.value or 0.0
        inflow[head] += variable.value or 0.0
    return inflow, outflow


def _balance(limits: Network, flows: Sequence[FlowVariable]) -> tuple[ByNode, ByNode]:
    """The water that each node has and the water that it needs, in the limits' unit."""
    inflow, outflow = _totals(flows)
    have, need = {}, {}
    for node in limits.of_kind(Kind.OPERATION, Kind.TREATMENT, Kind.SOURCE, Kind.DEMAND):
        fixed, loss = (
            limits.units.from_model(v, "flow") for v in (node.flow or 0, node.water_loss)
        )
        have[node.name] = inflow[node.name] if node.kind.has_inlet else fixed
        need[node.name] = outflow[node.name] + loss if node.kind.has_outlet else fixed
    return have, need
