"""The whole of ``target``: the cascades, the bound and the obstacles."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from waterplug.evolve.design import with_usual_ends
from waterplug.evolve.effort import Progress
from waterplug.evolve.impossible_limits import impossible_limits
from waterplug.evolve.preparation import running
from waterplug.evolve.request import Request
from waterplug.evolve.sizing import limits_in_force
from waterplug.model.amounts import margin_from
from waterplug.model.errors import InfeasibleError, UsageError
from waterplug.model.kinds import Kind
from waterplug.model.margin import with_margin
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.model.result import Result
from waterplug.model.target import Target
from waterplug.pinch.cascade import contaminant_target
from waterplug.pinch.infeasibility import unmet_limits
from waterplug.pinch.obstacles import ObstacleSearch
from waterplug.pinch.relaxation import freshwater_bound

USUAL_OBSTACLES, SMALL_PLANT = 5, 15


def target(network: Network, settings: Mapping[str, Any], progress: Progress | None) -> Target:
    request = Request(time_limit=settings["time_limit"], seed=settings["seed"])
    limits = with_usual_ends(replace(network, connections=()))
    count = _obstacle_count(settings["obstacles"], limits, request)
    # A design also refuses an operation whose need for water is open. That is no bar to a bound.
    if found := impossible_limits(replace(limits, nodes=()), limits):
        raise InfeasibleError(*found)
    bound = freshwater_bound(limits)
    alone = [contaminant_target(limits, name) for name in limits.contaminants]
    if bound is None or None in alone:
        raise unmet_limits(limits)
    contaminants = tuple(filter(None, alone))
    bound = max([bound, *(each.freshwater for each in contaminants)])
    result = Target(limits, bound, contaminants, settings={**settings, "obstacles": count})
    if bars := impossible_limits(limits, limits_in_force(limits, 0.0)):
        for finding in bars:
            notice(f"{finding.message}, so it cannot be designed; {finding.hint}", finding.location)
    return _with_obstacles(result, count, request, progress) if count and not bars else result


def with_freshwater_bound(design: Result) -> Result:
    """A bound that the verified design beats by more than its tolerance would prove nothing."""
    limits = with_margin(design.before, margin_from(design.settings["margin"]))
    bound, reached = freshwater_bound(limits), design.after.freshwater
    if bound is None or bound > reached * (1 + 1e-4) + 1e-9:
        return design
    return replace(design, freshwater_bound=min(bound, reached))


def _obstacle_count(given: int | None, limits: Network, request: Request) -> int:
    if given is None:
        inlets = len(limits.of_kind(Kind.OPERATION, Kind.DEMAND, Kind.TREATMENT))
        return USUAL_OBSTACLES if inlets <= SMALL_PLANT or request.time_limit else 0
    if not isinstance(given, int) or given < 0:
        raise UsageError(f"'{given}' is not a number of obstacles; give 0 or more")
    return given


def _with_obstacles(
    result: Target, count: int, request: Request, progress: Progress | None
) -> Target:
    with running(request, progress) as effort:
        search = ObstacleSearch(result.limits, result.freshwater, request, effort)
        search.run(count)
    found = search.obstacles()
    return replace(
        result,
        best=search.best,
        obstacles=tuple(each for each in found if each.limits[0].written)[:count],
        zero_limits=tuple(each for each in found if not each.limits[0].written)[:count],
        interrupted=effort.interrupted,
        timed_out=effort.stopped and not effort.interrupted,
    )
