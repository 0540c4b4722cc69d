"""``waterplug convert``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from waterplug.cli import options as shared
from waterplug.io.writing import write
from waterplug.model.errors import InputError, UsageError
from waterplug.model.scenarios import scenario_named
from waterplug.model.tolerances import INPUT_TOLERANCE


@click.command("convert")
@click.argument("files", metavar="IN...", nargs=-1, required=True, type=shared.FILE)
@click.argument("output", metavar="OUT", type=shared.FILE)
@shared.reading_options
@click.option("--scenario", metavar="NAME", help="Write this one alone, as a plain network.")
@shared.to_option
@shared.in_place_option
def command(
    files: tuple[Path, ...],
    output: Path,
    scenario: str | None,
    to: str | None,
    in_place: bool,
    **options: Any,
) -> None:
    """Translate a network to another format.

    With the same extension and no --to, the input's format is kept.
    """
    network = shared.read_network(files, options)
    shared.protect_inputs(output, *shared.inputs_of(network)[in_place:], hint=shared.OR_IN_PLACE)
    # Another format could not hold these faults, and would pass for a sound network.
    if faults := network.reading_faults(INPUT_TOLERANCE):
        raise InputError(*faults)
    if scenario is not None:
        if output.exists() and output.samefile(files[0]):
            raise UsageError(f"{output} would lose its other scenarios; choose another name")
        network = scenario_named(network, scenario)
    for path in write(network, output, format=to):
        click.echo(f"wrote {path}", err=True)
