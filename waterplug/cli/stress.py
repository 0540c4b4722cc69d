"""``waterplug stress``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from waterplug.cli import evolve_options
from waterplug.cli import options as shared
from waterplug.model.notices import notice
from waterplug.render.text.stress_summary import stress_lines
from waterplug.studies.stress.analysis import stress


@click.command("stress")
@shared.files_argument
@shared.scenario_option
@click.option("--plot", type=shared.FILE, help="Write the picture as .svg, .png or .pdf.")
@click.option("--report", type=shared.FILE, help="Write a self-contained HTML report here.")
@shared.json_option
@click.option(
    "--time-limit", metavar="SECONDS", type=float, help="Leave out what is not done by then."
)
@click.option("--seed", type=int, default=0, help="Another number gives another search.")
@click.option(
    "--tolerance", metavar="SHARE", help="How far the input may miss its limits.  [default: 0.1%]"
)
@shared.reading_options
def command(files: tuple[Path, ...], **options: Any) -> None:
    """Find the stoppages and the rises in load that the pipes ride out.

    The flows are reset for each. Where the rest cannot run, it finds the new pipes that would help.
    """
    network = shared.read_network(files, options)
    outputs = evolve_options.Outputs.of(network, options)
    found = evolve_options.run(stress, network, **options)
    outputs.echo(found.to_dict(), stress_lines(found))
    if found.interrupted:
        notice("the run ended early; what it did not reach is left out")
    if outputs.plot:
        from waterplug.render.graphics.export import write_picture
        from waterplug.render.plots.stress_bars import stress_page

        write_picture(stress_page(found), outputs.plot)
    if outputs.report:
        from waterplug.render.report.html_report import write_report

        write_report(found, outputs.report, command=shared.command_line())
    for path in filter(None, (outputs.plot, outputs.report)):
        click.echo(f"wrote {path}", err=True)
