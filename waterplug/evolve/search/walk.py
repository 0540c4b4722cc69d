"""An annealed walk over the connections of one small problem.

A move opens a few connections near one that it tries to close. Each connection's fixed cost is
spread over its flow, and the programme is solved a few times over with the costs re-spread, which
starves the small ones. The true balances are then solved on those that are left.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from waterplug.evolve.frame import Frame
from waterplug.evolve.linear import FlowModel, Prices, Solver
from waterplug.evolve.problem import SETTLED, Problem
from waterplug.evolve.search.tuning import P
from waterplug.model.arrays import Floats, Flows, Indices, Mask, sum_by

_SPARE_SLOTS = 30
_SETTLING_ROUNDS = 8
# A connection under the least flow counts as this many more.
_TOO_SMALL = 4
_HOPELESS_MISS = 1e-2


class Terms(NamedTuple):
    """``connection`` is what one costs, in the prices' terms. ``temperature`` is in connections."""

    prices: Prices
    connection: float
    temperature: float

    def score(self, problem: Problem, flows: Flows) -> float:
        """Lower is better, in connections."""
        small = _TOO_SMALL * int(problem.too_small(flows).sum())
        return len(flows.rates) + small + self.prices.of(problem.freshwater(flows)) / self.connection


class Walk:
    """``flows`` is where the walk stands, and ``visited`` the least freshwater for each count.

    The programme has a fixed number of slots for connections, so that its basis outlives a move.
    """

    def __init__(self, problem: Problem, flows: Flows, terms: Terms, random: np.random.Generator) -> None:
        self.flows = flows
        self.visited: dict[int, tuple[float, Flows]] = {}
        self._problem, self._terms, self._random = problem, terms, random
        self._solver = Solver(Frame(problem), terms.prices)
        present = np.zeros(problem.allowed.shape)
        present[flows.tails, flows.heads] = flows.rates
        self._tails, self._heads = tails, heads = np.nonzero(problem.plausible | (present > 0))
        rates = present[tails, heads]
        self._locked = problem.is_locked(Flows(tails, heads, rates))
        self._fixed = np.where(self._locked, rates, 0.0)
        self._fresh = problem.limits.is_freshwater[tails].astype(float)
        self._at_hub = problem.is_hub[tails] | problem.is_hub[heads]
        self._promise = np.ones(len(rates))
        slots = np.argsort(rates == 0, kind="stable")[: len(flows.rates) + _SPARE_SLOTS]
        self._use(slots)
        self._basis = None
        self._spare = np.flatnonzero(rates[slots] == 0)
        outlet = problem.limits.outlet_concentrations(flows)
        self._stand(rates[slots], outlet)
        self._model.linearise(self._slot_rates, self._outlet)
        start = self._resolved(self._slot_rates)
        if start is not None:
            self._keep_basis(np.maximum(start, self._slot_rates))
            self._settle(start, self._score + 1e-6)

    @property
    def work(self) -> float:
        return self._solver.work

    @property
    def can_move(self) -> bool:
        return len(self._removable) > 0

    def move(self) -> None:
        random, connection = self._random, self._terms.connection
        self._solver.work += 120
        threshold = self._score - self._terms.temperature * math.log(1 - random.random())
        smallness = (self._rates / self._span)[self._removable] ** P.bias
        if self._problem.least_flow:
            smallness *= np.where(self._rates[self._removable] < self._problem.least_flow, 0.05, 1)
        doomed = self._removable[np.argmin(smallness * random.exponential(size=len(smallness)))]
        opened = self._openings(doomed)
        slots, new = self._slots_for(opened)
        self._use(slots)
        rates, span = self._slot_rates, self._span[slots]
        lower, upper = self._lower, np.where((rates > 0) | new, self._upper, 0.0)
        spread = np.where(new, self._reach[slots] / P.wnew, (rates + P.eps * span) / P.wold)
        kind = random.random()
        if kind < P.pban:
            if random.random() < P.psoft:
                spread[slots == doomed] = self._rates[doomed] / P.soft
            else:
                upper[slots == doomed] = 0
        elif kind < P.pban + P.pforce and len(opened):
            forced = slots == opened[0]
            lower = np.where(forced, self._reach[opened[0]] * random.uniform(0.5, 1), lower)
            spread[forced] = np.inf
        held = None
        if random.random() < P.phold:
            held = np.zeros(len(self._problem), dtype=bool)
            held[self._model.tails[new & ~self._problem.is_discharge[self._model.heads]]] = True
        self._solver.basis = self._basis
        self._model.linearise(rates, self._outlet, held)
        costs = connection * np.exp(P.noise * random.standard_normal(len(slots)))
        for _ in range(int(P.reweights)):
            trial = self._model.solve(costs / spread, lower, upper)
            if trial is None or self._model.miss > _HOPELESS_MISS:
                return
            kept = trial > 0
            if np.array_equal(kept, self._slot_rates > 0) or self._scored(trial) > threshold + P.capf:
                return
            stable, rates = np.array_equal(kept, rates > 0), trial
            outlet = self._concentrations(rates)
            if outlet is None:
                return
            self._model.linearise(rates, outlet)
            if stable:
                break
            lower, upper, spread = self._lower, np.where(kept, upper, 0.0), (rates + P.eps * span) / P.wre
        trial = self._resolved(rates)
        if trial is None:
            return
        trial = self._pruned(trial, threshold)
        if not np.array_equal(trial > 0, self._slot_rates > 0) or self._scored(trial) < self._score - 1e-3:
            self._settle(trial, threshold)

    def _openings(self, doomed: int) -> Indices:
        """A few closed connections near the doomed one, and their nodes' freshwater and drains."""
        random, tails, heads = self._random, self._tails, self._heads
        closed, ordinary = self._rates == 0, ~self._problem.is_hub
        focus = np.zeros(len(ordinary))
        focus[[tails[doomed], heads[doomed]]] = 1
        if random.random() < P.far:
            other = self._removable[random.integers(len(self._removable))]
            focus[[tails[other], heads[other]]] = 1
        focus *= ordinary
        odds = (focus[tails] + focus[heads] + P.near0) * self._appeal
        draws = odds / random.exponential(size=len(odds))
        reuse = np.argsort(-draws)[: random.integers(1, int(2 * P.k))]
        reuse = reuse[draws[reuse] > 0]
        focus[tails[reuse]] += 0.5
        focus[heads[reuse]] += 0.5
        focus *= ordinary
        closeness = (focus[tails] + focus[heads] + P.hub * 0.01) * (closed & self._at_hub)
        hubs = np.flatnonzero(closeness)
        hubs = hubs[np.argsort(-closeness[hubs] * random.uniform(0.4, 1, len(hubs)))]
        return np.concatenate([reuse, hubs])

    def _slots_for(self, opened: Indices) -> tuple[Indices, Mask]:
        """Puts connections to open into spare slots, as far as those go."""
        slots = self._slots.copy()
        taken = np.ones(len(slots), dtype=bool)
        taken[self._spare] = False
        marks = np.zeros(len(self._rates), dtype=bool)
        marks[slots[taken]] = True
        homeless = opened[~marks[opened]][: len(self._spare)]
        slots[self._spare[: len(homeless)]] = homeless
        taken[self._spare[: len(homeless)]] = True
        marks[:] = False
        marks[opened] = True
        return slots, taken & marks[slots]

    def _use(self, slots: Indices) -> None:
        self._in_use = slots
        self._model = FlowModel(self._solver, self._tails[slots], self._heads[slots])
        self._lower = self._fixed[slots]
        self._upper = np.where(self._locked[slots], self._lower, np.inf)

    def _concentrations(self, rates: Floats) -> Floats | None:
        flows = self._model.flows(rates).where(rates > 0)
        outlet = self._problem.concentrations(flows)
        return None if outlet is None else self._problem.guess_where_dry(flows, outlet)

    def _scored(self, rates: Floats) -> float:
        water = self._terms.prices.of(float(rates @ self._fresh[self._in_use]))
        return int(np.count_nonzero(rates)) + water / self._terms.connection

    def _resolved(self, rates: Floats, reach: Floats | float = np.inf) -> Floats | None:
        """The cheapest flows on just these connections, none too small if that can be had."""
        used, least = rates > 0, self._problem.least_flow
        upper = np.where(used, np.minimum(self._upper, rates + reach), 0.0)
        lower = np.maximum(self._lower, rates - reach)
        floors = [lower]
        if least:
            floors = [np.where(mask, np.clip(least, lower, upper), lower) for mask in (used, rates >= least)]
        for floor in floors:
            trial = self._model.solve(np.zeros(len(rates)), floor, upper)
            if trial is not None and self._model.miss <= _HOPELESS_MISS:
                return trial
        return None

    def _pruned(self, rates: Floats, threshold: float) -> Floats:
        """Without the smallest connection that the move has disturbed, if that is better."""
        tried = self._locked[self._in_use]
        for _ in range(int(P.drops)):
            score = self._scored(rates)
            moved = (rates > 0) & ~tried & (np.abs(rates - self._slot_rates) > 1e-3 * rates)
            sizes = np.where(moved, rates / self._span[self._in_use], np.inf)
            smallest = sizes.argmin()
            if score > threshold + P.gate or sizes[smallest] > 0.6:
                break
            tried[smallest] = True
            without = rates.copy()
            without[smallest] = 0
            trial = self._resolved(without)
            if trial is not None and self._model.miss < 1e-3 and self._scored(trial) < score:
                rates = trial
        return rates

    def _settle(self, rates: Floats, threshold: float) -> None:
        """Solve the true balances on these connections, and move there if the score allows."""
        problem, span, step = self._problem, self._span[self._in_use], np.inf
        budget = self._terms.prices.budget
        for attempt in range(_SETTLING_ROUNDS):
            if self._scored(rates) > threshold:
                return
            flows = self._model.flows(rates).where(rates > 0)
            outlet = problem.concentrations(flows)
            if outlet is None:
                return
            if problem.quality_misses(flows, outlet).max() <= SETTLED:
                if self._terms.score(problem, flows) > threshold or problem.water_misses(flows).max() > SETTLED:
                    return
                self._stand(rates, outlet)
                self._keep_basis(rates)
                freshwater, count = problem.freshwater(flows), len(flows.rates)
                if freshwater < self.visited.get(count, (np.inf,))[0] and not problem.too_small(flows).any():
                    self.visited[count] = freshwater, flows
                # A hair over the budget may only be a solve that has not yet converged.
                if step < 1e-6 or not 0 < freshwater - budget < 1e-3 * budget:
                    return
                threshold = self._score + 1e-9
            self._model.linearise(rates, problem.guess_where_dry(flows, outlet))
            trial = self._resolved(rates, 0.4 * step * span if attempt >= 2 else np.inf)
            if trial is None or (attempt and self._model.miss > 1e-7):
                return
            step, rates = float((np.abs(trial - rates) / span).max()), trial

    def _stand(self, rates: Floats, outlet: Floats) -> None:
        problem, tails, heads = self._problem, self._tails, self._heads
        self._solver.work += 150
        self._slots, self._slot_rates = self._in_use, rates
        self.flows = self._model.flows(rates).where(rates > 0)
        self._rates = sum_by(self._slots, rates, len(tails))
        self._outlet = problem.guess_where_dry(self.flows, outlet)
        self._score = self._terms.score(problem, self.flows)
        self._removable = np.flatnonzero((self._rates > 0) & ~self._locked)
        self._span = problem.spans(Flows(tails, heads, self._rates))
        # How much a connection could carry before its inlet's limits stop it.
        taken = sum_by(heads, self._rates, len(problem))[heads]
        tolerated = ((problem.limits.max_in[heads] + 1e-9) / (self._outlet[tails] + 1e-9)).min(axis=1, initial=1)
        reach = np.where(tolerated < 1, taken * tolerated, np.inf)
        self._reach = np.clip(np.where(taken > 0, reach, np.inf), 1e-3 * self._span, self._span)
        self._appeal = (self._reach / self._span) ** P.cp * ((self._rates == 0) & ~self._at_hub)

    def _keep_basis(self, rates: Floats) -> None:
        self._basis = self._solver.basis
        spare = rates == 0
        spare[self._solver.basic_connections()] = False
        self._spare = np.flatnonzero(spare)
        if P.dual:
            gain = self._solver.reduced_costs(self._tails, self._heads, self._outlet) * self._reach
            self._appeal = self._appeal * np.exp(-P.dual * np.clip(gain / self._terms.connection, -1.5, 3))
