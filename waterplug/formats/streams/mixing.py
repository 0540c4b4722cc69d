"""Proportional mixing through any arrangement of junctions, recycles included."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

Shares = dict[str, float]


class StreamEnd(NamedTuple):
    """Where a stream starts or stops: at a node, or at a junction, which is an unnamed block.

    A block that keeps its streams apart, as a heat exchanger does, has a ``lane`` for each.
    """

    name: str
    is_node: bool = False
    lane: int = 0


def resolved(terms: Mapping[StreamEnd, Mapping[StreamEnd, float]]) -> dict[StreamEnd, Shares]:
    """Each junction is a weighted sum of other junctions and of nodes. Give it in nodes alone.

    Elimination, unlike a dense solve, leaves a share that should be zero at exactly zero, so no
    connection is made up.
    """
    rows = {junction: dict(row) for junction, row in terms.items()}
    users: dict[StreamEnd, dict[StreamEnd, None]] = defaultdict(dict)
    for junction, row in rows.items():
        for other in row:
            users[other][junction] = None

    done: dict[StreamEnd, dict[StreamEnd, float]] = {}
    for junction in terms:
        row = rows.pop(junction)
        leaving = max(1 - row.pop(junction, 0.0), 1e-15)
        done[junction] = {other: weight / leaving for other, weight in row.items()}
        for user in filter(rows.__contains__, users.pop(junction, ())):
            weight = rows[user].pop(junction)
            for other, share in done[junction].items():
                rows[user][other] = rows[user].get(other, 0.0) + weight * share
                users[other][user] = None

    result: dict[StreamEnd, Shares] = {}
    for junction, row in reversed(done.items()):
        shares = result[junction] = {}
        for other, weight in row.items():
            for name, share in ({other.name: 1.0} if other.is_node else result[other]).items():
                shares[name] = shares.get(name, 0.0) + weight * share
    return result
