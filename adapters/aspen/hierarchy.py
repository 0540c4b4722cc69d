"""Aspen lists a stream that crosses into a hierarchy on both sides. Here the two become one."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

from waterplug import Finding
from waterplug import formats as kit

FROM, TO = 0, 1  # the sides of a stream, as indices of its ends


def flattened(streams: Sequence[kit.Stream], equipment: kit.NameIndex) -> kit.FlatStreams:
    """A hierarchy that is itself an operation or treatment stays one block, without its inside."""
    blocks = {block for stream in streams for block in stream.ends if block}
    by_number = {stream.number: stream for stream in streams}
    inside: dict[str, list[int | None]] = defaultdict(list)
    for stream in streams:
        parts = stream.name.split(".")
        for holder in (".".join(parts[:depth]) for depth in range(1, len(parts))):
            ends = filter(None, stream.ends)
            if holder in blocks and all(end.startswith(f"{holder}.") for end in ends):
                inside[holder].append(stream.number)

    result = kit.FlatStreams([], defaultdict(list), [])
    for holder in sorted(inside, key=len):  # from the outside in
        if equipment.find(holder):
            for number in inside[holder]:
                by_number.pop(number, None)
        else:
            for side in (FROM, TO):
                _join(holder, side, inside[holder], by_number, result)
    return result._replace(streams=list(by_number.values()))


def _join(
    holder: str,
    side: int,
    inside: list[int | None],
    by_number: dict[int | None, kit.Stream],
    result: kit.FlatStreams,
) -> None:
    far_side = 1 - side
    for outer in [stream for stream in by_number.values() if stream.ends[side] == holder]:
        inner = (by_number[number] for number in inside if number in by_number)
        alike = [stream for stream in inner if not stream.ends[far_side] and _same(stream, outer)]
        own_name = f"{holder}.{outer.name.rpartition('.')[2]}"
        alike = [stream for stream in alike if stream.name == own_name] or alike
        if len({stream.ends[side] for stream in alike}) == 1:
            twin = by_number.pop(alike[0].number)
            by_number[outer.number] = (
                outer._replace(from_block=twin.from_block)
                if side == FROM
                else outer._replace(to_block=twin.to_block)
            )
            result.twins[outer.number].append(twin.number)
        elif outer.flow:
            result.findings.append(
                Finding(
                    "hierarchy",
                    f"{outer.name} crosses the boundary of the hierarchy {holder}, and "
                    f"{'several' if alike else 'none'} of the streams inside match it",
                    outer.location,
                    f"export the stream inside too, and name it {own_name}",
                )
            )


def _same(first: kit.Stream, second: kit.Stream) -> bool:
    total = first.flow or 0.0
    return math.isclose(total, second.flow or 0.0, rel_tol=1e-3) and all(
        abs(mass - second.mass(name)) <= 1e-3 * mass + 1e-9 * total
        for name, mass in first.components.items()
    )
