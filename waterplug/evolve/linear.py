"""The network's balances as a linear programme about a given set of flows, solved by HiGHS.

The only non-linear term is the contaminant that a connection carries, flow × concentration.
About the present point, with concentration c and a share s of its outlet's water, that is

    c × flow + s × (contaminant leaving the outlet − c × water leaving the outlet)

which is exact where the concentration stays as it is, or the share does. The limits themselves
are linear in water and contaminant, so they are never approximated.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import highspy
import numpy as np

from waterplug.evolve.problem import Problem
from waterplug.model.arrays import Floats, Flows, Indices, sum_by

# What one t/h of water at its limit concentration costs if it must be conjured clean.
_MISS_COST = 2e3
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "primal_feasibility_tolerance": 1e-9,
    "simplex_iteration_limit": 200_000,
}


class Prices(NamedTuple):
    """Costs per t/h: of freshwater up to ``budget``, of freshwater beyond it, and of throughput."""

    within: float = 1.0
    beyond: float = 1.0
    budget: float = 0.0
    throughput: float = 0.0

    def of(self, freshwater: float) -> float:
        over = freshwater - self.budget
        return over * (self.beyond if over > 0 else self.within)


class Solver:
    """One HiGHS instance, and a count of the work done that is the same on any machine.

    A unit of work is roughly a microsecond on a desktop core.
    """

    def __init__(self) -> None:
        self.highs: Any = highspy.Highs()
        self.work = 0.0
        for option, value in _OPTIONS.items():
            self.highs.setOptionValue(option, value)


class FlowModel:
    """Chooses flows for the given connections. Each solve starts from the last one's basis.

    Columns: the flows; each inlet's inflow; its room for each contaminant; its miss; freshwater
    within and beyond the budget. Rows: water at each inlet and outlet; contaminant at each inlet;
    outlet limits; freshwater. ``loose`` lets water balances miss too, for finding who is at fault.
    """

    def __init__(
        self, problem: Problem, solver: Solver, tails: Indices, heads: Indices, loose: bool = False
    ) -> None:
        self.problem, self.solver, self.tails, self.heads = problem, solver, tails, heads
        self._frame = frame = _frame_of(problem)
        self._basis = None
        self._loose = loose
        count = len(tails)
        flow = frame.columns + np.arange(count)
        fresh = problem.limits.is_freshwater[tails]
        mass_rows = frame.mass_row[heads]
        self._counted = mass_rows >= 0
        self._passed = self._counted & problem.limits.is_equipment[tails, None]
        self._links, _ = np.nonzero(self._passed)
        self._passed_rows = mass_rows[self._passed]
        self._per_mass = 1 / frame.scale[heads]
        blocks = [
            (frame.entry_rows, frame.entry_columns),
            (frame.inlet_row[heads], flow),
            (frame.outlet_row[tails], flow),
            (np.zeros(fresh.sum(), dtype=np.intp), flow[fresh]),
            (mass_rows[self._counted], flow[np.nonzero(self._counted)[0]]),
            (self._passed_rows, frame.inflow_column[tails[self._links]]),
            (self._passed_rows, frame.room_column[tails][self._passed]),
            (frame.limit_row[frame.limited], frame.inflow_column[np.nonzero(frame.limited)[0]]),
        ]
        self._fixed = np.concatenate([frame.entries, np.ones(2 * count + fresh.sum())])
        cells = np.concatenate([columns * frame.rows + rows for rows, columns in blocks])
        cells, self._cell_of = np.unique(cells, return_inverse=True)
        self._index = (cells % frame.rows).astype(np.int32)
        edges = np.arange(frame.columns + count) * frame.rows
        self._starts = np.searchsorted(cells, edges).astype(np.int32)
        self._loaded = False

    def linearise(self, rates: Floats, outlet: Floats, held=None) -> None:
        """Take the balances about these flows and outlet concentrations."""
        limits, frame, tails = self.problem.limits, self._frame, self.tails
        outflow = sum_by(tails, rates, len(limits))
        ceiling = frame.max_out
        if held is not None:
            outflow[held] = np.inf
            ceiling = np.where(held[:, None], outlet, ceiling)
        share = (rates / np.maximum(outflow[tails], 1e-300))[:, None] * self._per_mass

        def passed_on(per_outlet: Floats) -> Floats:
            values: Floats = (share * per_outlet[tails])[self._passed]
            return values

        entries = [
            self._fixed,
            (outlet[tails] * self._per_mass)[self._counted],
            passed_on(frame.leaving_per_inflow - outlet),
            passed_on(frame.leaving_per_room),
            ((frame.leaving_per_inflow - ceiling) / frame.out_scale)[frame.limited],
        ]
        self._values = np.bincount(self._cell_of, np.concatenate(entries))
        constant = (limits.load + outlet * limits.water_loss[:, None]) / self.problem.flow_scale
        self._shift = sum_by(self._passed_rows, passed_on(constant), frame.rows)
        pickup = (limits.load + ceiling * limits.water_loss[:, None]) / frame.out_scale
        self._shift[frame.limit_row[frame.limited]] = (
            pickup[frame.limited] / self.problem.flow_scale
        )
        self._loaded = False

    def solve(self, prices: Prices, costs: Floats, lower: Floats, upper: Floats) -> Floats | None:
        """The cheapest flows within bounds, in t/h, or None if the water cannot balance.

        Afterwards ``miss`` says how far the linearised limits were from being met.
        """
        frame, highs, scale = self._frame, self.solver.highs, self.problem.flow_scale
        own_costs = (
            frame.miss_costs * max(prices.beyond, 1) + frame.is_throughput * prices.throughput
        )
        own_costs[:2] = prices.within, prices.beyond
        own_upper = frame.upper.copy()
        own_upper[0] = max(prices.budget, 0) / scale
        if self._loose:
            own_upper[frame.leaks] = np.inf
        costs = np.concatenate([own_costs, costs])
        lower = np.concatenate([frame.lower, lower / scale])
        upper = np.concatenate([own_upper, upper / scale])
        size = len(costs)
        if self._loaded:
            every = np.arange(size, dtype=np.int32)
            highs.changeColsCost(size, every, costs)
            highs.changeColsBounds(size, every, lower, upper)
        else:
            highs.passModel(
                size, frame.rows, len(self._values), 1, 1, 0.0, costs, lower, upper,
                frame.row_lower - self._shift, frame.row_upper - self._shift,
                self._starts, self._index, self._values, np.zeros(size, dtype=np.int32),
            )  # fmt: skip
            if self._basis is not None:
                highs.setBasis(self._basis)
            self._loaded = True
        highs.run()
        pivots = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
        self.solver.work += (
            300 + 0.15 * len(self._values) + pivots * (3 + 0.03 * (frame.rows + size))
        )
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._basis, self._loaded = None, False
            return None
        self._basis = highs.getBasis()
        values = np.array(highs.getSolution().col_value)
        self.miss = float(values[frame.miss_costs.nonzero()].sum())
        rates = values[frame.columns :]
        return np.where(rates > 2e-9, rates * scale, 0.0)

    def flows(self, rates: Floats) -> Flows:
        return Flows(self.tails, self.heads, rates)


class _Frame:
    """The rows and columns that depend on the nodes alone."""

    def __init__(self, problem: Problem) -> None:
        limits, unit = problem.limits, problem.flow_scale
        inlets, equipment = limits.has_inlet, limits.is_equipment
        capped = np.isfinite(limits.max_in)
        tracked = inlets[:, None] & (capped | equipment[:, None])
        limited = equipment[:, None] & tracked
        self.rows, self.columns = 1, 2

        def numbered(mask, axis):
            first = getattr(self, axis)
            setattr(self, axis, first + int(mask.sum()))
            return np.where(mask, first + np.cumsum(mask).reshape(mask.shape) - 1, -1)

        self.inlet_row, self.outlet_row = (
            numbered(inlets, "rows"),
            numbered(limits.has_outlet, "rows"),
        )
        self.mass_row, limit_row = numbered(tracked, "rows"), numbered(limited, "rows")
        water_rows = np.arange(1, 1 + inlets.sum() + limits.has_outlet.sum())
        self.inflow_column = numbered(inlets, "columns")
        self.room_column = numbered(tracked, "columns")
        miss_column = numbered(tracked.any(axis=1), "columns")
        self.leaks = numbered(np.ones(0, dtype=bool), "columns")

        max_in = np.where(capped, limits.max_in, 0.0)
        max_out = np.minimum(limits.max_out, 1e4 * problem.concentration_scale)
        self.scale = np.where(max_in > 0, max_in, problem.concentration_scale)
        out_scale = np.where(
            (max_out > 0) & np.isfinite(limits.max_out), max_out, problem.concentration_scale
        )
        self.leaving_per_inflow = limits.retained * max_in
        self.leaving_per_room = -limits.retained * self.scale
        of_tracked, of_limited = np.nonzero(tracked)[0], np.nonzero(limited)[0]
        blocks = [
            (np.zeros(2, dtype=np.intp), np.arange(2), -1.0),
            (self.inlet_row[inlets], self.inflow_column[inlets], -1.0),
            (self.outlet_row[equipment], self.inflow_column[equipment], -1.0),
            (
                self.mass_row[tracked],
                self.inflow_column[of_tracked],
                -(max_in / self.scale)[tracked],
            ),
            (self.mass_row[tracked], self.room_column[tracked], 1.0),
            (self.mass_row[tracked], miss_column[of_tracked], -1.0),
            (
                limit_row[limited],
                self.room_column[limited],
                (self.leaving_per_room / out_scale)[limited],
            ),
        ]
        self.entry_rows = np.concatenate([rows for rows, _, _ in blocks])
        self.entry_columns = np.concatenate([columns for _, columns, _ in blocks])
        self.entries = np.concatenate([np.broadcast_to(v, rows.shape) for rows, _, v in blocks])

        self.row_lower, self.row_upper = np.zeros(self.rows), np.zeros(self.rows)
        supplies = ~inlets
        self.row_lower[self.outlet_row[supplies]] = limits.min_flow[supplies] / unit
        self.row_upper[self.outlet_row[supplies]] = limits.max_flow[supplies] / unit
        for bound in (self.row_lower, self.row_upper):
            bound[self.outlet_row[equipment]] = -limits.water_loss[equipment] / unit
        self.row_lower[limit_row[limited]] = -np.inf
        self.limit_row, self.limited, self.max_out, self.out_scale = (
            limit_row,
            limited,
            max_out,
            out_scale,
        )

        self.lower, self.upper = np.zeros(self.columns), np.full(self.columns, np.inf)
        self.lower[self.inflow_column[inlets]] = limits.min_flow[inlets] / unit
        self.upper[self.inflow_column[inlets]] = limits.max_flow[inlets] / unit
        self.lower[self.room_column[tracked & ~capped]] = -np.inf
        self.miss_costs, self.is_throughput = np.zeros(self.columns), np.zeros(self.columns)
        self.miss_costs[miss_column[miss_column >= 0]] = _MISS_COST
        self.is_throughput[self.inflow_column[equipment]] = 1


from functools import lru_cache

_frame_of = lru_cache(maxsize=4)(_Frame)
