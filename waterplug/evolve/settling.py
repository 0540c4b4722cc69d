"""Solves the true, non-linear balances on a set of connections by repeated linear programmes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from waterplug.evolve.linear import FlowModel, Prices, Solver
from waterplug.evolve.problem import SETTLED, Problem
from waterplug.evolve.region import Region
from waterplug.model.arrays import Floats, Flows, Mask, sum_by

# Least freshwater first; throughput only breaks ties.
FRUGAL = Prices(throughput=1e-4)
_ROUNDS = 60


class Settled(NamedTuple):
    """The best flows found, and their worst relative miss of a limit."""

    flows: Flows
    miss: float

    @property
    def feasible(self) -> bool:
        return self.miss <= SETTLED


def settle(
    problem: Problem,
    start: Flows,
    solver: Solver,
    prices: Prices = FRUGAL,
    *,
    costs: Floats | None = None,
    lower: Floats | None = None,
    upper: Floats | None = None,
    radius: float = np.inf,
) -> Settled | None:
    """The cheapest flows near ``start``, on its connections; those at 0 may open.

    ``radius`` bounds the first step, as a share of the nodes' flows. It shrinks whenever a step
    fails to improve, so the linearisation becomes exact. None if the water cannot balance.
    """
    model = FlowModel(problem, solver, start.tails, start.heads)
    rates, nothing = start.rates, np.zeros(len(start.rates))
    locked = problem.is_locked(start)
    costs = nothing if costs is None else costs
    lower = np.where(locked, rates, nothing if lower is None else lower)
    upper = np.where(locked, rates, np.inf if upper is None else upper)
    outlet = problem.concentrations(start.where(rates > 0))
    if outlet is None:
        outlet = problem.limits.supplied
    best, best_rank = None, (np.inf, np.inf)
    least_merit = np.inf
    for _ in range(_ROUNDS):
        span = spans(problem, model.flows(rates))
        model.linearise(rates, problem.guess_where_dry(model.flows(rates), outlet))
        reach = radius * span
        trial = model.solve(
            prices, costs, np.maximum(lower, rates - reach), np.minimum(upper, rates + reach)
        )
        if trial is None:
            if best or np.isinf(radius):
                break
            radius = np.inf  # the start itself is out of balance
            continue
        step = float((np.abs(trial - rates) / span).max(initial=0))
        flows = model.flows(trial).where(trial > 0)
        solved = problem.concentrations(flows)
        if solved is None:
            radius = 0.4 * step
            continue
        rates, outlet = trial, solved
        misses = np.maximum(problem.quality_misses(flows, outlet), problem.water_misses(flows))
        miss = float(misses.max(initial=0))
        cost = prices.of(problem.freshwater(flows)) + prices.throughput * problem.throughput(flows)
        cost = (cost + costs @ rates) / problem.flow_scale
        rank = (miss if miss > SETTLED else 0.0, cost)
        converged = step < 1e-9 or (
            not rank[0] and not best_rank[0] and abs(cost - best_rank[1]) < 1e-9
        )
        if rank < best_rank:
            best, best_rank = Settled(flows, miss), rank
        if converged:
            break
        merit = cost + 10 * float(np.minimum(misses, 10).sum())
        if merit >= least_merit - 1e-4 * step:
            radius = 0.4 * step
        least_merit = min(least_merit, merit)
    return best


def spans(problem: Problem, flows: Flows) -> Floats:
    """For each connection, the most it could carry without changing a node's throughput."""
    limits, count = problem.limits, len(problem)
    idle = np.where(
        limits.max_flow > 0, np.minimum(limits.max_flow, problem.flow_scale), problem.flow_scale
    )
    given, taken = (sum_by(ends, flows.rates, count) for ends in (flows.tails, flows.heads))
    given = np.where(limits.is_freshwater, np.inf, np.where(given > 0, given, idle))
    taken = np.where(problem.is_discharge, np.inf, np.where(taken > 0, taken, idle))
    span = np.minimum(given[flows.tails], taken[flows.heads])
    return np.where(np.isfinite(span), span, problem.flow_scale)


def resettle(
    problem: Problem,
    flows: Flows,
    around: Mask,
    solver: Solver,
    without: tuple[int, int] | None = None,
) -> Flows | None:
    """Feasible flows of least freshwater on the same connections, changing only those near some
    nodes. ``without`` is a connection that must go. None of the others becomes too small."""
    outlet = problem.concentrations(flows)
    if outlet is None:
        return None
    inside = around & problem.limits.has_inlet
    region = Region(problem, flows, outlet, inside, around)
    rates, least = region.flows.rates, problem.least_flow
    lower, upper = np.where(rates >= least, least, 0.0), np.full(len(rates), np.inf)
    if without:
        doomed = region.is_connection(*without)
        lower[doomed] = upper[doomed] = 0.0
    settled = settle(region.problem, region.flows, solver, lower=lower, upper=upper)
    return region.put_back(settled.flows, flows) if settled and settled.feasible else None


def neighbourhood(problem: Problem, flows: Flows, nodes: Mask, most: int = 12) -> Mask:
    """``nodes``, grown along connections for as long as they stay few."""
    ordinary = ~problem.limits.is_freshwater & ~problem.is_discharge
    tails, heads, _ = flows.where(ordinary[flows.tails] & ordinary[flows.heads])
    nodes = nodes & ordinary
    while True:
        grown = nodes.copy()
        grown[heads[nodes[tails]]] = grown[tails[nodes[heads]]] = True
        if grown.sum() == nodes.sum() or grown.sum() > most:
            return nodes
        nodes = grown
