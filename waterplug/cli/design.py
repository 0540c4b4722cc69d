"""``waterplug design``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from waterplug.cli import evolving
from waterplug.cli import options as shared
from waterplug.cli.summary import design_lines
from waterplug.evolve.designing import design
from waterplug.io.reading import read


@click.command("design")
@click.argument("file", type=shared.FILE)
@evolving.allowance_option("0", "the least freshwater")
@evolving.method_option("search", "exact")
@evolving.output_options
@evolving.search_options
def command(file: Path, **options: Any) -> None:
    """Design a network from limits alone.

    It seeks the least freshwater, then the fewest connections. Without -o it only reports.
    """
    limits = read(file)
    outputs = evolving.Outputs.of(limits, options)
    with evolving.progress_line(limits) as progress:
        result = design(limits, progress=progress, **options)
    if outputs.as_json:
        shared.echo_json(result.to_dict())
    else:
        click.echo("\n".join(design_lines(result)))
    outputs.save(result.after, result)
