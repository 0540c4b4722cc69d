"""Paths: which files a folder or a repository holds, and how to show one."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path


def absolute(path: Path) -> Path:
    """One spelling for each file. A link is not followed: its limits lie beside the link."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def shown(path: Path) -> Path:
    """A path from the working folder if the file is inside it, as annotations need."""
    whole, here = absolute(path), Path.cwd()
    return whole.relative_to(here) if whole.is_relative_to(here) else whole


def files_under(folder: Path) -> Iterator[Path]:
    """Every file at any depth, but for hidden ones and virtual environments."""
    for parent, folders, names in os.walk(folder):
        if "pyvenv.cfg" in names:
            folders.clear()
            continue
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        # Excel keeps a lock file, ~$NAME.xlsx, beside each open workbook.
        yield from (
            Path(parent, name) for name in sorted(names) if not name.startswith((".", "~$"))
        )


def tracked_files() -> list[Path]:
    """The files that git tracks or has staged; outside a repository, those under this folder."""
    import subprocess

    try:
        done = subprocess.run(["git", "ls-files", "-z", ":/"], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return list(files_under(Path()))
    return [Path(os.fsdecode(name)) for name in done.stdout.split(b"\0") if name]
