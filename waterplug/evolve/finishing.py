"""From a job's findings to networks that can be handed to the user."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from waterplug.evolve.job import Job
from waterplug.evolve.problem import EXACT
from waterplug.evolve.rounding import rounded
from waterplug.model.arrays import Flows
from waterplug.model.errors import InfeasibleError
from waterplug.model.feasibility import faults
from waterplug.model.findings import Finding
from waterplug.model.network import Network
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
    flows = job.arrays((steps[-1].after if steps else job.network).flows)
    refuse_shortfall(flows, job)
    after = finished(flows, original, job)
    # The steps were taken under the job's stricter limits; show them under the user's.
    states = [original.with_flows(step.before.flows) for step in steps] + [after]
    shown = (replace(step, before=states[n], after=states[n + 1]) for n, step in enumerate(steps))
    fewer, count = job.front.cheapest_under(len(flows.rates)), len(after.connections)
    # A bound that a verified network beats is the solver's mistake, and proves nothing.
    proven = job.lower_bound is not None and job.lower_bound <= count
    return Result(
        before=original,
        after=after,
        steps=tuple(shown),
        freshwater_limit=job.budget,
        settings=settings,
        one_fewer=fewer and finished(fewer, original, job),
        proof=Proof(job.lower_bound, job.lower_bound == count) if proven else None,
        interrupted=job.effort.interrupted,
    )


def refuse_shortfall(flows: Flows, job: Job) -> None:
    """Raise if the best network found does not meet the request, saying what stands in the way."""
    problem, budget, show = job.problem, job.budget, job.network.units.show
    small = problem.too_small(flows)
    if not small.any() and problem.freshwater(flows) <= budget * (1 + EXACT):
        return
    if points := job.front.points():
        needed = problem.freshwater(points[-1])
        extra = needed - job.base_freshwater
        raise InfeasibleError(
            f"the freshwater allowance stands in the way: the best network found that meets the "
            f"request needs {show(needed, digits=6)}, and {show(budget, digits=6)} is allowed; "
            f"try --extra-freshwater {figure(job.network.units.from_model(extra * 1.001, 'flow')).replace(',', '')}"
        )
    least = show(problem.least_flow)
    raise InfeasibleError(
        *(
            Finding(
                "min-flow",
                f"{arrow(c.pair)} carries {show(c.flow)}, and could be neither removed nor raised to {least}",
                c.location,
            )
            for c in flows.where(small).onto(job.network).connections
        ),
        f"no network was found with every connection at {least} or more; lower --min-flow, or allow more freshwater",
    )
