"""The built-in rules, offered through the same hook as any other."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from waterplug.hookspecs import hookimpl
from waterplug.model.findings import Finding
from waterplug.model.limit_warnings import UNREAD_LIMIT
from waterplug.rule import Rule, RuleContext

STREAM_RULES = {
    "mass-balance": "A block's streams, or a stream's components, do not add up",
    "block-quality": "A block that is not in the limits changes the water's quality",
    "block-amount": "A block changes the amount of water by other than its water_loss",
}
FEASIBILITY_RULES = {
    "forbidden-connection": "A banned connection carries water",
    "dry-operation": "An operation has a load and no water",
    "water-balance": "A node or a recycle sends on more or less water than it gets, less its loss",
    "build-up": "A contaminant has no way out of a closed loop",
    "flow-limit": "A node's flow misses its flow, min_flow or max_flow",
    "pipe-capacity": "A connection carries more than its pipe's max_flow",
    "one-of": "More than one treatment of a one_of group is used",
    "port-limit": "A node has more connections than its max_inlets or max_outlets",
    "inlet-limit": "Water enters an operation, demand or treatment over its max_in",
    "outlet-limit": "Water leaves an operation or treatment over its max_out",
    "discharge-limit": "Water is discharged over the discharge's max_in or max_load",
}
# These go by the flows alone, so they run without a limits file too.
_FLOW_RULES = {"water-balance", "no-limits", "connection-budget", "freshwater-budget", "baseline"}


def _left_to_reader(context: RuleContext) -> tuple[()]:
    """The reader reports these itself. As rules they can be listed, and named in settings."""
    return ()


def _feasibility_rule(name: str, description: str) -> Rule:
    def check(context: RuleContext) -> Iterator[Finding]:
        return (finding for finding in context.faults if finding.rule == name)

    return Rule(name, description, check, needs_limits=name not in _FLOW_RULES)


def _rule(
    check: Callable[[RuleContext], Iterator[Finding]], description: str, **options: Any
) -> Rule:
    """A rule with the name of its function."""
    name = check.__name__.replace("_", "-")
    return Rule(name, description, check, needs_limits=name not in _FLOW_RULES, **options)


@hookimpl
def waterplug_rules() -> list[Rule]:
    # Every command imports this module, and few of them ask for the rules.
    from waterplug.checks import opt_in_rules, scenario_rules, warning_rules
    from waterplug.checks.settings import READING_RULES
    from waterplug.checks.stated_concentrations import stated_concentration

    warnings = {
        warning_rules.unbound_limit: "One contaminant is only limited, and another only emitted",
        warning_rules.unprotected_node: "No limit protects a demand or operation",
        warning_rules.no_limits: "There is no limits file, so only the mass balance is checked",
        warning_rules.trickle_connection: "A connection carries very little water",
        warning_rules.self_recycle: "A node recycles to itself, and no limit needs that",
        warning_rules.unused_node: "A node has no connection",
        warning_rules.freshwater_to_discharge: "Freshwater goes straight to a discharge",
    }
    opt_in = {
        opt_in_rules.removable_connection: "A connection can go at no cost in freshwater",
        opt_in_rules.connection_budget: "There are more connections than max-connections",
        opt_in_rules.freshwater_budget: "More freshwater is used than max-freshwater",
        opt_in_rules.cost_budget: "The annual cost is over max-cost",
        opt_in_rules.margin: "A limit has less margin than min-margin",
        opt_in_rules.baseline: "Connections, freshwater or cost rose from the baseline network",
        scenario_rules.stoppage: "The rest cannot run when a node named in survive stops",
    }
    return [
        *(Rule(*about, _left_to_reader) for about in (READING_RULES | STREAM_RULES).items()),
        *(_feasibility_rule(*about) for about in FEASIBILITY_RULES.items()),
        _rule(scenario_rules.unserved_scenario, "No flows on these pipes run a scenario"),
        _rule(stated_concentration, "A concentration stated in the file contradicts the flows"),
        Rule(UNREAD_LIMIT, "A table has a limit that is not read", _left_to_reader, "warning"),
        *(_rule(*about, severity="warning") for about in warnings.items()),
        *(_rule(*about, opt_in=True) for about in opt_in.items()),
    ]
