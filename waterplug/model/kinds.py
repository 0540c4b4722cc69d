"""The six kinds of node."""

from __future__ import annotations

from enum import StrEnum


class Kind(StrEnum):
    """What a node does with water."""

    FRESHWATER = "freshwater"
    OPERATION = "operation"
    SOURCE = "source"
    DEMAND = "demand"
    TREATMENT = "treatment"
    DISCHARGE = "discharge"

    @property
    def has_inlet(self) -> bool:
        return self not in (Kind.FRESHWATER, Kind.SOURCE)

    @property
    def has_outlet(self) -> bool:
        return self not in (Kind.DEMAND, Kind.DISCHARGE)


# The kinds that water passes through.
EQUIPMENT = (Kind.OPERATION, Kind.TREATMENT)
