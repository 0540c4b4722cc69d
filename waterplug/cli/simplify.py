"""``waterplug simplify``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from waterplug.cli import evolving
from waterplug.cli import options as shared
from waterplug.cli.summary import result_data, result_lines
from waterplug.evolve.simplifying import simplify


@click.command("simplify")
@shared.files_argument
@evolving.allowance_option("0", "the input's freshwater")
@evolving.method_option("search", "paper", "exact")
@evolving.output_options
@evolving.search_options
@evolving.input_options
@shared.reading_options
def command(files: tuple[Path, ...], **options: Any) -> None:
    """Evolve a network to fewer connections.

    Without -o or --in-place it only reports. Several files may make one solver result.
    """
    network = shared.read_network(files, options)
    outputs = evolving.Outputs.of(network, options)
    with evolving.progress_line(network) as progress:
        result = simplify(network, progress=progress, **options)
    if outputs.as_json:
        shared.echo_json(result_data(result))
    else:
        click.echo("\n".join(result_lines(result)))
    outputs.save(result.after, result)
