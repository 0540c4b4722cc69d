"""Finds the feasible network nearest to one that misses its limits."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.first_network import first_network
from waterplug.evolve.implied_limits import Implied
from waterplug.evolve.lp.model import Prices
from waterplug.evolve.lp.multistart import candidates
from waterplug.evolve.lp.slp import SlpResult, least_change, solve_slp
from waterplug.evolve.objective import Freshwater
from waterplug.evolve.problem import Problem
from waterplug.evolve.request import Request
from waterplug.evolve.search.annealing import Annealer
from waterplug.evolve.superstructure import problem_of
from waterplug.model.arrays import Flows
from waterplug.model.network import Network

# Of two repairs that change as much, the one with less freshwater is taken.
_TIE_BREAK = Prices(within=0.5, beyond=0.5)
_ANY_PORTS: dict[str, Any] = {"max_inlets": None, "max_outlets": None}


def repaired(
    network: Network, request: Request, implied: Implied, effort: Effort, afresh: bool = False
) -> Network | None:
    """With feasible flows near its own; or with ``afresh``, failing that, any at all.

    What only the request rules out, such as a small connection, is left to the search.
    """
    if effort.stopped:
        return None
    problem = problem_of(
        network, replace(request, least_flow=0.0, recycle=True, **_ANY_PORTS), implied
    )
    near = nearest(problem, Flows.of(network), effort)
    found = near.flows if near and near.feasible else None
    if found is None and afresh:
        found = first_network(problem, effort, request.seed)
        frugal = found and solve_slp(problem, found, effort)
        found = frugal.flows if frugal and frugal.feasible else found
    if found and problem.beyond_ports(found).any():
        found = within_ports(problem, found, effort, request.seed)
    is_sound = found and problem.permits(found) and not problem.flawed(found).any()
    return found.onto(network) if found and is_sound else None


def within_ports(problem: Problem, flows: Flows, effort: Effort, seed: int) -> Flows | None:
    """Feasible flows with no node over its port limits, and little more freshwater."""
    annealer = Annealer(Freshwater(problem), flows, effort, seed, 0.3, 0.3, lambda least: least)
    with closing(annealer.pair) as pair:
        annealer.remove_flaws(0.5)
        annealer.minimise(1)
        return None if (count := pair.fewest_within(0)) is None else pair.record(count)


def nearest(problem: Problem, flows: Flows, effort: Effort) -> SlpResult | None:
    """The least change that meets the limits, or else that comes closest to them."""
    flows = flows.where(problem.allowed[flows.tails, flows.heads])
    tries, new = [], candidates(problem, flows, np.random.default_rng(0))
    for radius in (np.inf, 0.2):
        found = least_change(problem, flows, effort, _TIE_BREAK, new, radius)
        if found is None or found.feasible or effort.stopped:
            return found
        tries.append(found)
    return min(tries, key=lambda found: found.miss)
