"""Evolves a network to the fewest connections within an allowance."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from waterplug.evolve.effort import Progress
from waterplug.evolve.pipeline import Pipeline
from waterplug.evolve.preparation import prepare, running
from waterplug.evolve.request import Request
from waterplug.evolve.results import result_of
from waterplug.model.network import Network
from waterplug.model.result import Result


def simplify(network: Network, settings: Mapping[str, Any], progress: Progress | None) -> Result:
    request = Request.of(settings, network)
    with running(request, progress) as effort:
        job, steps = prepare(network, request, effort)
        return result_of(network, steps + Pipeline(job).run(), job, settings)
