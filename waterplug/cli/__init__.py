"""The command line. Each command is the function ``command`` in the module of its name."""

from __future__ import annotations

import gc
import io
import logging
import os
import sys
from importlib import import_module
from typing import Any

import click

from waterplug.model.errors import PluginError, UsageError, WaterplugError
from waterplug.model.notices import LOGGER

COMMANDS = (
    "simplify",
    "tradeoff",
    "design",
    "retrofit",
    "target",
    "stress",
    "reconcile",
    "check",
    "draw",
    "show",
    "convert",
    "streams",
    "init",
    "plugins",
)


class _Commands(click.Group):
    """Imports a command only when it runs, and turns errors into messages and exit codes."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"waterplug.cli.{cmd_name}").command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["arguments"] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # a name must not crash a legacy console
                stream.reconfigure(errors="backslashreplace")
        ctx.call_on_close(lambda: LOGGER.removeHandler(handler))
        LOGGER.addHandler(handler := logging.StreamHandler(sys.stderr))
        try:
            return super().invoke(ctx)
        except WaterplugError as error:
            for part in error.args:
                click.echo(f"error: {part}" if isinstance(part, str) else str(part), err=True)
            ctx.exit(2 if isinstance(error, UsageError | PluginError) else 1)
        except OSError as error:
            if error.filename is None:  # no fault of a path: click deals with a closed pipe
                raise
            click.echo(f"error: cannot use {error.filename}: {error.strerror}", err=True)
            ctx.exit(2)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="waterplug")
def main() -> None:
    """Simplify, check and draw industrial water-reuse networks.

    Exit 0: done or clean. Exit 1: a file has faults, or no feasible answer exists.
    Exit 2: the command could not run.
    """


def run() -> None:
    """The installed command. It owns its process, so it can trim start-up and exit."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are too small to share out
    gc.set_threshold(100_000)
    try:
        main(prog_name="waterplug")
    finally:
        gc.freeze()
