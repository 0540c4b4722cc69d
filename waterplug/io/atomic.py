"""Writing files so that a failure half-way leaves the old ones whole."""

from __future__ import annotations

import os
import shutil
from collections.abc import Mapping
from pathlib import Path

from waterplug.model.errors import UsageError


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file under a passing name first, and only then move them into place."""
    drafts: dict[Path, Path] = {}
    path = None
    try:
        for path, content in contents.items():
            final = path.resolve()  # so that a link stays a link
            if final.exists() and not (final.is_file() and os.access(final, os.W_OK)):
                raise UsageError(f"cannot write {path}: it is not a writable file")
            final.parent.mkdir(parents=True, exist_ok=True)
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
            draft.unlink(missing_ok=True)
