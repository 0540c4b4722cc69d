"""Writing files so that a failure half-way leaves the old ones whole."""

from __future__ import annotations

import os
import shutil
import stat
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from waterplug.model.errors import UsageError


def check_writable(path: Path) -> None:
    """Refuse a path that is no file's, or one that may not be changed. It may be yet to be made."""
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return
    except OSError as error:
        raise UsageError(f"cannot write {path}: {error.strerror}") from error
    except ValueError as error:
        raise UsageError(f"cannot write {str(path)!r}: no file can have that name") from error
    if not (stat.S_ISREG(mode) and os.access(path, os.W_OK)):
        raise UsageError(f"cannot write {path}: it is not a writable file")


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file under a passing name first, and only then move them into place."""
    drafts: dict[Path, Path] = {}
    path = None
    try:
        for path, content in contents.items():
            check_writable(path)
            final = Path(os.path.realpath(path))  # so that a link stays a link
            check_writable(final)
            for folder in reversed(final.parents):  # parents=True recurses once for each
                if not folder.is_dir():
                    folder.mkdir(exist_ok=True)
            draft = drafts[final] = final.with_name(f".{final.name[:50]}.{os.urandom(4).hex()}.tmp")
            with draft.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if final.exists():
                shutil.copymode(final, draft)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise UsageError(f"cannot write {path}: {error.strerror}") from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
