"""What ``target`` prints: the targets, the cascade tables and the obstacles."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from waterplug.model.network import BASE, Network
from waterplug.model.scenarios import scenario_words
from waterplug.model.tolerances import INPUT_TOLERANCE
from waterplug.model.units import Units
from waterplug.model.wording import aligned, figure, listed, percent
from waterplug.render.text.conclusions import our_limits
from waterplug.render.text.terminal import flow_text, title_lines, wrapped
from waterplug.studies.target.result import ContaminantTarget, EasedLimit, Obstacle, Target

_MOST_LEVELS = 25
_LEFT_OUT = ("max_load", "max_inlets", "max_outlets")


def target_lines(found: Target, network: Network, every_cascade: bool) -> Iterator[str]:
    """``network`` is the input, with any connections that it has."""
    yield from title_lines(network)
    verdict = _verdict(found, network.by_scenario[found.scenario or BASE])
    yield wrapped(" ".join([*verdict, *_left_out(found.limits)]), "", "")
    if found.scenarios:
        yield from ("", *_scenario_lines(found, network))
    if found.contaminants:
        yield from _contaminant_lines(found, every_cascade)
    yield ""
    yield from _obstacle_lines(found)


def _left_out(limits: Network) -> Iterator[str]:
    if keys := [key for key in _LEFT_OUT if any(getattr(node, key) for node in limits.nodes)]:
        yield f"The bound leaves out {listed(keys)}, so a real network may need more."


def _scenario_lines(found: Target, network: Network) -> Iterator[str]:
    mean = math.fsum(each.share * each.freshwater for each in found.scenarios)
    rows = [*found.scenarios, ("Mean", 1.0, mean)]
    yield from aligned(
        "<>>",
        [
            ("Scenario", "Share (%)", f"Lower bound ({network.units.flow})"),
            *((name, figure(100 * share), flow_text(flow, network)) for name, share, flow in rows),
        ],
    )
    yield "Each is bounded alone. What follows is for the base; --scenario NAME picks another."


def _contaminant_lines(found: Target, every_cascade: bool) -> Iterator[str]:
    network = found.limits
    unit, show = network.units.flow, network.units.of
    rows = [
        (
            each.name,
            flow_text(each.freshwater, network),
            flow_text(each.wastewater, network),
            pinch_text(each, show(each.name)),
        )
        for each in found.contaminants
    ]
    yield ""
    yield from aligned(
        "<>><", [("Alone", f"Freshwater ({unit})", f"Wastewater ({unit})", ""), *rows]
    )
    # The contaminant that needs most is the one to study.
    ruling = max(found.contaminants, key=lambda each: each.freshwater)
    shown = [ruling] if len(ruling.cascade) <= _MOST_LEVELS else []
    for each in found.contaminants if every_cascade else shown:
        yield from ("", f"Water cascade of {each.name}")
        yield from _cascade_table(each, network)
    if not every_cascade and len(shown) < len(found.contaminants):
        yield from ("", "--cascade prints every contaminant's cascade table.")


def pinch_text(target: ContaminantTarget, units: Units) -> str:
    """What sets a contaminant's target."""
    levels = listed((units.show(level, "concentration") for level in target.pinch), 4)
    return {
        "pinch": f"pinch at {levels}",
        "pure-water": f"pinch at {levels}: some inlets take none at all",
        "discharge": f"pinch at {levels}, set by the discharge limit",
        "water-balance": "no pinch: a threshold problem, with no wastewater",
        "nothing": "no pinch: a threshold problem, with no freshwater",
    }[target.set_by]


def _verdict(found: Target, network: Network) -> Iterator[str]:
    def show(flow: float) -> str:
        return network.units.show(flow, digits=6)

    bound, best = found.freshwater, found.best
    where = f" in {scenario_words(found.scenario)}" if found.scenario else ""
    if bound:
        yield f"No network takes less than {show(bound)} of freshwater{where}."
    else:
        yield f"The lower bound on freshwater is 0{where}."
    if network.connections:
        is_short = network.freshwater < bound * (1 - INPUT_TOLERANCE)
        why = ", so it misses a limit: 'waterplug check' says which" * is_short
        yield f"The input takes {show(network.freshwater)}{why}."
    if best and best.freshwater <= bound * (1 + 1e-5) + 1e-9:
        yield "A network was found that reaches the bound."
        return
    if best:
        yield f"The best network found takes {show(best.freshwater)}."
    if names := list(dict.fromkeys(n for each in found.contaminants for n in each.treatments)):
        yield (
            f"Treatment weakens the bound: it counts {listed(names)} at the best that any feed "
            "could give, and a real network may need more."
        )
        sizes = {
            name: network.by_name[name].max_flow or network.by_name[name].flow for name in names
        }
        if unsized := [name for name, size in sizes.items() if size is None]:
            yield f"A max_flow for {listed(unsized)} would tighten it."


def _cascade_table(target: ContaminantTarget, network: Network) -> Iterator[str]:
    units = network.units.of(target.name)
    has_loads = any(level.load for level in target.cascade)
    heading = ["Level", "Freshwater", "Sources", "Demands", "Wastewater", "Net flow"]
    rows = [
        [*heading, *["Load"] * has_loads, "Surplus", ""],
        [units.concentration, *[units.flow] * 5, *[units.load] * (1 + has_loads), ""],
    ]
    for level in target.cascade:
        is_finite = math.isfinite(level.concentration)
        flows = level.freshwater, level.sources, level.demands, level.wastewater
        load, surplus = (figure(units.from_model(x, "load")) for x in (level.load, level.surplus))
        rows.append(
            [
                figure(units.from_model(level.concentration, "concentration"), 5)
                if is_finite
                else "any",
                *(flow_text(flow, network) if flow else "" for flow in flows),
                flow_text(level.net_flow, network) if is_finite else "",
                *[load if level.load else ""] * has_loads,
                surplus if is_finite else "",
                "pinch" if level.concentration in target.pinch else "",
            ]
        )
    return aligned(">" * (len(rows[0]) - 1) + "<", rows)


def _obstacle_lines(found: Target) -> Iterator[str]:
    best = found.best
    if not found.settings["obstacles"]:
        yield "--obstacles 5 names the limits whose easing saves most."
    elif best is None and (found.interrupted or found.timed_out):
        yield "No network was found in the time allowed, so no savings were measured."
    elif best is None:
        yield "No network was found to measure savings from; 'waterplug design' says why."
    elif not best.freshwater:
        yield "Nothing stands in the way: the plant can run with no freshwater."
    else:
        if found.obstacles:
            yield "What stands in the way, with one node's limits at a time eased by 10%"
            yield from _savings_table(found.obstacles, best)
        else:
            yield "No limit was found whose easing by 10% saves freshwater."
        if best.freshwater > found.freshwater * (1 + 1e-5):
            yield from map(wrapped, our_limits(found.implied_limits, best))
        if found.timed_out:
            yield "The time ran out before every promising limit was tried."
        if found.zero_limits:
            yield from ("", "Limits of 0, raised to a trial value: is a trace really too much?")
            yield from _savings_table(found.zero_limits, best)


def _savings_table(obstacles: Sequence[Obstacle], best: Network) -> Iterator[str]:
    def cells(limit: EasedLimit) -> tuple[str, str, str]:
        if limit.contaminant is None:
            return limit.key, best.units.show(limit.written), best.units.show(limit.eased)
        show = best.units.of(limit.contaminant).show
        written, eased = (show(value, "concentration") for value in limit[2:])
        return f"{limit.key} {limit.contaminant}", written, eased

    rows = [("Node", "Limit", "From", "To", f"Saves ({best.units.flow})", "")]
    for each in obstacles:
        first, *others = map(cells, each.limits)
        saving = figure(best.units.from_model(each.saving, "flow"))
        rows.append((each.node, *first, saving, percent(each.saving / each.base.freshwater)))
        rows += [("", *other, "", "") for other in others]
    return aligned("<<>>>>", rows)
