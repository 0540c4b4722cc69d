"""The whole of ``target``: the cascades, the bound and the obstacles."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from waterplug.evolve.effort import Progress
from waterplug.evolve.implied_limits import implied_limits, marked
from waterplug.evolve.preparation import running
from waterplug.evolve.refusals.impossible_limits import impossible_limits, open_needs
from waterplug.evolve.request import Request
from waterplug.evolve.superstructure import with_usual_ends
from waterplug.model.errors import InfeasibleError, UsageError
from waterplug.model.kinds import Kind
from waterplug.model.network import BASE, Network
from waterplug.model.notices import notice
from waterplug.model.scenarios import in_scenario, scenario_name
from waterplug.studies.inputs import validated
from waterplug.studies.target.cascade import contaminant_target
from waterplug.studies.target.infeasibility import unmet_limits
from waterplug.studies.target.obstacles import ObstacleSearch
from waterplug.studies.target.relaxation import freshwater_bound
from waterplug.studies.target.result import ScenarioTarget, Target

USUAL_OBSTACLES, SMALL_PLANT = 5, 15


def target(
    network: Network,
    *,
    scenario: str | None = None,
    obstacles: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Target:
    """Water pinch analysis, a lower bound on freshwater, and the limits that stand in the way.

    Connections are ignored, and a supply and a discharge are implied as in ``design``.
    ``obstacles`` is how many limits to name: by default 5 for up to 15 inlets or with a
    ``time_limit``, and otherwise none. Only that search heeds the last three arguments, which are
    those of ``simplify``. Raises ``InfeasibleError`` if it proves that no network meets the limits.

    With scenarios, it studies the one named; or else the base, and gives each other's bound.
    """
    request = Request(time_limit=time_limit, seed=seed)
    asked = scenario_name(validated(network), scenario)
    count = _obstacle_count(obstacles, network, request)
    targets = {
        name: _scenario_target(network, name) for name in ([asked] if asked else network.shares)
    }
    settings = {"obstacles": count, "time_limit": time_limit, "seed": seed}
    result = replace(targets[asked or BASE], settings=settings)
    if len(targets) > 1:
        bounds = (
            ScenarioTarget(*each, targets[each[0]].freshwater) for each in network.shares.items()
        )
        result = replace(result, scenarios=tuple(bounds))
    limits = result.limits
    # A design also refuses an operation whose need for water is open. That is no bar to a bound.
    if bars := open_needs(limits) + impossible_limits(limits, implied_limits(limits, request)):
        for finding in bars:
            notice(f"{finding.message}, so it cannot be designed; {finding.hint}", finding.location)
    return _with_obstacles(result, count, request, progress) if count and not bars else result


def _scenario_target(network: Network, name: str) -> Target:
    view = replace(network.by_scenario[name], connections=(), origin=network.origin)
    stopped = {node for each in network.scenarios if each.name == name for node in each.stopped}
    try:
        found = _bounded(_without(with_usual_ends(view), stopped))
    except InfeasibleError as error:
        if not network.scenarios:
            raise
        raise InfeasibleError(*(in_scenario(each, name) for each in error.findings)) from None
    return replace(found, scenario=name if network.scenarios else None)


def _without(network: Network, names: set[str]) -> Network:
    """A stopped node has no place in a cascade, and no limit worth easing."""

    def stays(ends: Iterable[str]) -> bool:
        return names.isdisjoint(network.owners[end].name for end in ends)

    return replace(
        network,
        nodes=tuple(node for node in network.nodes if node.name not in names),
        forbidden=tuple(filter(stays, network.forbidden)),
        pipes=tuple(pipe for pipe in network.pipes if stays(pipe.pair)),
        one_of=tuple(
            tuple(name for name in group if name not in names) for group in network.one_of
        ),
    )


def _bounded(limits: Network) -> Target:
    if found := impossible_limits(limits):
        raise InfeasibleError(*found)
    bound = freshwater_bound(limits)
    alone = [contaminant_target(limits, name) for name in limits.contaminants]
    if bound is None or None in alone:
        raise unmet_limits(limits)
    contaminants = tuple(filter(None, alone))
    return Target(limits, max([bound, *(each.freshwater for each in contaminants)]), contaminants)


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
        implied_limits=marked(search.implied, *filter(None, [search.best])),
        obstacles=tuple(each for each in found if each.limits[0].written)[:count],
        zero_limits=tuple(each for each in found if not each.limits[0].written)[:count],
        interrupted=effort.interrupted,
        timed_out=effort.stopped and not effort.interrupted,
    )
