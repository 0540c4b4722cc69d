"""Finds what a few new connections can save in a plant that is built."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import closing
from typing import Any

from waterplug.evolve.effort import Progress
from waterplug.evolve.preparation import prepare, running
from waterplug.evolve.problem import EXACT
from waterplug.evolve.request import Request
from waterplug.evolve.results import finished, refuse_shortfall
from waterplug.evolve.search.annealing import Annealer
from waterplug.model.errors import InfeasibleError
from waterplug.model.network import Network
from waterplug.model.retrofit import Retrofit, as_built
from waterplug.model.wording import counted


def retrofit(network: Network, settings: Mapping[str, Any], progress: Progress | None) -> Retrofit:
    request = Request.of(settings, network)
    most = request.new or 0
    with running(request, progress) as effort:
        job, _ = prepare(as_built(network), request, effort)
        start, objective = job.arrays(job.network.flows), job.objective
        job.front.offer(start)
        length = min(1 + most / 10, 4)
        annealer = Annealer(objective, start, effort, request.seed, length, 0.97, job.budget_for)
        with closing(annealer.pair) as pair:
            annealer.remove_flaws(0.3)
            annealer.add_up_to(most)
            for count in range(min(most + 1, len(pair.records))):
                pair.polish(count, thoroughly=True)
            annealer.offer(job.front, pair.counts)

        points = [flows for flows in job.front.points() if objective.count(flows) <= most]
        if not job.front.expenses:
            refuse_shortfall(start, job)
        if not points:
            fewest = min(job.front.expenses)
            raise InfeasibleError(
                "no network was found that meets the request with "
                f"{counted(most, 'new connection')}; there is one with {fewest}"
            )
        # Flows are not disturbed for no gain.
        is_sound = not (job.problem.flawed(start).any() or objective.count(start))
        if is_sound and objective.expense(points[0]) > objective.expense(start) * (1 - 10 * EXACT):
            points[0] = start
        networks = tuple(finished(flows, network, job) for flows in points)
    return Retrofit(network, networks, settings, effort.interrupted)
