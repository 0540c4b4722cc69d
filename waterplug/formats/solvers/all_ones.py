"""Whether a result's only variable, which holds nothing but 0 and 1, is flows or switches."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from waterplug.formats.names import implied_kind
from waterplug.formats.solvers.indices import NodeIndex
from waterplug.formats.solvers.routes import FlowVariable
from waterplug.formats.solvers.unmatched_variables import is_balanced
from waterplug.model.feasibility import faults
from waterplug.model.network import Network, Node
from waterplug.model.tolerances import INPUT_TOLERANCE

FLOW_NAME = re.compile(r"(.*\.)?([fq]|flow_?(rate)?s?)", re.IGNORECASE)
_FLOW_LIKE_NAME = re.compile(r"[fq]\w?|.*(flow|water).*", re.IGNORECASE)
_SWITCH_NAME = re.compile(
    r"[byz]\w?|(is|has)_.*|.*(bin|(?<!re)use|open|buil[dt]|exist|switch|select|active).*",
    re.IGNORECASE,
)
_LESS = 1 - 10 * INPUT_TOLERANCE


def are_flows(name: str, ones: Sequence[FlowVariable], nodes: NodeIndex, file: str) -> bool:
    """A MIP start leaves out the flows and a solution cannot, but the limits outweigh any name."""
    if FLOW_NAME.fullmatch(name) or (nodes.limits and _are_needed(ones, nodes.limits)):
        return True
    if file.lower().endswith(".mst") or _SWITCH_NAME.fullmatch(name):
        return False
    tails, heads = ({each.pair[end] for each in ones} for end in (0, 1))
    has_no_balance = not nodes.limits and tails.isdisjoint(heads)
    return has_no_balance or is_balanced(ones, nodes) or bool(_FLOW_LIKE_NAME.fullmatch(name))


def _are_needed(ones: Sequence[FlowVariable], limits: Network) -> bool:
    """Whether flows of 1 meet the limits and smaller ones do not. Switches do so only by chance."""
    pairs = [each.pair for each in ones if round(each.variable.value or 0)]
    names = dict.fromkeys(name for pair in pairs for name in pair if name not in limits.owners)
    implied = [Node(name, kind) for name in names if (kind := implied_kind(name, limits.nodes))]
    plant = replace(limits, nodes=(*limits.nodes, *implied))
    one = 1 / limits.units.from_model(1.0, "flow")

    def fit(flow: float) -> bool:
        return not faults(plant.with_flows(dict.fromkeys(pairs, flow)), INPUT_TOLERANCE)

    return fit(one) and not fit(one * _LESS)
