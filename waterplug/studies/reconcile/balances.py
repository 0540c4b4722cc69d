"""A site's water balances as linear equations, with a flow of its own for each meter."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

from waterplug.io.meters.log import FLOW, LEAK, LOSS, Meter, Reading
from waterplug.model.equations import outlets_by_node
from waterplug.model.kinds import EQUIPMENT
from waterplug.model.network import Network, Node, Pair
from waterplug.studies.reconcile.elimination import Redundancy, Terms


class Balances:
    """Each of the ``rows`` sums to 0. The flows are numbered as the ``meters``.

    Those are the log's, then the values that the limits give, which are ``stated`` readings, and
    then a leak at each node that balances. A leak is a flow that reads exactly 0, until it is
    suspected or accepted. ``connections`` has the number of each connection's flow.
    """

    def __init__(self, plant: Network, meters: Sequence[Meter]) -> None:
        named = {plant.owners[end].name for each in meters for end in each.pair or ()}
        nodes = [node for node in plant.nodes if node.name in named]
        self.stated = dict(pair for node in nodes for pair in _stated(node))
        leaks = [Meter(node.name, None, key=LEAK) for node in nodes if node.kind in EQUIPMENT]
        self.meters = (*meters, *self.stated, *leaks)
        self.number_of = {meter: number for number, meter in enumerate(self.meters)}
        self.leaks = {meter.node: self.number_of[meter] for meter in leaks}
        self.connections: dict[Pair, int] = {}
        self.rows: list[Terms] = []
        self.redundancy = lru_cache(maxsize=32)(self._redundancy)

        totals: dict[tuple[str | None, str | None], Terms] = defaultdict(dict)
        for number, meter in enumerate(self.meters):
            if not meter.pair:
                continue
            if (first := self.connections.setdefault(meter.pair, number)) == number:
                totals[meter.from_node, None][number] = totals[None, meter.to_node][number] = 1.0
            else:
                self.rows.append({first: 1.0, number: -1.0})
        # A whole node's meter then stands for its sum, so no flow is in more than a few rows.
        for number, meter in enumerate(self.meters):
            if not meter.pair and meter.key in ("", FLOW):
                self.rows.append({**totals[meter[:2]], number: -1.0})
                totals[meter[:2]] = {number: 1.0}
        outlets = outlets_by_node(plant)
        for node in map(plant.by_name.__getitem__, self.leaks):
            # A guessed membrane has no recovery to hold, so its outlets balance together.
            groups = [[each] for each in outlets[node.name]]
            for group in groups if plant.has_limits else [outlets[node.name]]:
                row: Terms = defaultdict(float, {} if group[0].is_reject else self._lost(node))
                for outlet in group:
                    for number in totals[None, node.name]:
                        row[number] += outlet.share
                    for number in totals[outlet.name, None]:
                        row[number] -= 1.0
                self.rows.append({number: size for number, size in row.items() if size})

    def _lost(self, node: Node) -> Terms:
        """A gain is held as a flow that is not negative, like any other."""
        terms = {self.leaks[node.name]: -1.0}
        if node.water_loss:
            loss = self.number_of[Meter(node.name, None, key=LOSS)]
            terms[loss] = -1.0 if node.water_loss > 0 else 1.0
        return terms

    def _redundancy(self, unmetered: frozenset[int], exact: frozenset[int]) -> Redundancy:
        return Redundancy(self.rows, len(self.meters), unmetered, exact)


def _stated(node: Node) -> Iterator[tuple[Meter, Reading]]:
    if node.flow is not None and (node.flow or not node.optional):
        tail, head = (None, node.name) if node.kind.has_inlet else (node.name, None)
        yield Meter(tail, head, key=FLOW), Reading(node.flow, location=node.locate(FLOW))
    if node.water_loss:
        reading = Reading(abs(node.water_loss), location=node.locate(LOSS))
        yield Meter(node.name, None, key=LOSS), reading
