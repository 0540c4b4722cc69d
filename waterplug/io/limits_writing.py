"""The limits file that goes beside a file of flows, and when it may be replaced."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from pathlib import Path

from waterplug.formats.format import ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.io.detection import format_named, format_of
from waterplug.io.reading import read_document
from waterplug.model.errors import UsageError, WaterplugError
from waterplug.model.network import Network
from waterplug.model.notices import muted
from waterplug.model.wording import listed

_MARKER = "# waterplug rewrites this file along with its flows, unless it is edited. Checksum: {}\n"
# An earlier release wrote this line, and no checksum. Its files are replaced on its terms.
_FIRST_MARKER = (
    b"# waterplug rewrites this file along with its flows. Delete this line to keep your edits."
)


def limits_file(limits: Network, path: Path, present: Path | None) -> dict[Path, bytes]:
    """The limits file for ``path``. ``present`` is one with other limits that lies there now."""
    if present:
        _check_replaceable(present, path, limits)
    content = format_named("yaml").create(limits, ".yaml")
    return {path.with_name(path.stem + ".limits.yaml"): _marked(content)}


def _marked(content: bytes) -> bytes:
    return _MARKER.format(hashlib.sha256(content).hexdigest()[:12]).encode() + content


def is_users_own(present: Path) -> bool:
    content = InputFile.load(present).data.replace(b"\r\n", b"\n")  # as git may check it out
    marker, _, rest = content.partition(b"\n")
    return present.suffix != ".yaml" or (marker != _FIRST_MARKER and content != _marked(rest))


def other_users(present: Path, path: Path) -> list[str]:
    """The other files that are read with the limits file of ``path``."""
    return [other.name for other in _namesakes(present, path) if _takes_limits(other)]


def _check_replaceable(present: Path, path: Path, limits: Network) -> None:
    if is_users_own(present):
        reason = "it was written or edited by hand"
    elif users := other_users(present, path):
        reason = f"it also holds the limits of {listed(users)}"
    else:
        return
    held = "limits or scenarios" if limits.scenarios else "limits"
    raise UsageError(
        f"{present} holds other {held} than this network's, and {path.name} would be read with "
        f"them; it is not replaced, since {reason}: move it or choose another name"
    )


def _namesakes(limits: Path, path: Path) -> list[Path]:
    """The other files whose limits file has the same name as that of ``path``."""
    try:
        stem = path.stem.casefold()
        alike = [other for other in path.parent.iterdir() if other.stem.casefold() == stem]
        ours, ending = path.exists(), limits.name[len(path.stem) :]
        return sorted(
            other
            for other in alike
            if other.is_file()
            and not (ours and other.samefile(path))
            and (theirs := other.with_name(other.stem + ending)).exists()
            and theirs.samefile(limits)  # letter case counts on some disks only
        )
    except OSError as error:
        raise UsageError(f"cannot look through {path.parent}: {error.strerror}") from error


def _takes_limits(path: Path) -> bool:
    """A file of a known format counts, unless it is seen to declare its own nodes."""
    format = None
    with muted(), suppress(WaterplugError):
        format = format_of(file := InputFile.load(path))
        document = read_document(file, format, ReadContext())
        return document.guessed or not document.has_nodes
    return format is not None
