"""``waterplug check``."""

from __future__ import annotations

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from waterplug.checks.checker import check_files
from waterplug.checks.reporters import REPORTERS, coloured, summary
from waterplug.checks.settings import parsed
from waterplug.cli import options as shared


@click.command("check")
@click.argument(
    "files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@shared.reading_options
@click.option("--together", is_flag=True, help="The files are one solver result.")
@click.option(
    "--format",
    "output",
    type=click.Choice(list(REPORTERS)),
    default="text",
    help="How to print the findings. [default: text]",
)
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
@click.option(
    "--tolerance", metavar="SHARE", help="Miss to allow, as 0.1% or 0.001. [default: 0.1%]"
)
@click.option("--select", metavar="RULES", multiple=True, help="Run only these rules.")
@click.option("--extend-select", metavar="RULES", multiple=True, help="Run these rules as well.")
@click.option("--ignore", metavar="RULES", multiple=True, help="Do not run these rules.")
@click.option("--max-connections", metavar="N", type=int, help="Connection budget.")
@click.option("--max-cost", metavar="SUM", help="Budget for the annual cost.")
@click.option("--max-freshwater", metavar="FLOW", help="Freshwater budget, as 110 or '110 t/h'.")
@click.option("--min-margin", metavar="SHARE", help="Least margin to the limits, as 5%.")
@click.option(
    "--baseline",
    metavar="OLD",
    type=shared.FILE,
    help="Fail if connections or freshwater rose from this network.",
)
@click.option(
    "--survive", metavar="NODE", multiple=True,
    help="Fail unless the rest can run with this node stopped; or 'all'.",
)  # fmt: skip
@click.option("--config", type=shared.FILE, help="Settings file. [default: the nearest to FILE]")
@click.option(
    "--hook",
    is_flag=True,
    help="FILEs are a commit's: pass over those that are no network, "
    "and check the networks that depend on them.",
)
def command(
    files: tuple[Path, ...],
    output: str,
    config: Path | None,
    hook: bool,
    strict: bool,
    together: bool,
    **options: Any,
) -> None:
    """Check networks against their limits, and for signs of poor design.

    A folder stands for the networks in it. Settings come from waterplug.toml, or from
    [tool.waterplug] in pyproject.toml. 'waterplug plugins' lists the rules.
    """
    flags = parsed({**options, "strict": strict or None, "together": files if together else ()})
    with redirect_stdout(sys.stderr):  # a plugin that prints must not spoil JSON or SARIF
        report = check_files(files, flags, config, hook)
    if text := REPORTERS[output](report):
        click.echo(text)
    for finding in report.findings:
        if finding.rule == "cannot-check":
            click.echo(coloured(finding), err=True)
    if report.findings or not hook:
        click.echo(summary(report), err=True)
    click.get_current_context().exit(report.exit_code)
