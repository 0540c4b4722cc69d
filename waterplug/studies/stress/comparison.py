"""The stoppages that one set of pipes rides out and another does not, at little cost."""

from __future__ import annotations

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.objective import Freshwater
from waterplug.evolve.problem import Problem
from waterplug.evolve.search.chain import Chain, Kink, Schedule
from waterplug.evolve.search.plant import Plant
from waterplug.model.arrays import sum_by
from waterplug.model.network import BASE, Network
from waterplug.model.scenarios import STOPPING, laid_pipes
from waterplug.studies.stress.case import Case

# In about microseconds: the work for each inlet in one round, and the most for all stoppages.
_ROUND_WORK, _ROUNDS, _MOST_WORK = 12, 3, 3e5


def lost_stoppages(before: Network, after: Network, effort: Effort, seed: int) -> tuple[str, ...]:
    """The nodes with whose stoppage flows are found on the pipes of ``before``, and not ``after``.

    Only the kernel looks, and briefly, as importing HiGHS would take longer than a small run may.
    """
    if not before.connections or laid_pipes(before).keys() <= laid_pipes(after).keys():
        return ()
    old, new = (Case.of(each, each.by_scenario[BASE]) for each in (before, after))
    kept = {each.stopped for each in after.scenarios if each.connections and not each.changes}
    lost, end = [], effort.work + _MOST_WORK
    for name in (node.name for node in after.of_kind(*STOPPING) if (node.name,) not in kept):
        if effort.interrupted or effort.work > end:
            break
        if not _runs(new.stopping(name), effort, seed, 2 * _ROUNDS):
            lost += [name] * _runs(old.stopping(name), effort, seed, _ROUNDS)
    return tuple(lost)


def _runs(case: Case, effort: Effort, seed: int, rounds: int) -> bool:
    problem = case.problem
    if problem.holds(case.start):
        return True
    if _lacks_a_pipe(problem):
        return False
    chain = Chain(Plant(Freshwater(problem, counts_only_new=True), case.start), seed)
    chain.go_to(problem.locked, problem.cautious_outlet, is_feasible=False)
    for _ in range(rounds):
        effort.work += chain.run(Schedule(count=Kink(0, 0, 0)), _ROUND_WORK * problem.size)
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
