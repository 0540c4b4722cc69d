"""A path that cannot be used gets a message, whichever command is given it."""

from pathlib import Path

import pytest
from support import SAMPLES, run

import waterplug
from waterplug.model.errors import UsageError

COMMANDS = [
    "check BAD",
    "show BAD",
    "init FLOWS -o BAD",
    "convert PLANT BAD",
    "convert FLOWS a.yaml --limits BAD",
    "simplify PLANT -o BAD",
]
PATHS = ["loop.yaml", "file/a.yaml", "x" * 300 + ".yaml", "a/" * 3000 + "a.yaml"]


@pytest.mark.parametrize("path", PATHS, ids=["loop", "under a file", "long", "deep"])
@pytest.mark.parametrize("command", COMMANDS)
def test_a_bad_path_stops_a_command(save, command, path):
    Path("loop.yaml").symlink_to("loop.yaml")
    save("file", "")
    paths = {"BAD": path, "FLOWS": SAMPLES / "example1.csv", "PLANT": SAMPLES / "example1.yaml"}
    assert "cannot " in run(*(paths.get(w, w) for w in command.split()), exit_code=2).output


def test_a_name_with_a_nul_cannot_be_read():
    with pytest.raises(UsageError, match="no file can have that name"):
        waterplug.read("a\0.csv")
