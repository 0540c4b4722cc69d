"""Loads, removals and the supplies' qualities, from sampled concentrations and reconciled flows.

All that leaves a node by one outlet has one quality, so a sample of any such connection is the
outlet's. An inlet's is the mix of what feeds it, or else its own sample.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean
from typing import Any

from waterplug.io.meters.log import Meter, MeterLog
from waterplug.model.balance import Balance
from waterplug.model.kinds import EQUIPMENT, Kind
from waterplug.model.network import Network, Node
from waterplug.model.notices import notice
from waterplug.model.wording import listed
from waterplug.studies.reconcile.analysis import reconcile_log
from waterplug.studies.reconcile.networks import network_of

_NOISE = 0.1  # samples that differ by less than this share may well be of the same water


def sampled_plant(
    log: MeterLog, is_network: bool, **choices: Any
) -> tuple[Network, dict[str, str]]:
    """The reconciled network with contaminants, and a remark on each node for whoever fills in its
    limits. ``choices`` are as for ``reconcile``. A file that ``is_network`` is never refused."""
    found = reconcile_log(log, **choices)
    if found.has_suspects and is_network:
        notice("the flows do not balance, so what each node lacks is taken for its water_loss")
        network = network_of(log.plant, {m: r.flow for m, r in log.periods[0].readings.items()})
        water = Balance(network)
        gaps = {n.name: water.inflow[n.name] - water.outflow[n.name] for n in network.nodes}
        nodes = (
            replace(n, water_loss=_short(gaps[n.name]))
            if n.kind in EQUIPMENT and not n.recovery
            else n
            for n in network.nodes
        )
        return _with_loads(replace(network, nodes=tuple(nodes)), log.samples)
    return _with_loads(found.to_network(), log.samples)


def _with_loads(
    network: Network, samples: Mapping[Meter, Mapping[str, float]]
) -> tuple[Network, dict[str, str]]:
    contaminants = tuple(dict.fromkeys(name for each in samples.values() for name in each))
    water, qualities = Balance(network), {k: _Qualities(network, samples, k) for k in contaminants}
    remarks, unsampled = {}, []

    def worked_out(node: Node) -> Node:
        name, parts = node.name, []
        inlet, outlet = (
            {k: ppm for k, each in qualities.items() if (ppm := side(each, name)) is not None}
            for side in (_Qualities.inlet, _Qualities.outlet)
        )
        for word, own in (("takes", inlet), ("gives", outlet)):
            texts = (
                f"{k} {network.units.of(k).show(v, 'concentration', 3)}" for k, v in own.items()
            )
            parts += [f"{word} {', '.join(texts)}"] if own else []
        known = [k for k in outlet if k in inlet or not node.kind.has_inlet]
        if node.kind.has_outlet and (missing := [k for k in contaminants if k not in known]):
            unsampled.append(name)
            parts.append(f"FILL IN: no samples give its {listed(missing)}")
        remarks[name] = "; ".join(parts)
        if node.kind not in EQUIPMENT:
            return replace(node, concentration=outlet) if node.kind.has_outlet else node
        masses = {
            k: (water.inflow[name] * inlet[k], water.outflow[name] * outlet[k]) for k in known
        }
        node, unmodelled = _equipment(node, masses)
        if unmodelled:
            unsampled.append(name)
            remarks[name] += f"; CHECK: no {node.kind} changes {listed(unmodelled)} that way"
        return node

    nodes = tuple(map(worked_out, network.nodes))
    if unsampled and contaminants:
        notice(f"the samples do not give all that {listed(unsampled)} do; see the file's remarks")
    return replace(network, contaminants=contaminants, nodes=nodes), remarks


def _equipment(node: Node, masses: dict[str, tuple[float, float]]) -> tuple[Node, list[str]]:
    """From the g/h in and out. It also gives the contaminants that go the other way."""
    rising = [k for k, (old, new) in masses.items() if new > old * (1 + _NOISE)]
    falling = [k for k, (old, new) in masses.items() if new < old * (1 - _NOISE)]
    if node.recovery is None and (rising or (node.kind is Kind.OPERATION and not falling)):
        load = {k: _short((new - old) / 1000) for k, (old, new) in masses.items() if new > old}
        return replace(node, kind=Kind.OPERATION, load=load), falling
    shares = {k: _short(1 - new / old) for k, (old, new) in masses.items() if new < old}
    return replace(node, kind=Kind.TREATMENT, removal=shares), rising


def _short(value: float) -> float:
    return float(f"{value:.6g}")


class _Qualities:
    """One contaminant's concentrations in ppm, where the samples tell them."""

    def __init__(
        self, network: Network, samples: Mapping[Meter, Mapping[str, float]], contaminant: str
    ) -> None:
        self.feeds: dict[str, dict[str, float]] = defaultdict(dict)
        for (tail, head), flow in network.flows.items():
            self.feeds[head][tail] = flow
        self.leaving: dict[str, list[float]] = defaultdict(list)
        self.entering: dict[str, float] = {}
        for meter, own in samples.items():
            if contaminant in own and meter.from_node:
                self.leaving[meter.from_node].append(own[contaminant])
            elif contaminant in own:
                self.entering[meter.node] = own[contaminant]
        for name, ppm in self.entering.items():
            if len(self.feeds[name]) == 1:
                self.leaving[next(iter(self.feeds[name]))].append(ppm)
        # Unsampled, a supply is clean; its remark says so.
        self.supplies = {node.name for node in network.of_kind(Kind.FRESHWATER)}

    def outlet(self, name: str) -> float | None:
        return _short(fmean(self.leaving[name])) if self.leaving[name] else None

    def inlet(self, name: str) -> float | None:
        feeds = self.feeds[name]
        if not feeds or any(not self.leaving[tail] and tail not in self.supplies for tail in feeds):
            return self.entering.get(name)
        return fmean([self.outlet(tail) or 0.0 for tail in feeds], list(feeds.values()))
