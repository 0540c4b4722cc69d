"""Writing a network: edit the file it came from or create one, and check that it reads back."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.origin import Origin, origin_of
from waterplug.io.atomic import write_files
from waterplug.io.detection import format_for, format_named
from waterplug.io.edit_plan import plan_edit
from waterplug.io.read_back import read_back, same_limits
from waterplug.io.reading import (
    PathLike,
    is_limits_name,
    limits_beside,
    read_limits,
    validate_if_changed,
)
from waterplug.model.errors import PluginError, UsageError
from waterplug.model.network import Network
from waterplug.model.notices import muted, notice
from waterplug.registry import blamed_on

_OURS = b"# waterplug rewrites this file along with its flows. Delete this line to keep your edits."


def write(network: Network, path: PathLike, *, format: str | None = None) -> list[Path]:
    """Write a network, and give back the paths written.

    With the extension of the file it was read from, that file is copied with only the changed
    connections edited. Otherwise ``format``, or else the extension, chooses the layout. A layout
    that holds only flows gets ``NAME.limits.yaml`` beside it. Nothing is written unless it reads
    back as the same network.
    """
    contents = files_for(network, Path(path), format)
    write_files(contents)
    return list(contents)


def output_format(origin: Origin | None, path: Path, name: str | None, connected: bool) -> Format:
    """The format to write in. It fails early, before any long work, if that cannot be done."""
    if path.suffix.lower() == ".xls":
        raise UsageError(f"cannot write {path}: .xls workbooks are read-only; write an .xlsx file")
    if name:
        format = format_named(name)
    elif origin and _same_ending(origin.file.path, path) and _can_stay(origin, connected, path):
        format = origin.format
    else:
        format = format_for(path)
        if origin and _is_in_place(origin, path) and format.name == "connection-list":
            raise UsageError(
                f"{path} holds the limits, and has no room for connections too; "
                "write them to another file with -o"
            )
    if not format.writes:
        format.create(Network((), ()), path.suffix.lower())  # it says why not
    return format


def files_for(network: Network, path: Path, name: str | None = None) -> dict[Path, bytes]:
    """The bytes of the file, and of its limits file if it needs one."""
    origin = origin_of(network)
    format = output_format(origin, path, name, bool(network.connections))
    validate_if_changed(network)
    if not format.holds_connections or (is_limits_name(path) and not _is_copy(origin, path)):
        if network.connections:
            notice(f"{path} holds only the limits, not the connections")
        network = replace(network, connections=())

    files, context = _drafts(network, path, format, origin)
    contents = {file.path: file.data for file in files}
    context = replace(context, more_files=tuple(files[1:]))
    limits = replace(network, connections=()) if network.has_limits else None
    written = read_back(files[0], format, context, network, limits)
    limits_stay = origin and not origin.own_limits and _is_in_place(origin, path)
    if written.own_limits or not network.has_limits or limits_stay:
        return contents
    beside = limits_beside(path)
    with muted():
        present = read_limits(beside) if beside else None
    if present and same_limits(network, present):
        if present.units != network.units:  # a file that names no unit takes the limits file's
            read_back(files[0], format, context, network, present)
        return contents
    if beside and not beside.read_bytes().startswith(_OURS):
        raise UsageError(
            f"{beside} holds other limits than this network's, and {path.name} would be read "
            "with them; move that file or choose another name"
        )
    content = format_named("yaml").create(replace(network, connections=()), ".yaml")
    return contents | {path.with_name(path.stem + ".limits.yaml"): _OURS + b"\n" + content}


def _drafts(
    network: Network, path: Path, format: Format, origin: Origin | None
) -> tuple[list[InputFile], ReadContext]:
    """The new files, and the context to read them in. Only a joined result has several."""
    paths, context = [path], ReadContext()
    with blamed_on("format", format.name):
        if origin and _takes_over(format, origin) and _is_editable(origin, network, path):
            edit, context = plan_edit(origin, network), origin.context
            old = [origin.file, *context.more_files]
            paths += [
                file.path
                if _is_in_place(origin, path)
                else path.with_name(f"{path.stem}.{file.path.name}")
                for file in context.more_files
            ]
            contents = format.edit_joined(old, edit) if edit else [file.data for file in old]
        else:
            contents = [format.create(network, path.suffix.lower())]
            if _is_in_place(origin, path):
                notice(f"{path} is written anew, so its layout, notes and other sheets are gone")
    if len(contents) != len(paths) or not all(isinstance(each, bytes) for each in contents):
        raise PluginError(f"the format '{format.name}' did not give back bytes")
    if len(set(paths)) < len(paths):
        raise UsageError("two of the input files have the same name; rename one")
    return list(map(InputFile, paths, contents)), context


def _is_in_place(origin: Origin | None, path: Path) -> bool:
    return origin is not None and os.path.realpath(path) == os.path.realpath(origin.file.path)


def _same_ending(first: Path, second: Path) -> bool:
    return len({path.suffix.lower().replace(".yml", ".yaml") for path in (first, second)}) == 1


def _is_copy(origin: Origin | None, path: Path) -> bool:
    return origin is not None and is_limits_name(origin.file.path) == is_limits_name(path)


def _can_stay(origin: Origin, connected: bool, path: Path) -> bool:
    """Whether the input's format can hold what this file is to hold."""
    if is_limits_name(path):
        return origin.own_limits
    return origin.format.holds_connections or not connected


def _takes_over(format: Format, origin: Origin) -> bool:
    """Whether ``format`` can edit the input. A workbook of limits gains a sheet of connections."""
    if (origin.format.name, format.name) == ("limits-table", "workbook"):
        # Without such a name or --from, its tables might not be found again.
        return not is_limits_name(origin.file.path) and bool(origin.format.recognise(origin.file))
    return format is origin.format


def _is_editable(origin: Origin, network: Network, path: Path) -> bool:
    """An edit only changes flows, so all else that the file holds must be as it was."""
    old = origin.network
    locks = [{c.pair for c in each.connections if c.locked} for each in (old, network)]
    return (
        _same_ending(origin.file.path, path)
        and old.units == network.units
        and locks[0] & set(network.flows) == locks[1]
        and (origin.document.guessed or not origin.document.has_nodes or origin.own_limits)
        and (not origin.own_limits or (same_limits(old, network) and old.name == network.name))
    )
