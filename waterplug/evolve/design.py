"""Designs a network from limits alone."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from waterplug.evolve.effort import Progress
from waterplug.evolve.impossible_limits import impossible_limits
from waterplug.evolve.job import Job
from waterplug.evolve.lp.multistart import first_network
from waterplug.evolve.pipeline import Pipeline
from waterplug.evolve.preparation import running
from waterplug.evolve.repair import refusal
from waterplug.evolve.request import Request
from waterplug.evolve.results import result_of
from waterplug.evolve.sizing import problem_of, sized
from waterplug.model.errors import InfeasibleError, UsageError
from waterplug.model.kinds import Kind
from waterplug.model.margin import with_margin
from waterplug.model.network import Network, Node
from waterplug.model.result import Result, Step


def design(limits: Network, settings: Mapping[str, Any], progress: Progress | None) -> Result:
    request = Request.of(settings, limits.units)
    if request.method == "paper":
        raise UsageError("the paper's method needs a network to start from; use search or exact")
    bare = _with_usual_ends(replace(limits, connections=()))
    limited = with_margin(sized(bare), request.margin)
    if found := impossible_limits(limited):
        raise InfeasibleError(*found)

    with running(request, progress) as effort:
        problem = problem_of(limited, request)
        flows = first_network(problem, effort, request.seed)
        if flows is None:
            raise refusal(bare, request, "no network was found for these limits")
        job = Job(flows.onto(limited), problem, request, effort, baseline=None)
        first = Step("design", "Solve for a first network of little freshwater.", bare, job.network)
        return result_of(bare, [first, *Pipeline(job).run()], job, settings)


def _with_usual_ends(network: Network) -> Network:
    def end(name: str, kind: Kind) -> list[Node]:
        return [] if network.of_kind(kind) or name in network.by_name else [Node(name, kind)]

    nodes = (*end("FW", Kind.FRESHWATER), *network.nodes, *end("WW", Kind.DISCHARGE))
    return replace(network, nodes=nodes)
