"""``waterplug plugins``."""

from __future__ import annotations

import click

from waterplug.cli import options as shared
from waterplug.model.wording import aligned
from waterplug.registry import installed, is_built_in


@click.command("plugins")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(as_json: bool) -> None:
    """List the installed formats, strategies and rules."""
    registry = installed()
    nouns = {"formats": "format", "strategies": "strategy", "rules": "rule"}
    listing = {
        group: [
            {"name": name, "description": it.description, "plugin": registry.providers[noun, name]}
            for name, it in getattr(registry, group).items()
        ]
        for group, noun in nouns.items()
    }
    if as_json:
        shared.echo_json({**listing, "problems": registry.problems})
        return
    for group, rows in listing.items():
        click.echo(group.capitalize())
        lines = []
        for row in rows:
            read_only = group == "formats" and not registry.formats[row["name"]].writes
            notes = " (read-only)" if read_only else ""
            notes += "" if is_built_in(row["plugin"]) else f" [{row['plugin']}]"
            lines.append((f"  {row['name']}", f"{row['description']}{notes}"))
        click.echo("\n".join(aligned("<<", lines)))
