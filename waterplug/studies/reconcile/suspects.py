"""Finds the faulty meters and the leaks that best explain readings that disagree.

A set of faults scores the χ² that is left without them, plus for each fault the threshold of the
measurement test (a generalised likelihood ratio; Narasimhan and Mah, 1987). A beam search on the
linear problem proposes sets, and each good one is fitted in full, with no negative flow or leak.
Sets that move the checks in the same ways cannot be told apart (Bagajewicz and Jiang, 1998).
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.special import chdtrc, chdtri

from waterplug.model.arrays import Floats
from waterplug.studies.reconcile.fit import ContradictionError, Fit, PrecisionError
from waterplug.studies.reconcile.least_squares import LeastSquares
from waterplug.studies.reconcile.result import LEVEL, MOST_TIES

_ALONE = 0.005  # at this level, either test is enough without the other
_MOST_FAULTS = 40
_TIE, _CLOSE = 0.2, 4.0  # differences in score
_WIDEST_BEAM, _BEAM_CELLS = 24, 2_000_000
_MOST_FITS, _MOST_CLOSE = 150, 3
_DEPENDENT = 1e-8

Faults = tuple[int, ...]


class Explanation(NamedTuple):
    """Some faults, by their flows' numbers, and the fit without them."""

    faults: Faults
    fit: Fit
    score: float


def probability(fit: Fit) -> float:
    """Of so large a χ² from sound meters. A bound that binds counts as a check."""
    degrees = fit.linear.degrees + (0 if fit.binding is None else fit.binding.shape[0])
    return float(chdtrc(degrees, fit.statistic)) if degrees else 1.0


def explanations(fit: Fit) -> tuple[list[Explanation], list[Explanation]]:
    """The best with its ties, and some that come close. There are none if the readings agree."""
    if fit.statistic < chdtri(1, LEVEL):
        return [], []
    models = [fit.linear]
    if fit.binding is not None:
        checks = vstack([fit.linear.checks, fit.binding], format="csr")
        models.append(LeastSquares(checks, fit.linear.readings, fit.linear.variances))
    searches = [_FaultSearch(model, fit) for model in models]
    count, chance = searches[-1].distinct, probability(fit)
    stands_out = searches[-1].largest_gain > _threshold(_ALONE, count)
    if not count or (chance >= LEVEL and not stands_out):
        return [], []
    penalty = _threshold(LEVEL, count)
    found = sorted(_fitted(fit, searches, penalty), key=lambda each: each.score)
    if not found and chance < _ALONE:
        raise PrecisionError
    if not found or (found[0].score >= fit.statistic and chance >= _ALONE):
        return [], []
    best = found[0]
    is_tied = [e.score <= best.score + _TIE and len(e.faults) == len(best.faults) for e in found]
    ties = [each for each, tied in zip(found, is_tied, strict=True) if tied]
    ties.sort(key=lambda each: (round(each.score - best.score, 4), each.faults))
    # A tie with a fault added is no other explanation.
    close = (
        each
        for each in found
        if each.score <= best.score + _CLOSE
        and not any(set(tie.faults) <= set(each.faults) for tie in ties)
    )
    return ties[:MOST_TIES], list(islice(close, _MOST_CLOSE))


def _threshold(level: float, count: int) -> float:
    """Of the measurement test, on ``count`` faults at once (Šidák, 1967)."""
    return float(chdtri(1, 1 - (1 - level) ** (1 / max(count, 1))))


def _fitted(fit: Fit, searches: list[_FaultSearch], penalty: float) -> Iterator[Explanation]:
    """In order of their linear scores, until those fall behind."""
    proposals = [(*each, search) for search in searches for each in search.proposals(penalty)]
    best, tried, leaks = math.inf, set[Faults](), set(fit.balances.leaks.values())
    for linear_score, proposed, search in sorted(proposals, key=lambda each: each[0]):
        if linear_score > best + _CLOSE or len(tried) >= _MOST_FITS:
            return
        for faults in islice(search.equivalents(proposed), MOST_TIES + 1):
            if faults in tried:
                continue
            tried.add(faults)
            with suppress(ContradictionError, PrecisionError):  # here both come of rounding
                rest = fit.without(faults)
                if all(rest.flows[number] != 0 for number in leaks.intersection(faults)):
                    best = min(best, score := rest.statistic + penalty * len(faults))
                    yield Explanation(faults, rest, score)


class _Partial(NamedTuple):
    """Some faults, with the Cholesky ``factor`` that takes their effects out of all others.

    Then ``scores``² / ``room`` is how far each other fault would lower the ``statistic``.
    """

    faults: Faults
    factor: Floats
    scores: Floats
    room: Floats
    statistic: float


class _FaultSearch:
    """Its faults are places in ``numbers``: the flows in which the checks would show one."""

    def __init__(self, linear: LeastSquares, fit: Fit) -> None:
        self.linear, is_leak = linear, np.zeros(len(linear.readings), dtype=bool)
        is_leak[list(fit.balances.leaks.values())] = True
        is_leak[[number for terms in fit.redundancy.conditions for number in terms]] = False
        norms = linear.squared_norms(linear.checks)
        self.numbers = np.flatnonzero((norms > 0) & (is_leak | (linear.variances > 0)))
        self.is_leak = is_leak[self.numbers]
        self.effects = csr_array((linear.checks[:, self.numbers] / np.sqrt(norms[self.numbers])).T)
        self.scores = self.effects @ linear.solve(linear.checks @ linear.readings)
        self.largest_gain = float(np.max(self.scores**2, initial=0.0))
        self.overlaps = lru_cache(maxsize=512)(self._overlaps)
        # Faults with one effect, as of two meters in a row, make only one test.
        probe = self.effects @ np.random.default_rng(0).normal(size=linear.degrees)
        self.distinct = int(np.sum(np.diff(np.sort(np.abs(probe)), prepend=-1.0) > 1e-10))

    def _overlaps(self, fault: int) -> Floats:
        start, end = self.effects.indptr[fault : fault + 2]
        effect = np.zeros(self.linear.degrees)
        effect[self.effects.indices[start:end]] = self.effects.data[start:end]
        overlaps: Floats = self.effects @ self.linear.solve(effect)
        return overlaps

    def proposals(self, penalty: float) -> Iterator[tuple[float, Faults]]:
        """Sets of ever more faults with their scores, until two more faults have not paid."""
        count, total = len(self.numbers), self.linear.statistic(self.linear.adjusted)
        beam = [_Partial((), np.zeros((0, count)), self.scores, np.ones(count), total)]
        best, idle = math.inf, 0
        for size in range(1, _MOST_FAULTS + 1):
            width = min(max(_BEAM_CELLS // (size * count + 1), 2), _WIDEST_BEAM)
            if not (beam := list(islice(self._extended(beam, 4 * width), width))):
                return
            yield from ((each.statistic + penalty * size, each.faults) for each in beam)
            yield (pruned := self._pruned(beam[0], penalty))
            best, idle = (pruned[0], 0) if pruned[0] < best - 1e-6 else (best, idle + 1)
            if idle == 2 or beam[0].statistic < penalty - _CLOSE:
                return

    def _extended(self, beam: list[_Partial], tries: int) -> Iterator[_Partial]:
        """The best with one fault more, and only one of those that cannot be told apart."""
        rooms = np.array([np.where(each.room > _DEPENDENT, each.room, np.nan) for each in beam])
        gains = np.array([each.scores for each in beam]) ** 2 / rooms
        left = np.array([[each.statistic] for each in beam]) - gains
        last, tolerance = -math.inf, 1e-10 * (1 + beam[0].statistic)
        for place in np.argsort(left, axis=None, kind="stable")[: tries * len(beam)].tolist():
            (row, fault), statistic = divmod(place, left.shape[1]), float(left.flat[place])
            if not statistic > last + tolerance:
                continue
            old, root = beam[row], math.sqrt(beam[row].room[fault])
            line = (self.overlaps(fault) - old.factor[:, fault] @ old.factor) / root
            scores, factor = (
                old.scores - line * old.scores[fault] / root,
                np.vstack([old.factor, line]),
            )
            new = _Partial((*old.faults, fault), factor, scores, old.room - line**2, statistic)
            if self._is_possible(new.faults):
                last = statistic
                yield new

    def _inverse(self, faults: Faults) -> Floats:
        overlaps = np.array([self.overlaps(each)[list(faults)] for each in faults])
        return np.linalg.inv(overlaps + 1e-14 * np.eye(len(faults))).astype(float)

    def _is_possible(self, faults: Faults) -> bool:
        """No leak takes water in. Its reading of 0 is too low, which is a negative error."""
        if not (is_leak := self.is_leak[list(faults)]).any():
            return True
        return bool(np.all((self._inverse(faults) @ self.scores[list(faults)])[is_leak] < 0))

    def _pruned(self, partial: _Partial, penalty: float) -> tuple[float, Faults]:
        """Without the faults that later ones have made needless."""
        faults, statistic = partial.faults, partial.statistic
        while len(faults) > 1:
            inverse = self._inverse(faults)
            losses = (inverse @ self.scores[list(faults)]) ** 2 / inverse.diagonal()
            if losses[least := int(losses.argmin())] >= penalty:
                break
            faults, statistic = faults[:least] + faults[least + 1 :], statistic + losses[least]
        return statistic + penalty * len(faults), faults

    def equivalents(self, faults: Faults) -> Iterator[Faults]:
        """The flows' numbers in each set with the same effects, by exchanging one at a time."""
        seen, queue = {frozenset(faults)}, [faults]
        for each in queue:
            if self._is_possible(each):
                yield tuple(sorted(self.numbers[list(each)].tolist()))
            overlaps = np.array([self.overlaps(fault) for fault in each])
            weights = self._inverse(each) @ overlaps
            is_within = (weights * overlaps).sum(axis=0) > 1 - _DEPENDENT
            for old, new in np.argwhere(is_within & (np.abs(weights) > 1e-6)).tolist():
                other = (*each[:old], new, *each[old + 1 :])
                if frozenset(other) not in seen and len(seen) < 4 * MOST_TIES:
                    seen.add(frozenset(other))
                    queue.append(other)
