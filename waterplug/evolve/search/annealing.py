"""The schedules of the simulated annealing: for the least expense, and for the fewest connections.

A chain trades expense against connections at a price. The price of a connection rises while the
chain is within its budget and falls while it is beyond, so that it keeps crossing the budget
(strategic oscillation). Whatever it passes on the way may enter the Pareto front.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.lp.multistart import candidates
from waterplug.evolve.lp.slp import solve_slp
from waterplug.evolve.objective import Objective
from waterplug.evolve.pareto import ParetoFront
from waterplug.evolve.search import tuning
from waterplug.evolve.search.chain import Kink, Schedule, Shares
from waterplug.evolve.search.chain_pair import ChainPair
from waterplug.model.arrays import Flows, joined, stack
from waterplug.model.tolerances import EXACT


def default_work(size: int) -> float:
    """For each chain, and one scenario: about 0.2 s for 4 inlets, and 9 s for 100."""
    return max(min(1.3e4 * size**2, 9e6 * max(size / 100, 1)), 1e5)


class Annealer:
    """Each phase takes a ``share`` of the work that is left, and ends early if it gains nothing.

    In all there is ``length`` times the default work, or with a time limit ``time_share`` of the
    time. ``budget`` gives the budget for the least expense found so far.
    """

    def __init__(
        self,
        objective: Objective,
        start: Flows,
        effort: Effort,
        seed: int,
        length: float,
        time_share: float,
        budget: Callable[[float], float],
    ) -> None:
        self._problem, self._effort, self._budget = objective.problem, effort, budget
        self._size, self._random = objective.problem.size, np.random.default_rng(seed)
        self.pair = ChainPair(objective, start, effort, seed)
        self.pair.go_to(start)
        # Most moves end before all scenarios have followed.
        slowing = len(self._problem.scenarios) ** tuning.SCENARIO_POWER
        self._bulk = self._size * slowing
        work = length * min(default_work(self._size) * slowing, tuning.MOST_WORK)
        seconds = effort.seconds_left
        self._work = work if seconds is None else max(seconds, 0) * time_share * 1e6
        self._spent = effort.allot(work, time_share)
        self._cycle_work = tuning.CYCLE_WORK * (self._size**2 + 10) * slowing
        self._round_work, self._rigidity = 0.0, 1.0
        self._first_expense = max(objective.expense(start), 1e-9)

    @property
    def budget(self) -> float:
        return self._budget(self.pair.least_expense)

    def remove_flaws(self, share: float) -> None:
        """Get rid of the connections that the request does not allow, whatever that costs."""
        for done in self._rounds(min(share * self._left, 10 * self._cycle_work)):
            if self.pair.counts:
                break
            self.pair.set_price(tuning.FIRST_PRICE * self._scale * 1e3**done)
            self._run(Schedule(temperature=0.5, leeway=2, shares=tuning.LEAST_EXPENSE.shares))

    def minimise(self, share: float) -> None:
        """Seek the least expense, with connections all but free. The price is the temperature."""
        pair, cooling = self.pair, tuning.LEAST_EXPENSE
        count = Kink(0, tuning.FREE_CONNECTION, tuning.FREE_CONNECTION)
        for number, work in enumerate(self._cycles(share, 1, lambda: pair.least_expense)):
            if number and pair.fits_one_window and len(self._problem.scenarios) == 1:
                pair.forget(*pair.chains[number % 2 :])
            for done in self._rounds(work):
                pair.set_price(self._scale * cooling.at(done))
                self._run(Schedule(count, Kink(), 1.0, cooling.leeway, 0.0, cooling.shares))
            if (least := pair.fewest_within(0)) is None:
                return
            pair.polish(least)
            pair.recall(0)

    def descend(self, share: float) -> None:
        """Lower the freshwater by sequential LP on the whole plant, which no window can see."""
        pair, problem, end = self.pair, self._problem, (1 - share) * self._left
        # An inlet counts more than once where its contaminants make the programme that dense.
        inlets = self._size * max(problem.limits.load.shape[1] / tuning.DENSE_CONTAMINANTS, 1)
        if pair.fits_one_window or inlets > tuning.MOST_DESCENT_INLETS:
            return
        while self._left > end and (count := pair.fewest_within(0)) is not None:
            parts, before = problem.parts(pair.record(count)), pair.least_expense
            with self._effort.shortened(share):
                for number in np.flatnonzero(problem.shares).tolist():
                    own, flows = problem.scenarios[number], parts[number]
                    start = joined(flows, candidates(own, flows, self._random))
                    found = solve_slp(own, start, self._effort, radius=0.1, precision=1e-5)
                    parts[number] = found.flows if found and own.holds(found.flows) else flows
            pair.go_to(stack(parts, len(problem)))
            pair.recall(0)
            if pair.least_expense > before * (1 - 1e-4):
                return

    def thin_out(self, share: float, fewest: int) -> None:
        """Seek the fewest connections within the budget. No network has fewer than ``fewest``."""
        pair = self.pair

        def best() -> float:
            """The count, with the expense as its fraction."""
            count = pair.fewest_within(self.budget)
            if count is None:
                return math.inf
            return float(count + 1 - 1 / (1 + pair.records[count] / self._first_expense))

        cooling = tuning.FEWEST_CONNECTIONS
        for work in self._cycles(share, 1, best):
            before = pair.recall(self.budget)
            self._hover(work, lambda _: self.budget, cooling, cools=True)
            if (count := pair.fewest_within(self.budget)) == fewest:
                break
            is_stalled = count == before and cooling is not tuning.STALLED
            cooling = tuning.STALLED if is_stalled else tuning.FEWEST_CONNECTIONS

    def sweep(self, share: float, least: float, most: float) -> None:
        """Hover at a budget that rises from ``least`` to ``most``, slowly at first."""
        pair = self.pair

        def budget_at(done: float) -> float:
            return float(least + (most - least) * 1e-3 ** (1 - done))

        for work in self._cycles(share, 2, lambda: pair.area_under_front(most=2 * most + 1)):
            pair.recall(least)
            self._hover(work, budget_at, tuning.FEWEST_CONNECTIONS, cools=False)

    def look_beyond(self, share: float) -> None:
        """Find what one more removal costs, at a price that is just enough for one."""
        pair, price = self.pair, tuning.FIRST_PRICE * self._scale
        for _ in self._rounds(min(share * self._left, self._cycle_work)):
            if (count := pair.recall(self.budget)) is None:
                return
            pair.set_price(price)
            self._run(Schedule())
            is_removed = any(chain.count < count for chain in pair.chains)
            price = min(price * (0.7 if is_removed else 3), 10 * self._first_expense)

    def add_up_to(self, most: int) -> None:
        """Seek the least expense with each count up to ``most``, each from the one before."""
        pair, cooling, most = self.pair, tuning.RETROFIT, min(most, len(self.pair.records) // 2)
        adaptation = -tuning.RETROFIT_ADAPTATION / self._bulk

        def area() -> float:
            return pair.area_under_front(2 * self._first_expense, most)

        for work in self._cycles(1, math.sqrt(most + 1), area):
            pair.set_price(tuning.RETROFIT_PRICE * self._scale)
            # The last count is the one that is written, and 0 leaves little to choose.
            weights = [0.2, *[1.0] * (most - 1), 2.0][: most + 1]
            for count, weight in enumerate(weights):
                if fewer := [each for each in pair.counts if each <= count]:
                    pair.go_to(pair.record(min(fewer, key=pair.records.__getitem__)))
                kink = Kink(count, tuning.RETROFIT_WITHIN, tuning.RETROFIT_BEYOND)
                for done in self._rounds(work * weight / sum(weights)):
                    heat = cooling.at(done)
                    self._run(
                        Schedule(kink, Kink(), heat, cooling.leeway, adaptation, cooling.shares)
                    )

    def offer(self, front: ParetoFront, counts: list[int]) -> None:
        """Give the front the records with these counts, if they pass a test of their own."""
        for flows in filter(self._problem.holds, map(self.pair.record, counts)):
            front.offer(flows)

    def _hover(
        self,
        work: float,
        budget_at: Callable[[float], float],
        cooling: tuning.Cooling,
        cools: bool,
    ) -> None:
        """Keep crossing the budget; and if it ``cools``, make the budget rigid towards the end.

        A chain that stays beyond it for too long is recalled, and the budget is made more rigid.
        """
        pair, away = self.pair, [0.0, 0.0]
        patience = min(tuning.PATIENCE_PER_INLET * self._bulk, tuning.PATIENCE_SHARE * work)
        pair.set_price(tuning.FIRST_PRICE * self._scale)
        for done in self._rounds(work):
            closing = min(2 * cools * max(done - tuning.SOFT_SHARE, 0) / (1 - tuning.SOFT_SHARE), 1)
            rigidity = max(tuning.LAST_RIGIDITY**closing, self._rigidity)
            expense = Kink(budget := budget_at(done), 1 / tuning.KINK, tuning.KINK * rigidity)
            heat, adaptation = cooling.at(done if cools else 0.6), tuning.ADAPTATION / self._bulk
            self._run(Schedule(Kink(), expense, heat, cooling.leeway, adaptation, cooling.shares))
            # With no slack to trade, a removal needs the whole network and exact flows.
            is_tight = done > tuning.TIGHT_AFTER and pair.least_expense > budget * (1 - 1e-5)
            if cools and is_tight:
                pair.part()
            pair.polish_near_misses(budget)
            self._rigidity = max(
                self._rigidity * tuning.RELAXING ** (self._round_work / patience), 1
            )
            for number, chain in enumerate(pair.chains):
                away[number] = away[number] + self._round_work if chain.is_over_budget else 0
                if away[number] > patience:
                    pair.recall(budget, *([] if pair.is_shared else [chain]))
                    self._rigidity, away[number] = min(self._rigidity * tuning.STIFFENING, 1e6), 0

    @property
    def _scale(self) -> float:
        """The expense for each inlet. One that can fall to nothing keeps a little of its size."""
        least = min(self.pair.least_expense, self._first_expense)
        return max(least, 0.01 * self._first_expense) / self._size

    @property
    def _left(self) -> float:
        return max(1 - self._spent(), 0) * self._work

    def _cycles(self, share: float, length: float, best: Callable[[], float]) -> Iterator[float]:
        """The work for each cooling, until many in a row have not lowered ``best``."""
        end, usual, stale = (1 - share) * self._left, length * self._cycle_work, 0
        while (left := self._left - end) > 0.02 * min(usual, self._work):
            before = best()
            yield left / max(round(left / usual), 1)
            stale = 0 if best() < before * (1 - 10 * EXACT) else stale + 1
            if stale >= tuning.STALE_CYCLES_PER_INLET * self._size:
                return

    def _rounds(self, work: float) -> Iterator[float]:
        """Counts from 0 to 1 over this much work, a round at a time."""
        began, longest = self._spent(), tuning.ROUND_WORK * np.clip(self._size / 100, 1, 10)
        self._round_work = min(max(work / 40, tuning.LEAST_ROUND_WORK), longest)
        while (now := self._spent()) < 1 and (done := (now - began) * self._work) < work:
            yield done / work

    def _run(self, schedule: Schedule) -> None:
        pair = self.pair
        if not self._problem.limits.is_treatment.any():
            walk, thin, rebuild, kick = schedule.shares
            schedule = schedule._replace(shares=Shares(walk + kick, thin, rebuild, 0.0))
        pair.run_round(schedule, self._round_work)
        if self._effort.progress and (count := pair.fewest_within(self.budget)) is not None:
            best = pair.record(count)
            pipes = len(self._problem.peak(best).rates)
            self._effort.report(self._spent(), pipes, self._problem.freshwater(best))
