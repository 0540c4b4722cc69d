"""Traces the Pareto front of connections against freshwater or annual cost."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from waterplug.evolve.effort import Progress
from waterplug.evolve.pipeline import Pipeline
from waterplug.evolve.preparation import prepare, running
from waterplug.evolve.request import Request
from waterplug.evolve.results import finished, refuse_shortfall
from waterplug.model.errors import UsageError
from waterplug.model.network import Network
from waterplug.model.result import Tradeoff


def tradeoff(network: Network, settings: Mapping[str, Any], progress: Progress | None) -> Tradeoff:
    request = Request.of({**settings, "whole_front": True}, network)
    if request.method == "exact":
        raise UsageError(
            "tradeoff has no exact method; prove one point with simplify --method exact"
        )
    with running(request, progress) as effort:
        job, _ = prepare(network, request, effort)
        steps = Pipeline(job).run()
        points = [
            flows for flows in job.front.points() if job.is_within(job.objective.expense(flows))
        ]
        if not points:
            refuse_shortfall(job.arrays(job.reached(steps).flows), job)
        networks = tuple(finished(flows, network, job) for flows in reversed(points))
    return Tradeoff(network, networks, settings, effort.interrupted)
