"""Loop breakage: shift flow round a loop until its smallest losing connection is gone."""

from __future__ import annotations

from collections.abc import Iterator

from waterplug.evolve.paper.routes import Routes, removable, shifted
from waterplug.model.network import Network
from waterplug.model.wording import arrow, listed
from waterplug.strategy import Context, Move, Strategy


class LoopBreakage(Strategy):
    """Proposes the shortest loops through each connection, the smallest connection first."""

    name = "loop-breakage"
    description = "Shift flow round a loop until one connection is gone, at no freshwater"
    stage = 10

    def propose(self, network: Network, context: Context) -> Iterator[Move]:
        routes = Routes(network)
        for doomed in removable(network):
            if context.stopped:
                return
            for loop in routes.loops(doomed):
                less, more = loop[::2], loop[1::2]
                yield Move(
                    shifted(network, more, less, doomed.flow),
                    f"Break a loop: take {network.units.show(doomed.flow)} from "
                    f"{listed(map(arrow, less))}, and add it to {listed(map(arrow, more))}.",
                    loop,
                )
