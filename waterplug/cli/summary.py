"""Results as text for a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from typing import Any

from waterplug.io.stream_changes import stream_changes
from waterplug.model.network import Network
from waterplug.model.result import Result, Tradeoff
from waterplug.model.topology import target
from waterplug.model.wording import aligned, arrow, counted, listed, percent
from waterplug.render.measurements import number

_WIDTH = 100
_INDENT = "   "


def result_data(result: Result) -> dict[str, Any]:
    by_stream = stream_changes(result.before, result.after)
    return result.to_dict() | {"stream_changes": [change._asdict() for change in by_stream]}


def result_lines(result: Result) -> Iterator[str]:
    before, after = result.before, result.after
    unit = before.units.flow
    yield from _title(before)
    yield from aligned(
        "<>>",
        [
            ("", "Before", "After"),
            ("Connections", str(len(before.connections)), str(len(after.connections))),
            (f"Freshwater ({unit})", *(_flow(n.freshwater, n) for n in (before, after))),
            (f"Throughput ({unit})", *(_flow(n.throughput, n) for n in (before, after))),
            ("Target", *(str(target(network)) for network in (before, after))),
        ],
    )
    yield ""
    if not result.steps:
        yield "No simpler network was found within the allowance."
    for place, step in enumerate(result.steps, 1):
        removed = [f"removes {listed(map(arrow, step.removed))}"] if step.removed else []
        added = [f"adds {listed(map(arrow, step.added))}"] if step.added else []
        yield _wrapped(f"{place}. {step.strategy} {'; '.join(removed + added)}", "")
        yield _wrapped(step.description, _INDENT)
    if result.changes:
        yield ""
        yield from _change_list(result)
    yield from _outlook(result)


def design_lines(result: Result) -> Iterator[str]:
    network = result.after
    yield from _title(network)
    rows = [(*c.pair, _flow(c.flow, network)) for c in network.connections]
    yield from aligned("<<>", [("From", "To", f"Flow ({network.units.flow})"), *rows])
    yield ""
    yield (
        f"{counted(len(rows), 'connection')} (target {result.target}), "
        f"{network.units.show(network.freshwater, digits=6)} of freshwater, "
        f"{network.units.show(network.throughput, digits=6)} of throughput."
    )
    yield from _outlook(result)


def tradeoff_lines(curve: Tradeoff) -> Iterator[str]:
    before, unit = curve.before, curve.before.units.flow
    yield from _title(before)
    heading = ("Connections", f"Freshwater ({unit})", "Extra", f"Throughput ({unit})")
    rows = [
        (
            str(len(point.connections)),
            _flow(point.freshwater, point),
            f"{point.freshwater / before.freshwater - 1:+z.2%}" if before.freshwater else "",
            _flow(point.throughput, point),
        )
        for point in curve.points
    ]
    yield from aligned(">>>>", [heading, *rows])
    yield ""
    yield (
        f"The input has {counted(len(before.connections), 'connection')} and takes "
        f"{before.units.show(before.freshwater, digits=6)} of freshwater."
    )


def _title(network: Network) -> list[str]:
    return [network.name, ""] if network.name else []


def _wrapped(text: str, first_indent: str) -> str:
    """No line ends inside ``A -> B``, or at the hyphen of a name such as T-101."""
    lines = textwrap.fill(
        text.replace(" -> ", "\0->\0"),
        _WIDTH,
        initial_indent=first_indent,
        subsequent_indent=_INDENT,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return lines.replace("\0->\0", " -> ")


def _flow(value: float, network: Network) -> str:
    return number(value, network.units, digits=6)


def _change_list(result: Result) -> Iterator[str]:
    network = result.before
    flows = (f"Before ({network.units.flow})", f"After ({network.units.flow})")

    def rates(before: float, after: float) -> Iterator[str]:
        return (_flow(rate, network) if rate else "" for rate in (before, after))

    if by_stream := stream_changes(network, result.after):
        rows = [
            (c.action, c.stream, c.from_block or "", c.to_block or "", *rates(c.before, c.after))
            for c in by_stream
        ]
        return aligned("<<<<>>", [("Change", "Stream", "From", "To", *flows), *rows])
    rows = [(c.action, *c.pair, *rates(c.before, c.after)) for c in result.changes]
    return aligned("<<<>>", [("Change", "From", "To", *flows), *rows])


def _outlook(result: Result) -> Iterator[str]:
    after, fewer, proof = result.after, result.one_fewer, result.proof
    yield ""
    if proof and proof.optimal:
        yield "Optimal: no network within the allowance has fewer connections."
    elif proof:
        gap = len(after.connections) - proof.lower_bound
        yield f"Not proven: the lower bound is {proof.lower_bound} connections, a gap of {gap}."
    if fewer is None:
        tried = "The paper's moves" if result.settings["method"] == "paper" else "The search"
        yield f"{tried} found no further removal, at any cost in freshwater."
        return
    extra = fewer.freshwater - after.freshwater
    gone = len(after.connections) - len(fewer.connections)
    share = f" ({percent(extra / after.freshwater)})" if after.freshwater else ""
    yield (
        f"{'One more removal' if gone == 1 else f'{gone} more removals'} would cost "
        f"{after.units.show(extra)}{share} more freshwater: {len(fewer.connections)} connections "
        f"at {after.units.show(fewer.freshwater, digits=6)}."
    )
