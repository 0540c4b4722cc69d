"""What stands in the way: the limits whose easing saves most freshwater, each solved for again.

A search can stumble on a better network that owes nothing to the eased limit. So whatever an
easing finds is also taken back to the written limits and solved there. If that beats the best
network, it takes its place, and every easing is solved again from it.
"""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.first_network import first_network
from waterplug.evolve.lp.model import Prices
from waterplug.evolve.lp.multistart import candidates
from waterplug.evolve.lp.slp import solve_slp
from waterplug.evolve.objective import Freshwater
from waterplug.evolve.problem import Problem
from waterplug.evolve.request import Request
from waterplug.evolve.search.annealing import Annealer
from waterplug.evolve.sizing import limits_in_force
from waterplug.evolve.superstructure import problem_of
from waterplug.model.arrays import Flows, joined
from waterplug.model.economics import Cost
from waterplug.model.feasibility import faults
from waterplug.model.network import Network
from waterplug.model.target import Obstacle
from waterplug.pinch.easing import Easing, binding_limits, shadow_prices, zero_limits

# A saving below this share of the freshwater is not told from noise.
_LEAST_SAVING = 2e-4
# How many limits are solved for, for each that is asked for; and in how many passes at most.
_TRIALS_PER_OBSTACLE, _PASSES = 2, 3
# The search's usual work is multiplied by these: for the written limits, and for each easing.
_BASE_LENGTH, _TRIAL_LENGTH = 0.5, 0.03
# Beyond this many inlets, so short a search adds nothing to sequential linear programming.
_MOST_ANNEALED = 16


class ObstacleSearch:
    """``best`` is the verified network of least freshwater so far; ``bound`` is its floor."""

    def __init__(self, limits: Network, bound: float, request: Request, effort: Effort) -> None:
        self._limits, self._bound, self._request, self._effort = limits, bound, request, effort
        self._sized = limits_in_force(limits, 0.0)
        self._problem = self._problem_of(self._sized)
        self._eased: dict[Easing, Network] = {}
        self.best: Network | None = None

    def run(self, count: int) -> None:
        """Look for this many obstacles, and as many among the limits of 0."""
        problem, effort = self._problem, self._effort
        with effort.shortened(0.5):
            first = first_network(problem, effort, self._request.seed)
        if first is None:
            return
        self._offer(first)
        for improve in (self._descended, self._searched, self._descended):
            if self.best and not self._is_optimal(self.best):
                with effort.shortened(0.2):
                    self._offer(improve(problem, Flows.of(self.best)))
        for _ in range(_PASSES):
            if not (base := self.best) or not base.freshwater or effort.stopped:
                return
            start = self._with_candidates(problem, Flows.of(base))
            prices = shadow_prices(base, problem, start, effort)
            easings = [
                *binding_limits(base, prices)[: _TRIALS_PER_OBSTACLE * count + 2],
                *zero_limits(base)[:count],
            ]
            for number, easing in enumerate(easings):
                if not effort.stopped:
                    with effort.shortened(min(2 / (len(easings) - number), 1)):
                        self._try(easing)
                    best = self.best
                    effort.report((number + 1) / len(easings), len(best.flows), best.freshwater)
            if self.best.freshwater > base.freshwater * (1 - _LEAST_SAVING):
                return

    def obstacles(self) -> list[Obstacle]:
        """Those with a saving, the greatest first."""
        least = self.best.freshwater if self.best else 0.0
        found = [
            Obstacle(*easing, least - network.freshwater, network)
            for easing, network in self._eased.items()
            if network.freshwater < least * (1 - _LEAST_SAVING)
        ]
        return sorted(found, key=lambda each: -round(each.saving / least, 6))

    def _try(self, easing: Easing) -> None:
        assert self.best is not None
        written = easing.applied_to(self._limits)
        problem = self._problem_of(self._no_smaller(limits_in_force(written, 0.0), easing.node))
        with self._effort.shortened(0.5):
            flows = self._improved(problem, Flows.of(self.best))
        network = flows.onto(written)
        to_beat = self._eased.get(easing, self.best).freshwater
        to_beat = min(to_beat, self.best.freshwater * (1 - _LEAST_SAVING))
        if network.freshwater >= to_beat or faults(network):
            return
        if not self._is_optimal(self.best):
            self._offer(self._improved(self._problem, flows))
            if self._effort.interrupted:  # the written limits did not get their turn
                return
        if faults(flows.onto(self._limits)):
            self._eased[easing] = network

    def _no_smaller(self, sized: Network, name: str) -> Network:
        """An eased outlet limit lowers the limiting flow, which must not shrink the equipment."""
        old, new = self._sized.by_name[name], sized.by_name[name]
        if old.max_flow is None or new.max_flow is None or new.max_flow >= old.max_flow:
            return sized
        kept = replace(new, max_flow=old.max_flow)
        return replace(sized, nodes=tuple(kept if node is new else node for node in sized.nodes))

    def _problem_of(self, sized: Network) -> Problem:
        """Only water counts here, so a pipe needs no length."""
        return problem_of(replace(sized, piping=Cost()), self._request)

    def _is_optimal(self, network: Network) -> bool:
        return network.freshwater <= self._bound * (1 + _LEAST_SAVING / 10)

    def _offer(self, flows: Flows) -> None:
        network = flows.onto(self._limits)
        is_better = self.best is None or network.freshwater < self.best.freshwater
        if is_better and self._problem.holds(flows) and not faults(network):
            self.best = network

    def _improved(self, problem: Problem, start: Flows) -> Flows:
        flows = self._descended(problem, start)
        if problem.size <= _MOST_ANNEALED and problem.holds(flows):
            return self._searched(problem, flows, _TRIAL_LENGTH)
        return flows

    def _with_candidates(self, problem: Problem, flows: Flows) -> Flows:
        return joined(flows, candidates(problem, flows, np.random.default_rng(self._request.seed)))

    def _descended(self, problem: Problem, start: Flows) -> Flows:
        """The nearest local optimum. The start need not meet the limits."""
        every = self._with_candidates(problem, start)
        found = solve_slp(problem, every, self._effort, Prices(), radius=0.1, precision=1e-5)
        return _least(problem, start, *([found.flows] if found else []))

    def _searched(self, problem: Problem, start: Flows, length: float = _BASE_LENGTH) -> Flows:
        # The search's own progress would start afresh for each limit.
        effort, objective = self._effort, Freshwater(problem)
        progress, effort.progress = effort.progress, None
        annealer = Annealer(objective, start, effort, self._request.seed, length, 0.9, float)
        with closing(annealer.pair) as pair:
            annealer.minimise(1)
            effort.progress = progress
            if (count := pair.fewest_within(0)) is None:
                return start
            pair.polish(count, thoroughly=True)
            return _least(problem, start, pair.record(pair.fewest_within(0) or count))


def _least(problem: Problem, start: Flows, *others: Flows) -> Flows:
    return min(filter(problem.holds, [start, *others]), key=problem.freshwater, default=start)
