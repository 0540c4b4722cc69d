"""Weighted least squares under linear equations (Narasimhan and Jordache, 2000).

With readings y, their variances V and checks G, the readings that pass every check are

    y − V Gᵀ S⁻¹ G y,   where S = G V Gᵀ,

and their covariance is V − V Gᵀ S⁻¹ G V. S is as sparse as the network, and SuperLU factors it.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array
from scipy.sparse.linalg import splu

from waterplug.model.arrays import Floats

_BLOCK = 64  # columns of S⁻¹ that are held at once
_ROUNDS = 3
_RIDGE = 1e-15  # keeps S regular where variances are too far apart for floating point


class LeastSquares:
    """An exact reading has a variance of 0. So has a flow with none, which is in no check."""

    def __init__(self, checks: csr_array, readings: Floats, variances: Floats) -> None:
        self.readings, self.variances, self.degrees = readings, variances, checks.shape[0]
        self.checks = diags_array((checks.power(2) @ variances) ** -0.5) @ checks
        self._weighted = csr_array(self.checks * variances)
        if self.degrees:
            normal = self._weighted @ self.checks.T + _RIDGE * eye_array(self.degrees)
            self._factor = splu(normal.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        self.adjusted = self.projected(readings)

    def solve(self, sides: Floats) -> Floats:
        """S⁻¹ times a vector or a matrix."""
        solved: Floats = self._factor.solve(sides) if self.degrees else sides
        return solved

    def projected(self, values: Floats) -> Floats:
        """The nearest that pass every check. Later rounds mend the rounding of the first."""
        for _ in range(_ROUNDS):
            values = values - self._weighted.T @ self.solve(self.checks @ values)
        return values

    def statistic(self, adjusted: Floats) -> float:
        """χ²: the sum of the squared adjustments, each in its reading's standard deviations."""
        loose = self.variances > 0
        return float(np.sum((adjusted - self.readings)[loose] ** 2 / self.variances[loose]))

    def shifts(self, sums: csr_array) -> Floats:
        """The covariance of each adjusted reading with some sums of them, one to a column."""
        return self.projected((sums * self.variances).T.toarray())

    def deviations(self, sums: csr_array) -> Floats:
        """The standard deviation of some sums of the adjusted readings, one to a row."""
        own = sums.power(2) @ self.variances
        variances = own - self.squared_norms(self._weighted @ sums.T)
        return np.sqrt(np.where(variances > 1e-13 * own, variances, 0.0))

    def squared_norms(self, columns: csr_array) -> Floats:
        """The diagonal of Bᵀ S⁻¹ B, a few rows of B at a time."""
        rows, by_column = csr_array(columns), csr_array(columns.T)
        norms, filled = np.zeros(rows.shape[1]), np.flatnonzero(np.diff(rows.indptr))
        for start in range(0, len(filled), _BLOCK):
            block = filled[start : start + _BLOCK]
            units = np.zeros((self.degrees, len(block)), order="F")
            units[block, np.arange(len(block))] = 1.0
            touched = np.unique(rows[block].indices)
            own = by_column[touched]
            norms[touched] += (own @ self.solve(units) * own[:, block].toarray()).sum(axis=1)
        return norms
