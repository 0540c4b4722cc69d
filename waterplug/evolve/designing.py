"""``waterplug.design``."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from waterplug.evolve.effort import Effort, Progress
from waterplug.evolve.finishing import result_of
from waterplug.evolve.impossible import impossible_limits
from waterplug.evolve.job import Job
from waterplug.evolve.linear import FlowModel, Solver
from waterplug.evolve.pipeline import Pipeline
from waterplug.evolve.preparing import require_limits, running
from waterplug.evolve.problem import Problem
from waterplug.evolve.repair import candidates, obstacles
from waterplug.evolve.request import Request
from waterplug.evolve.retrofit import problem_of, sized
from waterplug.evolve.settling import FRUGAL, settle
from waterplug.model.arrays import Flows
from waterplug.model.errors import InfeasibleError, UsageError
from waterplug.model.margin import with_margin
from waterplug.model.network import Kind, Network, Node
from waterplug.model.result import Result, Step

_STARTS, _WORK, _TIME_SHARE = 40, 1.5e6, 0.15


def design(
    limits: Network,
    *,
    extra_freshwater: str | float = 0,
    method: str = "search",
    min_flow: str | float = 0,
    margin: str | float = 0,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Result:
    """Design a network from limits alone: the least freshwater, then the fewest connections.

    Connections in ``limits`` are ignored. With no freshwater or no discharge declared, a pure
    supply ``FW`` or an open sink ``WW`` is added. ``extra_freshwater`` counts from the least
    freshwater found. ``method`` is ``"search"`` or ``"exact"``, and the other arguments are those
    of ``simplify``. Raises ``InfeasibleError``, naming the nodes at fault, if no network is found.
    """
    settings = {key: value for key, value in locals().items() if key not in ("limits", "progress")}
    require_limits(limits)
    request = Request.of(settings, limits.units)
    if method == "paper":
        raise UsageError("the paper's method needs a network to start from; use search or exact")
    bare = _with_usual_ends(replace(limits, connections=()))
    limited = with_margin(sized(bare), request.margin)
    if found := impossible_limits(limited):
        raise InfeasibleError(*found)

    with running(request, progress) as effort:
        problem = problem_of(limited, request)
        flows = _first_network(problem, effort, seed)
        if flows is None:
            raise InfeasibleError(
                *obstacles(bare, request, "no network was found for these limits")
            )
        job = Job(flows.onto(limited), problem, request, effort, freshwater=None)
        first = Step("design", "Solve for a first network of little freshwater.", bare, job.network)
        return result_of(bare, [first, *Pipeline(job).run()], job, settings)


def _with_usual_ends(network: Network) -> Network:
    def end(name: str, kind: Kind) -> list[Node]:
        return [] if network.of_kind(kind) or name in network.by_name else [Node(name, kind)]

    nodes = (*end("FW", Kind.FRESHWATER), *network.nodes, *end("WW", Kind.DISCHARGE))
    return replace(network, nodes=nodes)


def _first_network(problem: Problem, effort: Effort, seed: int) -> Flows | None:
    """The best of several starts. Each holds the outlets to guessed concentrations, which makes
    the problem linear, and then lets them go. The first guess, every outlet at its limit, gives
    the least freshwater outright for a single contaminant."""
    solver, random = Solver(), np.random.default_rng(seed)
    spent, best = effort.allot(_WORK, _TIME_SHARE), None
    nothing = problem.locked  # a design has none
    highest = problem.guess_where_dry(nothing, problem.limits.supplied)
    held = problem.limits.is_equipment
    for start in range(_STARTS):
        before = solver.work
        tails, heads, zeros = candidates(problem, nothing, seed + start)
        model = FlowModel(problem, solver, tails, heads)
        shares = (
            np.where(held, random.uniform(0.4, 1, len(problem)), 1.0)
            if start
            else np.ones(len(problem))
        )
        model.linearise(zeros, highest * shares[:, None], held)
        rates = model.solve(FRUGAL, zeros, zeros, zeros + np.inf)
        if rates is None:
            return None
        flows = model.flows(rates)
        found = settle(
            problem, flows if len(problem) <= 40 else flows.where(rates > 0), solver, radius=0.3
        )
        if (
            found
            and found.feasible
            and (not best or problem.freshwater(found.flows) < problem.freshwater(best))
        ):
            best = found.flows
        effort.work += solver.work - before
        if (best and spent() >= 1) or effort.interrupted:
            break
    return best
