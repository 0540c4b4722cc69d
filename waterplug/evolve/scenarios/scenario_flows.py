"""Flows for the scenarios that have none yet, and the least water for those that have no share."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.first_network import first_network
from waterplug.evolve.objective import AnnualCost, Freshwater
from waterplug.evolve.problem import Problem
from waterplug.evolve.refusals.no_network import refusal
from waterplug.evolve.repair import nearest
from waterplug.evolve.request import Request
from waterplug.evolve.scenarios.flow_setting import cheapened, feasible_flows, flows_near
from waterplug.model.arrays import Flows, Mask, row_numbers, stack, sum_by
from waterplug.model.network import BASE, Network
from waterplug.model.scenarios import laid_pipes, scenario_words
from waterplug.model.tolerances import EXACT


def with_every_scenario(
    network: Network, problem: Problem, request: Request, effort: Effort, is_built: bool = True
) -> tuple[Network, Network]:
    """The network with flows in the scenarios that lack them and that its own pipes serve; and with
    flows in all, on new pipes where need be. Raises ``InfeasibleError`` if there are none.

    Only pipes that are built are worth more than a quick look.
    """
    served, base, seed = network, Flows.of(network), request.seed
    laid = problem.pipes_of(
        Flows.named(dict.fromkeys(laid_pipes(network), 1.0), row_numbers(network))
    )
    for (name, view), own in zip(network.by_scenario.items(), problem.scenarios, strict=True):
        if name == BASE or view.connections:
            continue
        on_laid = _on(own, laid)
        if is_built:  # in a retrofit, a pipe that is not needed would be a wrong answer
            found, _ = feasible_flows(on_laid, base, effort, None if request.new is None else seed)
        else:
            found = flows_near(on_laid, base, effort)
        if found := found and _cheapest(on_laid, found, effort, seed):
            served = served.with_flows(found.onto(view).flows, name)
        elif not (found := _flows_with_new_pipes(own, base, effort, seed)):
            failure = f"no network was found that can run {scenario_words(name)}"
            raise refusal(view.with_flows(network.flows), request, own.implied, effort, failure)
        network = network.with_flows(found.onto(view).flows, name)
    return served, network


def _cheapest(own: Problem, flows: Flows, effort: Effort, seed: int) -> Flows:
    return cheapened((AnnualCost if own.tariff else Freshwater)(own), flows, effort, seed)


def _flows_with_new_pipes(own: Problem, base: Flows, effort: Effort, seed: int) -> Flows | None:
    """With little change from the base's flows, or else any at all."""
    near = nearest(own, base, effort)
    found = near.flows if near and own.holds(near.flows) else first_network(own, effort, seed)
    return found and _cheapest(_on(own, own.pipes_of(found)), found, effort, seed)


def with_least_water(problem: Problem, flows: Flows, effort: Effort, seed: int) -> Flows:
    """The search leaves any flows that will do in a scenario with no share of the year. These get
    the least water that the pipes allow, and nothing is built larger for it."""
    parts = problem.parts(flows)
    for number in np.flatnonzero(np.equal(problem.shares, 0)).tolist():
        own = _as_built(problem, number, flows)
        least = cheapened(Freshwater(own), parts[number], effort, seed)
        other = stack([*parts[:number], least, *parts[number + 1 :]], len(problem))
        is_dearer = problem.annual_cost(other) > problem.annual_cost(flows) * (1 + EXACT / 1e3)
        if problem.scenarios[number].holds(least) and not (
            problem.flawed(other).any() or is_dearer
        ):
            flows, parts[number] = other, least
    return flows


def _on(own: Problem, pipes: Mask) -> Problem:
    """The pipes are there already, and so are their inlets and outlets."""
    any_number = np.full(len(own), np.inf)
    limits = replace(own.limits, max_inlets=any_number, max_outlets=any_number)
    return replace(own, limits=limits, allowed=own.allowed & pipes)


def _as_built(problem: Problem, number: int, flows: Flows) -> Problem:
    """A scenario's problem on the pipes in use, within the sizes whose capital has been counted."""
    own, tariff = _on(problem.scenarios[number], problem.pipes_of(flows)), problem.tariff
    if tariff is None:
        return own
    tails, heads, rates = problem.peak(flows)
    capacity = np.full(own.allowed.shape, np.inf) if own.capacity is None else own.capacity.copy()
    sizes = np.where(tariff.pipes(tails, heads).scale > 0, rates, np.inf)
    capacity[tails, heads] = np.minimum(capacity[tails, heads], sizes)
    inflow = np.max([sum_by(p.heads, p.rates, len(own)) for p in problem.parts(flows)], axis=0)
    max_flow = np.minimum(
        own.limits.max_flow, np.where(tariff.treatments.scale > 0, inflow, np.inf)
    )
    return replace(own, capacity=capacity, limits=replace(own.limits, max_flow=max_flow))
