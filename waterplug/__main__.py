"""``python -m waterplug``."""

from waterplug.cli import run

run()
