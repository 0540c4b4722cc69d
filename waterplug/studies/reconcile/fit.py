"""The least-squares flows that balance and are not negative.

Each flow that comes out negative adds a constraint, and so does each sum of unknown flows that
does; a linear programme finds those. The nearest point within the constraints is a least-distance
problem, which non-negative least squares solves exactly (Lawson and Hanson, 1974).
"""

from __future__ import annotations

from collections.abc import Collection, Iterable

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from waterplug.model.arrays import Floats, Mask
from waterplug.studies.reconcile.balances import Balances
from waterplug.studies.reconcile.least_squares import LeastSquares

_ROUNDING = 1e-9  # of the largest reading
_SLACK = 1e-7  # what the linear programme may leave, and exact readings may differ by
_MOST_ROUNDS = 200


class ContradictionError(Exception):
    """These exact readings are ``gap`` t/h from balancing, or from a flow that is not negative."""

    def __init__(self, numbers: Iterable[int], gap: float) -> None:
        super().__init__()
        self.numbers, self.gap = sorted(numbers), gap


class PrecisionError(Exception):
    """The uncertainties are too far apart for floating point."""


class Fit:
    """A reading is NaN for a flow that has none, and so is one of the ``flows`` that is unknown.

    ``binding`` are the sums of readings that had to be held at 0.
    """

    def __init__(self, balances: Balances, readings: Floats, variances: Floats) -> None:
        self.balances, self.readings, is_unmetered = balances, readings, np.isnan(readings)
        readings, variances = (np.where(is_unmetered, 0.0, each) for each in (readings, variances))
        groups = is_unmetered, ~is_unmetered & (variances == 0)
        self.redundancy = balances.redundancy(
            *(frozenset(np.flatnonzero(each).tolist()) for each in groups)
        )
        self.scale = float(np.abs(readings).max()) or 1.0
        for terms in self.redundancy.conditions:
            parts = [size * readings[number] for number, size in terms.items()]
            if abs(sum(parts)) > _SLACK * max(map(abs, parts)):
                raise ContradictionError(terms, abs(sum(parts)))
        self.linear = LeastSquares(self.redundancy.checks, readings, variances)
        adjusted, self.binding = self._bounded()
        if np.abs(self.redundancy.checks @ adjusted).max(initial=0) > _SLACK * self.scale:
            raise PrecisionError
        self.statistic = self.linear.statistic(adjusted)
        flows = self.redundancy.formulas @ adjusted
        flows[flows < _ROUNDING * self.scale] = 0.0
        self.flows: Floats = np.where(self.redundancy.is_known, flows, np.nan)

    def without(self, numbers: Collection[int]) -> Fit:
        """The fit with these readings set aside."""
        readings = self.readings.copy()
        readings[list(numbers)] = np.nan
        return Fit(self.balances, readings, self.linear.variances)

    def deviations(self, numbers: Collection[int] | None = None) -> Floats:
        """They leave the bound at 0 out, which can only bring a flow nearer to the truth."""
        chosen = slice(None) if numbers is None else list(numbers)
        found = self.linear.deviations(self.redundancy.formulas[chosen])
        return np.where(self.redundancy.is_known[chosen], found, np.nan)

    def _bounded(self) -> tuple[Floats, csr_array | None]:
        adjusted, binding = self.linear.adjusted, None
        for _ in range(_MOST_ROUNDS):
            if not (negative := self._negative_sums(adjusted)):
                return adjusted, binding
            sums = vstack(negative if binding is None else [binding, *negative], format="csr")
            adjusted, is_binding = self._nearest(sums)
            binding = sums[is_binding]
        raise PrecisionError

    def _negative_sums(self, adjusted: Floats) -> list[csr_array]:
        formulas, is_known = self.redundancy.formulas, self.redundancy.is_known
        flows = formulas @ adjusted / self.scale
        if (is_negative := is_known & (flows < -_ROUNDING)).any():
            return [formulas[is_negative]]
        if flows.min() >= -_SLACK:
            return []
        from scipy.optimize import linprog
        from scipy.sparse.csgraph import connected_components

        freedoms = self.redundancy.freedoms[~is_known]
        count, free = freedoms.shape
        least = linprog(
            np.r_[np.zeros(free), np.ones(count)],
            -hstack([freedoms, eye_array(count)]),
            flows[~is_known],
            bounds=[(None, None)] * free + [(0, None)] * count,
        )
        # The duals weigh unknown flows so that all that is free cancels.
        weights = -least.ineqlin.marginals
        used = np.flatnonzero(weights > _SLACK)
        if not len(used):
            return []
        groups, labels = connected_components(abs(freedoms[used]) @ abs(freedoms[used]).T)
        sums = csr_array((weights[used], (labels, used)), (groups, count)) @ formulas[~is_known]
        is_negative = sums @ adjusted < -_SLACK * self.scale
        return [sums[is_negative]] if is_negative.any() else []

    def _nearest(self, sums: csr_array) -> tuple[Floats, Mask]:
        """The readings with none of these sums negative, and which sums are then 0."""
        from scipy.optimize import nnls

        linear = self.linear
        shifts, short, is_loose = (
            linear.shifts(sums),
            -(sums @ linear.adjusted),
            linear.variances > 0,
        )
        roots = shifts[is_loose] / np.sqrt(linear.variances[is_loose, None])
        sizes = np.linalg.norm(roots, axis=0)
        moves = sizes**2 > 1e-24 * (sums.power(2) @ linear.variances)
        sizes = np.where(moves, sizes, self.scale)
        reach = np.abs(short / sizes).max()
        system = np.vstack([roots * moves / sizes, short / sizes / reach])
        side = np.r_[np.zeros(len(roots)), 1.0]
        weights, left = nnls(system, side, maxiter=30 * len(system))
        if left < _ROUNDING:
            self._contradict(sums, weights / sizes)
        pushed = linear.adjusted + shifts @ (moves * weights / sizes * reach / left**2)
        return linear.projected(pushed), weights > 0

    def _contradict(self, sums: csr_array, weights: Floats) -> None:
        """These weights give a negative sum, which no adjustment moves."""
        linear, terms = self.linear, sums.T @ (weights / weights.max())
        gap = -float(terms @ linear.adjusted)
        terms -= linear.checks.T @ linear.solve(linear.checks @ (linear.variances * terms))
        is_exact = (linear.variances == 0) & ~np.isnan(self.readings)
        numbers = np.flatnonzero(is_exact & (abs(terms) > 1e-6) & (self.readings != 0)).tolist()
        raise ContradictionError(numbers, gap) if numbers else PrecisionError()
