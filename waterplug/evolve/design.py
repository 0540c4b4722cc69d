"""Designs a network from limits alone."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from waterplug.evolve.effort import Effort, Progress
from waterplug.evolve.first_network import first_network
from waterplug.evolve.impossible_limits import impossible_limits
from waterplug.evolve.job import Baseline, Job
from waterplug.evolve.pipeline import Pipeline
from waterplug.evolve.preparation import running
from waterplug.evolve.problem import Problem
from waterplug.evolve.repair import refusal
from waterplug.evolve.request import Request
from waterplug.evolve.results import result_of
from waterplug.evolve.sizing import limits_in_force
from waterplug.evolve.superstructure import problem_of
from waterplug.model.errors import InfeasibleError, UsageError
from waterplug.model.kinds import Kind
from waterplug.model.network import Network, Node
from waterplug.model.notices import notice
from waterplug.model.result import Result, Step
from waterplug.model.wording import arrow, listed


def design(limits: Network, settings: Mapping[str, Any], progress: Progress | None) -> Result:
    request = Request.of(settings, limits)
    if request.method == "paper":
        raise UsageError("the paper's method needs a network to start from; use search or exact")
    if locked := [connection for connection in limits.connections if connection.locked]:
        notice(
            f"a design starts from the limits alone, so it ignores the lock on "
            f"{listed(arrow(each.pair) for each in locked)}; simplify keeps locks",
            locked[0].location,
        )
    bare = with_usual_ends(replace(limits, connections=()))
    limited = limits_in_force(bare, request.margin)
    if found := impossible_limits(bare, limited):
        raise InfeasibleError(*found)

    with running(request, progress) as effort:
        problem = problem_of(limited, request)
        flows = first_network(problem, effort, request.seed)
        if flows is None:
            raise refusal(bare, request, effort, "no network was found for these limits")
        first, start = _least_of_the_other(flows.onto(limited), problem, request, effort)
        job = Job(first, problem, request, effort, start)
        step = Step("design", "Solve for a first network.", bare, first)
        return result_of(bare, [step, *Pipeline(job).run()], job, settings)


def with_usual_ends(network: Network) -> Network:
    """With an open sink if it has no discharge, and a pure supply if it has no supply or costs."""

    def end(name: str, kind: Kind) -> list[Node]:
        return [] if network.of_kind(kind) or name in network.owners else [Node(name, kind)]

    supply = [] if network.has_costs else end("FW", Kind.FRESHWATER)
    return replace(network, nodes=(*supply, *network.nodes, *end("WW", Kind.DISCHARGE)))


def _least_of_the_other(
    first: Network, problem: Problem, request: Request, effort: Effort
) -> tuple[Network, Baseline]:
    """An allowance on the figure that is not the expense counts from its least, so find that."""
    caps_water = request.spends_money(first.has_costs)
    if (request.extra_freshwater if caps_water else request.extra_cost) is None:
        return first, Baseline()
    objective = "freshwater" if caps_water else "cost"
    alone = replace(
        request, method="search", objective=objective, extra_freshwater=None, extra_cost=None
    )
    with effort.shortened(0.4):
        job = Job(first, problem, alone, effort, Baseline())
        reached = job.reached(Pipeline(job).run())
    least = job.objective.expense(job.arrays(reached.flows))
    return reached, Baseline(freshwater=least) if caps_water else Baseline(cost=least)
