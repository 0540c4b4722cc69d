"""``design``: a network from limits alone."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace

from waterplug.evolve.effort import Effort, Progress
from waterplug.evolve.first_network import first_network
from waterplug.evolve.implied_limits import Implied, implied_by_scenario
from waterplug.evolve.job import Baseline, Job
from waterplug.evolve.objective import AnnualCost, Freshwater
from waterplug.evolve.pipeline import Pipeline
from waterplug.evolve.preparation import running
from waterplug.evolve.problem import Problem
from waterplug.evolve.refusals.impossible_limits import impossible_limits, open_needs
from waterplug.evolve.refusals.no_network import refusal
from waterplug.evolve.request import Arguments, Request
from waterplug.evolve.scenarios.scenario_flows import with_every_scenario
from waterplug.evolve.search.annealing import Annealer
from waterplug.evolve.superstructure import joint_problem_of, require_lengths, with_usual_ends
from waterplug.model.arrays import Flows
from waterplug.model.changes import Step
from waterplug.model.errors import InfeasibleError, UsageError
from waterplug.model.margin import with_margin
from waterplug.model.network import BASE, Network
from waterplug.model.notices import notice
from waterplug.model.scenarios import about_scenario, in_scenario
from waterplug.model.wording import arrow, listed, percent
from waterplug.studies.inputs import (
    NONE_EXTRA,
    allowance_meant,
    as_asked,
    objective_meant,
    validated,
)
from waterplug.studies.result import Result, result_of
from waterplug.studies.target.relaxation import freshwater_bound


def design(
    limits: Network,
    *,
    objective: str | None = None,
    extra_freshwater: str | float | None = NONE_EXTRA,
    extra_cost: str | float | None = None,
    method: str = "search",
    recycle: bool = True,
    min_flow: str | float = 0,
    margin: str | float = 0,
    survive: str | Iterable[str] = (),
    max_inlets: int | None = None,
    max_outlets: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Result:
    """Design a network from limits alone: the least annual cost if there are costs, or else the
    least freshwater; and then the fewest connections. ``objective`` chooses another aim.

    Connections in ``limits`` are ignored. With no discharge declared, an open sink ``WW`` is added,
    and with no freshwater and no costs a pure supply ``FW``. Allowances count from the least
    found. ``method`` is ``"search"`` or ``"exact"``, and the other arguments are those of
    ``simplify``. Raises ``InfeasibleError``, naming the nodes at fault, if no network is found.
    """
    objective = objective_meant(objective, validated(limits), "cost", "freshwater", "connections")
    extra_freshwater = allowance_meant(
        extra_freshwater, applies=objective == "freshwater" and not limits.has_costs
    )
    settings = Arguments(
        objective=objective, extra_freshwater=extra_freshwater, extra_cost=extra_cost,
        method=method, recycle=recycle, min_flow=min_flow, margin=margin, time_limit=time_limit,
        seed=seed,
    )  # fmt: skip
    limits = as_asked(limits, settings, survive, max_inlets, max_outlets)
    request = Request.of(settings, limits)
    if request.method == "paper":
        raise UsageError("the paper's method needs a network to start from; use search or exact")
    if locked := [connection for connection in limits.connections if connection.locked]:
        notice(
            f"a design starts from the limits alone, so it ignores the lock on "
            f"{listed(arrow(each.pair) for each in locked)}; simplify keeps locks",
            locked[0].location,
        )
    empty = tuple(replace(each, connections=()) for each in limits.scenarios)
    bare = with_usual_ends(replace(limits, connections=(), scenarios=empty))
    implied = implied_by_scenario(bare, request)
    failure = "no network was found for these limits"
    _refuse_impossible(bare, implied)
    if request.margin:
        failure += f" with a margin of {percent(request.margin)}"
        _refuse_impossible(with_margin(bare, request.margin), implied, failure)

    with running(request, progress) as effort:
        problem = joint_problem_of(bare, request, implied)
        require_lengths(bare, problem)
        base = bare.by_scenario[BASE]
        flows = first_network(problem.scenarios[0], effort, request.seed)
        if flows is None:
            raise refusal(base, request, implied[0], effort, about_scenario(failure, BASE, bare))
        first = bare.with_flows(flows.onto(base).flows)
        if bare.scenarios:
            first = _with_base_designed(first, problem, request, effort)
            first = with_every_scenario(first, problem, request, effort, is_built=False)[1]
        first, start = _least_of_the_other(first, problem, request, effort)
        job = Job(first, problem, request, effort, start)
        step = Step("design", "Solve for a first network.", bare, first)
        result = result_of(bare, [step, *Pipeline(job).run()], job, settings)
    return _with_freshwater_bound(result, request.margin)


def _refuse_impossible(network: Network, implied: list[Implied], *failure: str) -> None:
    """A fault of the base is not repeated for the scenarios that inherit it."""
    for (name, view), own in zip(network.by_scenario.items(), implied, strict=True):
        if found := open_needs(view) + impossible_limits(view, own):
            named = found if name == BASE else [in_scenario(each, name) for each in found]
            raise InfeasibleError(*named, *failure)


def _with_base_designed(
    network: Network, problem: Problem, request: Request, effort: Effort
) -> Network:
    """Scenarios that start from one good network have most of their pipes in common."""
    base, own = (
        network.by_scenario[BASE],
        replace(problem.scenarios[0], least_flow=problem.least_flow),
    )
    aim = AnnualCost if request.spends_money(network.has_costs) else Freshwater
    annealer = Annealer(
        aim(own), Flows.of(base), effort, request.seed, 1, 0.25, lambda least: least
    )
    with closing(annealer.pair) as pair:
        annealer.remove_flaws(0.5)
        annealer.minimise(1)
        count = pair.fewest_within(0)
        if count is None or not own.holds(best := pair.record(count)):
            return network
    return network.with_flows(best.onto(base).flows)


def _least_of_the_other(
    first: Network, problem: Problem, request: Request, effort: Effort
) -> tuple[Network, Baseline]:
    """An allowance on the figure that is not the expense counts from its least, so find that."""
    caps_water = request.spends_money(first.has_costs)
    if (request.extra_freshwater if caps_water else request.extra_cost) is None:
        return first, Baseline()
    objective = "freshwater" if caps_water else "cost"
    alone = replace(
        request, method="search", objective=objective, extra_freshwater=None, extra_cost=None
    )
    with effort.shortened(0.4):
        job = Job(first, problem, alone, effort, Baseline())
        reached = job.reached(Pipeline(job).run())
    least = job.objective.expense(job.stacked(reached))
    return reached, Baseline(freshwater=least) if caps_water else Baseline(cost=least)


def _with_freshwater_bound(design: Result, margin: float) -> Result:
    """A bound that the verified design beats by more than its tolerance would prove nothing."""
    views, shares = with_margin(design.before, margin).by_scenario, design.before.shares
    bounds = [(share, freshwater_bound(views[name])) for name, share in shares.items() if share]
    known = [share * bound for share, bound in bounds if bound is not None]
    bound, reached = sum(known) if len(known) == len(bounds) else None, design.after.freshwater
    if bound is None or bound > reached * (1 + 1e-4) + 1e-9:
        return design
    return replace(design, freshwater_bound=min(bound, reached))
