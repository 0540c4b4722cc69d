"""The options, progress line and outputs that simplify, tradeoff and design share."""

from __future__ import annotations

import shlex
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import click

from waterplug.cli import options as shared
from waterplug.evolve.effort import Progress
from waterplug.formats.origin import origin_of
from waterplug.io.reading import is_limits_name
from waterplug.io.writing import output_format, write
from waterplug.model.errors import UsageError
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.model.result import Result, Tradeoff

_QUIET_SECONDS = 0.2


def method_option(*methods: str) -> Callable[[shared.Command], shared.Command]:
    return click.option(
        "--method",
        type=click.Choice(methods),
        default=methods[0],
        show_default=True,
        help="How to evolve.",
    )


def allowance_option(default: str, of: str) -> Callable[[shared.Command], shared.Command]:
    words = f"Allowance over {of}: 3%, or a flow in the file's unit."
    return click.option(
        "--extra-freshwater", metavar="AMOUNT", default=default, show_default=True, help=words
    )


input_options = shared.together(
    click.option(
        "--no-new-connections", "new_connections", flag_value=False, default=True,
        help="Use only the connections that the input has.",
    ),
    click.option(
        "--tolerance", metavar="SHARE",
        help="How far the input may miss its limits.  [default: 0.1%]"
    ),
    click.option("--repair", is_flag=True, help="Mend an infeasible input first."),
)  # fmt: skip
search_options = shared.together(
    click.option("--min-flow", metavar="FLOW", default="0", help="Allow no smaller connection."),
    click.option(
        "--margin", metavar="SHARE", default="0",
        help="Stay within limits with loads and source concentrations this much higher: 10%.",
    ),
    click.option(
        "--time-limit", metavar="SECONDS", type=float,
        help="Go by the clock. Without it, the same input gives the same result.",
    ),
    click.option("--seed", type=int, default=0, help="Another number gives another search."),
)  # fmt: skip
output_options = shared.together(
    click.option("-o", "--output", type=shared.FILE, help="Write the network here."),
    shared.to_option,
    shared.in_place_option,
    click.option("--report", type=shared.FILE, help="Write a self-contained HTML report here."),
    shared.json_option,
)


class Outputs(NamedTuple):
    """What a command is to write and print."""

    network: Path | None
    format: str | None
    report: Path | None
    as_json: bool

    @classmethod
    def of(cls, network: Network, options: dict[str, Any]) -> Outputs:
        """Takes the ``output_options`` out of ``options``, and refuses bad ones before any work."""
        outputs = cls(*(options.pop(key) for key in ("output", "to", "report", "as_json")))
        inputs = protected = shared.inputs_of(network)
        if options.pop("in_place"):
            outputs = outputs._replace(network=outputs.network or inputs[0])
            protected = inputs[1:]
        if outputs.format and not outputs.network:
            raise UsageError("--to needs -o to say where to write")
        if outputs.report and outputs.report.suffix.lower() not in (".html", ".htm"):
            raise UsageError(f"a report is an HTML page, so {outputs.report} should end in .html")
        if path := outputs.network:
            format = output_format(origin_of(network), path, outputs.format, connected=True)
            if is_limits_name(path) or not format.holds_connections:
                raise UsageError(f"{path} would hold only limits; choose another name or format")
        shared.protect_inputs(outputs.network, *protected, hint=shared.OR_IN_PLACE)
        shared.protect_inputs(outputs.report, *inputs)
        return outputs

    def save(self, network: Network, outcome: Result | Tradeoff) -> None:
        if outcome.interrupted:
            notice("interrupted; this is the best found so far")
        written = write(network, self.network, format=self.format) if self.network else []
        if self.report:
            from waterplug.render.report import write_report

            words = ["waterplug", *click.get_current_context().meta["arguments"]]
            write_report(outcome, self.report, command=shlex.join(words))
            written.append(self.report)
        for path in written:
            click.echo(f"wrote {path}", err=True)


@contextmanager
def progress_line(network: Network) -> Iterator[Progress | None]:
    """One line on a terminal's stderr that is rewritten as the search goes, and then wiped."""
    if not sys.stderr.isatty():
        yield None
        return
    shown, width = time.monotonic(), 0

    def show(share: float, connections: int, freshwater: float) -> None:
        nonlocal shown, width
        if time.monotonic() - shown >= _QUIET_SECONDS:
            bar = "#" * round(16 * min(share, 1))
            best = f"{connections} connections, {network.units.show(freshwater)}"
            line = f"[{bar:<16}] {best}; Ctrl-C stops"
            click.echo(f"\r{line:<{width}}", nl=False, err=True)
            shown, width = time.monotonic(), len(line)

    try:
        yield show
    finally:
        if width:
            click.echo(f"\r{'':<{width + 2}}\r", nl=False, err=True)
