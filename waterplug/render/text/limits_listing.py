"""A network's limits in full, as they were understood, in the units of its file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from waterplug.formats.document import SECTIONS
from waterplug.model.attributes import ATTRIBUTES, Attribute
from waterplug.model.economics import capital_recovery_factor, stated_values
from waterplug.model.findings import Finding
from waterplug.model.limit_warnings import limit_warnings
from waterplug.model.network import Network, Node, Scenario
from waterplug.model.wording import arrow, figure, listed
from waterplug.render.formatting import NO_VALUE, cost_law, number, per, with_own_unit
from waterplug.render.tables.sections import Section, TableColumn

_DIGITS = 7  # all that anyone types
_SHARES = ("removal", "recovery", "rejection")
_IN_WORDS = ("reject", "streams", "optional", "built", "cost")


def warnings_of(network: Network) -> list[Finding]:
    """Guessed nodes have no limits to warn of."""
    return limit_warnings(network) if network.has_limits else []


def limit_sections(network: Network, summary: Sequence[str]) -> Iterator[Section]:
    """``summary`` says how a table was read, if the limits came from one."""
    key = "A dash is a value that is not given: no limit, or a load or concentration of 0."
    sentence, *more = [line.strip() for line in summary] or ["Limits"]
    yield Section(sentence, [*more, key])
    for section, kind in SECTIONS.items():
        if nodes := network.of_kind(kind):
            remarks = [f"{n.name}: {'; '.join(r)}" for n in nodes if (r := _remarks(n, network))]
            yield Section(section.capitalize(), remarks, _node_columns(nodes, network))
    lists = {
        "Forbidden": list(map(arrow, network.forbidden)),
        "Locked": [
            *(
                f"{arrow(c.pair)} at {network.units.show(c.flow, digits=_DIGITS)}"
                for c in network.connections
                if c.locked
            ),
            *(f"{arrow(pair)} at 0" for pair in network.locked_shut),
        ],
        "At most one of": [", ".join(group) for group in network.one_of],
        "Economics": list(_economics(network)) if network.has_costs else [],
    }
    yield from (Section(title, entries) for title, entries in lists.items() if entries)
    if network.pipes:
        yield Section("Pipes", columns=_pipe_columns(network))
    yield from (scenario_section(each, network) for each in network.scenarios)


def scenario_section(scenario: Scenario, network: Network) -> Section:
    """All that it stops and changes."""

    def changed(key: str, value: Any) -> Iterator[str]:
        if key not in ATTRIBUTES:
            yield f"{key} {figure(value, _DIGITS)}"
            return
        attribute = ATTRIBUTES[key]
        for name, own in value.items() if attribute.per_contaminant else [("", value)]:
            words = key, name, _text(own, attribute, network, name), _unit(attribute, network, name)
            yield " ".join(filter(None, words))

    entries = [f"{name}: stopped" for name in scenario.stopped]
    for name, changes in scenario.changes.items():
        entries.append(
            f"{name}: {', '.join(t for each in changes.items() for t in changed(*each))}"
        )
    share = figure(100 * scenario.share, _DIGITS)
    return Section(f"Scenario {scenario.name}, {share}% of the year", entries)


def limits_data(network: Network) -> dict[str, Any]:
    """The same as plain data, under the keys of a network file, in t/h, ppm and kg/h."""
    return {
        "contaminants": network.contaminants,
        "nodes": [{"name": n.name, "kind": n.kind.value, **n.given()} for n in network.nodes],
        "forbidden": network.forbidden,
        "locked_shut": network.locked_shut,
        "one_of": network.one_of,
        "economics": stated_values(network.economics),
        "piping": stated_values(network.piping),
        "pipes": list(map(stated_values, network.pipes)),
    }


def _node_columns(nodes: Sequence[Node], network: Network) -> list[TableColumn]:
    """As textbooks set them: a row for each contaminant, with a node's own values on its first."""
    values = {node.name: node.given() for node in nodes}
    for each in nodes:
        if each.limiting_flow is not None and not each.load:
            values[each.name]["load"] = {name: each.pickup(name) for name in network.contaminants}
    used = [
        attribute
        for key, attribute in ATTRIBUTES.items()
        if key not in _IN_WORDS and any(given.get(key, {}) != {} for given in values.values())
    ]
    maps = [attribute for attribute in used if attribute.per_contaminant]
    rows = []
    for node, given in values.items():
        named = [c for c in network.contaminants if any(c in given.get(a.key, ()) for a in maps)]
        rows += [(node, name, place == 0) for place, name in enumerate(named or [""])]

    def column(attribute: Attribute) -> TableColumn:
        cells = []
        for node, name, first in rows:
            value = values[node].get(attribute.key)
            if attribute.per_contaminant:
                cells.append(_text((value or {}).get(name), attribute, network, name))
            else:
                cells.append(_text(value, attribute, network) if first else "")
        return TableColumn(attribute.header, cells, _unit(attribute, network))

    names = [with_own_unit(name, network.units) for _, name, _ in rows]
    return [
        TableColumn("Name", [node if first else "" for node, _, first in rows], is_text=True),
        *(column(attribute) for attribute in used if attribute not in maps),
        *([TableColumn("Contaminant", names, is_text=True)] if maps else []),
        *map(column, maps),
    ]


def _text(value: Any, attribute: Attribute, network: Network, contaminant: str = "") -> str:
    if value is None:
        return NO_VALUE
    if attribute.quantity:
        return number(value, network.units.of(contaminant), attribute.quantity, _DIGITS)
    if attribute.key == "position":
        return "; ".join(figure(each, _DIGITS) for each in value)
    return figure(100 * value if attribute.key in _SHARES else value, _DIGITS)


def _unit(attribute: Attribute, network: Network, contaminant: str = "") -> str:
    if attribute.quantity:
        return str(getattr(network.units.of(contaminant), attribute.quantity))
    units = {"position": "m", "price": per(network, "t"), "load_price": per(network, "kg")}
    return "%" if attribute.key in _SHARES else units.get(attribute.key, "")


def _remarks(node: Node, network: Network) -> list[str]:
    remarks = {
        "optional": node.optional,
        "built": node.built,
        f"its second outlet is {node.reject_name}": node.reject_name,
        cost_law(node.cost, network): node.cost,
        f"streams {listed(node.streams, len(node.streams))}": node.streams,
    }
    return [text for text, holds in remarks.items() if holds]


def _economics(network: Network) -> Iterator[str]:
    economics, piping = network.economics, network.piping
    yield f"{figure(economics.hours, _DIGITS)} hours a year"
    if (factor := capital_recovery_factor(economics)) is not None:
        loan = ""
        if economics.annual_factor is None:
            interest, years = 100 * (economics.interest or 0), economics.years or 0
            loan = f", from {figure(interest)}% interest over {figure(years)} years"
        yield f"annual factor {figure(factor)}{loan}"
    if law := cost_law(piping, network):
        yield f"each connection: {law}"
    if piping.per_metre:
        yield f"each metre of pipe: {cost_law(piping.per_metre, network, piping.exponent)}"
    if any(c and c.scale for c in (piping, piping.per_metre, *(n.cost for n in network.nodes))):
        yield "F is the flow in t/h"


def _pipe_columns(network: Network) -> list[TableColumn]:
    pipes, units = network.pipes, network.units
    lengths = [NO_VALUE if p.length is None else figure(p.length, _DIGITS) for p in pipes]
    return [
        TableColumn("From", [pipe.from_node for pipe in pipes], is_text=True),
        TableColumn("To", [pipe.to_node for pipe in pipes], is_text=True),
        TableColumn("Length", lengths, "m"),
        TableColumn(
            "Max flow", [number(p.max_flow, units, digits=_DIGITS) for p in pipes], units.flow
        ),
        TableColumn("Built", ["yes" if pipe.built else "no" for pipe in pipes], is_text=True),
    ]
