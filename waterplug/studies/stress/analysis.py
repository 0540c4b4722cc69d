"""``stress``: asks each question of the plant in turn."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from waterplug.evolve.effort import Effort, Progress
from waterplug.evolve.implied_limits import in_words, marked
from waterplug.evolve.objective import Freshwater
from waterplug.evolve.preparation import prepared_with_notices, running
from waterplug.evolve.request import Request
from waterplug.evolve.scenarios.flow_setting import flows_within
from waterplug.model.amounts import tolerance_from
from waterplug.model.errors import InfeasibleError
from waterplug.model.feasibility import faults
from waterplug.model.kinds import Kind
from waterplug.model.network import BASE, Network, Pair
from waterplug.model.scenarios import STOPPING, scenario_named, scenario_words
from waterplug.model.tolerances import INPUT_TOLERANCE
from waterplug.studies.inputs import validated
from waterplug.studies.stress.backups import (
    SHARING_PASSES,
    Mend,
    mended,
    shared_mends,
    work_for_each,
)
from waterplug.studies.stress.case import Case
from waterplug.studies.stress.headroom import headroom
from waterplug.studies.stress.result import Headroom, Stoppage, Stress
from waterplug.studies.stress.stoppages import ridden_out, stoppage_verdict

_Item = TypeVar("_Item")


def stress(
    network: Network,
    *,
    scenario: str | None = None,
    tolerance: str | float = INPUT_TOLERANCE,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Stress:
    """Which stoppages the pipes ride out if the flows are reset, and how far each load may rise.

    The pipes are those that any scenario uses, and those that are built though dry. The base is
    stressed, or else the ``scenario`` named. What ``time_limit`` or Ctrl-C cuts off is None.
    """
    settings = {
        "scenario": scenario,
        "tolerance": tolerance,
        "time_limit": time_limit,
        "seed": seed,
    }
    request = Request(
        new_connections=False, tolerance=tolerance_from(tolerance), time_limit=time_limit, seed=seed
    )
    with running(request, progress) as effort:
        case = running_case(validated(network), scenario or BASE, request, effort)
        plant = case.network

        def steps(items: Iterable[_Item], count: int, stage: int) -> Iterator[_Item]:
            """Each of the four stages is a quarter of the progress."""
            for number, item in enumerate(items):
                if effort.stopped:
                    return
                effort.report((stage + number / count) / 4, len(case.pipes), plant.freshwater)
                yield item

        stops = {node.name: Stoppage(node.name) for node in plant.of_kind(*STOPPING)}
        for name in steps(stops, len(stops), 0):
            flows, proved, held_by = stoppage_verdict(
                each := case.stopping(name), name, effort, seed
            )
            if flows:
                stops[name] = ridden_out(each, name, flows, effort, seed)
            elif proved or held_by or not effort.stopped:
                stops[name] = Stoppage(name, False, proved=proved, held_by=held_by)

        loads = {n.name: Headroom(n.name) for n in plant.of_kind(Kind.OPERATION, Kind.SOURCE)}
        settings_of_flows = []
        for name in steps(loads, len(loads), 1):
            found, flows = headroom(case, name, effort)
            if not effort.stopped:
                loads[name] = found
                settings_of_flows.append(case.named(flows))

        failing, mends = [name for name in stops if stops[name].runs is False], dict[str, Mend]()
        for name in steps(failing, len(failing), 2):
            each = case.stopping(name)
            mend = mended(each, [name], effort, seed, work_for_each(len(failing)))
            if mend and mend.pipes:
                mends[name] = mend
                stops[name] = stops[name]._replace(needs=mend.pipes, flows=case.named(mend.flows))
            elif mend:  # the search for pipes came on flows that need none
                stops[name] = ridden_out(each, name, mend.flows, effort, seed)

        joint = next(sharing := shared_mends(case, mends, effort, seed))
        *_, joint = joint, *steps(sharing, SHARING_PASSES * len(mends), 3)
        is_cut_short = effort.stopped
    backups: dict[Pair, tuple[str, ...]] = {}
    for name in stops:
        for pair in joint[name].pipes if name in joint else ():
            backups[pair] = (*backups.get(pair, ()), name)
    settings_of_flows += [each.flows for each in stops.values() if each.flows]
    implied = marked(
        case.implied, *map(plant.with_flows, settings_of_flows if case.implied else ())
    )
    return Stress(
        network, plant, (*stops.values(),), (*loads.values(),),
        dict(sorted(backups.items(), key=lambda item: -len(item[1]))), settings, is_cut_short,
        implied_limits=implied,
    )  # fmt: skip


def running_case(network: Network, scenario: str, request: Request, effort: Effort) -> Case:
    """A scenario with exact flows. Raises if the network breaks its limits."""
    view = scenario_named(network, scenario)
    if network.connections and (
        found := network.reading_faults(request.tolerance) or faults(network, request.tolerance)
    ):
        raise InfeasibleError(*found, "the network breaks its limits, so it cannot be stressed")
    # Making the input exact is no question of the user's, and is not cut short.
    if view.connections or not network.connections:
        exact = prepared_with_notices(view, request, Effort()).network
        return Case.of(network, exact)
    case = Case.of(network, replace(view, connections=network.connections))
    flows = flows_within(Freshwater(case.problem), case.start, effort, request.seed)
    if flows is None:
        ours = in_words((each for each in case.implied if each.flow), network)
        raise InfeasibleError(
            f"no flows were found for {scenario_words(scenario)} on these pipes"
            + (f", where waterplug kept {ours}" if ours else "")
            + "; 'waterplug check' says what it lacks"
        )
    return replace(case, network=flows.onto(case.network))
