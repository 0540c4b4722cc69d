"""Telling solver noise from small flows that are meant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from waterplug.formats.names import folded
from waterplug.model.findings import Location
from waterplug.model.notices import notice
from waterplug.model.wording import counted

# By how much solvers let a variable miss its bound, in whatever unit the model has.
SOLVER_TOLERANCE = 1e-6
# In any file, a flow is noise if it is below both this share of the largest and this value.
_SMALL_SHARE, SMALL_VALUE = 1e-8, 1e-5
# A flow of more than this share of a node's water matters to that node.
_NODE_SHARE = 1e-4


class WrittenFlow(NamedTuple):
    """``value`` is the number in the file, and ``flow`` that in a unit which all share."""

    tail: str
    head: str
    flow: float
    value: float
    location: Location | None


def noise_among(
    flows: Sequence[WrittenFlow], needing_water: Collection[str], is_solved: bool
) -> list[int]:
    """The positions of the flows to drop, which a notice counts.

    A solver's tolerance covers a positive flow only if the file ``is_solved``, and only up to a
    millionth of the largest flow, so that a large unit such as m³/s costs no real flow.
    """
    largest = max((each.flow for each in flows), default=0.0)
    small = [n for n, each in enumerate(flows) if _is_small(each, largest, is_solved)]
    if not small:
        return []
    needing = set(map(folded, needing_water))
    water = defaultdict[tuple[int, str], float](float)  # by outlet (0) and inlet (1)
    for each in flows:
        for end in enumerate(map(folded, each[:2])):
            water[end] += max(each.flow, 0.0)

    def is_needed(each: WrittenFlow) -> bool:
        ends = enumerate(map(folded, each[:2]))
        return any(end[1] in needing and each.flow > _NODE_SHARE * water[end] for end in ends)

    if noise := [n for n in small if not is_needed(flows[n])]:
        first = flows[noise[0]]
        message = f"dropped {counted(len(noise), 'flow')} as solver noise, such as {first.value:g}"
        notice(message, first.location)
    return noise


def _is_small(each: WrittenFlow, largest: float, is_solved: bool) -> bool:
    flow, value = abs(each.flow), abs(each.value)
    if not 0 < value <= SMALL_VALUE:
        return False
    tolerated = each.value < 0 or (is_solved and flow <= SOLVER_TOLERANCE * largest)
    return flow <= _SMALL_SHARE * largest or (tolerated and value <= SOLVER_TOLERANCE)
