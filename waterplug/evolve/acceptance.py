"""Judges a move: is the network it leads to allowed, feasible and simpler?"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from waterplug.evolve.job import Job, JointMove
from waterplug.evolve.lp.model import Prices
from waterplug.evolve.lp.slp import least_change
from waterplug.evolve.lp.subproblem import Subproblem
from waterplug.evolve.scenarios.flow_setting import flows_near
from waterplug.model.arrays import Floats, Flows, joined, stack
from waterplug.model.feasibility import faults
from waterplug.model.network import Network
from waterplug.model.tolerances import EXACT
from waterplug.strategy import Move

# A move that misses a limit by no more than this is kept if re-solving its flows makes it exact.
_HAIR = 5e-3


class Verdict(NamedTuple):
    """``network`` is where an accepted move leads. ``broken`` names the nodes whose limits stand
    against a move that would otherwise be an improvement."""

    network: Network | None = None
    resolved: bool = False
    broken: tuple[str, ...] = ()


class MoveJudge:
    """The one place where a move, whoever proposed it, is accepted or rejected."""

    def __init__(self, job: Job) -> None:
        self._job = job

    def verdict(self, network: Network, move: Move, to_beat: Flows, scenario: int = 0) -> Verdict:
        job, problem = self._job, self._job.problem
        flows: Flows | None
        if not network.scenarios:
            flows = job.arrays({**network.flows, **move.flows})
        elif isinstance(move, JointMove):
            flows = move.stacked
        elif not (flows := self._followed(network, move, scenario)):
            return Verdict()
        job.effort.work += 150 + 1.2 * len(flows.rates)
        better = job.prefers(flows, to_beat)
        # A move that is too dear still tells what one more removal would cost.
        if not (
            better or job.front.wants(job.objective.count(flows), job.objective.expense(flows))
        ):
            return Verdict()
        if network.scenarios and not problem.holds(flows):
            return Verdict()
        misses = problem.misses(flows) if problem.permits(flows) else np.full(len(problem), np.inf)
        is_near = problem.tolerance < misses.max(initial=0) <= _HAIR
        if resolved := self._resolved(flows, misses, move) if is_near else None:
            flows, misses = resolved, problem.misses(resolved)
        if misses.max(initial=0) > problem.tolerance:
            broken = np.unique(problem.limits.owner[(misses > problem.tolerance) & better])
            return Verdict(broken=tuple(network.nodes[at].name for at in broken))
        job.front.offer(flows)
        # In a design, what was just offered may have lowered the budget.
        if not job.prefers(flows, to_beat):
            return Verdict()
        job.effort.work += 500 + 15 * len(flows.rates)
        moved = flows.onto(network)
        return Verdict() if faults(moved) else Verdict(moved, resolved is not None)

    def _followed(self, network: Network, move: Move, scenario: int) -> Flows | None:
        """All scenarios' flows after a move that holds in one. Any other that used a pipe which the
        move gives up is solved again without it, or else keeps its flows, and so that pipe."""
        job, problem = self._job, self._job.problem
        parts = problem.parts(job.stacked(network))
        own = [*network.by_scenario.values()][scenario].flows
        parts[scenario] = job.arrays({**own, **move.flows})
        job.effort.work += 300 + 3 * len(network.peak_flows) * len(parts)
        if not problem.scenarios[scenario].holds(parts[scenario]):
            return None
        pipes = problem.pipes_of(joined(*parts))
        pipes[job.arrays({pair: 1.0 for pair, flow in move.flows.items() if not flow})[:2]] = False
        for number, (other, part) in enumerate(zip(problem.scenarios, parts, strict=True)):
            if not pipes[part[:2]].all():
                found = flows_near(replace(other, allowed=other.allowed & pipes), part, job.effort)
                if found is None:
                    break
                parts[number] = found
        return stack(parts, len(problem))

    def _resolved(self, flows: Flows, misses: Floats, move: Move) -> Flows | None:
        """The flows on the same connections made exact, at no more freshwater than the move's."""
        job, problem = self._job, self._job.problem
        touched = misses > EXACT
        touched[[job.index[name] for pair in move.flows for name in pair]] = True
        region = Subproblem.around(problem, flows, touched)
        budget = region.problem.freshwater(region.flows)
        found = least_change(region.problem, region.flows, job.effort, Prices(0.5, 1e3, budget))
        exact = region.put_back(found.flows) if found and found.feasible else None
        if exact and problem.freshwater(exact) <= problem.freshwater(flows) * (1 + EXACT):
            return exact
        return None
