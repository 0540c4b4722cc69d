"""What a starter limits file keeps from an earlier one: all that flows cannot tell."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from waterplug.formats.names import NameIndex
from waterplug.model.attributes import ATTRIBUTES, PER_CONTAMINANT
from waterplug.model.balance import Balance
from waterplug.model.economics import Economics
from waterplug.model.kinds import Kind
from waterplug.model.network import Network, Node
from waterplug.model.notices import notice
from waterplug.model.tolerances import INPUT_TOLERANCE
from waterplug.model.wording import listed

_KEPT: tuple[str, ...] = ("optional", "built", "cost", "price", "load_price", "position")
_KEPT += ("max_load", "max_inlets", "max_outlets")


def carried_over(starter: Network, earlier: Network) -> Network:
    """The starter with the earlier molar masses, costs, pipes, bans and choices of treatment."""
    names, contaminants = NameIndex(starter.by_name), _comparable(starter, earlier)
    nodes, present = dict(starter.by_name), Balance(starter).outlet
    ends: dict[str, str] = {}
    lost = []
    for old in earlier.nodes:
        node = _respelled(old, contaminants)
        if name := names.find(old.name):
            nodes[name] = new = _merged(nodes[name], node, present[name])
        elif _is_spare(old) and len(contaminants) == len(earlier.contaminants):
            nodes[old.name] = new = node
        else:
            lost += [old.name] if old.given().keys() & _KEPT else []
            continue
        ends[old.name] = new.name
        if old.reject_name and new.reject_name:
            ends[old.reject_name] = new.reject_name
        lost += [f"the {key} of {old.name}" for key in _KEPT if _differs(old, new, key)]
    if lost:
        notice(f"the new limits leave out {listed(lost)}, which the flows do not match")
    if earlier.scenarios:
        notice("the new limits leave out the earlier scenarios; copy those that still hold")

    pipes = [
        replace(pipe, from_node=ends[pipe.pair[0]], to_node=ends[pipe.pair[1]])
        for pipe in earlier.pipes
        if ends.keys() >= set(pipe.pair)
    ]
    bans = [(ends[tail], ends[head]) for tail, head in earlier.forbidden if {tail, head} <= {*ends}]
    groups = (
        tuple(
            ends[name]
            for name in group
            if name in ends and nodes[ends[name]].kind is earlier.by_name[name].kind
        )
        for group in earlier.one_of
    )
    return replace(
        starter,
        nodes=tuple(nodes.values()),
        molar_masses=earlier.molar_masses,
        economics=starter.economics if starter.economics != Economics() else earlier.economics,
        piping=earlier.piping,
        pipes=tuple({pipe.pair: pipe for pipe in (*pipes, *starter.pipes)}.values()),
        forbidden=tuple(dict.fromkeys([*bans, *starter.forbidden])),
        one_of=tuple(group for group in groups if len(group) > 1),
    )


def _comparable(starter: Network, earlier: Network) -> dict[str, str]:
    """The starter's spelling of each earlier contaminant that it holds in the same unit."""
    names = NameIndex(starter.contaminants)
    new, old = (network.units.held(network.contaminants) for network in (starter, earlier))
    return {
        name: found
        for name in earlier.contaminants
        if (found := names.find(name)) and new.of(found).concentration == old.of(name).concentration
    }


def _is_spare(node: Node) -> bool:
    """Whether it is a choice that the flows may well leave unused."""
    is_priced_supply = node.kind is Kind.FRESHWATER and node.price > 0 and not node.streams
    return node.optional or is_priced_supply


def _respelled(node: Node, contaminants: dict[str, str]) -> Node:
    """The node with only the starter's contaminants, as it spells them."""
    maps: dict[str, Any] = {
        key: {contaminants[n]: v for n, v in getattr(node, key).items() if n in contaminants}
        for key in PER_CONTAMINANT
    }
    return replace(node, **maps)


def _merged(new: Node, old: Node, present: dict[str, float]) -> Node:
    """One state cannot tell a fixed outlet from a removal, so one that still holds is kept."""
    if new.kind is Kind.OPERATION and old.kind is Kind.TREATMENT and not present:
        new = replace(new, kind=old.kind)  # the guess had no water quality to go by
    new = replace(new, **{k: getattr(old, k) for k in _KEPT if new.kind in ATTRIBUTES[k].kinds})
    if new.kind is not Kind.TREATMENT or new.recovery is not None:
        return new
    outlet = {
        name: value
        for name, value in old.outlet.items()
        if math.isclose(value, present[name], rel_tol=INPUT_TOLERANCE / 2)
    }
    removal = {name: share for name, share in new.removal.items() if name not in outlet}
    return replace(new, outlet=outlet, removal=removal)


def _differs(old: Node, new: Node, key: str) -> bool:
    if key in PER_CONTAMINANT:
        return len(getattr(old, key)) != len(getattr(new, key))
    return bool(getattr(old, key) != getattr(new, key))
