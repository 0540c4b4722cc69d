"""``waterplug target``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from waterplug.cli import evolve_options
from waterplug.cli import options as shared
from waterplug.model.notices import notice
from waterplug.render.text.target_summary import target_lines
from waterplug.studies.target.analysis import SMALL_PLANT, USUAL_OBSTACLES, target


@click.command("target")
@shared.files_argument
@click.option(
    "--obstacles", metavar="N", type=int,
    help="Name the N limits whose easing by 10% saves most.  [default: "
    f"{USUAL_OBSTACLES} with up to {SMALL_PLANT} inlets or with a time limit, or else 0]",
)  # fmt: skip
@click.option("--cascade", is_flag=True, help="Print every cascade table, however long.")
@click.option("--plot", type=shared.FILE, help="Write the composite curves as .svg, .png or .pdf.")
@shared.scenario_option
@shared.json_option
@click.option(
    "--time-limit", metavar="SECONDS", type=float,
    help="Stop seeking obstacles after this long.",
)  # fmt: skip
@click.option("--seed", type=int, default=0, help="Another number gives another search.")
@shared.reading_options
def command(files: tuple[Path, ...], cascade: bool, **options: Any) -> None:
    """Find the least freshwater, and what stands in the way.

    Water pinch analysis of each contaminant, and a lower bound for all of them together. It goes by
    the limits alone.
    """
    network = shared.read_network(files, options)
    outputs = evolve_options.Outputs.of(network, options)
    found = evolve_options.run(target, network, **options)
    outputs.echo(found.to_dict(), target_lines(found, network, cascade))
    if found.interrupted:
        notice("interrupted; these are the savings confirmed so far")
    if plot := outputs.plot:
        from waterplug.render.graphics.export import write_picture
        from waterplug.render.plots.composite_curves import composite_page

        write_picture(composite_page(found), plot)
        click.echo(f"wrote {plot}", err=True)
