"""The network's balances as a linear programme about a given set of flows, solved by HiGHS.

The only non-linear term is the contaminant that a connection carries, flow × concentration.
About the present point, with concentration c and a share s of its outlet's water, that is

    c × flow + s × (contaminant leaving the outlet − c × water leaving the outlet)

which is exact where the concentration stays as it is, or the share does. The limits themselves
are linear in water and contaminant, so they are never approximated.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.lp.structure import LpStructure
from waterplug.evolve.problem import Problem
from waterplug.model.arrays import Floats, Flows, Mask, sum_by
from waterplug.model.tolerances import ROUND_OFF

# The cost, in t/h of freshwater, of conjuring clean one t/h of water at its limit.
_MISS_COST = 2e3
_NOISE = 2 * ROUND_OFF
_COLUMN_WISE = _MINIMISE = 1
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "solver": "simplex",
    "primal_feasibility_tolerance": ROUND_OFF,
    "dual_feasibility_tolerance": 10 * ROUND_OFF,
    "simplex_iteration_limit": 200_000,
}
# On a small programme, everything that prepares the ground costs more than it saves.
_SMALL_ROWS = 500
_SMALL_OPTIONS: dict[str, Any] = {
    "presolve": "off",
    "simplex_strategy": 0,
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_primal_edge_weight_strategy": 1,
    "simplex_iteration_limit": 5000,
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


class LpSolver:
    """HiGHS, set up for one problem and its prices. ``work`` is the same on any machine.

    Each solve starts from ``basis``, which stays valid while the number of connections does.
    """

    def __init__(self, structure: LpStructure, prices: Prices, effort: Effort) -> None:
        self.structure, self.prices, self.effort = structure, prices, effort
        self.work = 0.0
        self.basis: Any = None
        import highspy  # most runs of the search never need it

        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.is_small = structure.rows < _SMALL_ROWS
        for option, value in (_OPTIONS | _SMALL_OPTIONS if self.is_small else _OPTIONS).items():
            self.highs.setOptionValue(option, value)
        self.costs, self.upper = np.zeros(structure.columns), structure.upper.copy()
        self.costs[:2] = prices.within, prices.beyond
        self.costs[structure.throughput_columns] = prices.throughput
        self.costs[structure.miss_columns] = _MISS_COST * max(prices.beyond, 1)
        self.upper[0] = max(prices.budget, 0) / structure.problem.flow_scale

    def run(self) -> None:
        """Solve, unless time runs out or the user interrupts."""
        if self.is_small:
            self.highs.run()
            return
        self.highs.HandleUserInterrupt = True
        if not self.effort.waits_for(self.highs.run, self.highs.cancelSolve):
            self.highs = type(self.highs)()  # one that has solved nothing
            self.highs.silent()


class LinearModel:
    """The linear programme for the flows on the connections of ``start``. A pair may recur."""

    def __init__(self, problem: Problem, start: Flows, prices: Prices, effort: Effort) -> None:
        structure, limits, (tails, heads, _) = LpStructure(problem, start), problem.limits, start
        solver = LpSolver(structure, prices, effort)
        self.solver, self.tails, self.heads = solver, tails, heads
        flow = structure.columns + np.arange(len(tails))
        fresh = flow[limits.is_freshwater[tails]]
        mass_rows, owners = structure.mass_row[heads], limits.owner[tails]
        self._counted = mass_rows >= 0
        self._passed = self._counted & limits.is_fed[tails, None]
        self._passed_rows = mass_rows[self._passed]
        self._per_mass = 1 / structure.inlet_scale[heads]
        blocks = [
            (structure.entry_rows, structure.entry_columns),
            (structure.inlet_row[heads], flow),
            (structure.outlet_row[tails], flow),
            (0, fresh),
            (mass_rows[self._counted], flow[self._counted.nonzero()[0]]),
            (self._passed_rows, structure.inflow_column[owners[self._passed.nonzero()[0]]]),
            (self._passed_rows, structure.room_column[owners][self._passed]),
            (structure.limit_rows, structure.limit_columns),
        ]
        self._fixed = np.concatenate([structure.entries, np.ones(2 * len(flow) + len(fresh))])
        cells = np.concatenate([columns * structure.rows + rows for rows, columns in blocks])
        cells, self._cell_of = np.unique(cells, return_inverse=True)
        self._size = structure.columns + len(flow)
        self._index = (cells % structure.rows).astype(np.int32)
        first_cells = np.arange(self._size) * structure.rows
        self._starts = np.searchsorted(cells, first_cells).astype(np.int32)
        flow_units = np.minimum(structure.node_units[tails], structure.node_units[heads])
        self._units = np.concatenate([structure.column_units, flow_units])
        self._scaling = self._units[cells // structure.rows] / structure.row_units[self._index]
        self._continuous = np.zeros(self._size, dtype=np.int32)
        self._loaded = False
        solver.work += 60 + 0.04 * len(cells)

    def linearise(self, rates: Floats, outlet: Floats, held: Mask | None = None) -> None:
        """Take the balances about these flows and outlet concentrations.

        A ``held`` outlet is instead kept at or below its concentration, and its water is counted
        as that dirty. This is cautious, but stays true however far the flows move.
        """
        structure, tails = self.solver.structure, self.tails
        limits, unit = structure.problem.limits, structure.problem.flow_scale
        outflow, ceiling = sum_by(tails, rates, len(limits)), limits.max_out
        if held is not None:
            outflow[held] = np.inf
            ceiling = np.where(held[:, None], np.minimum(outlet, ceiling), ceiling)
        unlimited = np.isinf(np.minimum(ceiling, limits.max_load))
        ceiling, cap = (np.nan_to_num(each, posinf=0.0) for each in (ceiling, limits.max_load))
        share = (rates / np.maximum(outflow[tails], 1e-300))[:, None] * self._per_mass

        def passed_on(per_outlet: Floats) -> Floats:
            return np.multiply(share, per_outlet[tails])[self._passed]

        def at_limits(per_outlet: Floats) -> Floats:
            return np.divide(per_outlet, structure.outlet_scale)[structure.limited]

        split, loss = limits.share[:, None], limits.water_loss[:, None]
        entries = [
            self._fixed,
            (outlet[tails] * self._per_mass)[self._counted],
            passed_on(structure.leaving_per_inflow - outlet * split),
            passed_on(structure.leaving_per_room),
            at_limits(structure.leaving_per_inflow - ceiling * split),
        ]
        self._values = np.bincount(self._cell_of, np.concatenate(entries)) * self._scaling
        carried = passed_on(structure.leaving + outlet * loss)
        shift = sum_by(self._passed_rows, carried, structure.rows)
        shift[structure.limit_rows] = at_limits(structure.leaving + ceiling * loss - cap)
        bounds = structure.row_lower, structure.row_upper
        self._row_bounds = [(bound - shift / unit) / structure.row_units for bound in bounds]
        self._row_bounds[1][structure.limit_rows[unlimited[structure.limited]]] = np.inf
        self._loaded = False

    def solve(self, costs: Floats, lower: Floats, upper: Floats) -> Floats | None:
        """The cheapest flows within bounds, in t/h, or None if the water cannot balance."""
        solver, structure, highs = self.solver, self.solver.structure, self.solver.highs
        unit, size = structure.problem.flow_scale, self._size
        costs = np.concatenate([solver.costs, costs]) * self._units
        lower = np.concatenate([structure.lower, lower / unit]) / self._units
        upper = np.concatenate([solver.upper, upper / unit]) / self._units
        if self._loaded:
            every = np.arange(size, dtype=np.int32)
            highs.changeColsCost(size, every, costs)
            highs.changeColsBounds(size, every, lower, upper)
        else:
            shape = size, structure.rows, len(self._values), _COLUMN_WISE, _MINIMISE, 0.0
            matrix = self._starts, self._index, self._values, self._continuous
            status = highs.passModel(*shape, costs, lower, upper, *self._row_bounds, *matrix)
            if status.name == "kError":
                solver.work += 300
                return None
            if solver.basis is not None:
                highs.setBasis(solver.basis)
        solver.run()
        highs = solver.highs
        pivots = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
        per_pivot = 3 + 0.025 * (structure.rows + size)
        solver.work += 200 + 0.15 * len(self._values) + pivots * per_pivot
        self._loaded = highs.getModelStatus().name == "kOptimal"
        if not self._loaded:
            return None
        solver.basis = highs.getBasis()
        values = np.array(highs.getSolution().col_value)
        return np.where(values > _NOISE, values * self._units * unit, 0.0)[structure.columns :]

    def duals(self) -> tuple[Floats, Floats]:
        """After ``solve``: those of the columns, and of the rows."""
        solution, structure = self.solver.highs.getSolution(), self.solver.structure
        return solution.col_dual / self._units, solution.row_dual / structure.row_units

    def flows(self, rates: Floats) -> Flows:
        return Flows(self.tails, self.heads, rates)
