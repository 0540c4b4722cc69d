"""``waterplug.tradeoff``."""

from __future__ import annotations

from waterplug.evolve.effort import Progress
from waterplug.evolve.pipeline import Pipeline
from waterplug.evolve.preparation import prepare, require_limits, running
from waterplug.evolve.request import Request
from waterplug.evolve.results import finished, refuse_shortfall
from waterplug.model.errors import UsageError
from waterplug.model.feasibility import INPUT_TOLERANCE
from waterplug.model.network import Network
from waterplug.model.result import Tradeoff


def tradeoff(
    network: Network,
    *,
    extra_freshwater: str | float = "100%",
    method: str = "search",
    new_connections: bool = True,
    min_flow: str | float = 0,
    margin: str | float = 0,
    tolerance: str | float = INPUT_TOLERANCE,
    repair: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Tradeoff:
    """The least freshwater found for each connection count, up to ``extra_freshwater``.

    ``method`` is ``"search"`` or ``"paper"``. The other arguments are those of ``simplify``.
    A count is left out if fewer connections need no more freshwater.
    """
    settings = {key: value for key, value in locals().items() if key not in ("network", "progress")}
    require_limits(network)
    request = Request.of({**settings, "whole_front": True}, network.units)
    if method == "exact":
        raise UsageError(
            "tradeoff has no exact method; prove one point with simplify --method exact"
        )
    with running(request, progress) as effort:
        job, _ = prepare(network, request, effort)
        steps = Pipeline(job).run()
        points = [
            flows for flows in job.front.points() if job.is_within(job.problem.freshwater(flows))
        ]
        if not points:
            refuse_shortfall(job.arrays(job.reached(steps).flows), job)
        networks = tuple(finished(flows, network, job) for flows in reversed(points))
    return Tradeoff(network, networks, settings, effort.interrupted)
