"""``waterplug tradeoff``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from waterplug.api import tradeoff
from waterplug.cli import evolve_options
from waterplug.cli import options as shared
from waterplug.cli.summary import tradeoff_lines
from waterplug.model.errors import UsageError


@click.command("tradeoff")
@shared.files_argument
@evolve_options.allowance_option("100%", "the input's freshwater")
@evolve_options.method_option("search", "paper")
@click.option("--connections", metavar="N", type=int, help="The point that -o writes.")
@click.option("--plot", type=shared.FILE, help="Write the curve as .svg, .png or .pdf.")
@evolve_options.output_options
@evolve_options.search_options
@evolve_options.input_options
@shared.reading_options
def command(
    files: tuple[Path, ...], connections: int | None, plot: Path | None, **options: Any
) -> None:
    """Find the least freshwater for each connection count."""
    network = shared.read_network(files, options)
    outputs = evolve_options.Outputs.of(network, options)
    if (connections is None) != (outputs.network is None):
        raise UsageError("to write one point, give both --connections N and -o FILE")
    if plot:
        from waterplug.render.export import PICTURE_FORMATS, format_to_draw
        from waterplug.render.plot import write_plot

        format_to_draw(plot, PICTURE_FORMATS)  # refuse a bad name before the search
    with evolve_options.progress_line(network) as progress:
        curve = tradeoff(network, progress=progress, **options)
    shared.echo_json_or_text(outputs.as_json, curve.to_dict(), tradeoff_lines(curve))
    if plot:
        write_plot(curve, plot)
        click.echo(f"wrote {plot}", err=True)
    outputs.save(network if connections is None else curve.point(connections), curve)
