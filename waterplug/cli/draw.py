"""``waterplug draw``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from waterplug.cli import options as shared
from waterplug.model.tolerances import INPUT_TOLERANCE


@click.command("draw")
@shared.files_argument
@click.option(
    "-o", "--output", required=True, type=shared.FILE, help="A .svg, .png, .pdf or .dot file."
)
@click.option("--against", metavar="OLD", type=shared.FILE, help="Draw what changed since OLD.")
@click.option("--separate", is_flag=True, help="With --against: two flowsheets, before and after.")
@click.option("--concentrations", is_flag=True, help="Show concentrations against their limits.")
@click.option(
    "--direction",
    type=click.Choice(["right", "down"], case_sensitive=False),
    default="right",
    show_default=True,
    help="The way the water runs.",
)
@click.option(
    "--focus", metavar="NODE", multiple=True, help="Only this node and its neighbours. Repeatable."
)
@click.option(
    "--layout",
    type=click.Choice(["flowsheet", "graphviz", "site", "sankey"], case_sensitive=False),
    default="flowsheet",
    show_default=True,
    help="In columns, as Graphviz would have it, with the nodes at their positions, or to scale.",
)
@shared.scenario_option
@shared.reading_options
def command(files: tuple[Path, ...], output: Path, against: Path | None, **options: Any) -> None:
    """Draw a network as a flowsheet, with any broken limits marked."""
    from waterplug.render.flowsheet.draw import draw

    for_old = options | {"format": None, "map": None, "sheet": ()}  # OLD may be in another format
    network = shared.read_network(files, options)
    old = shared.read_network((against,), for_old) if against else None
    for each in filter(None, (old, network)):
        shared.protect_inputs(output, *shared.inputs_of(each))
        for fault in each.reading_faults(INPUT_TOLERANCE):
            click.echo(fault, err=True)
    draw(network, output, against=old, **options)
    click.echo(f"wrote {output}", err=True)
