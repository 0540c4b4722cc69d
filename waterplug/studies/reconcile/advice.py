"""Which flows other meters check, and where one more meter would help most."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from waterplug.model.arrays import Floats, Mask
from waterplug.model.network import Pair
from waterplug.studies.reconcile.fit import Fit

_MOST_ADVISED, _MOST_TRIED = 3, 40


class NewMeter(NamedTuple):
    """A meter here ``fixes`` so many unknown flows, its own among them, or ``checks`` so many lone
    readings. It ``narrows`` the sum of the known flows' variances by this share."""

    pair: Pair
    fixes: int = 0
    checks: int = 0
    narrows: float = 0.0


def lone_readings(fit: Fit) -> Mask:
    """Those that nothing checks. An exact one needs no check."""
    return (fit.linear.variances > 0) & ~fit.redundancy.is_checked


def supports(fit: Fit) -> list[str]:
    """For each flow: ``checked``, ``unchecked`` if it rests on a lone reading, ``exact`` or
    ``unknown``."""
    uses = abs(fit.redundancy.formulas)
    cases = ~fit.redundancy.is_known, uses @ lone_readings(fit) > 0, uses @ fit.linear.variances > 0
    return list(map(str, np.select(cases, ["unknown", "unchecked", "checked"], "exact")))


def new_meters(fit: Fit, deviations: Floats, share: float) -> tuple[NewMeter, ...]:
    """The best places for a meter whose standard deviation is this ``share`` of its flow."""
    unmetered = {
        p: n for p, n in sorted(fit.balances.connections.items()) if np.isnan(fit.readings[n])
    }
    found = list(_fixing(fit, unmetered)) or list(_checking(fit, unmetered, deviations, share))
    found.sort(key=lambda each: (-each.fixes, -each.checks, -round(each.narrows, 6)))
    return tuple(found[:_MOST_ADVISED])


def _fixing(fit: Fit, unmetered: dict[Pair, int]) -> Iterator[NewMeter]:
    """Flows that are free in the same way are fixed together, by a meter on any of them."""
    freedoms, groups = fit.redundancy.freedoms, defaultdict(list)
    for pair, number in unmetered.items():
        span = slice(*freedoms.indptr[number : number + 2])
        if terms := sorted(zip(freedoms.indices[span], freedoms.data[span], strict=True)):
            groups[tuple((free, round(size / terms[0][1], 9)) for free, size in terms)].append(pair)
    return (NewMeter(pairs[0], fixes=len(pairs)) for pairs in groups.values())


def _checking(
    fit: Fit, unmetered: dict[Pair, int], deviations: Floats, share: float
) -> Iterator[NewMeter]:
    formulas, linear = fit.redundancy.formulas, fit.linear
    checks = formulas.astype(bool).astype(int) @ lone_readings(fit)
    counted = list(fit.balances.connections.values())
    total = float(np.sum(deviations[counted] ** 2))
    likely = sorted(unmetered.items(), key=lambda each: (-checks[each[1]], -deviations[each[1]]))
    for pair, number in likely[:_MOST_TRIED]:
        if deviations[number] > 0:
            shared = formulas @ linear.projected(linear.variances * formulas[[number]].toarray()[0])
            gain = np.sum(shared[counted] ** 2) / (
                shared[number] + (share * fit.flows[number]) ** 2
            )
            yield NewMeter(pair, checks=int(checks[number]), narrows=float(gain / total))
