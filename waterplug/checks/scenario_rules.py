"""The rules that seek flows: for a scenario that states none, and for a stoppage.

The engine is imported only where there is something to seek, as most checks never need it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from waterplug.checks.settings import settings_of
from waterplug.model.balance import Balance
from waterplug.model.findings import Finding
from waterplug.model.margin import with_margin
from waterplug.model.network import BASE, Network
from waterplug.model.scenarios import (
    in_scenario,
    laid_pipes,
    nodes_to_stop,
    scenario_words,
)
from waterplug.model.wording import percent, quoted_argument
from waterplug.rule import RuleContext


def with_all_flows(network: Network) -> Network:
    """With flows sought for each scenario that states none. One that has none then is unserved."""
    if not network.has_limits or not network.lacking_flows:
        return network
    from waterplug.evolve.scenarios.flow_setting import with_flows_sought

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
        if scenario.name not in network.lacking_flows:
            continue
        from waterplug.evolve.effort import Effort
        from waterplug.studies.stress.case import Case
        from waterplug.studies.stress.explanation import failure_in_words

        case = Case(replace(view, connections=network.connections), tuple(laid_pipes(network)))
        verdict, what = case.verdict(case.start, Effort(), None), scenario_words(scenario.name)
        message, hint = failure_in_words(
            what, case, verdict, scenario.stopped, "waterplug retrofit"
        )
        yield Finding("unserved-scenario", message, scenario.locations.get(()), hint)


def margins_unmet(stated: Network, sought: Network, margin: float) -> Iterator[Finding]:
    """In a scenario that states no flows, it is enough that some flows keep the margin."""
    raised = with_all_flows(with_margin(stated, margin))
    for served in sought.scenarios:
        if served.name in raised.lacking_flows and served.name not in sought.lacking_flows:
            yield Finding(
                "margin",
                f"no flows were found that run {scenario_words(served.name)} on these pipes "
                f"with loads {percent(margin)} higher",
                served.locations.get(()),
                f"'waterplug simplify --margin {100 * margin:g}%' makes room",
            )


def stoppage(context: RuleContext) -> Iterator[Finding]:
    network = context.network
    # The flows are reset from the present ones, so those must meet the limits to begin with.
    if context.faults or network.reading_faults(context.tolerance):
        return
    from waterplug.evolve.effort import Effort
    from waterplug.evolve.request import Request
    from waterplug.evolve.threads import serial_linear_algebra
    from waterplug.studies.stress.analysis import running_case
    from waterplug.studies.stress.explanation import failure_in_words
    from waterplug.studies.stress.stoppages import stoppage_verdict

    request = Request(new_connections=False, tolerance=context.tolerance)
    with serial_linear_algebra():
        case = running_case(network, BASE, request, Effort())
        for name in nodes_to_stop(network, settings_of(context).survive or ()):
            stopped = case.stopping(name)
            if not (verdict := stoppage_verdict(stopped, name, Effort(), 0)).flows:
                command = f"waterplug retrofit --survive {quoted_argument(name)}"
                message, hint = failure_in_words("the rest", stopped, verdict, [name], command)
                place = network.by_name[name].locate()
                yield Finding("stoppage", f"with {name} stopped, {message}", place, hint)
