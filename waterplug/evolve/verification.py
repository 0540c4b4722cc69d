"""The last check of a job's networks: each is rounded and verified, or refused with the cause."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.job import Job
from waterplug.evolve.objective import AnnualCost
from waterplug.evolve.problem import Problem
from waterplug.evolve.scenarios.scenario_flows import with_least_water
from waterplug.evolve.search.chain_pair import polished
from waterplug.model.arrays import Flows, Mask, sum_by
from waterplug.model.errors import InfeasibleError
from waterplug.model.feasibility import faults
from waterplug.model.findings import Finding
from waterplug.model.kinds import EQUIPMENT
from waterplug.model.limit_warnings import unread_limits
from waterplug.model.margin import with_margin
from waterplug.model.misses import Misses
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.model.scenarios import with_flows_of
from waterplug.model.tolerances import EXACT, RESULT_TOLERANCE, ROUND_OFF
from waterplug.model.wording import arrow

# A little under the promise, for the digits that writing and reading back may disturb.
_TOLERANCE = 0.95 * RESULT_TOLERANCE
# A flow this near its old value keeps its old digits, if the limits allow.
_NEAR = 5 * RESULT_TOLERANCE
# Each lets the flows that nothing bounds grow to twice what they were.
_MOST_DOUBLINGS = 20


def answers(points: Iterable[Flows], original: Network, job: Job) -> tuple[Network, ...]:
    """The networks that a question is answered with. Raises if their cost has no least value."""
    frugal = (with_least_water(job.problem, flows, Effort(), job.seed) for flows in points)
    bounded = [_beyond_the_ceiling(flows, job) for flows in frugal]
    doubts = {name: flow for flows in bounded for name, flow in _of_doubtful_size(flows, job)}
    for name, flow in doubts.items():
        words = f"nothing says how much {name} can take, and it gets {original.units.show(flow)}"
        notice(f"{words}; give it a max_flow", job.network.by_name[name].locate())
    return tuple(finished(flows, original, job) for flows in bounded)


def finished(flows: Flows, original: Network, job: Job) -> Network:
    """The user's own network with these flows, rounded, and verified once more as it stands."""
    network = with_flows_of(original, _rounded(flows.onto(job.network), original, job))
    for margin in {0.0, job.request.margin}:
        if found := faults(with_margin(network, margin)):
            raise InfeasibleError(
                *found, "the result did not pass its final check, and is withheld"
            )
    return replace(network, findings=tuple(unread_limits(original)))


def _vast(flows: Flows, problem: Problem) -> Mask:
    """The connections that nothing bounds, and that come near the search's own ceiling."""
    limits = problem.limits
    is_open, (tails, heads) = np.isinf(limits.max_flow[limits.owner]), problem.ends(flows)
    return is_open[tails] & is_open[heads] & (flows.rates > problem.greatest_flow / 4)


def _beyond_the_ceiling(flows: Flows, job: Job) -> Flows:
    """Lets vast flows grow while that lowers the cost. If they are free, it always would."""
    problem, tariff, cost = job.problem, job.problem.tariff, job.objective.expense
    for _ in range(_MOST_DOUBLINGS):
        if not (tariff and isinstance(job.objective, AnnualCost) and _vast(flows, problem).any()):
            break
        vast, larger = _vast(flows, problem), polished(job.objective, flows) or flows
        grows = larger.at(*flows.where(vast)[:2]) > 1.1 * flows.rates[vast]
        if not (grows.any() and cost(larger) < cost(flows) * (1 - ROUND_OFF)):
            break
        doubled = flows._replace(rates=flows.rates * (1 + vast))
        if problem.cost_at(doubled, problem.concentrations(flows)) <= cost(flows) * (1 + ROUND_OFF):
            raise _no_least_cost(flows.where(vast).where(grows).onto(job.network))
        flows = larger
    return flows


def _no_least_cost(endless: Network) -> InfeasibleError:
    pair = next(iter(endless.peak_flows))
    tail, head = map(endless.owners.__getitem__, pair)
    node = head if head.kind in EQUIPMENT else tail
    what = f"nothing bounds {arrow(pair)}, and the more it carries, the better"
    message = f"the cost has no least value: {what}"
    hint = f"give {node.name} a max_flow, or a cost"
    return InfeasibleError(Finding("impossible-limit", message, node.locate(), hint))


def _of_doubtful_size(flows: Flows, job: Job) -> Iterator[tuple[str, float]]:
    """Equipment with no bound that gets a vast flow, or that is built and so must have one."""
    problem = job.problem
    inflows = [sum_by(part.heads, part.rates, len(problem)) for part in problem.parts(flows)]
    inflow = np.max(inflows, axis=0) * np.isinf(problem.limits.max_flow)
    for node, flow in zip(job.network.nodes, inflow.tolist(), strict=False):
        if node.kind in EQUIPMENT and flow > (0 if node.built else problem.greatest_flow / 4):
            yield node.name, flow


def _freshwater_in(problem: Problem, scenario: int, flows: Flows) -> float:
    return problem.scenarios[scenario].freshwater(problem.parts(flows)[scenario])


def _water_miss(problem: Problem, flows: Flows) -> float:
    return float(Misses(problem.limits, flows, problem.limits.supplied).water.max())


def _rounded(network: Network, original: Network, job: Job) -> Network:
    """With the fewest digits, in the network's own unit, that still meet every limit."""
    units, problem, exact = network.units, job.problem, job.stacked(network)
    old = job.stacked(original).at(exact.tails, exact.heads).tolist()
    shown = [units.from_model(flow, "flow") for flow in exact.rates.tolist()]
    first = -math.floor(math.log10(max(shown, default=1)))
    # Rounding may spend no more than the result does, or than its allowance where that is less.
    ceilings: list[tuple[Callable[[Flows], float], float]] = [
        (measure, min(measure(exact), limit if measure(exact) <= limit * (1 + EXACT) else math.inf))
        for measure, limit in (
            (problem.freshwater, job.freshwater_limit),
            (problem.annual_cost, job.cost_limit),
        )
    ]
    for number in np.flatnonzero(np.equal(problem.shares, 0)).tolist():  # no mean counts these
        drawn = partial(_freshwater_in, problem, number)
        ceilings.append((drawn, drawn(exact)))
    for nearness, decimals in product((_NEAR, ROUND_OFF), range(first, first + 13)):
        rates = [
            was
            if math.isclose(flow, was, rel_tol=nearness)
            else units.to_model(round(figure, decimals), "flow")
            for flow, was, figure in zip(exact.rates.tolist(), old, shown, strict=True)
        ]
        flows = exact._replace(rates=np.array(rates, dtype=float))
        each = zip(problem.scenarios, problem.parts(flows), strict=True)
        if (
            all(rates)
            and all(_water_miss(own, part) <= _TOLERANCE for own, part in each)
            and all(measure(flows) <= most * (1 + _TOLERANCE) for measure, most in ceilings)
            and problem.misses(flows).max(initial=0) <= _TOLERANCE
            and not problem.too_small(flows).any()
            and not faults(short := flows.onto(network), _TOLERANCE)
        ):
            return short
    return network
