"""From a user's network and request to a job that starts from a feasible network."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from waterplug.evolve.effort import Effort, Progress
from waterplug.evolve.exact.strategy import require_scip
from waterplug.evolve.implied_limits import Implied, implied_by_scenario, implied_limits, no_smaller
from waterplug.evolve.job import Baseline, Job
from waterplug.evolve.problem import Problem, lowest_allowed
from waterplug.evolve.refusals.no_network import refusal
from waterplug.evolve.repair import repaired
from waterplug.evolve.request import Request
from waterplug.evolve.scenarios.scenario_flows import with_every_scenario
from waterplug.evolve.superstructure import connected_pairs, joint_problem_of, require_lengths
from waterplug.evolve.threads import serial_linear_algebra
from waterplug.model.arrays import Flows
from waterplug.model.balance import Balance
from waterplug.model.changes import Step, changes_between
from waterplug.model.errors import InfeasibleError, InputError
from waterplug.model.feasibility import faults, faults_as_built, judge
from waterplug.model.findings import Finding
from waterplug.model.network import Network, Scenario
from waterplug.model.notices import notice
from waterplug.model.scenarios import about_scenario, laid_pipes, with_flows_of
from waterplug.model.tariff import Tariff
from waterplug.model.tolerances import EXACT, RESULT_TOLERANCE, ROUND_OFF
from waterplug.model.wording import arrow, counted, listed, percent

# Mending a miss may take many times its share in freshwater: where the water fed is nearly at its
# limit, and where each tonne is used many times.
_SENSITIVITY = 10


@contextmanager
def running(request: Request, progress: Progress | None) -> Iterator[Effort]:
    if request.method == "exact":
        require_scip()
    effort = Effort(request.time_limit, progress)
    with effort.interruptible(), serial_linear_algebra():
        yield effort


def prepare(network: Network, request: Request, effort: Effort) -> tuple[Job, list[Step]]:
    """The job, and the steps that led to its starting network."""
    if not network.connections:
        raise InputError("the network has no connections; 'waterplug design' makes one from limits")
    if unread := network.reading_faults(request.tolerance):
        raise InputError(*unread)
    misses = {name: _worst_miss(view) for name, view in network.by_scenario.items() if view.flows}
    miss = math.inf if faults_as_built(network) else max(misses.values())
    found = faults(network, request.tolerance) if miss else []
    if found and not request.repair:
        is_unbalanced = any(each.rule == "water-balance" for each in found)
        meters = ", and 'waterplug reconcile' balances meter readings" * is_unbalanced
        raise InfeasibleError(
            *found,
            "the network breaks its limits; --repair looks for a feasible one nearby" + meters,
        )
    _refuse_small_locks(network, request)

    exact, left = network, 0.0
    for name, own in zip(network.shares, implied_by_scenario(network, request), strict=True):
        if misses.get(name):
            view = network.by_scenario[name]
            mended = _made_exact(view, request, effort, misses[name], own * bool(network.scenarios))
            left = max(left, misses[name] * (mended is view))
            exact = exact if mended is view else exact.with_flows(mended.flows, name)
    steps = []
    if found or exact.peak_flows.keys() != network.peak_flows.keys():
        steps.append(_step("repair", "Repair the network to meet its limits", network, exact))
    elif miss > RESULT_TOLERANCE:
        notice(f"made the rounded flows meet the limits exactly: {_what_changed(network, exact)}")

    implied = implied_by_scenario(exact, request)
    if exact is not network:
        implied = list(map(no_smaller, implied, implied_by_scenario(network, request)))
    existing = connected_pairs(network)
    if request.new is not None:  # in a retrofit, a pipe that is built is not new even if it is dry
        existing[Tariff.of(network).built_pipes[:2]] = True
    tolerance = max(EXACT, left * (1 + 1e3 * ROUND_OFF))
    problem = joint_problem_of(exact, request, implied, existing=existing, tolerance=tolerance)
    require_lengths(exact, problem)

    served, start = with_every_scenario(exact, problem, request, effort)
    if start.peak_flows.keys() - laid_pipes(served):
        steps.append(_step("scenarios", _adding_for(served), served, start))
    # Pipes for a stoppage are paid from the allowance. A season has no figure without its own.
    basis = replace(start, scenarios=tuple(map(_counted, served.scenarios, start.scenarios)))
    baseline = Baseline.of(basis)
    if not request.repair:
        given = with_flows_of(basis, network)
        baseline = baseline.at_most(_most_after_repair(given, request, miss))
    if (safe := _with_margin(start, problem, request, effort)) is not start:
        steps.append(
            _step("margin", f"Make room for a margin of {percent(request.margin)}", start, safe)
        )
    job = Job(safe, problem, request, effort, baseline)
    job.before = with_flows_of(served, network)
    return job, steps


def _worst_miss(network: Network) -> float:
    return max(
        (each.finding.miss or math.inf for each in judge(Balance(network), EXACT)), default=0.0
    )


def _most_after_repair(network: Network, request: Request, miss: float) -> Baseline:
    """A repair may not raise what the allowance counts from by more than the input is in doubt."""
    reuse = network.throughput / (network.freshwater or math.inf)
    doubt = max(request.tolerance, max(_SENSITIVITY, reuse) * miss)
    return Baseline.of(network).raised(RESULT_TOLERANCE if miss <= RESULT_TOLERANCE else doubt)


def _counted(given: Scenario, mended: Scenario) -> Scenario:
    return mended if mended.share else given


def _adding_for(network: Network) -> str:
    names = network.lacking_flows
    return f"Add pipes for the scenario{'s' * (len(names) > 1)} {listed(names)}"


def _with_margin(network: Network, problem: Problem, request: Request, effort: Effort) -> Network:
    for (name, view), own in zip(network.by_scenario.items(), problem.scenarios, strict=True):
        if request.margin and not own.holds(Flows.of(view)):
            if not (safe := repaired(view, request, own.implied, effort, afresh=True)):
                failure = f"no network was found with a margin of {percent(request.margin)}"
                raise refusal(
                    view, request, own.implied, effort, about_scenario(failure, name, network)
                )
            network = network.with_flows(safe.flows, name)
    return network


def prepared_with_notices(network: Network, request: Request, effort: Effort) -> Job:
    """The job alone, for a result that has no steps to tell of a repair."""
    job, steps = prepare(network, request, effort)
    if steps and steps[0].strategy == "repair":
        notice(f"repaired the input to meet its limits: {_what_changed(network, steps[0].after)}")
    return job


def _made_exact(
    network: Network, request: Request, effort: Effort, miss: float, shared: Implied
) -> Network:
    """By the least change of its flows that takes little more: on its own connections and within
    its sizes, or those that the scenarios have ``shared``, if that can be. One that is as good as a
    result may stay as it is."""
    most = _most_after_repair(network, request, miss)
    request, dearer = replace(request, margin=0.0), []
    tries = [(False, 0.0), (False, request.tolerance)]
    tries += [(request.new_connections, request.tolerance)] * (miss > RESULT_TOLERANCE)
    for opens, stretch in dict.fromkeys(tries):
        implied = no_smaller(implied_limits(network, request, stretch), shared)
        if exact := repaired(network, replace(request, new_connections=opens), implied, effort):
            if (figures := Baseline.of(exact)).at_most(most) == figures:
                return exact
            dearer.append(exact)
    if miss <= RESULT_TOLERANCE:
        return network
    if exact := dearer[0] if dearer else repaired(network, request, implied, effort, afresh=True):
        return exact
    raise refusal(network, request, implied, effort, "no feasible network was found")


def _refuse_small_locks(network: Network, request: Request) -> None:
    show = network.units.show
    small = [
        Finding(
            "min-flow",
            f"{arrow(c.pair)} is locked at {show(c.flow)}, "
            f"under the least flow of {show(request.least_flow)}",
            c.location,
            "unlock it, or lower --min-flow",
        )
        for c in network.connections
        if c.locked and c.flow < lowest_allowed(request.least_flow)
    ]
    if small:
        raise InfeasibleError(*small)


def _step(strategy: str, purpose: str, old: Network, new: Network) -> Step:
    return Step(strategy, f"{purpose}: {_what_changed(old, new)}.", old, new)


def _what_changed(old: Network, new: Network) -> str:
    show, changes = old.units.show, changes_between(old, new)
    largest = max((abs(change.after - change.before) for change in changes), default=0.0)
    extra = new.freshwater - old.freshwater
    water = f"{show(abs(extra))} {'more' if extra > 0 else 'less'}"
    if abs(extra) <= EXACT * old.freshwater:
        water = "no more"
    return (
        f"{counted(len(changes), 'flow')} changed by up to {show(largest)}, with {water} freshwater"
    )
