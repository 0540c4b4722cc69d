"""Chooses among the strategies' moves, one step at a time, until none is left."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, islice, takewhile

from waterplug.evolve.acceptance import MoveJudge, Verdict
from waterplug.evolve.effort import Effort
from waterplug.evolve.job import Job, JointMove
from waterplug.evolve.preparation import prepare
from waterplug.evolve.proposals import Proposal, Proposer
from waterplug.evolve.request import Allowance, Request
from waterplug.model.changes import Step
from waterplug.model.network import Network
from waterplug.model.notices import muted, notice
from waterplug.model.scenarios import scenario_words
from waterplug.model.wording import listed
from waterplug.registry import installed
from waterplug.strategy import Strategy

# Looking ahead: how many moves that break limits get a second move, at how many broken nodes at
# most, and how many second moves are looked at.
_FIRST_MOVES, _BROKEN_NODES, _SECOND_MOVES = 30, 2, 60
# Strategies up to this stage spend no freshwater.
_FREE_STAGE = 15
# Work, and share of a time limit, for the quick strategies: alone, and beside a thorough one.
_ALONE, _BESIDE_THOROUGH = (20e6, 1.0), (0.3e6, 0.04)


class Pipeline:
    """Runs a job's strategies, stage by stage, and keeps the moves that the judge accepts."""

    def __init__(self, job: Job) -> None:
        strategies = (s for s in installed().strategies.values() if job.request.method in s.methods)
        ordered = sorted(strategies, key=lambda strategy: strategy.stage)
        self._job, self._proposer, self._judge = job, Proposer(job), MoveJudge(job)
        self._quick = [strategy for strategy in ordered if not strategy.thorough]
        self._thorough = [strategy for strategy in ordered if strategy.thorough]
        self._free = [strategy for strategy in self._quick if strategy.stage <= _FREE_STAGE]
        self._failed: set[tuple[object, ...]] = set()

    def run(self) -> list[Step]:
        """Each thorough strategy once, with the quick ones of earlier stages before it."""
        job, steps = self._job, list[Step]()
        job.front.offer(job.stacked(job.network))
        for strategy in self._thorough:
            earlier = [each for each in self._quick if each.stage <= strategy.stage]
            steps += self._exhaust(earlier, job.reached(steps))
            network = job.reached(steps)
            steps += self._next_steps(network, self._proposer.proposals([strategy], network))
        steps += self._exhaust(self._quick, job.reached(steps))
        self._proposer.report()
        return steps

    def single_moves(self) -> Iterator[Step]:
        """Every quick move that holds on the job's network as it stands."""
        network = self._job.network
        present = self._job.stacked(network)
        for proposal in self._proposer.proposals(self._quick, network):
            verdict = self._judge.verdict(network, proposal.move, present, proposal.scenario)
            if verdict.network:
                yield _step(proposal, network, verdict)

    def _exhaust(self, strategies: list[Strategy], network: Network) -> list[Step]:
        """Take the preferred move of the earliest stage that has one, again and again."""
        work, time_share = _BESIDE_THOROUGH if self._thorough else _ALONE
        with self._job.effort.shortened(time_share):
            return self._descend(strategies, network, self._job.effort.allot(work, 1.0))

    def _descend(
        self, strategies: list[Strategy], network: Network, spent: Callable[[], float]
    ) -> list[Step]:
        effort, steps = self._job.effort, list[Step]()
        # Moves that failed are passed over until no other is left; then all are tried again.
        self._failed.clear()
        while spent() < 1:
            afresh = not self._failed
            if found := self._earliest(strategies, network, lambda _: spent() < 1):
                steps += found
                network = found[-1].after
                effort.report(
                    0 if self._thorough else spent(), len(network.peak_flows), network.freshwater
                )
            elif afresh:
                break
            else:
                self._failed.clear()
        if spent() >= 1 and not (self._thorough or effort.stopped):
            notice(
                "the network is large, so the moves were cut short; --time-limit gives them longer"
            )
        return steps

    def _earliest(
        self, strategies: list[Strategy], network: Network, in_time: Callable[[Proposal], bool]
    ) -> list[Step]:
        for _, stage in groupby(strategies, key=lambda strategy: strategy.stage):
            proposals = takewhile(in_time, self._proposer.proposals(stage, network))
            untried = (proposal for proposal in proposals if proposal.shape not in self._failed)
            if found := self._next_steps(network, untried):
                return found
        return []

    def _next_steps(self, network: Network, proposals: Iterable[Proposal]) -> list[Step]:
        """The first move that holds; or else the first that a second move mends."""
        present = self._job.stacked(network)
        mendable: list[tuple[Proposal, Verdict]] = []
        for proposal in proposals:
            verdict = self._judge.verdict(network, proposal.move, present, proposal.scenario)
            if verdict.network:
                return [_step(proposal, network, verdict)]
            self._failed.add(proposal.shape)
            if verdict.broken:
                self._proposer.note_infeasible(proposal.strategy)
            if 0 < len(verdict.broken) <= _BROKEN_NODES:
                mendable.append((proposal, verdict))

        for first, verdict in mendable[:_FIRST_MOVES]:
            moved = network.with_flows({**network.flows, **first.move.flows})
            for second in islice(self._proposer.proposals(self._free, moved), _SECOND_MOVES):
                if any(head in verdict.broken for _, head in second.move.flows):
                    mended = self._judge.verdict(moved, second.move, present)
                    if mended.network:
                        broken = verdict._replace(network=moved)
                        return [_step(first, network, broken), _step(second, moved, mended)]
            if self._job.effort.stopped:
                break
        return []


def _step(proposal: Proposal, before: Network, verdict: Verdict) -> Step:
    assert verdict.network is not None
    words = proposal.move.description
    if before.scenarios and not isinstance(proposal.move, JointMove):
        words += f" This is in {scenario_words([*before.shares][proposal.scenario])}."
    if verdict.resolved:
        words += " The flows nearby are re-solved to meet the limits exactly."
    if verdict.broken:
        words += f" This breaks a limit at {listed(verdict.broken)}, which the next step mends."
    return Step(proposal.strategy.name, words, before, verdict.network, proposal.move.route)


def free_moves(network: Network, tolerance: float) -> Iterator[Step]:
    """For each connection that one of the paper's moves removes at no freshwater, that move."""
    request = Request("paper", extra_freshwater=Allowance(), tolerance=tolerance)
    with muted():
        job, _ = prepare(network, request, Effort())
    seen = set()
    for step in Pipeline(job).single_moves():
        if step.removed and step.removed not in seen:
            seen.add(step.removed)
            yield step
