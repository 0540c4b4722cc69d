"""``waterplug reconcile``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from waterplug.cli import options as shared
from waterplug.io.writing import output_format, write
from waterplug.model.errors import InfeasibleError, UsageError
from waterplug.model.feasibility import faults
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.model.tolerances import INPUT_TOLERANCE
from waterplug.model.wording import counted, quoted_argument


@click.command("reconcile")
@click.argument("file", type=shared.FILE)
@click.option("-o", "--output", type=shared.FILE, help="Write the reconciled network here.")
@shared.to_option
@click.option(
    "--scenarios", is_flag=True, help="With -o: a scenario for each period, not their mean."
)
@click.option("--report", type=shared.FILE, help="Write a self-contained HTML audit here.")
@shared.json_option
@shared.meter_options
@shared.limits_option
@shared.table_options
def command(
    file: Path,
    output: Path | None,
    to: str | None,
    scenarios: bool,
    report: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Close the water balance of meter readings, and find faulty meters and leaks.

    With suspects it exits with 1, and writes no network until they are set aside or accepted.
    """
    from waterplug.render.text.meter_summary import meter_lines
    from waterplug.studies.reconcile.analysis import reconcile

    if (to or scenarios) and not output:
        raise UsageError(f"--{'to' if to else 'scenarios'} needs -o to say where to write")
    shared.check_report_name(report)
    if output:
        output_format(None, output, to, connected=True)
    settings = shared.reading_for(file, dict.fromkeys(("format", "topology", "flow")) | options)
    found = reconcile(file, **options | {key: settings[key] for key in ("limits", "map", "sheet")})
    for path in (output, report):
        shared.protect_inputs(path, *(each.path for each in found.log.files))
    if as_json:
        shared.echo_json(found.to_dict())
    else:
        click.echo("\n".join(meter_lines(found)))
    if report:
        from waterplug.render.report.html_report import write_report

        write_report(found, report, command=shared.command_line())
        click.echo(f"wrote {report}", err=True)
    if output and found.has_suspects:
        raise InfeasibleError(f"{output} is not written while there are suspects")
    if output:
        network = found.to_network(scenarios=scenarios)
        for path in write(network, output, format=to):
            click.echo(f"wrote {path}", err=True)
        _notice_what_is_left(network, found.log.plant.has_limits, file)
    click.get_current_context().exit(int(found.has_suspects))


def _notice_what_is_left(network: Network, has_limits: bool, file: Path) -> None:
    views = (view for view in network.by_scenario.values() if view.connections and has_limits)
    if found := [finding for view in views for finding in faults(view, INPUT_TOLERANCE)]:
        count = counted(len(found), "finding")
        notice(f"with these flows, 'waterplug check' has {count}; the first: {found[0].message}")
    elif not has_limits:
        start = f"waterplug init {quoted_argument(str(file))}"
        notice(f"it has no loads or limits yet, so water may go anywhere; '{start}' starts them")
