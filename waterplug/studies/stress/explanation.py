"""Says why a case does not run: the pipes that it lacks, or else the limit in its way."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from itertools import islice
from typing import Any

from waterplug.evolve.effort import Effort
from waterplug.evolve.implied_limits import in_words
from waterplug.evolve.refusals.impossible_limits import impossible_limits
from waterplug.evolve.repair import nearest
from waterplug.evolve.scenarios.flow_setting import flows_near, problem_on
from waterplug.model.feasibility import OF_WHAT_IS_BUILT, faults
from waterplug.model.kinds import Kind
from waterplug.model.wording import arrow, counted, listed
from waterplug.studies.stress.backups import mended
from waterplug.studies.stress.case import Case, Feasibility

_MOST_LIFTS, _MOST_LISTED = 40, 20


def failure_in_words(
    what: str, case: Case, verdict: Feasibility, stopped: Collection[str], command: str
) -> tuple[str, str | None]:
    """A message about ``what``, and a hint. ``command`` is the one that would add the pipes."""
    message = f"no flows were found that run {what} on these pipes"
    if verdict.proved or verdict.held_by:
        message = f"{what} cannot run on these pipes"
    if verdict.held_by:
        message += f", within limits that waterplug set: {in_words(verdict.held_by, case.network)}"
    if causes := impossible_limits(case.network):
        return f"{message}, or on any: {causes[0].message}", causes[0].hint
    if (mend := mended(case, stopped, Effort(), 0)) and mend.pipes:
        count, pipes = counted(len(mend.pipes), "new pipe"), map(arrow, mend.pipes)
        needs = f"it runs with {count}: {listed(pipes, _MOST_LISTED)}"
        return f"{message}; {needs}", f"'{command}' chooses the pipes to add"
    message += ", and no new pipes were found that help"
    if cause := _one_limit(case, stopped) or _closest_miss(case):
        return f"{message}; {cause}", "ease that limit, or add a supply or a treatment"
    return message, "look at the limits on flows, inlets and outlets, and at what is forbidden"


def _one_limit(case: Case, stopped: Collection[str]) -> str | None:
    """A limit whose lifting is enough. Those of supplies and discharges are tried first."""
    network = case.network
    nodes = dict.fromkeys(node.name for node in network.of_kind(Kind.FRESHWATER, Kind.DISCHARGE))
    written = (
        (node, key)
        for node in map(network.by_name.__getitem__, nodes | dict.fromkeys(network.by_name))
        for key in ("max_load", "max_flow", "max_in", "max_out")
        if getattr(node, key) and node.name not in stopped
    )
    for node, key in islice(written, _MOST_LIFTS):
        none: dict[str, Any] = {key: None if key == "max_flow" else {}}
        eased = tuple(replace(node, **none) if each is node else each for each in network.nodes)
        lifted = replace(case, network=replace(network, nodes=eased))
        if flows_near(lifted.problem, case.start, Effort()):
            return f"it would run but for the {key} of {node.name}"
    return None


def _closest_miss(case: Case) -> str | None:
    problem = problem_on(case.network, case.pipes, case.implied, opens=True)
    closest = nearest(problem, case.start, Effort())
    misses = faults(closest.flows.onto(case.network)) if closest else []
    found = (each for each in misses if each.rule not in OF_WHAT_IS_BUILT)
    return next((f"in the closest network found, {each.message}" for each in found), None)
