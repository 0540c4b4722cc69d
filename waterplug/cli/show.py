"""``waterplug show``."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

import click

from waterplug.cli import options as shared
from waterplug.model.errors import UsageError
from waterplug.model.tolerances import INPUT_TOLERANCE


@click.command("show")
@shared.files_argument
@click.option(
    "--format",
    "layout",
    type=click.Choice(["text", "markdown", "csv", "latex", "html"], case_sensitive=False),
    help="How to print it; csv and latex give the matrix alone. [default: text]",
)
@click.option(
    "--bill", metavar="OUT", type=shared.FILE, help="Save the bill of pipes: .csv, .tsv or .xlsx."
)
@shared.scenario_option
@shared.json_option
@shared.reading_options
def command(
    files: tuple[Path, ...],
    layout: str | None,
    bill: Path | None,
    scenario: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Print the matching matrix, loops, subsets and cost, or a file's limits.

    With scenarios, it prints the flows in each; --scenario prints one in full.
    """
    from waterplug.model.scenarios import scenario_name
    from waterplug.render.sought_flows import with_flows_to_show
    from waterplug.render.tables.bill import write_bill
    from waterplug.render.text.network_summary import summary_csv, summary_data, summary_text

    if layout and as_json:
        raise UsageError("choose either --format or --json")
    network = shared.read_network(files, options)
    for fault in network.reading_faults(INPUT_TOLERANCE):
        click.echo(fault, err=True)
    shared.protect_inputs(bill, *shared.inputs_of(network))
    scenario = scenario_name(network, scenario)
    network = with_flows_to_show(network)
    if bill:
        write_bill(network, bill)
        click.echo(f"wrote {bill}", err=True)
    width = shutil.get_terminal_size((120, 24)).columns
    if as_json:
        shared.echo_json(summary_data(network, scenario))
    elif layout == "csv":
        click.echo(summary_csv(network, scenario), nl=False)
    elif layout in (None, "text"):
        click.echo(summary_text(network, "text", width, scenario))
    elif layout == "html":  # this and the rest are for files, so UTF-8 whatever the console has
        from waterplug.render.report.templating import network_page

        click.echo(network_page(network, scenario).encode())
    else:
        click.echo(summary_text(network, layout, width, scenario).encode())
