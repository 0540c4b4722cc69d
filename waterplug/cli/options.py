"""Arguments and options that several commands share."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from waterplug.checks.settings_file import SettingsFinder
from waterplug.io.reading import files_behind, read
from waterplug.model.errors import UsageError
from waterplug.model.network import Network
from waterplug.model.wording import quoted_argument

Command = TypeVar("Command", bound=Callable[..., Any])

FILE = click.Path(dir_okay=False, path_type=Path)

OR_IN_PLACE = ", or use --in-place to overwrite the network's own file"


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


files_argument = click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
limits_option = click.option(
    "--limits", type=FILE, help="Limits file. [default: NAME.limits.* beside FILE]"
)
table_options = together(
    click.option("--map", type=FILE, help="Map of a table. [default: NAME.map.yaml, or a guess]"),
    click.option("--sheet", metavar="NAME", multiple=True, help="The sheet to read, of several."),
)
reading_options = together(
    limits_option,
    click.option("--from", "format", metavar="FORMAT", help="Format of FILE, if not recognised."),
    click.option("--topology", type=FILE, help="Table of stream, from and to for a stream table."),
    click.option("--flow", metavar="VARIABLE", multiple=True, help="A solver's flow variable."),
    table_options,
)
METER_KEYS = ("uncertainty", "set_aside", "leaks", "periods", "dates", "values")
meter_options = together(
    click.option("--uncertainty", metavar="SHARE|FLOW", default="5%", show_default=True,
                 help="Of a reading that states none: half its 95% interval."),
    click.option("--set-aside", metavar="READING", multiple=True,
                 help='Leave out "A -> B", a period, or "A -> B @ PERIOD". Repeatable.'),
    click.option("--leak", "leaks", metavar="NODE", multiple=True,
                 help='Accept a leak at NODE, or at "NODE @ PERIOD". Repeatable.'),
    click.option("--period", "periods", metavar="NAME", multiple=True,
                 help="Only this period of a log. Repeatable."),
    click.option("--dates", type=click.Choice(["dmy", "mdy"]), help="What 01/02/2026 means."),
    click.option("--values", type=click.Choice(["volumes", "totals"]),
                 help="Whether amounts are each period's, or running totals."),
)  # fmt: skip
to_option = click.option("--to", metavar="FORMAT", help="Format to write. [default: by extension]")
in_place_option = click.option("--in-place", is_flag=True, help="Allow overwriting the input.")
scenario_option = click.option(
    "--scenario", metavar="NAME", help="Only this scenario; the file's own values are 'base'."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, with flows in t/h.")


def reading_for(path: Path, options: dict[str, Any]) -> dict[str, Any]:
    """Takes the ``reading_options`` out of ``options``, and fills the gaps from the settings."""
    settings = SettingsFinder().settings_for(path)
    if "tolerance" in options and options["tolerance"] is None:
        options["tolerance"] = settings.tolerance
    return {key: options.pop(key) or value for key, value in settings.reading.items()}


def read_network(files: tuple[Path, ...], options: dict[str, Any]) -> Network:
    return read(*files, **reading_for(files[0], options))


def inputs_of(network: Network) -> list[Path]:
    return [file.path for file in files_behind(network)]


def protect_inputs(output: Path | None, *inputs: Path, hint: str = "") -> None:
    """Refuse to write over a file that the command reads."""
    for path in inputs:
        if output and output.exists() and path.exists() and output.samefile(path):
            raise UsageError(f"{output} is an input; choose another name{hint}")


def check_report_name(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"a report is an HTML page, so {path} should end in .html")


def command_line() -> str:
    """The command that is running, as a report shows it."""
    words = ["waterplug", *click.get_current_context().meta["arguments"]]
    return " ".join(map(quoted_argument, words))


def echo_json(data: Any) -> None:
    click.echo(json.dumps(data, indent=2, allow_nan=False))
