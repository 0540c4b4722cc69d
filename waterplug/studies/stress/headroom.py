"""How far a load, or a source's concentration, may rise if the flows are reset.

The rise is made a flow, so that sequential LP can maximise it. After the node comes a *booster*,
which takes a fixed dose of water and loses it again. The dose is a blend of pure water and of water
that carries the node's load once more, so the share that is not pure is the rise.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.implied_limits import in_force
from waterplug.evolve.lp.model import Prices
from waterplug.evolve.lp.slp import solve_slp
from waterplug.evolve.scenarios.flow_setting import flows_near
from waterplug.model.arrays import Flows, joined
from waterplug.model.kinds import Kind
from waterplug.model.misses import Misses
from waterplug.model.network import Node, Pair
from waterplug.model.tolerances import RESULT_TOLERANCE
from waterplug.studies.stress.case import Case, Feasibility
from waterplug.studies.stress.result import MOST_RISE, Headroom, Limit

# No name in a file has a null character.
_BOOSTER, _PURE, _LOADED, _REST = (f"\0{name}" for name in ("booster", "pure", "loaded", "rest"))
# A rise is given to this many decimals, and the last word on it is a try at this much more.
_DECIMALS, _STEP = 4, 0.002
# What the whole rise is worth, in typical flows. More could outweigh the miss of a limit.
_WORTH = 0.02
_MOST_SUSPECTS = 5
_KEYS = ("max_out", "max_in", "max_load")


def headroom(case: Case, name: str, effort: Effort) -> tuple[Headroom, Flows]:
    """With the flows that bear it. ``case`` has feasible flows."""
    if case.raising(name, MOST_RISE).problem.holds(case.start):
        return Headroom(name, MOST_RISE), case.start
    (rise, flows), verdict = _climbed(case, name, 0.0, case.start, effort), Feasibility(None)
    # The climb may have ended early, or on a local optimum. Tries beyond it then bisect.
    step, ceiling = _STEP, math.inf
    while rise < MOST_RISE and not (case.is_dense or effort.stopped):
        higher = round(min(rise + step, MOST_RISE), _DECIMALS)
        verdict = case.raising(name, higher).verdict(flows, effort, None)
        if verdict.flows:
            rise, flows = _climbed(case, name, higher, verdict.flows, effort)
        elif step <= _STEP:
            break
        else:
            ceiling = higher
        step = max(min(4 * step, (ceiling - rise) / 2), _STEP)
    if rise >= MOST_RISE:
        return Headroom(name, MOST_RISE), flows
    limit = _first_limit(case.raising(name, rise + _STEP), name, flows, effort)
    involved = dict.fromkeys([name, limit.node] if limit else [])
    full = tuple(each for each in involved if _is_full(case, each, flows))
    return Headroom(name, rise, limit, full, verdict.proved, verdict.held_by), flows


def _climbed(
    case: Case, name: str, rise: float, flows: Flows, effort: Effort
) -> tuple[float, Flows]:
    """The greatest rise that a local search finds from these, verified, with its flows."""
    boosted, dose = _with_booster(case, name, rise, flows)
    region = boosted.region(name, _BOOSTER, _PURE, _LOADED, _REST) if case.is_dense else None
    pure = boosted.rows[_PURE], boosted.rows[_BOOSTER]
    if region:
        problem, start, is_pure = region.problem, region.flows, region.is_connection(*pure)
    else:
        problem, start = boosted.problem, boosted.start
        is_pure = (start.tails == pure[0]) & (start.heads == pure[1])
    closed = problem.closed(start)
    costs = np.append(is_pure * _WORTH * problem.flow_scale / dose, closed.rates)
    found = solve_slp(
        problem, joined(start, closed), effort, Prices(0, 0), costs=costs, precision=1e-5 * _WORTH
    )
    if not (found and found.feasible):
        return rise, flows
    rates = boosted.named(region.put_back(found.flows) if region else found.flows)
    share = rates.get((_LOADED, _BOOSTER), 0.0) / dose * MOST_RISE
    higher = math.floor((share + 1e-7) * 10**_DECIMALS) / 10**_DECIMALS
    pairs = {(name if a == _BOOSTER else a, b): rate for (a, b), rate in rates.items()}
    own = Flows.named({pair: pairs[pair] for pair in case.pipes if pair in pairs}, case.rows)
    is_better = higher >= rise and case.raising(name, higher).problem.holds(own)
    return (higher, own) if is_better else (rise, flows)


def _with_booster(case: Case, name: str, rise: float, flows: Flows) -> tuple[Case, float]:
    """The case with a booster at this rise, and the dose in t/h."""
    view, node = in_force(case.network, 0.0, case.implied), case.network.by_name[name]
    dose = 0.1 * (float(flows.rates[flows.tails == case.rows[name]].sum()) or 1.0)
    loads = {
        k: 1000 * node.pickup(k) + node.concentration.get(k, 0.0) * (node.flow or 0.0)
        for k in view.contaminants
    }
    loaded = {k: MOST_RISE * load / dose for k, load in loads.items()}
    added = (
        Node(_BOOSTER, Kind.OPERATION, max_out=node.max_out, water_loss=dose),
        Node(_PURE, Kind.SOURCE, flow=dose),
        Node(_LOADED, Kind.SOURCE, loaded, flow=dose),
        Node(_REST, Kind.DEMAND, flow=dose),
    )

    def moved(pair: Pair) -> Pair:
        return (_BOOSTER, pair[1]) if pair[0] == name else pair

    rates = {moved(pair): rate for pair, rate in case.named(flows).items()}
    taken = dose * rise / MOST_RISE
    links = {
        (name, _BOOSTER): sum(rate for pair, rate in rates.items() if pair[0] == _BOOSTER),
        (_PURE, _BOOSTER): dose - taken,
        (_PURE, _REST): taken,
        (_LOADED, _BOOSTER): taken,
        (_LOADED, _REST): dose - taken,
    }
    network = replace(
        view,
        nodes=(*view.nodes, *added),
        forbidden=tuple(map(moved, view.forbidden)),
        pipes=tuple(replace(pipe, from_node=moved(pipe.pair)[0]) for pipe in view.pipes),
    )
    return Case(network.with_flows(rates | links), (*map(moved, case.pipes), *links)), dose


def _first_limit(beyond: Case, name: str, flows: Flows, effort: Effort) -> Limit | None:
    """Of the limits that the flows miss just beyond the headroom, one whose lifting is enough.

    Failing that it is the node's own, or else the one that is missed by most.
    """
    problem, limits = beyond.problem, beyond.problem.limits
    misses = Misses(limits, flows, limits.concentrations(flows))
    table = np.stack([getattr(misses, key) for key in _KEYS])
    missed = map(tuple, np.argwhere(table > 0).tolist())
    suspects = sorted(missed, key=lambda at: (at[1] != beyond.rows[name], -round(table[at], 9)))
    if not suspects:
        return None

    def is_enough(key: int, row: int, column: int) -> bool:
        eased = getattr(limits, _KEYS[key]).copy()
        eased[row, column] = np.inf
        lifted = replace(problem, limits=replace(limits, **{_KEYS[key]: eased}))
        return flows_near(lifted, flows, effort) is not None

    tried = suspects[:_MOST_SUSPECTS] if len(suspects) > 1 and not beyond.is_dense else []
    key, row, column = next((at for at in tried if is_enough(*at)), suspects[0])
    return Limit(list(beyond.rows)[row], _KEYS[key], beyond.network.contaminants[column])


def _is_full(case: Case, name: str, flows: Flows) -> bool:
    """Whether a node whose flow may vary takes all that it can."""
    limits, row = case.problem.limits, case.rows[name]
    inflow, most = flows.rates[flows.heads == row].sum(), limits.max_flow[row]
    return bool(limits.min_flow[row] < most and inflow >= most * (1 - 100 * RESULT_TOLERANCE))
