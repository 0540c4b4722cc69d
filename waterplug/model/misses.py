"""How far flows miss each limit of a node: the one statement of feasibility.

The design check words these figures as findings, and the solvers take the worst of them. A miss is
a share of its limit, and is 0 or less where the limit is met.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from waterplug.model.arrays import Floats, Flows, Limits, Mask, sum_by
from waterplug.model.recycles import nested_recycles


class RecycleGap(NamedTuple):
    """The rows of a recycle, the most unbalanced first, and the t/h that cross its boundary."""

    rows: list[int]
    entering: float
    leaving: float
    expected: float
    miss: float


def flow_miss(flow: Floats | float, limit: Floats | float) -> Floats:
    """How far a flow is over a limit. One of 0 has no size, so the flow stands in, up to 1 t/h."""
    size = np.where((np.asarray(limit) > 0) & np.isfinite(limit), limit, np.minimum(flow, 1.0))
    miss: Floats = np.subtract(flow, limit) / np.maximum(size, 1e-300)
    return miss


def _water_miss(
    inflow: Floats | float, outflow: Floats | float, expected: Floats | float
) -> Floats:
    """Where nothing should leave, or nothing does, what passes is the measure, up to 1 t/h."""
    passing = np.maximum(np.abs(expected), np.minimum(np.maximum(inflow, outflow), 1.0))
    size = np.where(np.minimum(expected, outflow) > 0, expected, passing)
    miss: Floats = np.abs(np.subtract(outflow, expected)) / np.maximum(size, 1e-300)
    return miss


class Misses:
    """By row of ``Limits``, and by contaminant. ``outlet`` holds the concentrations in ppm."""

    def __init__(self, limits: Limits, flows: Flows, outlet: Floats) -> None:
        self._limits, self._flows, count = limits, flows, len(limits)
        self.inflow = inflow = sum_by(flows.heads, flows.rates, count)
        self.outflow = outflow = sum_by(flows.tails, flows.rates, count)
        self.outlet = np.where((limits.is_fed & (outflow <= 0))[:, None], 0.0, outlet)
        carried = sum_by(flows.heads, flows.rates[:, None] * self.outlet[flows.tails], count)
        self.inlet = carried / np.where(inflow > 0, inflow, 1.0)[:, None]
        is_idle = (sum_by(limits.owner, inflow + outflow, count) <= 0)[limits.owner]
        self.is_unbuilt: Mask = is_idle & limits.is_optional[limits.owner]
        self.is_dry: Mask = is_idle & limits.load.any(axis=1)
        self._balances = limits.is_fed & ~self.is_dry
        self._passing = limits.share * inflow[limits.owner]
        # An optional treatment that is fed nothing is not there, and so gains no water.
        is_there = ~limits.is_optional | (inflow > 0)
        self.expected = self._passing - limits.water_loss * is_there

    @cached_property
    def water(self) -> Floats:
        """Of each outlet's water balance."""
        inflow = self.inflow[self._limits.owner]
        return _water_miss(inflow, self.outflow, self.expected) * self._balances

    @cached_property
    def flow(self) -> Floats:
        """Of each node's least or greatest flow."""
        limits = self._limits
        through = np.where(limits.has_inlet, self.inflow, self.outflow)
        over = flow_miss(through, limits.max_flow)
        under = (limits.min_flow - through) / np.where(limits.min_flow > 0, limits.min_flow, 1.0)
        misses: Floats = np.maximum(np.maximum(over, under), 0.0) * ~self.is_unbuilt
        return misses

    @property
    def max_in(self) -> Floats:
        return self._limits.excess(self.inlet, self._limits.max_in)

    @property
    def max_out(self) -> Floats:
        return self._limits.excess(self.outlet, self._limits.max_out)

    @property
    def max_load(self) -> Floats:
        """A cap of 0 is missed as a limit of 0 on the concentration is."""
        inflow = np.maximum(self.inflow, 1e-300)[:, None]
        with np.errstate(over="ignore"):
            return self._limits.excess(self.inlet, self._limits.max_load / inflow)

    @property
    def left_behind(self) -> Floats:
        """Of an outlet that gets water and gives none, so that nothing carries its mass away."""
        limits, misses = self._limits, np.zeros(self.outlet.shape)
        rows = np.flatnonzero(limits.is_fed & (self.outflow <= 0) & (self._passing > 0))
        left = limits.retained[rows] * self.inlet[limits.owner[rows]] / limits.yardstick
        misses[rows] = np.where(limits.load[rows] != 0, 1.0, np.minimum(left, 1.0))
        return misses

    @property
    def worst(self) -> Floats:
        """Each row's greatest miss of all those."""
        quality = np.maximum.reduce([self.max_in, self.max_out, self.max_load, self.left_behind])
        of_water = np.maximum(np.maximum(self.water, self.flow), self.is_dry)
        worst: Floats = np.maximum(of_water, quality.max(axis=1, initial=0.0))
        return worst

    def recycle_gaps(self, tolerance: float) -> Iterator[RecycleGap]:
        """The recycles whose water does not balance, measured against what leaves them."""
        limits, (tails, heads, rates) = self._limits, self._flows
        gaps = sum_by(limits.owner, (self.outflow - self.expected) * self._balances, len(limits))

        def could_hide_a_gap(rows: list[int] | slice, smallest_flow: float) -> bool:
            return bool(np.abs(gaps[rows]).sum() > tolerance * smallest_flow)

        if not could_hide_a_gap(slice(None), rates.min(initial=np.inf)):
            return
        inner = Flows(limits.owner[tails], heads, rates)
        inner = inner.where(limits.is_fed[tails] & limits.is_fed[heads])
        edges = list(zip(*(column.tolist() for column in inner), strict=True))
        for rows, circulating in nested_recycles(edges, could_hide_a_gap):
            entering = self.inflow[rows].sum() - circulating
            expected = entering - limits.water_loss[rows].sum()
            # What is left of the circulating flow after subtraction is no flow.
            entering, leaving, expected = (
                float(flow) if abs(flow) > 1e-13 * circulating else 0.0
                for flow in (entering, expected + gaps[rows].sum(), expected)
            )
            if (miss := float(_water_miss(entering, leaving, expected))) > tolerance:
                rows = sorted(rows, key=lambda row: -abs(gaps[row]))
                yield RecycleGap(rows, entering, leaving, expected, miss)
