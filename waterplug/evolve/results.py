"""From a job's findings to networks that can be handed to the user."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from waterplug.evolve.job import Job
from waterplug.evolve.rounding import rounded
from waterplug.model.arrays import Flows
from waterplug.model.changes import changes_between
from waterplug.model.errors import InfeasibleError
from waterplug.model.feasibility import faults
from waterplug.model.findings import Finding
from waterplug.model.network import Connection, Network
from waterplug.model.result import Proof, Result, Step
from waterplug.model.wording import arrow, figure


def finished(flows: Flows, original: Network, job: Job) -> Network:
    """The user's own network with these flows, rounded, and verified once more as it stands."""
    network = original.with_flows(rounded(flows.onto(job.network), original, job).flows)
    if found := faults(network):
        raise InfeasibleError(*found, "the result did not pass its final check, and is withheld")
    return replace(network, findings=())


def result_of(
    original: Network, steps: list[Step], job: Job, settings: Mapping[str, Any]
) -> Result:
    flows = job.arrays(job.reached(steps).flows)
    refuse_shortfall(flows, job)
    after = finished(flows, original, job)
    # The steps were taken under the job's stricter limits; show them under the user's.
    states = [original.with_flows(step.before.flows) for step in steps] + [after]
    shown = (replace(step, before=states[n], after=states[n + 1]) for n, step in enumerate(steps))
    count, bound = len(after.connections), job.lower_bound
    fewer = job.front.cheapest_under(count)
    return Result(
        before=original,
        after=after,
        # What a step gained may be too little to outlast the rounding.
        steps=tuple(step for step in shown if changes_between(step.before, step.after)),
        freshwater_limit=job.budget,
        settings=settings,
        one_fewer=finished(fewer, original, job) if fewer else None,
        # A bound that a verified network beats is the solver's mistake, and proves nothing.
        proof=Proof(bound, bound == count) if bound is not None and bound <= count else None,
        interrupted=job.effort.interrupted,
    )


def refuse_shortfall(flows: Flows, job: Job) -> None:
    """Raise if the best network found does not meet the request, saying what stands in the way."""
    problem, units = job.problem, job.network.units
    if not any(job.shortfall(flows)):
        return
    if job.front.expenses and job.baseline is not None:
        needed = job.front.least_expense
        extra = units.from_model(1.001 * (needed - job.baseline), "flow")
        raise InfeasibleError(
            "the freshwater allowance stands in the way: the best network found that meets the "
            f"request needs {units.show(needed, digits=6)}, and {units.show(job.budget, digits=6)} "
            f"is allowed; try --extra-freshwater {figure(extra).replace(',', '')}"
        )
    least = units.show(problem.least_flow)
    stuck = (
        Finding(
            "min-flow",
            f"{arrow(connection.pair)} carries {units.show(connection.flow)}, "
            f"and could be neither removed nor raised to {least}",
            connection.location,
            _too_narrow(connection, job),
        )
        for connection in flows.where(problem.too_small(flows)).onto(job.network).connections
    )
    raise InfeasibleError(
        *stuck,
        f"no network was found with every connection at {least} or more; "
        "lower --min-flow, or allow more freshwater",
    )


def _too_narrow(connection: Connection, job: Job) -> str | None:
    for name in connection.pair:
        if (most := job.problem.limits.max_flow[job.index[name]]) < job.problem.least_flow:
            return f"{name} has at most {job.network.units.show(most)}, by its limits or its size"
    return None
