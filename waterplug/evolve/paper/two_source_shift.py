"""Two-source shift: send water straight past an operation that does not need it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from waterplug.evolve.paper.routes import removable, shifted
from waterplug.model.kinds import Kind
from waterplug.model.network import Network, Pair
from waterplug.model.wording import arrow
from waterplug.strategy import Context, Move, Strategy


class TwoSourceShift(Strategy):
    """Where A feeds an operation that feeds B, and A feeds B too, shift the smaller of the first
    two flows onto A -> B and onto a self-recycle, which is deleted at once."""

    name = "two-source-shift"
    description = "Bypass an operation with water it does not need, at no freshwater"
    stage = 15  # after loop breakage, as in the paper's first example; a shift can block a loop

    def propose(self, network: Network, context: Context) -> Iterator[Move]:
        show = network.units.show
        free = {connection.pair: connection.flow for connection in removable(network)}
        takers = defaultdict(list)
        for tail, head in free:
            takers[tail].append(head)

        shifts: list[tuple[float, tuple[Pair, ...]]] = []
        for (feeder, operation), flow in free.items():
            if network.by_name[operation].kind is not Kind.OPERATION:
                continue
            if feeder == operation:
                shifts.append((flow, ((operation, operation),)))
                continue
            for taker in takers[operation]:
                if taker != operation and (feeder, taker) in free:
                    corners = ((feeder, operation), (feeder, taker), (operation, taker))
                    shifts.append((min(flow, free[operation, taker]), corners))

        for amount, route in sorted(shifts, key=lambda shift: shift[0]):
            operation = route[0][1]
            what = (
                f"Send {show(amount)} straight along {arrow(route[1])}, past {operation}"
                if route[1:]
                else f"Delete the self-recycle of {show(amount)} at {operation}"
            )
            flows = shifted(network, route[1::2], route[::2], amount)
            yield Move(flows, f"{what}, whose throughput falls by as much.", route)
