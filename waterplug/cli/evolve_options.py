"""The options, progress line and outputs that the commands which evolve a network share."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import click

from waterplug.cli import options as shared
from waterplug.formats.origin import origin_of
from waterplug.io.limits_summary import limits_summary
from waterplug.io.reading import is_limits_name
from waterplug.io.writing import output_format, write
from waterplug.model.costs import as_built
from waterplug.model.errors import UsageError
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.model.scenarios import with_flows_of
from waterplug.render.tables.bill import check_bill_name, write_bill
from waterplug.studies.result import Result
from waterplug.studies.retrofit import Retrofit
from waterplug.studies.tradeoff import Tradeoff

_QUIET_SECONDS = 0.2
_Outcome = TypeVar("_Outcome")


def method_option(*methods: str) -> Callable[[shared.Command], shared.Command]:
    return click.option(
        "--method",
        type=click.Choice(methods),
        default=methods[0],
        show_default=True,
        help="How to evolve.",
    )


def objective_option(*objectives: str) -> Callable[[shared.Command], shared.Command]:
    usual = (
        "cost if there are costs, or else freshwater" if objectives[0] == "cost" else objectives[0]
    )
    words = f"What to have least of.  [default: {usual}]"
    return click.option("--objective", type=click.Choice(objectives), help=words)


def allowance_options(default: str, of: str) -> Callable[[shared.Command], shared.Command]:
    return shared.together(
        click.option(
            "--extra-freshwater", metavar="AMOUNT",
            help=f"Allowance over {of} freshwater: 3%, or a flow in the file's unit.  "
            f"[default: {default}; with costs, no limit]",
        ),
        click.option(
            "--extra-cost", metavar="AMOUNT",
            help=f"Allowance over {of} annual cost: 1%, or a yearly sum.  "
            f"[default: {default}, unless freshwater has one]",
        ),
    )  # fmt: skip


new_connections_option = click.option(
    "--no-new-connections", "new_connections", flag_value=False, default=True,
    help="Use only the connections that the input has.",
)  # fmt: skip
plot_option = click.option(
    "--plot", type=shared.FILE, help="Write the curve as .svg, .png or .pdf."
)
input_options = shared.together(
    click.option(
        "--tolerance", metavar="SHARE",
        help="How far the input may miss its limits.  [default: 0.1%]"
    ),
    click.option("--repair", is_flag=True, help="Mend an infeasible input first."),
)  # fmt: skip
search_options = shared.together(
    click.option(
        "--no-recycle", "recycle", flag_value=False, default=True,
        help="Let no water come back to where it has been.",
    ),
    click.option("--min-flow", metavar="FLOW", default="0", help="Allow no smaller connection."),
    click.option(
        "--margin", metavar="SHARE", default="0",
        help="Stay within limits with loads and source concentrations this much higher: 10%.",
    ),
    click.option(
        "--survive", metavar="NODE", multiple=True,
        help="Keep the rest running while this node is stopped, or each in turn: all.",
    ),
    click.option("--max-inlets", metavar="N", type=int, help="The most feeds to any equipment."),
    click.option("--max-outlets", metavar="N", type=int, help="The most connections from any."),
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
    click.option("--bill", type=shared.FILE, help="Write the bill of pipes as .csv or .xlsx."),
    shared.json_option,
)


class Outputs(NamedTuple):
    """What a command is to write and print."""

    network: Path | None
    format: str | None
    report: Path | None
    bill: Path | None
    as_json: bool
    plot: Path | None

    @classmethod
    def of(cls, network: Network, options: dict[str, Any]) -> Outputs:
        """Takes the ``output_options`` out of ``options``, and refuses bad ones before any work."""
        keys = ("output", "to", "report", "bill", "as_json", "plot")
        outputs = cls(*(options.pop(key, None) for key in keys))
        inputs = protected = shared.inputs_of(network)
        if options.pop("in_place", False):
            outputs = outputs._replace(network=outputs.network or inputs[0])
            protected = inputs[1:]
        if outputs.format and not outputs.network:
            raise UsageError("--to needs -o to say where to write")
        shared.check_report_name(outputs.report)
        if path := outputs.network:
            format = output_format(origin_of(network), path, outputs.format, connected=True)
            if is_limits_name(path) or not format.holds_connections:
                raise UsageError(f"{path} would hold only limits; choose another name or format")
        shared.protect_inputs(outputs.network, *protected, hint=shared.OR_IN_PLACE)
        if outputs.bill:
            check_bill_name(outputs.bill)
        if outputs.plot:
            from waterplug.render.graphics.export import format_to_draw

            format_to_draw(outputs.plot)
        for path in (outputs.report, outputs.bill, outputs.plot):
            shared.protect_inputs(path, *inputs)
        bill, output = outputs.bill, outputs.network
        if bill and output and bill.absolute() == output.absolute():
            raise UsageError("the bill of pipes and the network need a file each")
        return outputs

    def echo(self, data: Any, lines: Iterable[str]) -> None:
        if self.as_json:
            shared.echo_json(data)
        else:
            click.echo("\n".join(lines))

    def save(self, network: Network, outcome: Result | Tradeoff | Retrofit) -> None:
        if outcome.interrupted:
            notice("interrupted; this is the best found so far")
        written = write(network, self.network, format=self.format) if self.network else []
        if self.bill:
            plant = as_built(outcome.before) if isinstance(outcome, Retrofit) else network
            write_bill(with_flows_of(plant, network), self.bill)
            written.append(self.bill)
        if self.plot and not isinstance(outcome, Result):
            from waterplug.render.graphics.export import write_picture
            from waterplug.render.plots.pareto_fronts import plot_page

            write_picture(plot_page(outcome), self.plot)
            written.append(self.plot)
        if self.report:
            from waterplug.render.report.html_report import write_report

            write_report(outcome, self.report, command=shared.command_line())
            written.append(self.report)
        for path in written:
            click.echo(f"wrote {path}", err=True)


def run(study: Callable[..., _Outcome], network: Network, **options: Any) -> _Outcome:
    """Say how a table of limits was understood, and run the study. On a terminal, keep one line
    of stderr up to date as the search goes, and wipe it at the end."""
    for line in limits_summary(network):
        click.echo(line, err=True)
    if options.get("extra_freshwater") is None:  # each study has a default of its own
        options.pop("extra_freshwater", None)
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
        return study(network, progress=show if sys.stderr.isatty() else None, **options)
    finally:
        if width:
            click.echo(f"\r{'':<{width + 2}}\r", nl=False, err=True)
