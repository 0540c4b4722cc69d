"""Which rules the settings select, and running them on one network."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

from waterplug.checks.builtin import FEASIBILITY_RULES
from waterplug.checks.causes import causes_first
from waterplug.checks.scenario_rules import margins_unmet, with_all_flows
from waterplug.checks.settings import READING_RULES, Settings
from waterplug.model.balance import Balance
from waterplug.model.errors import WaterplugError
from waterplug.model.feasibility import OF_WHAT_IS_BUILT, faults_as_built
from waterplug.model.findings import Finding, Location
from waterplug.model.network import BASE, Network
from waterplug.model.scenarios import in_scenario
from waterplug.registry import blamed_on, installed
from waterplug.rule import Rule, RuleContext

# Giving one of these settings a value turns its rule on.
SWITCHES = {
    "connection-budget": "max_connections",
    "freshwater-budget": "max_freshwater",
    "cost-budget": "max_cost",
    "margin": "min_margin",
    "baseline": "baseline",
    "stoppage": "survive",
}
# These rules are handed the network with all its scenarios.
_OF_THE_WHOLE = {
    *FEASIBILITY_RULES,
    *SWITCHES.keys() - {"margin"},
    *("unserved-scenario", "no-limits", "unbound-limit", "unprotected-node", "unused-node"),
    *("trickle-connection", "self-recycle", "removable-connection"),
}


def is_chosen(name: str, settings: Settings) -> bool:
    """Whether a rule runs. One that is not installed can only be a reader's own, and counts."""
    rule = installed().rules.get(name)
    if name in READING_RULES or rule is None:
        return True
    if name in settings.ignore:
        return False
    if name in SWITCHES:
        return getattr(settings, SWITCHES[name]) is not None
    # Without no-limits, a selected rule that could not run would seem to have passed.
    if name in settings.extend_select or name == "no-limits":
        return True
    if settings.select is None:
        return not getattr(rule, "opt_in", False)
    return name in settings.select


def findings_in(network: Network, settings: Settings, file: Location | None) -> list[Finding]:
    """Errors before warnings, and causes before effects. ``file`` is where the flows are."""
    rules = [rule for name, rule in installed().rules.items() if is_chosen(name, settings)]
    if network.scenarios:
        faults, found = _over_scenarios(network, rules, settings)
    else:
        context = _context(network, settings)
        faults, found = context.faults, [each for rule in rules for each in _guarded(rule, context)]
    ranks = {fault: rank for rank, fault in enumerate(faults)}
    found.sort(key=lambda finding: ranks.get(finding, len(ranks)))
    return _in_file(ranked(found, network, settings), network, file)


def _context(network: Network, settings: Settings) -> RuleContext:
    balance = Balance(network)
    faults = tuple(causes_first(balance, settings.tolerance))
    return RuleContext(network, balance, settings.tolerance, faults, settings)


def _over_scenarios(
    network: Network, rules: list[Rule], settings: Settings
) -> tuple[tuple[Finding, ...], list[Finding]]:
    """The faults, and the findings. A rule is handed each scenario that states its flows as a
    network that has none, unless it is of the whole plant."""
    views = network.by_scenario.items()
    stated = {name: _context(v, settings) for name, v in views if v.connections or name == BASE}
    faults = tuple(fault.finding for fault in faults_as_built(network)) + tuple(
        in_scenario(fault, name)
        for name, context in stated.items()
        for fault in context.faults
        if fault.rule not in OF_WHAT_IS_BUILT
    )
    whole = replace(stated[BASE], network=with_all_flows(network), faults=faults)
    found: list[Finding] = []
    for rule in rules:
        if rule.name == "margin":
            found += margins_unmet(network, whole.network, settings.min_margin or 0.0)
        if rule.name in _OF_THE_WHOLE:
            found += _guarded(rule, whole)
            continue
        each = {name: _guarded(rule, context) for name, context in stated.items()}
        # What a rule says of every scenario alike concerns none of them.
        common = set(each[BASE]).intersection(*each.values()) if len(each) > 1 else set()
        found += [finding for finding in each[BASE] if finding in common]
        found += [in_scenario(f, name) for name in each for f in each[name] if f not in common]
    return faults, found


def ranked(found: list[Finding], network: Network, settings: Settings) -> list[Finding]:
    """The reader's findings and ``found``, with the settings' severities, and errors first."""
    chosen = (finding for finding in network.findings if is_chosen(finding.rule, settings))
    findings = [f for f in chosen if f.miss is None or f.miss > settings.tolerance] + found
    rated = (replace(f, severity=settings.severity.get(f.rule, f.severity)) for f in findings)
    return sorted(rated, key=lambda finding: finding.severity != "error")


def _guarded(rule: Rule, context: RuleContext) -> list[Finding]:
    try:
        with blamed_on("rule", rule.name):
            if rule.needs_limits and not context.network.has_limits:
                return []
            if rule.severity not in ("error", "warning"):
                raise ValueError(f"its severity is {rule.severity!r}, not 'error' or 'warning'")
            found = rule.check(context)
            return [] if found is None else [_stamped(finding, rule) for finding in found]
    except WaterplugError as error:
        named = f"the rule '{rule.name}' failed"
        message = str(error) if str(error).startswith(named) else f"{named}: {error}"
        plugin = installed().providers["rule", rule.name]
        hint = f"the other rules ran; ignore this one until {plugin} is mended"
        return [Finding("cannot-check", message, hint=hint)]


def _stamped(finding: object, rule: Rule) -> Finding:
    """A rule's finding under its name and severity, if every reporter could print it."""
    if not (
        isinstance(finding, Finding)
        and isinstance(finding.message, str)
        and isinstance(finding.hint, str | None)
        and (finding.location is None or _is_location(finding.location))
        and (finding.miss is None or not math.isnan(finding.miss))
    ):
        raise TypeError(f"it gave {finding!r:.80}, which is not a well-formed Finding")
    miss = None if finding.miss is None or math.isinf(finding.miss) else float(finding.miss)
    return replace(finding, rule=rule.name, severity=rule.severity, miss=miss)


def _is_location(place: object) -> bool:
    kinds = (str, int | None, int | None, str | None)
    return isinstance(place, Location) and all(map(isinstance, place, kinds))


def _in_file(findings: list[Finding], network: Network, file: Location | None) -> list[Finding]:
    """Point at the network's own file: several may share the limits file that a node is in."""
    if file is None:
        return findings
    if all(finding.location and finding.location.file == file.file for finding in findings):
        return findings
    owners: dict[Location, set[str]] = defaultdict(set)
    for node in network.nodes:
        for place in node.locations.values():
            owners[place].add(node.name)
    by_size = sorted(network.connections, key=lambda connection: connection.flow)
    main_line = {c.from_node: c.location for c in by_size}
    main_line |= {c.to_node: c.location for c in by_size}  # its largest feed, if it has any

    def moved(finding: Finding) -> Finding:
        place = finding.location
        if place is None:
            return replace(finding, location=file)
        if place.file == file.file or place not in owners:
            return finding
        name, *others = owners[place]  # a YAML anchor gives several nodes one place
        return replace(
            finding,
            location=file if others else main_line.get(name) or file,
            hint=f"{finding.hint} (see {place})" if finding.hint else f"see {place}",
        )

    return list(map(moved, findings))
