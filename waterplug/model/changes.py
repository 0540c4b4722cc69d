"""What differs between the connections of two networks."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

from waterplug.model.network import Network, Pair


class Change(NamedTuple):
    """One connection to remove, add or re-rate, with its flows in t/h."""

    action: Literal["remove", "add", "re-rate"]
    pair: Pair
    before: float
    after: float


def same_flow(first: float, second: float) -> bool:
    """Equal but for the digits that a change of units disturbs."""
    return math.isclose(first, second, rel_tol=1e-10)


def changes_between(old: Network, new: Network) -> list[Change]:
    """Removals first, then additions, then new rates."""
    before, after = old.flows, new.flows
    return [
        *(Change("remove", pair, flow, 0.0) for pair, flow in before.items() if pair not in after),
        *(Change("add", pair, 0.0, flow) for pair, flow in after.items() if pair not in before),
        *(
            Change("re-rate", pair, flow, after[pair])
            for pair, flow in before.items()
            if pair in after and not same_flow(flow, after[pair])
        ),
    ]
