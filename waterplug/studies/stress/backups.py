"""The fewest new pipes that let a case run, and a small set of them that serves several cases."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.lp.model import Prices
from waterplug.evolve.lp.slp import solve_slp
from waterplug.evolve.objective import Freshwater
from waterplug.evolve.problem import Problem
from waterplug.evolve.scenarios.flow_setting import feasible_flows, problem_on
from waterplug.evolve.search import tuning
from waterplug.evolve.search.chain import Chain, Schedule
from waterplug.evolve.search.plant import Plant
from waterplug.model.arrays import Flows, Mask, joined
from waterplug.model.network import Pair
from waterplug.studies.stress.case import Case

# Up to this many inlets, new pipes are sought anywhere, and not only near the stopped node.
_FEW_INLETS = 32
# The annealing's work for each case, in about microseconds, is between these: all cases share the
# most. It is spent in rounds, and ends once no fewer pipes can do.
_LEAST_WORK, _MOST_WORK, _ALL_WORK, _ROUNDS = 3e4, 1.5e5, 3e6, 10
SHARING_PASSES, _MOST_TRIES = 2, 6


class Mend(NamedTuple):
    """Flows that run a case, and the pipes among them that are not laid."""

    flows: Flows
    pipes: tuple[Pair, ...]


def work_for_each(cases: int) -> float:
    return min(max(_ALL_WORK / max(cases, 1), _LEAST_WORK), _MOST_WORK)


def mended(
    case: Case,
    stopped: Collection[str],
    effort: Effort,
    seed: int,
    work: float = _MOST_WORK,
    planned: Collection[Pair] = (),
    start: Flows | None = None,
) -> Mend | None:
    """With the fewest new pipes found beyond those ``planned``, and within the limits on inlets
    and outlets. ``start`` is a mend to improve on."""
    pipes = dict.fromkeys([*case.pipes, *planned])
    problem = replace(problem_on(case.network, pipes, case.implied, opens=True), tariff=None)
    barred = np.zeros(problem.allowed.shape, dtype=bool)
    for end, name in _crowded(case, pipes, room=1):
        np.swapaxes(barred, 0, end)[case.rows[name]] = True
    is_large = bool(stopped) and problem.size > _FEW_INLETS
    near = case.near(*stopped) if is_large else np.ones(len(problem), dtype=bool)
    for _ in range(_MOST_TRIES):
        problem = replace(problem, allowed=problem.allowed & (problem.existing | ~barred))
        first = start if start and problem.holds(start) else None
        if not (first := first or _first_mend(case, problem, stopped, effort, seed)):
            return None
        flows = _with_fewest_new(problem, first, near, effort, seed, work, 0 if planned else 1)
        used = case.named(flows)
        new = sorted((pair for pair in used if pair not in pipes), key=used.__getitem__)
        crowded = list(_crowded(case, [*pipes, *new], room=0))
        excess = [pair for pair in new if any(pair[end] == name for end, name in crowded)]
        if not excess:
            laid = set(case.pipes)
            return Mend(flows, tuple(pair for pair in used if pair not in laid))
        barred[case.rows[excess[0][0]], case.rows[excess[0][1]]] = True
    return None


def shared_mends(
    case: Case, mends: Mapping[str, Mend], effort: Effort, seed: int
) -> Iterator[dict[str, Mend]]:
    """Mends of these stoppages that can all be built together, after each step that improves them.

    Each in turn is mended again with the pipes of the others as free (coordinate descent). One that
    the limits on inlets and outlets leave no room for is left out.
    """
    joint, work = dict[str, Mend](), work_for_each(len(mends)) / SHARING_PASSES

    def others(name: str) -> dict[Pair, None]:
        return {pair: None for key, mend in joint.items() if key != name for pair in mend.pipes}

    before = set(_crowded(case, case.pipes, room=0))
    for name, mend in mends.items():
        if before.issuperset(_crowded(case, {*case.pipes, *others(name), *mend.pipes}, room=0)):
            joint[name] = mend
    yield joint
    for number in range(SHARING_PASSES if len(mends) > 1 else 0):
        for name, mend in mends.items():
            planned, own = others(name), joint.get(name, mend)
            if not effort.stopped and any(pair not in planned for pair in own.pipes):
                stopped = case.stopping(name)
                if found := mended(
                    stopped, [name], effort, seed + number, work, planned, own.flows
                ):
                    joint[name] = found
            yield joint


def _crowded(case: Case, pipes: Collection[Pair], room: int) -> Iterable[tuple[int, str]]:
    """The outlets (0) and inlets (1) that do not have room for this many more pipes."""
    for end, key in enumerate(("max_outlets", "max_inlets")):
        counts = Counter(pair[end] for pair in pipes)
        for node in case.network.nodes:
            if (most := getattr(node, key)) is not None and counts[node.name] + room > most:
                yield end, node.name


def _first_mend(
    case: Case, problem: Problem, stopped: Collection[str], effort: Effort, seed: int
) -> Flows | None:
    """Sequential LP, with a price on the water in new pipes. In a large plant it first has only
    those that bypass the stopped nodes, and those from supplies and to discharges."""
    start = case.start.where(problem.allowed[case.start.tails, case.start.heads])
    closed = problem.closed(start)
    if stopped and problem.size > _FEW_INLETS:
        own = np.isin(problem.limits.owner, [case.rows[name] for name in stopped])
        gives, takes = problem.is_hub.copy(), problem.is_hub.copy()
        gives[start.tails[own[start.heads]]] = takes[start.heads[own[start.tails]]] = True
        is_bypass = gives[closed.tails] & takes[closed.heads]
        is_hub = problem.is_hub[closed.tails] | problem.is_hub[closed.heads]
        closed = closed.where(is_bypass | is_hub | problem.existing[closed[:2]])
    every = joined(start, closed)
    costs = ~problem.existing[every[:2]] * problem.flow_scale / problem.spans(every)
    found = solve_slp(problem, every, effort, Prices(0, 0), costs=costs, precision=0.1)
    if found and problem.holds(found.flows):
        return found.flows
    return feasible_flows(problem, start, effort, seed)[0]


def _with_fewest_new(
    problem: Problem, flows: Flows, near: Mask, effort: Effort, seed: int, work: float, fewest: int
) -> Flows:
    """Anneals the count of new pipes among the nodes ``near``. Freshwater only breaks ties."""
    aim, cooling = Freshwater(problem, counts_only_new=True), tuning.RETROFIT
    if aim.count(flows) <= fewest or (outlet := problem.concentrations(flows)) is None:
        return flows
    territory, new = near.copy(), flows.where(~problem.existing[flows[:2]])
    territory[new.tails] = territory[new.heads] = True
    territory = territory[problem.limits.owner]
    chain = Chain(Plant(aim, flows), seed)
    chain.go_to(flows, outlet)
    chain.price = 10 * max(aim.expense(flows), problem.flow_scale)
    schedule = Schedule(temperature=cooling.hot, leeway=cooling.leeway, shares=cooling.shares)
    work = min(work, tuning.CYCLE_WORK * problem.size**2)
    for _ in range(_ROUNDS):
        effort.work += chain.run(schedule, work / _ROUNDS, None if near.all() else territory)
        counts = np.flatnonzero(np.isfinite(chain.records[: aim.count(flows)])).tolist()
        records = filter(problem.holds, map(chain.flows, counts))
        flows = next(records, flows)
        if aim.count(flows) <= fewest or effort.stopped:
            break
    return flows
