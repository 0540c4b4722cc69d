"""Asks strategies for moves, and keeps an outside strategy's faults from spoiling a run."""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from waterplug.evolve.job import Job, JointMove
from waterplug.model.errors import PluginError, WaterplugError
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.model.wording import counted
from waterplug.registry import blamed_on, is_built_in
from waterplug.strategy import Context, Move, Strategy


class Proposal(NamedTuple):
    """``preference`` is the paper's: the smallest flow removed, then the fewest connections.

    The move is in the scenario with the number ``scenario``.
    """

    strategy: Strategy
    move: Move
    preference: tuple[float, int]
    scenario: int = 0

    @property
    def shape(self) -> tuple[object, ...]:
        """What stays the same when the move is proposed again after others were made."""
        flows = self.move.flows
        return (self.strategy.name, self.scenario, *flows, *(rate == 0 for rate in flows.values()))


class Proposer:
    """Gathers moves from the strategies, and drops an outside one that fails."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._contexts = [Context(job.for_scenario(n)) for n in range(len(job.problem.scenarios))]
        self._dropped: set[str] = set()
        self._infeasible: Counter[str] = Counter()

    def proposals(self, strategies: Iterable[Strategy], network: Network) -> Iterator[Proposal]:
        """The strategies' moves, merged in order of preference.

        Each sees one scenario at a time, and a thorough one only the base, but for our own.
        """
        flowing = zip(self._job.in_force, network.by_scenario.values(), strict=True)
        views = [replace(view, connections=own.connections) for view, own in flowing]
        each = []
        for one in (one for one in strategies if one.name not in self._dropped):
            if one.thorough and _is_ours(one):
                whole = replace(views[0], scenarios=network.scenarios)
                each.append(self._ask(one, whole, Context(self._job), 0))
                continue
            asked = enumerate(views[:1] if one.thorough else views)
            each += [self._ask(one, view, self._contexts[n], n) for n, view in asked]
        return heapq.merge(*each, key=lambda proposal: proposal.preference)

    def note_infeasible(self, strategy: Strategy) -> None:
        if not _is_ours(strategy):
            self._infeasible[strategy.name] += 1

    def report(self) -> None:
        for name, count in self._infeasible.items():
            notice(f"rejected {counted(count, 'infeasible move')} of the strategy '{name}'")

    def _ask(
        self, strategy: Strategy, network: Network, context: Context, scenario: int
    ) -> Iterator[Proposal]:
        try:
            with blamed_on("strategy", strategy.name):
                for move in strategy.propose(network, context):
                    self._job.effort.work += 40 + 0.4 * len(network.connections)
                    move = move if isinstance(move, JointMove) else self._vetted(move)
                    gone = [network.flows.get(p, math.inf) for p, f in move.flows.items() if not f]
                    yield Proposal(
                        strategy, move, (min(gone, default=math.inf), len(move.flows)), scenario
                    )
        except WaterplugError as error:
            if _is_ours(strategy):
                raise
            blame = (
                "" if isinstance(error, PluginError) else f"the strategy '{strategy.name}' failed: "
            )
            notice(f"{blame}{error}; going on without it")
            self._dropped.add(strategy.name)

    def _vetted(self, move: Move) -> Move:
        """A copy, so that the strategy cannot change the move after it has been judged."""
        if not isinstance(move, Move):
            raise TypeError(f"it proposed a {type(move).__name__}, not a Move")
        flows = {(tail, head): float(rate) for (tail, head), rate in move.flows.items()}
        for (tail, head), rate in flows.items():
            if not ({tail, head} <= self._job.index.keys() and 0 <= rate < math.inf):
                raise ValueError(f"it proposed a flow of {rate:g} from {tail} to {head}")
        return Move(flows, str(move.description), tuple((tail, head) for tail, head in move.route))


def _is_ours(strategy: Strategy) -> bool:
    return is_built_in(type(strategy).__module__)
