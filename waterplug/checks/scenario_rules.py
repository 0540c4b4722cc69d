"""The rules that seek flows: for a scenario that states none, and for a stoppage.

The engine is imported only where there is something to seek, as most checks never need it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from waterplug.checks.settings import settings_of
from waterplug.model.balance import Balance
from waterplug.model.feasibility import faults
from waterplug.model.findings import Finding
from waterplug.model.margin import with_margin
from waterplug.model.network import BASE, Network
from waterplug.model.scenarios import STOPPING, in_scenario, laid_pipes, scenario_words, surviving
from waterplug.model.wording import arrow, counted, listed, percent, quoted_argument
from waterplug.rule import RuleContext

if TYPE_CHECKING:
    from waterplug.studies.stress.case import Case, Verdict


def with_all_flows(network: Network) -> Network:
    """With flows sought for each scenario that states none. One that has none then is unserved."""
    if not network.has_limits or all(each.connections for each in network.scenarios):
        return network
    from waterplug.evolve.flow_setting import with_flows_sought

    return with_flows_sought(network)[0]


def each_scenario(context: RuleContext) -> Iterator[tuple[str, RuleContext]]:
    """Those that have flows."""
    for name, view in context.network.by_scenario.items():
        if view.connections:
            balance = context.balance if name == BASE else Balance(view)
            yield name, replace(context, network=view, balance=balance)


def named_if_several(finding: Finding, scenario: str, context: RuleContext) -> Finding:
    return in_scenario(finding, scenario) if context.network.scenarios else finding


def unserved_scenario(context: RuleContext) -> Iterator[Finding]:
    network = context.network
    for scenario in network.scenarios:
        view = network.by_scenario[scenario.name]
        if scenario.connections or not faults(view):  # with all stopped, no flows are needed
            continue
        from waterplug.evolve.effort import Effort
        from waterplug.studies.stress.case import Case

        case = Case(replace(view, connections=network.connections), tuple(laid_pipes(network)))
        verdict, what = case.verdict(case.start, Effort(), None), scenario_words(scenario.name)
        message, hint = _failure(what, case, verdict, scenario.stopped, "waterplug retrofit")
        yield Finding("unserved-scenario", message, scenario.locations.get(()), hint)


def margins_unmet(stated: Network, sought: Network, margin: float) -> Iterator[Finding]:
    """In a scenario that states no flows, it is enough that some flows keep the margin."""
    raised = with_all_flows(with_margin(stated, margin))
    for served, dirtier in zip(sought.scenarios, raised.scenarios, strict=True):
        if served.connections and not dirtier.connections:
            yield Finding(
                "margin",
                f"no flows were found that run {scenario_words(served.name)} on these pipes "
                f"with loads {percent(margin)} higher",
                served.locations.get(()),
                f"'waterplug simplify --margin {100 * margin:g}%' makes room",
            )


def nodes_to_stop(network: Network, names: Iterable[str]) -> list[str]:
    """As the network spells them, less those whose stoppage is one of its scenarios."""
    every = [node.name for node in network.of_kind(*STOPPING)]
    # One at a time, as there may be more of them than a network may have scenarios.
    meant = (
        each
        for name in names
        for each in (every if name.casefold() == "all" and name not in network.by_name else [name])
    )
    known = {each.stopped for each in network.scenarios if not each.changes}
    plain = replace(network, scenarios=())
    stopped = dict.fromkeys(surviving(plain, [name]).scenarios[0].stopped for name in meant)
    return [each[0] for each in stopped if each not in known]


def stoppage(context: RuleContext) -> Iterator[Finding]:
    network = context.network
    # The flows are reset from the present ones, so those must meet the limits to begin with.
    if context.faults or network.reading_faults(context.tolerance):
        return
    from waterplug.evolve.effort import Effort
    from waterplug.evolve.request import Request
    from waterplug.evolve.threads import serial_linear_algebra
    from waterplug.studies.stress.analysis import running_case
    from waterplug.studies.stress.stoppages import stoppage_verdict

    request = Request(new_connections=False, tolerance=context.tolerance)
    with serial_linear_algebra():
        case = running_case(network, BASE, request, Effort())
        for name in nodes_to_stop(network, settings_of(context).survive or ()):
            stopped = case.stopping(name)
            if not (verdict := stoppage_verdict(stopped, name, Effort(), 0)).flows:
                command = f"waterplug retrofit --survive {quoted_argument(name)}"
                message, hint = _failure("the rest", stopped, verdict, [name], command)
                place = network.by_name[name].locate()
                yield Finding("stoppage", f"with {name} stopped, {message}", place, hint)


def _failure(
    what: str, case: Case, verdict: Verdict, stopped: Iterable[str], command: str
) -> tuple[str, str]:
    """A message that names the pipes that would help, or else the limit; and a hint."""
    from waterplug.evolve.effort import Effort
    from waterplug.evolve.flow_setting import problem_on
    from waterplug.evolve.implied_limits import in_words
    from waterplug.evolve.refusals.impossible_limits import impossible_limits
    from waterplug.evolve.repair import nearest
    from waterplug.studies.stress.backups import mended

    view = case.network
    message = f"no flows were found that run {what} on these pipes"
    if verdict.proved or verdict.held_by:
        message = f"{what} cannot run on these pipes"
    if verdict.held_by:
        message += f", within limits that waterplug set: {in_words(verdict.held_by, view)}"
    causes = impossible_limits(view)
    if not causes and (mend := mended(case, list(stopped), Effort(), 0)) and mend.pipes:
        pipes = f"{counted(len(mend.pipes), 'new pipe')}: {listed(map(arrow, mend.pipes), 20)}"
        return f"{message}; it runs with {pipes}", f"'{command}' chooses the pipes to add"
    if causes:
        return f"{message}, or on any: {causes[0].message}", causes[0].hint or ""
    closest = nearest(problem_on(view, case.pipes, case.implied, opens=True), case.start, Effort())
    misses = faults(closest.flows.onto(view)) if closest else []
    if not (misses := [each for each in misses if each.rule != "port-limit"] or misses):
        return f"{message}, and no new pipes were found that help", "ease the limits on its flows"
    return (
        f"{message}, and no new pipes were found that help; at best, {misses[0].message}",
        "ease that limit, or add a supply or a treatment",
    )
