"""Says what stands in the way where a feasible network was found, but not the one asked for."""

from __future__ import annotations

import math

from waterplug.evolve.implied_limits import in_words
from waterplug.evolve.job import Job
from waterplug.evolve.objective import AnnualCost
from waterplug.model.arrays import Flows, Mask
from waterplug.model.equations import flow_range
from waterplug.model.errors import InfeasibleError
from waterplug.model.feasibility import faults_as_built
from waterplug.model.findings import Finding
from waterplug.model.network import Connection
from waterplug.model.scenarios import at_peak, with_port_limits
from waterplug.model.wording import arrow, figure, listed


def refuse_shortfall(flows: Flows, job: Job) -> None:
    """Raise if the best network found does not meet the request."""
    if any(job.shortfall(flows)):
        *findings, cause = _causes(flows, job)
        raise InfeasibleError(*findings, naming_our_limits(str(cause), flows, job))


def naming_our_limits(cause: str, flows: Flows, job: Job) -> str:
    """No refusal rests on an implied limit in silence."""
    limits = job.implied_limits(flows.onto(job.network))
    ours = in_words((each for each in limits if each.binds or not each.flow), job.network)
    return f"{cause}. Where the file has no limit, waterplug kept {ours}" if ours else cause


def _causes(flows: Flows, job: Job) -> list[Finding | str]:
    problem, request, units = job.problem, job.request, job.network.units
    if job.front.expenses and job.baseline is not None:
        return [_allowance_needed(job, job.baseline)]
    if not problem.flawed(flows).any():
        noun = "freshwater" if isinstance(job.objective, AnnualCost) else "cost"
        return [f"no network was found that meets the request within --extra-{noun}"]
    ported = with_port_limits(flows.onto(job.network), request.max_inlets, request.max_outlets)
    if built := [fault.finding for fault in faults_as_built(ported)]:
        return [*built, "no network was found that keeps to these limits on what is built"]
    if not problem.too_small(flows).any():
        recycled = _pipes(flows, problem.in_recycle(flows), job)
        hint = "it is locked" if all(c.locked for c in recycled) else None
        where = f"water circulates in {listed(arrow(c.pair) for c in recycled)}"
        cure = "give those a min_flow" if request.recycle else "leave out --no-recycle"
        return [
            Finding("recycle", where, recycled[0].location, hint),
            f"no network was found without a recycle; {cure}, or ease the limits",
        ]
    least = units.show(problem.least_flow)
    stuck = (
        Finding(
            "min-flow",
            f"{arrow(connection.pair)} carries {units.show(connection.flow)}, "
            f"and could be neither removed nor raised to {least}",
            connection.location,
            _too_narrow(connection, job),
        )
        for connection in _pipes(flows, problem.too_small(flows), job)
    )
    return [
        *stuck,
        f"no network was found with every connection at {least} or more; "
        "lower --min-flow, or allow more freshwater",
    ]


def _pipes(flows: Flows, chosen: Mask, job: Job) -> tuple[Connection, ...]:
    return at_peak(flows.where(chosen).onto(job.network)).connections


def _allowance_needed(job: Job, baseline: float) -> str:
    units, needed = job.network.units, job.front.least_expense
    extra = 1.001 * (needed - baseline)
    if isinstance(job.objective, AnnualCost):
        noun, amounts = "cost", [f"{figure(value, 6)} a year" for value in (needed, job.budget)]
    else:
        noun, amounts = "freshwater", [units.show(each, digits=6) for each in (needed, job.budget)]
        extra = units.from_model(extra, "flow")
    return (
        f"the {noun} allowance stands in the way: the best network found that meets the request "
        f"needs {amounts[0]}, and {amounts[1]} is allowed; "
        f"try --extra-{noun} {figure(extra).replace(',', '')}"
    )


def _too_narrow(connection: Connection, job: Job) -> str | None:
    for name in connection.pair:
        if (most := job.problem.limits.max_flow[job.index[name]]) < job.problem.least_flow:
            is_ours = math.isinf(flow_range(job.network.owners[name])[1])
            whose = "the size that waterplug took it to have" if is_ours else "its limits"
            return f"{name} has at most {job.network.units.show(most)}, by {whose}"
    return None
