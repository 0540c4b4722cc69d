"""What ``simplify``, ``design``, ``tradeoff`` and ``retrofit`` print."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from waterplug.io.stream_changes import stream_changes
from waterplug.model.costs import Costs
from waterplug.model.network import Network
from waterplug.model.wording import aligned, arrow, counted, listed
from waterplug.render.formatting import annual_cost, cost_rows, in_currency, money, per, yearly
from waterplug.render.tables.savings import saving_columns, saving_remarks, savings
from waterplug.render.text.conclusions import conclusions, our_limits
from waterplug.render.text.scenario_summary import flow_lines, scenario_lines
from waterplug.render.text.terminal import INDENT, flow_text, title_lines, wrapped
from waterplug.studies.result import Result
from waterplug.studies.retrofit import Retrofit
from waterplug.studies.tradeoff import Tradeoff

_GLUE = "\0"


def result_data(result: Result) -> dict[str, Any]:
    by_stream = stream_changes(result.before, result.after)
    return result.to_dict() | {"stream_changes": [change._asdict() for change in by_stream]}


def result_lines(result: Result) -> Iterator[str]:
    before, after = result.before, result.after
    unit = before.units.flow
    yield from title_lines(before)
    yield from aligned(
        "<>>",
        [
            ("", "Before", "After"),
            ("Connections", *(str(len(n.peak_flows)) for n in (before, after))),
            (f"Freshwater ({unit})", *(flow_text(n.freshwater, n) for n in (before, after))),
            (f"Throughput ({unit})", *(flow_text(n.throughput, n) for n in (before, after))),
            *_cost_table(before, after),
        ],
    )
    yield ""
    if not result.steps:
        yield "No simpler network was found within the allowance."
    for place, step in enumerate(result.steps, 1):
        removed = [f"removes {listed(map(arrow, step.removed))}"] if step.removed else []
        added = [f"adds {listed(map(arrow, step.added))}"] if step.added else []
        yield wrapped(f"{place}. {step.strategy} {'; '.join(removed + added)}", "")
        yield wrapped(step.description, INDENT)
    if result.changes:
        yield ""
        yield from _change_list(result)
    if after.scenarios:
        yield from ("", *scenario_lines(after), "", *flow_lines(after))
    yield from ("", *map(wrapped, conclusions(result)))


def design_lines(result: Result) -> Iterator[str]:
    network = result.after
    yield from title_lines(network)
    rows = [(*c.pair, flow_text(c.flow, network)) for c in network.connections]
    if network.scenarios:
        yield from (*flow_lines(network), "", *scenario_lines(network))
    else:
        yield from aligned("<<>", [("From", "To", f"Flow ({network.units.flow})"), *rows])
    yield ""
    yield (
        f"{counted(len(network.peak_flows), 'connection')}, "
        f"{network.units.show(network.freshwater, digits=6)} of freshwater, "
        f"{network.units.show(network.throughput, digits=6)} of throughput."
    )
    if network.has_costs:
        yield ""
        yield from aligned("<>", _cost_table(network))
    yield from ("", *map(wrapped, conclusions(result)))


def tradeoff_lines(curve: Tradeoff) -> Iterator[str]:
    before, unit = curve.before, curve.before.units.flow
    yield from title_lines(before)

    def extra(new: float, old: float) -> str:
        return f"{new / old - 1:+z.2%}" if old else ""

    heading = ["Connections", f"Freshwater ({unit})", "Extra", f"Throughput ({unit})"]
    rows = [
        [
            str(len(point.peak_flows)),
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
        f"The input has {counted(len(before.peak_flows), 'connection')} and takes "
        f"{before.units.show(before.freshwater, digits=6)} of freshwater.{costs}"
    )
    yield from map(wrapped, our_limits(curve.implied_limits, before))


def retrofit_lines(found: Retrofit) -> Iterator[str]:
    network, rows = found.before, savings(found)
    columns = saving_columns(network, rows)
    figures = zip(*columns.values(), strict=True)
    header, *lines = aligned(">" * len(columns), [list(columns), *figures])
    works = [
        [*(f"build {name}" for name in row.treatments), *map(arrow, row.pipes)] or [row.remark]
        for row in rows
    ]
    # The names stand beside the figures if they have room there, and else under them.
    is_beside = not network.has_costs
    yield from title_lines(network)
    yield f"{header}  To build" if is_beside else header
    for line, names in zip(lines, works, strict=True):
        # No line ends inside a name.
        text = ", ".join(name.replace(" ", _GLUE) for name in names)
        if is_beside:
            text = wrapped(text, f"{line}  ", " " * (len(header) + 2))
        else:
            text = f"{line}\n{wrapped(text, 2 * INDENT, 2 * INDENT)}"
        yield text.replace(_GLUE, " ")
    yield ""
    water = network.units.show(network.freshwater, digits=5)
    running = yearly(Costs(network).operating_cost, network) if network.has_costs else ""
    yield f"The plant takes {water} of freshwater." + f" It costs {running} to run." * bool(running)
    yield from map(wrapped, saving_remarks(found, rows))
    yield from map(wrapped, our_limits(found.implied_limits, network))


def _cost_table(*networks: Network) -> list[tuple[str, ...]]:
    if not networks[0].has_costs:
        return []
    *parts, (total, sums) = cost_rows(*networks).items()
    return [
        (f"{total} ({per(networks[0], 'year')})", *map(money, sums)),
        *((f"  {part}", *map(money, amounts)) for part, amounts in parts),
        (in_currency("Capital", networks[0]), *(money(Costs(n).capital) for n in networks)),
    ]


def _change_list(result: Result) -> Iterator[str]:
    network = result.before
    unit = network.units.flow + ", at most" * bool(network.scenarios)
    flows = (f"Before ({unit})", f"After ({unit})")

    def rates(before: float, after: float) -> Iterator[str]:
        return (flow_text(rate, network) if rate else "" for rate in (before, after))

    if by_stream := stream_changes(network, result.after):
        rows = [
            (c.action, c.stream, c.from_block or "", c.to_block or "", *rates(c.before, c.after))
            for c in by_stream
        ]
        return aligned("<<<<>>", [("Change", "Stream", "From", "To", *flows), *rows])
    rows = [(c.action, *c.pair, *rates(c.before, c.after)) for c in result.changes]
    return aligned("<<<>>", [("Change", "From", "To", *flows), *rows])
