"""Proves that no flows on some pipes meet the limits, by spatial branch and bound.

Each pipe has a flow f and a mass m of each contaminant, in which every balance and limit is linear.
Only m = c × f is not, where c is the concentration at the pipe's outlet. It is relaxed to

    least × f ≤ m ≤ most × f

and the range of c is split until no part of it has a solution. (McCormick, 1976) Whatever else a
problem asks, such as locks and ``one_of``, is left out, which can only lose a proof.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.exact.bounds import dirtiest_outlets
from waterplug.evolve.problem import Problem
from waterplug.model.arrays import Floats, Flows, Indices, Limits, sum_by
from waterplug.model.tolerances import RESULT_TOLERANCE

# The limits are this much looser than ours, so that rounding cannot fake a proof.
_SLACK = 10 * RESULT_TOLERANCE
# HiGHS takes a coefficient far from 1 for 0 or refuses it, so a problem with one gets no proof.
_SMALLEST, _LARGEST = 1e-8, 1e8
_SWEEPS = 20
# With this many, a solve takes so long that Ctrl-C has to be heard during it.
_MANY_ROWS = 5000


class Relaxation:
    """The linear programme, in units of a typical flow and of typical concentrations.

    After ``rules_out``, ``closest`` has the flows of the solution that was nearest to a true one.
    """

    def __init__(self, problem: Problem, effort: Effort) -> None:
        import highspy

        self._problem, self._effort = problem, effort
        tails, heads = np.nonzero(problem.allowed)
        self._pipes = Flows(tails, heads, np.zeros(len(tails)))
        self.closest: Flows | None = None
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_iteration_limit", 20_000)
        self._is_sound = True
        width = problem.limits.load.shape[1]
        self._masses = len(tails) + np.arange(len(tails) * width).reshape(len(tails), width)
        upper = np.full(len(tails) + self._masses.size, np.inf)
        upper[: len(tails)] = problem.capacities(self._pipes) / problem.flow_scale * (1 + _SLACK)
        self._highs.addVars(len(upper), np.zeros(len(upper)), upper)
        self._add_balances()
        self._first_envelope = self._highs.getNumRow()
        self._least = self._most = np.zeros(problem.limits.load.shape)
        ones = np.ones(len(tails))
        for lower, higher in ((0.0, np.inf), (-np.inf, 0.0)):
            for columns in self._masses.T:
                self._add_rows(lower * ones, higher * ones, (np.arange(len(tails)), columns, ones))
        effort.work += 2000 + 3 * len(upper)

    def rules_out(self, work: float) -> bool:
        """Whether it has shown that there are no flows, in about this much work."""
        problem, effort, (tails, _, _) = self._problem, self._effort, self._pipes
        scale, end, least_error = problem.concentration_scale, effort.work + work, np.inf
        ceiling = dirtiest_outlets(problem.limits) / scale * (1 + _SLACK)
        ranges = [(np.zeros(ceiling.shape), ceiling)]
        while ranges and len(tails) and not effort.stopped:
            least, most = ranges.pop()
            least = _cleanest(problem.limits, self._pipes, least * scale) / scale
            status = self._solve(least * (1 - _SLACK), most)
            if status == "kInfeasible" and self._is_sound:
                continue
            if status != "kOptimal":
                return False
            values = np.maximum(self._highs.getSolution().col_value, 0.0)
            rates, masses = values[: len(tails)], values[self._masses]
            outflow = np.maximum(sum_by(tails, rates, len(problem)), 1e-9)[:, None]
            mean = sum_by(tails, masses, len(problem)) / outflow
            errors = sum_by(tails, np.abs(masses - mean[tails] * rates[:, None]), len(problem))
            if errors.sum() < least_error:
                least_error = errors.sum()
                self.closest = self._pipes._replace(rates=rates * problem.flow_scale)
            if errors.max(initial=0) < RESULT_TOLERANCE or effort.work > end:
                return False
            at = np.unravel_index(np.argmax(errors), errors.shape)
            span = min(most[at], 10 * (least[at] + 1)) - least[at]
            below, above = most.copy(), least.copy()
            below[at] = above[at] = least[at] + np.clip(mean[at] - least[at], span / 5, span * 0.8)
            ranges += [(above, most), (least, below)]
        return not ranges

    def _add_balances(self) -> None:
        problem, limits, (tails, heads, _) = self._problem, self._problem.limits, self._pipes
        unit, pipes, ones = problem.flow_scale, np.arange(len(tails)), np.ones(len(tails))
        supplies = ~limits.has_inlet[tails]
        self._add_rows(
            limits.min_flow * ~limits.is_optional / unit * (1 - _SLACK),
            limits.max_flow / unit * (1 + _SLACK),
            (heads, pipes, ones),
            (tails, pipes, ones * supplies),
        )
        # A pipe feeds each outlet of the node that it enters.
        feeding, fed = np.nonzero(heads[:, None] == limits.owner)
        free = np.where(limits.is_fed, 0.0, np.inf)
        gains = np.outer([1 + _SLACK, 1 - _SLACK], -limits.water_loss / unit)
        gains[1] *= ~limits.is_optional
        self._add_rows(
            gains.min(axis=0) - free,
            gains.max(axis=0) + free,
            (tails, pipes, ones),
            (fed, feeding, -limits.share[fed]),
        )
        for k, (masses, scale) in enumerate(
            zip(self._masses.T, problem.concentration_scale, strict=True)
        ):
            self._add_rows(
                limits.load[:, k] / unit / scale * (1 - _SLACK),
                np.full(len(limits), np.inf),
                (tails, masses, ones),
                (tails, pipes, -limits.supplied[tails, k] / scale * (1 - _SLACK)),
                (fed, masses[feeding], -limits.retained[fed, k] * limits.is_fed[fed]),
            )
            is_capped, nothing = np.isfinite(limits.max_in[:, k]), np.full(len(limits), -np.inf)
            cap = np.where(is_capped, limits.max_in[:, k], 0.0) / scale * (1 + _SLACK)
            self._add_rows(
                nothing,
                np.where(is_capped, 0.0, np.inf),
                (heads, masses, ones),
                (heads, pipes, -cap[heads]),
            )
            most = limits.max_load[:, k] / unit / scale * (1 + _SLACK)
            self._add_rows(nothing, most, (heads, masses, ones))

    def _add_rows(
        self, lower: Floats, upper: Floats, *blocks: tuple[Indices, Indices, Floats]
    ) -> None:
        """Each block has rows, columns and entries. A row with no bound is left out."""
        rows, columns, entries = map(np.concatenate, zip(*blocks, strict=True))
        is_bounded, size = np.isfinite(lower) | np.isfinite(upper), self._highs.getNumCol()
        cells, same = np.unique(rows * size + columns, return_inverse=True)
        entries = np.bincount(same, entries)
        kept = (entries != 0) & is_bounded[cells // size]
        cells, entries, bounded = cells[kept], entries[kept], np.flatnonzero(is_bounded)
        self._is_sound &= bool(((abs(entries) > _SMALLEST) & (abs(entries) < _LARGEST)).all())
        matrix = np.searchsorted(cells // size, bounded), cells % size, entries
        self._highs.addRows(len(bounded), lower[bounded], upper[bounded], len(cells), *matrix)

    def _solve(self, least: Floats, most: Floats) -> str:
        """With these ranges, widened where they are beyond what HiGHS can take."""
        highs, tails = self._highs, self._pipes.tails
        least = np.where(least > _SMALLEST, np.minimum(least, _LARGEST), 0.0)
        most = np.where(most < _LARGEST, np.maximum(most, _SMALLEST * (most > 0)), np.inf)
        for side, (new, old) in enumerate(((least, self._least), (most, self._most))):
            for pipe, k in np.argwhere((new != old)[tails]).tolist():
                row = self._first_envelope + side * self._masses.size + k * len(tails) + pipe
                bound = float(new[tails[pipe], k])
                if side:
                    highs.changeRowBounds(row, -np.inf, 0.0 if bound < np.inf else np.inf)
                highs.changeCoeff(row, pipe, -bound if bound < np.inf else 0.0)
        self._least, self._most = least, most
        if highs.getNumRow() < _MANY_ROWS:
            highs.run()
        else:
            highs.HandleUserInterrupt = True
            if not self._effort.waits_for(highs.run, highs.cancelSolve):
                return "kInterrupt"
        pivots, rows = max(highs.getInfoValue("simplex_iteration_count")[1], 0), highs.getNumRow()
        self._effort.work += 600 + 2 * rows + pivots * (5 + 0.02 * rows)
        return str(highs.getModelStatus().name)


def _cleanest(limits: Limits, pipes: Flows, least: Floats) -> Floats:
    """``least`` in ppm, raised to what an outlet has at its greatest flow of its cleanest feed."""
    most_out = limits.share * limits.max_flow[limits.owner] - limits.water_loss
    own = limits.supplied + limits.load / np.where(most_out > 0, most_out, np.inf)[:, None]
    # Water that is gained dilutes, and may be all that there is.
    passed = limits.retained / limits.share[:, None]
    passed *= (limits.is_fed & (limits.water_loss >= 0))[:, None]
    for _ in range(_SWEEPS):
        feed = np.full(least.shape, np.inf)
        np.minimum.at(feed, pipes.heads, least[pipes.tails])
        feed = np.where(np.isfinite(feed), feed, 0.0)[limits.owner]
        before, least = least, np.maximum(least, own + passed * feed)
        if np.array_equal(before, least):
            break
    return least
