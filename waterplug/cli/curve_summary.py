"""A trade-off and a retrofit as text for a terminal."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from waterplug.cli.text import INDENT, flow_text, title_lines, wrapped
from waterplug.model.result import Tradeoff
from waterplug.model.retrofit import Retrofit
from waterplug.model.wording import aligned, arrow, counted, figure
from waterplug.render.money import annual_cost, money, per, yearly


def tradeoff_lines(curve: Tradeoff) -> Iterator[str]:
    before, unit = curve.before, curve.before.units.flow
    yield from title_lines(before)

    def extra(new: float, old: float) -> str:
        return f"{new / old - 1:+z.2%}" if old else ""

    heading = ["Connections", f"Freshwater ({unit})", "Extra", f"Throughput ({unit})"]
    rows = [
        [
            str(len(point.connections)),
            flow_text(point.freshwater, point),
            extra(point.freshwater, before.freshwater),
            flow_text(point.throughput, point),
        ]
        for point in curve.points
    ]
    costs = ""
    if before.has_costs:
        old = annual_cost(before)
        heading[1:1] = f"Annual cost ({per(before, 'year')})", "Extra"
        for row, new in zip(rows, map(annual_cost, curve.points), strict=True):
            row[1:1] = money(new), extra(new, old)
        costs = f" It costs {yearly(old, before)}."
    yield from aligned(">" * len(heading), [heading, *rows])
    yield ""
    yield (
        f"The input has {counted(len(before.connections), 'connection')} and takes "
        f"{before.units.show(before.freshwater, digits=6)} of freshwater.{costs}"
    )


def retrofit_lines(found: Retrofit) -> Iterator[str]:
    network, data = found.before, found.to_dict()
    currency = f" ({network.economics.currency})" * bool(network.economics.currency)
    heading = ["New", f"Freshwater ({network.units.flow})", "Saved"]
    if network.has_costs:
        heading += [f"Capital{currency}", f"Saving ({per(network, 'year')})", "Payback (years)"]

    def figures(point: dict[str, Any]) -> list[str]:
        share = point["freshwater_saved"] / network.freshwater if network.freshwater else None
        water = [
            str(point["new"]),
            flow_text(point["freshwater"], network),
            f"{share:z.1%}" if share is not None else "",
        ]
        if not network.has_costs:
            return water
        payback = figure(point["payback"], 2) if point["payback"] else ""
        return [*water, money(point["capital"]), money(round(point["yearly_saving"], 2)), payback]

    yield from title_lines(network)
    header, *rows = aligned(">" * len(heading), [heading, *map(figures, data["points"])])
    yield header
    for row, point in zip(rows, data["points"], strict=True):
        yield row
        works = [*(f"build {name}" for name in point["treatments"]), *map(arrow, point["pipes"])]
        if works:
            yield wrapped(", ".join(works), 2 * INDENT, 2 * INDENT)
    yield ""
    water = network.units.show(network.freshwater, digits=6)
    yield f"The plant takes {water} of freshwater." + (
        f" It costs {yearly(data['before']['operating_cost'], network)} to run."
        if network.has_costs
        else ""
    )
    if (best := data["points"][-1]["new"]) < (most := found.settings["new"]):
        yield f"Up to {counted(most, 'new connection')} were tried, and {best} saved the most."
