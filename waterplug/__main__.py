"""``python -m waterplug``."""

from waterplug.cli import main

main(prog_name="waterplug")
