"""The rows and columns of the linear programme that depend on the nodes alone.

Columns: freshwater within and beyond the budget; each inlet's inflow; its room for each
contaminant, below its limit; and its miss, which stands for contaminant conjured away.
Rows: freshwater; water at each inlet and outlet; contaminant at each inlet; outlet limits and caps
on load. Flows are in units of a typical flow, and contaminant in units of its limit. The solver's
tolerances are absolute, so the rows and columns of a much smaller node have a unit of their own.
"""

from __future__ import annotations

import numpy as np

from waterplug.evolve.problem import Problem
from waterplug.model.arrays import Floats, Flows, Indices, Mask, sum_by


class _Numbering:
    def __init__(self, first: int, node_units: Floats) -> None:
        self.count, self.units, self._node_units = first, np.ones(first), node_units

    def take(self, wanted: Mask) -> Indices:
        """A new number wherever ``wanted`` is true, and -1 elsewhere."""
        numbers = self.count - 1 + np.cumsum(wanted).reshape(wanted.shape)
        self.count += int(wanted.sum())
        self.units = np.concatenate([self.units, self._node_units[np.nonzero(wanted)[0]]])
        return np.where(wanted, numbers, -1)


class LpStructure:
    """The numbering of those rows and columns, with their constant entries and bounds."""

    def __init__(self, problem: Problem, start: Flows) -> None:
        self.problem = problem
        limits, unit, typical = problem.limits, problem.flow_scale, problem.concentration_scale
        inlets, equipment, fed = limits.has_inlet, limits.is_equipment, limits.is_fed
        owner, share = limits.owner, limits.share
        capped, has_max_load = np.isfinite(limits.max_in), np.isfinite(limits.max_load)
        tracked: Mask = inlets[:, None] & (capped | equipment[:, None] | has_max_load)
        # What a discharge takes is limited as if it left by an outlet that gives no water.
        self.limited = limited = (fed[:, None] & tracked[owner]) | has_max_load

        through = np.maximum(*(sum_by(ends, start.rates, len(limits)) for ends in start[:2]))
        sizes = np.where(through > 0, through, problem.nominal_flows)
        self.node_units = np.clip(10 * sizes / unit, 1e-6, 1.0)
        rows, columns = _Numbering(1, self.node_units), _Numbering(2, self.node_units)
        self.inlet_row, self.outlet_row = rows.take(inlets), rows.take(limits.has_outlet)
        self.mass_row, self.limit_rows = rows.take(tracked), rows.take(limited)[limited]
        self.inflow_column, self.room_column = columns.take(inlets), columns.take(tracked)
        miss_column = columns.take(tracked.sum(axis=1) > 0)
        self.rows, self.columns = rows.count, columns.count
        self.row_units, self.column_units = rows.units, columns.units
        self.miss_columns = miss_column[miss_column >= 0]
        self.throughput_columns = self.inflow_column[equipment]
        self.limit_columns = self.inflow_column[owner[np.nonzero(limited)[0]]]

        max_in = np.where(capped, limits.max_in, 0.0)
        max_out = np.where(np.isfinite(limits.max_out), limits.max_out, 0.0)
        self.inlet_scale = np.where(max_in > 0, max_in, typical)
        self.outlet_scale = np.where(max_out > 0, max_out, typical)
        # What leaves by an outlet is this much, plus these two times its node's inflow and room.
        self.leaving = limits.load - limits.supplied * limits.water_loss[:, None]
        self.leaving_per_inflow = limits.retained * max_in[owner] + limits.supplied * share[:, None]
        self.leaving_per_room = -limits.retained * self.inlet_scale[owner]

        mass_rows, owners = self.mass_row[tracked], np.nonzero(tracked)[0]
        blocks = [
            (np.zeros(2, dtype=np.intp), np.arange(2), -1.0),
            (self.inlet_row[inlets], self.inflow_column[inlets], -1.0),
            (self.outlet_row[fed], self.inflow_column[owner[fed]], -share[fed]),
            (mass_rows, self.inflow_column[owners], -(max_in / self.inlet_scale)[tracked]),
            (mass_rows, self.room_column[tracked], 1.0),
            (mass_rows, miss_column[owners], -1.0),
            (
                self.limit_rows,
                self.room_column[owner][limited],
                (self.leaving_per_room / self.outlet_scale)[limited],
            ),
        ]
        self.entry_rows = np.concatenate([at for at, _, _ in blocks])
        self.entry_columns = np.concatenate([at for _, at, _ in blocks])
        self.entries = np.concatenate([np.full(len(at), value) for at, _, value in blocks])

        self.row_lower, self.row_upper = np.zeros(self.rows), np.zeros(self.rows)
        self.lower, self.upper = np.zeros(self.columns), np.full(self.columns, np.inf)
        for of_rows, of_columns, flow in (
            (self.row_lower, self.lower, limits.min_flow),
            (self.row_upper, self.upper, limits.max_flow),
        ):
            of_rows[self.outlet_row[~inlets]] = flow[~inlets] / unit
            of_rows[self.outlet_row[fed]] = -limits.water_loss[fed] / unit
            of_columns[self.inflow_column[inlets]] = flow[inlets] / unit
        self.row_lower[self.limit_rows] = -np.inf
        self.lower[self.room_column[tracked & ~capped]] = -np.inf
