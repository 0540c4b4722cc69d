"""Takes the unmetered flows out of the balances, by sparse Gaussian elimination.

What is left are the equations that check one reading against others (Crowe, Campos and Hrymak,
1983). On a plain network each step merges the two nodes of an unmetered connection.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import chain

import numpy as np
from scipy.sparse import csr_array

Terms = dict[int, float]  # a sum of flows: each one's coefficient, by its number

_CANCELLED = 1e-11


class Redundancy:
    """What a set of meters can tell, whatever they read.

    ``checks`` are independent sums of readings that are 0 if all is well. ``conditions`` are such
    sums of exact readings alone. ``formulas`` gives every flow from the readings and the ``free``
    flows, which nothing fixes. A flow ``is_known`` if it needs none of those.
    """

    def __init__(
        self, rows: Sequence[Terms], count: int, unmetered: Collection[int], exact: Collection[int]
    ) -> None:
        pivots, reduced = _eliminated(dict(enumerate(rows)), unmetered)
        loose = (n for n in range(count) if n not in unmetered and n not in exact)
        _, dependent = _eliminated(reduced, loose)
        self.checks = _matrix([row for n, row in reduced.items() if n not in dependent], count)
        self.conditions = [row for row in dependent.values() if row]

        solved: dict[int, Terms] = {}
        for column, row in reversed(pivots.items()):
            terms = solved[column] = Terms()
            for other, size in row.items():
                if other != column:
                    _add(terms, solved.get(other, {other: 1.0}), -size / row[column])
        self.formulas = _matrix([solved.get(n, {n: 1.0}) for n in range(count)], count)
        self.free = sorted(set(unmetered) - pivots.keys())
        self.freedoms = self.formulas[:, self.free]
        self.is_known = np.diff(self.freedoms.indptr) == 0
        self.is_checked = np.bincount(self.checks.indices, minlength=count) > 0


def _eliminated(
    given: dict[int, Terms], columns: Iterable[int]
) -> tuple[dict[int, Terms], dict[int, Terms]]:
    """The pivot row of each column that has one, in order, and the rows left, by their numbers."""
    rows, pivots = {number: dict(row) for number, row in given.items()}, {}
    holders: dict[int, set[int]] = defaultdict(set)
    for number, row in rows.items():
        for column in row:
            holders[column].add(number)
    for column in sorted(columns, key=lambda each: (len(holders[each]), each)):
        sizes = {n: abs(rows[n][column]) for n in holders[column] if column in rows.get(n, ())}
        if not sizes:
            continue
        # The shortest row makes the least fill, if its pivot is not too small.
        stable = (n for n, size in sizes.items() if size >= 0.1 * max(sizes.values()))
        pivots[column] = pivot = rows.pop(min(stable, key=lambda n: (len(rows[n]), n)))
        for number in filter(rows.__contains__, sizes):
            _add(rows[number], pivot, -rows[number][column] / pivot[column])
            for other in pivot:
                holders[other].add(number)
    return pivots, rows


def _add(row: Terms, other: Terms, times: float) -> None:
    for column, size in other.items():
        total = row.get(column, 0.0) + times * size
        if abs(total) > _CANCELLED * abs(times * size):
            row[column] = total
        else:
            row.pop(column, None)


def _matrix(rows: Sequence[Terms], count: int) -> csr_array:
    starts = np.cumsum([0, *map(len, rows)])
    sizes = np.fromiter(chain.from_iterable(row.values() for row in rows), float)
    columns = np.fromiter(chain.from_iterable(rows), np.intp)
    return csr_array((sizes, columns, starts), shape=(len(rows), count))
