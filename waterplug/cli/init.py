"""``waterplug init``."""

from __future__ import annotations

import os
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from waterplug.checks.settings_file import SettingsFinder
from waterplug.cli import options as shared
from waterplug.formats.format import ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.streams.format import StreamFormat
from waterplug.formats.tables.grid import read_book
from waterplug.io.atomic import write_files
from waterplug.io.detection import format_named, meter_tables
from waterplug.io.meters.sources import read_log
from waterplug.io.reading import (
    context_for,
    format_to_read,
    limits_beside,
    limits_names,
    read,
    read_file,
)
from waterplug.io.schema import TO_RECONCILE
from waterplug.io.starter_limits import limits_text, starter_limits
from waterplug.io.table_maps import MappedFormat, load_input, map_name
from waterplug.model.errors import InputError, UsageError
from waterplug.model.feasibility import faults
from waterplug.model.notices import muted
from waterplug.model.tolerances import INPUT_TOLERANCE
from waterplug.model.wording import quoted_argument


@click.command("init")
@shared.files_argument
@click.option("-o", "--output", type=shared.FILE, help="[default: NAME.limits.yaml beside FILE]")
@shared.reading_options
@shared.meter_options
def command(files: tuple[Path, ...], output: Path | None, **options: Any) -> None:
    """Write a starter limits file for a stream table, connection list, matrix or meter log.

    Node kinds are guessed. From a stream table, loads and present concentrations are filled in.
    From samples beside meter readings, loads and removals are worked out on the reconciled flows.
    An earlier limits file lends its molar masses, costs, pipes and bans.

    With --map OUT, it writes how it reads a table instead, for you to correct.
    """
    of_meters = {key: options.pop(key) for key in shared.METER_KEYS}
    if options["map"]:
        _write_map(files[0], options)
        return
    settings = SettingsFinder().settings_for(files[0]).reading
    configured = Path(settings["limits"]) if settings["limits"] else None
    if configured and not configured.exists():  # it is yet to be written
        settings["limits"], output = None, output or configured
    options = {key: options[key] or value for key, value in settings.items()}
    file = load_input(files[0], options["map"], options["sheet"])
    if output is None:
        output = limits_beside(file.path) or file.path.with_name(f"{file.path.stem}.limits.yaml")
    if output.exists():
        raise UsageError(f"{output} already exists; choose another name with -o")
    beside = limits_beside(file.path)
    is_found = os.path.realpath(output) in map(os.path.realpath, limits_names(file.path))
    if beside and is_found:
        raise UsageError(f"{file.path} has {beside} as its limits; choose another name with -o")
    if output.suffix.lower() not in (".yaml", ".yml"):
        raise UsageError("a starter limits file is YAML; end its name in .yaml")

    context = context_for(file, files[1:], options["limits"], options["topology"], options["flow"])
    sampled = None if options["format"] else _from_readings(file, context, of_meters)
    text = sampled or starter_limits(file, format_to_read(file, options["format"]), context)
    write_files({output: text.encode()})
    click.echo(f"wrote {output}", err=True)
    if not (is_found or output == configured):
        click.echo(f"to use it, add --limits {output}", err=True)
    if sampled:
        return
    try:
        with muted():
            options["limits"] = output
            network = read(*files, **options)
        findings = network.reading_faults(INPUT_TOLERANCE) or faults(network, INPUT_TOLERANCE)
    except InputError as error:
        findings = list(error.findings)
    if findings:
        click.echo(f"with these limits, {file.path} does not pass the check yet:", err=True)
        click.echo("\n".join(map(str, findings)), err=True)


def _from_readings(file: InputFile, context: ReadContext, options: dict[str, Any]) -> str | None:
    """None unless the file is readings that no other command takes, or a list with samples."""
    bare, is_log = replace(context, find_limits=lambda: None), False
    try:
        with muted():
            if isinstance(format := format_to_read(file, None), StreamFormat):
                tables = meter_tables(file) if format.name == "stream-list" else None
                if not (is_log := bool(tables and tables.needs_reconciling(file, by_header=True))):
                    format.table(file, context)
                    return None
            elif read_file(file, format, bare).has_limits:
                return None
    except InputError as error:
        if not (is_log := any(TO_RECONCILE in (each.hint or "") for each in error.findings)):
            return None
    try:
        with nullcontext() if is_log else muted():
            log = read_log(file, bare, dates=options.pop("dates"), values=options.pop("values"))
    except InputError:
        if is_log:
            raise
        return None
    if log.plant.has_limits:
        raise UsageError(f"{file.path} has limits of its own")
    if not (is_log or (log.samples and len(log.periods) == 1) or options["leaks"]):
        return None
    from waterplug.studies.reconcile.samples import sampled_plant

    network, remarks = sampled_plant(log, not is_log, **options)
    return limits_text(file, network, context, remarks, is_sampled=True)


def _write_map(path: Path, options: dict[str, Any]) -> None:
    file, output, format = InputFile.load(path), options["map"], format_named("workbook")
    file.sheets, book = options["sheet"], read_book(file)
    if output.exists():
        raise UsageError(f"{output} already exists; choose another name for the map")
    if book.fault and not book.sheets:
        raise InputError(book.fault)
    if not book.sheets or not isinstance(format, MappedFormat):
        raise UsageError(f"{path} is no table, so it has no map")
    with muted():
        text = format.guessed_map(file, context_for(file, limits=options["limits"]))
    write_files({output: text.encode()})
    click.echo(f"wrote {output}", err=True)
    if os.path.realpath(output) != os.path.realpath(map_name(path)):
        click.echo(f"to use it, add --map {quoted_argument(str(output))}", err=True)
