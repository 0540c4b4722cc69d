"""An annealed walk over the connections of one small problem, by dynamic slope scaling.

A move opens a few connections near one that it tries to close. Each connection's fixed cost is
spread over its flow, and the programme is solved a few times over with the costs spread anew, which
starves the small ones. The true balances are then solved on those that are left.
"""

from __future__ import annotations

import numpy as np

from waterplug.evolve.lp.model import LinearModel, LpSolver
from waterplug.evolve.lp.structure import LpStructure
from waterplug.evolve.problem import CONVERGED, Problem
from waterplug.evolve.search.candidates import Candidates
from waterplug.evolve.search.energy import Energy
from waterplug.model.arrays import Floats, Flows, Indices, Mask, joined, sum_by

_SPARE_SLOTS = 32
_STARVING_ROUNDS, _SETTLING_ROUNDS = 3, 8
# The chances that a move closes the doomed connection outright, or makes it dear. Otherwise it
# only opens others.
_CLOSE, _MAKE_DEAR = 0.27, 0.53
# A move is given up if the linearised limits miss by this much, or it scores this much too high.
_HOPELESS_MISS, _HOPELESS_SCORE = 1e-2, 3.5


class SlopeScalingWalk:
    """``flows`` is where the walk stands, and ``visited`` all that it has stood on.

    The programme has a fixed number of slots for connections, so that its basis outlives a move.
    """

    def __init__(
        self, problem: Problem, flows: Flows, energy: Energy, random: np.random.Generator
    ) -> None:
        self.visited: list[Flows] = []
        self._problem, self._energy, self._random = problem, energy, random
        self._solver = LpSolver(LpStructure(problem), energy.prices)
        self._tails, self._heads, rates = every = joined(flows, problem.closed(flows))
        self._locked_at = problem.locked_rates(every)
        self._use(np.arange(min(len(rates), len(flows.rates) + _SPARE_SLOTS)))
        rates = rates[self._in_use]
        self._stand(rates, problem.limits.concentrations(flows))
        self._basis, self._spare = None, np.flatnonzero(rates == 0)
        self._model.linearise(rates, self._outlet)
        if (resolved := self._resolved(rates)) is not None:
            self._keep_basis()
            self._settle(resolved, self._score + 1e-6)

    def run(self, work: float) -> float:
        """Move until this much work is done, and say how much was."""
        while len(self._candidates.removable) and self._solver.work < work:
            self._solver.work += 120
            threshold = self._score + self._energy.leeway(self._random)
            starved = self._starved(threshold)
            rates = None if starved is None else self._resolved(starved)
            if rates is not None and (
                self._is_new(rates) or self._estimate(rates) < self._score - 1e-3
            ):
                self._settle(rates, threshold)
        return self._solver.work

    def _starved(self, threshold: float) -> Floats | None:
        """The flows after one move, with the programme linearised about them."""
        random, candidates = self._random, self._candidates
        doomed = candidates.doomed(random)
        new = self._open(candidates.near(doomed, random))
        slots, rates = self._in_use, self._rates
        floor = 0.02 * candidates.span[slots]
        upper = np.where((rates > 0) | new, self._upper, 0.0)
        # What a connection's cost is spread over: an old one is cheap to keep, a new one is not.
        spread = np.where(new, candidates.reach[slots] / 1.3, (rates + floor) / 0.3)
        target, chance = (slots == doomed) & (rates > 0), random.random()
        if chance < _CLOSE:
            upper[target] = 0
        elif chance < _CLOSE + _MAKE_DEAR:
            spread[target] = rates[target] / 5
        costs = self._energy.connection * random.lognormal(0, 0.4, len(slots))
        self._solver.basis = self._basis
        self._model.linearise(rates, self._outlet)
        for _ in range(_STARVING_ROUNDS):
            trial = self._model.solve(costs / spread, self._lower, upper)
            if trial is None or self._model.miss > _HOPELESS_MISS or not self._is_new(trial):
                return None
            if self._estimate(trial) > threshold + _HOPELESS_SCORE:
                return None
            stable, rates = np.array_equal(trial > 0, rates > 0), trial
            if (outlet := self._outlet_for(rates)) is None:
                return None
            self._model.linearise(rates, outlet)
            if stable:
                break
            upper, spread = np.where(rates > 0, upper, 0.0), (rates + floor) / 2
        return rates

    def _open(self, wanted: Indices) -> Mask:
        """Put connections into spare slots, as far as those go, and mark their slots."""
        slots, filled = self._slots.copy(), np.ones(len(self._slots), dtype=bool)
        filled[self._spare] = False
        marked = np.zeros(len(self._tails), dtype=bool)
        marked[slots[filled]] = True
        homeless = wanted[~marked[wanted]][: len(self._spare)]
        homes = self._spare[: len(homeless)]
        slots[homes], filled[homes] = homeless, True
        self._use(slots)
        marked[:] = False
        marked[wanted] = True
        return filled & marked[slots]

    def _use(self, slots: Indices) -> None:
        self._in_use = slots
        self._model = LinearModel(self._solver, self._tails[slots], self._heads[slots])
        self._lower = self._locked_at[slots]
        self._upper = np.where(self._lower > 0, self._lower, np.inf)

    def _is_new(self, rates: Floats) -> bool:
        return not np.array_equal(rates > 0, self._rates > 0)

    def _estimate(self, rates: Floats) -> float:
        """The score, if the flows turn out feasible and none too small."""
        water = self._energy.prices.of(self._problem.freshwater(self._model.flows(rates)))
        return int(np.count_nonzero(rates)) + water / self._energy.connection

    def _outlet_for(self, rates: Floats) -> Floats | None:
        flows = self._model.flows(rates).where(rates > 0)
        outlet = self._problem.concentrations(flows)
        return None if outlet is None else self._problem.guess_where_dry(flows, outlet)

    def _resolved(self, rates: Floats, reach: Floats | float = np.inf) -> Floats | None:
        """The cheapest flows on just these connections, none too small if that can be had."""
        least = self._problem.least_flow
        lower = np.maximum(self._lower, rates - reach)
        upper = np.where(rates > 0, np.minimum(self._upper, rates + reach), 0.0)
        floors = [lower]
        if least:
            raised = np.clip(least, lower, upper)
            floors = [raised, np.where(rates >= least, raised, lower)]
        for floor in floors:
            trial = self._model.solve(np.zeros(len(rates)), floor, upper)
            if trial is not None and self._model.miss <= _HOPELESS_MISS:
                return trial
        return None

    def _settle(self, rates: Floats, threshold: float) -> None:
        """Solve the true balances on these connections, and go there if the score allows."""
        problem, budget = self._problem, self._energy.prices.budget
        span, step = self._candidates.span[self._in_use], np.inf
        for attempt in range(_SETTLING_ROUNDS):
            flows = self._model.flows(rates).where(rates > 0)
            if (
                self._estimate(rates) > threshold
                or (outlet := problem.concentrations(flows)) is None
            ):
                return
            if problem.misses_at(flows, outlet).max() <= CONVERGED:
                if self._energy.score(problem, flows) > threshold:
                    return
                self._stand(rates, outlet)
                self._keep_basis()
                # A hair over the budget may only be a solve that has not yet converged.
                if step < 1e-6 or not budget < problem.freshwater(flows) < 1.001 * budget:
                    return
                threshold = self._score + 1e-9
            self._model.linearise(rates, problem.guess_where_dry(flows, outlet))
            trial = self._resolved(rates, 0.4 * step * span if attempt >= 2 else np.inf)
            if trial is None or (attempt and self._model.miss > 1e-7):
                return
            step, rates = float((np.abs(trial - rates) / span).max()), trial

    def _stand(self, rates: Floats, outlet: Floats) -> None:
        problem = self._problem
        self._solver.work += 200
        self._slots, self._rates = self._in_use, rates
        self.flows = self._model.flows(rates).where(rates > 0)
        self.visited.append(self.flows)
        self._outlet = problem.guess_where_dry(self.flows, outlet)
        self._score = self._energy.score(problem, self.flows)
        every = Flows(self._tails, self._heads, sum_by(self._slots, rates, len(self._tails)))
        self._candidates = Candidates(problem, every, self._outlet)

    def _keep_basis(self) -> None:
        solver = self._solver
        self._basis, self._spare = solver.basis, solver.spare(self._rates)
        costs = solver.reduced_costs(self._tails, self._heads, self._outlet)
        self._candidates.weigh(costs / self._energy.connection)
