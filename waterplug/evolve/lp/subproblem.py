"""Cuts a few nodes out of a network as a small problem of their own, and puts the answer back.

The rest of the network cannot be harmed: what feeds the region becomes a fixed source, and what
the region feeds becomes a demand that must get as much water as now, and no dirtier.
"""

from __future__ import annotations

from dataclasses import fields

import numpy as np

from waterplug.evolve.problem import Problem
from waterplug.model.arrays import Floats, Flows, Indices, Limits, Mask, joined, sum_by

_FEW_NODES = 12
# What a row outside the region has in place of its own values.
_PLAIN = dict.fromkeys(("load", "water_loss", "is_optional"), 0.0) | {"retained": 1, "share": 1}
_PLAIN |= dict.fromkeys(("max_in", "max_out", "max_load"), np.inf)


class Subproblem:
    """A region of a network, with its own ``problem`` and ``flows``.

    ``inside`` marks the nodes to feed anew, and ``offered`` further outlets that they may use.
    """

    def __init__(self, whole: Problem, flows: Flows, inside: Mask, offered: Mask) -> None:
        whole = whole.as_used(flows)
        limits, count = whole.limits, len(whole)
        tails, heads, _ = flows
        outlet = limits.concentrations(flows)
        sinks = whole.is_discharge
        inside = inside[limits.owner]
        fed = _marked(heads[(inside & limits.is_fed)[tails]], count)
        own = inside | sinks | (fed & ~limits.has_outlet)
        pinned = fed & ~own
        refed = ((own & ~sinks) | pinned)[heads]
        supplies = (_marked(tails[refed], count) | offered | limits.is_freshwater) & ~own
        free = refed | (sinks[heads] & (own | supplies)[tails])
        self._frozen, self._free = flows.where(~free), flows.where(free)

        # What others send to a limited discharge comes in as one locked stream.
        inflow, quality = _mixed(self._frozen, outlet, count)
        shared = sinks & (inflow > 0) & ~whole.is_open_sink
        groups = [np.flatnonzero(mask) for mask in (own, supplies, pinned, shared)]
        self._nodes = nodes = np.concatenate(groups)
        role = np.repeat(np.arange(4), [len(group) for group in groups])
        is_own, is_supply, is_pinned, is_stream = (role == n for n in range(4))

        part = {field.name: getattr(limits, field.name)[nodes] for field in fields(Limits)}
        part["has_inlet"] = (is_own & part["has_inlet"]) | is_pinned
        part["has_outlet"] = np.where(is_own, part["has_outlet"], ~is_pinned)
        for name, plain in _PLAIN.items():
            part[name][~is_own] = plain
        fresh = part["is_freshwater"]
        part["supplied"][is_pinned] = 0
        part["supplied"][is_supply] = outlet[nodes[is_supply]]
        part["supplied"][is_stream] = quality[nodes[is_stream]]
        taken, taken_quality = _mixed(self._free, outlet, count)
        part["max_in"][is_pinned] = taken_quality[nodes[is_pinned]]
        given = sum_by(self._free.tails, self._free.rates, count)
        fixed = np.select([is_supply, is_pinned], [given[nodes], taken[nodes]], inflow[nodes])
        for name in ("min_flow", "max_flow"):
            part[name] = np.where(is_own | fresh, part[name], fixed)
        elsewhere = sum_by(self._frozen.tails, self._frozen.rates, count)[nodes]
        part["max_flow"][fresh] = np.maximum(part["max_flow"] - elsewhere, given[nodes])[fresh]

        as_tail, as_head = np.zeros(count, dtype=np.intp), np.zeros(count, dtype=np.intp)
        as_tail[nodes[is_own | is_supply]] = np.flatnonzero(is_own | is_supply)
        as_head[nodes[is_own | is_pinned]] = np.flatnonzero(is_own | is_pinned)
        part["owner"] = np.where(is_own, as_head[part["owner"]], np.arange(len(nodes)))
        local = Flows(as_tail[self._free.tails], as_head[self._free.heads], self._free.rates)
        streams = Flows(np.flatnonzero(is_stream), as_head[nodes[is_stream]], fixed[is_stream])
        allowed = whole.allowed[np.ix_(nodes, nodes)] & part["has_inlet"]
        allowed &= (part["has_outlet"] & ~is_stream)[:, None]
        allowed[streams.tails, streams.heads] = True
        self._is_stream = is_stream
        self.flows = joined(local, streams)
        self.problem = Problem(
            Limits(**part),
            allowed,
            whole.existing[np.ix_(nodes, nodes)],
            joined(local.where(whole.is_locked(self._free)), streams),
            whole.least_flow,
            None
            if whole.capacity is None
            else np.where(is_stream[:, None], np.inf, whole.capacity[np.ix_(nodes, nodes)]),
        )

    @classmethod
    def around(cls, whole: Problem, flows: Flows, nodes: Mask) -> Subproblem:
        """``nodes``, grown along connections for as long as they stay few."""
        tails, heads, _ = flows.where(~whole.is_hub[flows.tails] & ~whole.is_hub[flows.heads])
        tails = whole.limits.owner[tails]
        nodes = _marked(whole.limits.owner[nodes & ~whole.is_hub], len(whole))
        while True:
            grown = nodes.copy()
            grown[heads[nodes[tails]]] = grown[tails[nodes[heads]]] = True
            if not nodes.sum() < grown.sum() <= _FEW_NODES:
                return cls(whole, flows, nodes & whole.limits.has_inlet, nodes)
            nodes = grown

    def is_connection(self, tail: int, head: int) -> Mask:
        """Which of the region's flows is the one between these nodes of the whole."""
        tails, heads, _ = self.flows
        found: Mask = (self._nodes[tails] == tail) & (self._nodes[heads] == head)
        return found

    def put_back(self, answer: Flows) -> Flows:
        """The whole network with the region's connections replaced by its ``answer``."""
        tails, heads, rates = answer.where(~self._is_stream[answer.tails])
        return joined(self._frozen, Flows(self._nodes[tails], self._nodes[heads], rates))


def _marked(nodes: Indices, count: int) -> Mask:
    return np.bincount(nodes, minlength=count) > 0


def _mixed(flows: Flows, outlet: Floats, count: int) -> tuple[Floats, Floats]:
    """The flow and the concentrations that these connections bring to each node."""
    inflow = sum_by(flows.heads, flows.rates, count)
    carried = sum_by(flows.heads, flows.rates[:, None] * outlet[flows.tails], count)
    return inflow, carried / np.maximum(inflow, 1e-300)[:, None]
