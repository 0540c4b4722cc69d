"""Gives a result's flows the fewest digits with which it still meets every limit."""

from __future__ import annotations

import math

from waterplug.evolve.job import Job
from waterplug.model.feasibility import RESULT_TOLERANCE, faults
from waterplug.model.network import Network

# A little under the promise, for the digits that writing and reading back may disturb.
_TOLERANCE = 0.95 * RESULT_TOLERANCE


def rounded(network: Network, original: Network, job: Job) -> Network:
    """Flows are rounded in the network's own unit. One that has not moved keeps its old digits."""
    units, problem = network.units, job.problem
    unmoved = {
        pair: old
        for pair, flow in network.flows.items()
        if math.isclose(flow, old := original.flows.get(pair, 0.0), rel_tol=1e-9)
    }
    shown = {pair: units.from_model(flow, "flow") for pair, flow in network.flows.items()}
    first = -math.floor(math.log10(max(shown.values(), default=1)))
    allowed = max(job.budget, network.freshwater / (1 + _TOLERANCE)) * (1 + _TOLERANCE)
    for decimals in range(first, first + 13):
        flows = {
            pair: units.to_model(round(flow, decimals), "flow") for pair, flow in shown.items()
        }
        arrays = job.arrays(flows | unmoved)
        if (
            len(arrays.rates) == len(flows)
            and problem.freshwater(arrays) <= min(allowed, network.freshwater * (1 + _TOLERANCE))
            and problem.water_misses(arrays).max(initial=0) <= _TOLERANCE
            and not problem.too_small(arrays).any()
            and not faults(short := arrays.onto(network), _TOLERANCE)
        ):
            return short
    return network
