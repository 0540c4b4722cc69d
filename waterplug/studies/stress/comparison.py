"""The stoppages that one set of pipes rides out and another does not, at little cost."""

from __future__ import annotations

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.objective import Freshwater
from waterplug.evolve.problem import Problem
from waterplug.evolve.scenarios.flow_setting import flows_near
from waterplug.evolve.search.chain import Chain, Kink, Schedule
from waterplug.evolve.search.plant import Plant
from waterplug.model.arrays import sum_by
from waterplug.model.network import BASE, Network
from waterplug.model.scenarios import STOPPING, laid_pipes, nodes_to_stop
from waterplug.studies.stress.case import Case

# Up to this many inlets the kernel looks, in some rounds, as importing HiGHS would take too long.
_FEW_INLETS, _ROUNDS, _ROUND_WORK = 7, 6, 80
# Of the work that the run has taken, the most that all stoppages may take.
_SHARE = 0.045


def lost_stoppages(before: Network, after: Network, effort: Effort, seed: int) -> tuple[str, ...]:
    """The nodes with whose stoppage flows are found on the pipes of ``before``, and not ``after``.

    Each has one quick look, and those that come after the work has run out have none.
    """
    if not before.connections or laid_pipes(before).keys() <= laid_pipes(after).keys():
        return ()
    old, new = (Case.of(each, each.by_scenario[BASE]) for each in (before, after))
    # The search has used up any time limit, so this has an effort of its own.
    lost, own, most = [], Effort(), _SHARE * max(effort.work, 5e5)
    for name in nodes_to_stop(after, (node.name for node in after.of_kind(*STOPPING))):
        if effort.interrupted or own.work > most:
            break
        if not _runs(new.stopping(name), own, seed) and _runs(old.stopping(name), own, seed):
            lost.append(name)
    return tuple(lost)


def _runs(case: Case, effort: Effort, seed: int) -> bool:
    problem = case.problem
    if problem.holds(case.start):
        return True
    if _lacks_a_pipe(problem):
        return False
    if problem.size > _FEW_INLETS:
        return flows_near(problem, case.start, effort) is not None
    chain = Chain(Plant(Freshwater(problem, counts_only_new=True), case.start), seed)
    chain.go_to(problem.locked, problem.cautious_outlet, is_feasible=False)
    for _ in range(_ROUNDS):
        effort.work += chain.run(Schedule(count=Kink(0, 0, 0)), _ROUND_WORK)
        if chain.is_feasible and problem.holds(chain.flows()):
            return True
    return False


def _lacks_a_pipe(problem: Problem) -> bool:
    """Whether some node that must run has too little room upstream of it, or downstream."""
    limits, (tails, heads) = problem.limits, np.nonzero(problem.plausible)
    gives = limits.share * limits.max_flow[limits.owner] - limits.water_loss
    room = np.minimum(gives[tails], limits.max_flow[heads])
    least = np.maximum(
        limits.min_flow, (limits.load / np.maximum(limits.max_out, 1e-9)).max(axis=1, initial=0)
    )
    least = least * ~limits.is_optional * 0.999 - np.abs(limits.water_loss)
    starved = limits.has_inlet & (sum_by(heads, room, len(limits)) < least)
    blocked = limits.has_outlet & (sum_by(tails, room, len(limits)) < least * limits.share)
    return bool((starved | blocked).any())
