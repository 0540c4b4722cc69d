"""Writing a network: edit the file it came from or create one, and check that it reads back."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from waterplug.formats.document import flow_keys
from waterplug.formats.format import Edit, Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.formats.losses import gathered_losses, report_loss
from waterplug.formats.origin import Origin, origin_of
from waterplug.formats.plain_data import without_flows
from waterplug.formats.tables.grid import read_book
from waterplug.io.atomic import check_writable, write_files
from waterplug.io.detection import format_for, format_named
from waterplug.io.edit_plan import is_editable_to, plan_edit
from waterplug.io.limits_writing import is_users_own, limits_file, other_users
from waterplug.io.read_back import locks_in, locks_of, read_back, reads_back, same_limits
from waterplug.io.reading import (
    PathLike,
    is_limits_name,
    limits_beside,
    read_limits,
    validate_if_changed,
)
from waterplug.io.table_maps import MappedFormat, map_beside, map_file_of, map_name, with_map
from waterplug.model.errors import PluginError, UsageError, WaterplugError
from waterplug.model.limit_warnings import unread_limits
from waterplug.model.network import Network
from waterplug.model.notices import muted, notice
from waterplug.registry import blamed_on


def write(network: Network, path: PathLike, *, format: str | None = None) -> list[Path]:
    """Write a network, and give back the paths written.

    With the extension of the file it was read from, that file is copied with only the changed
    connections edited. Otherwise ``format``, or else the extension, chooses the layout. A layout
    that holds only flows gets ``NAME.limits.yaml`` beside it. Nothing is written unless it reads
    back as the same network, and a workbook is not overwritten if any of it would be lost.
    """
    contents = files_for(network, Path(path), format)
    write_files(contents)
    return list(contents)


def output_format(origin: Origin | None, path: Path, name: str | None, connected: bool) -> Format:
    """The format to write in. It fails early, before any long work, if that cannot be done."""
    check_writable(path)
    if path.suffix.lower() == ".xls":
        raise UsageError(f"cannot write {path}: .xls workbooks are read-only; write an .xlsx file")
    if name:
        format = format_named(name)
    elif origin and _same_ending(origin.file.path, path) and _can_stay(origin, connected, path):
        format = origin.format
    elif origin and _same_ending(origin.file.path, path) and read_book(origin.file).is_xlsx:
        format = format_named("workbook")  # whatever its ending: .xlsm, say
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
    is_for_limits = is_limits_name(path) and not _is_copy(origin, path)
    if (network.connections and is_for_limits) or (
        network.peak_flows and not format.holds_connections
    ):
        notice(f"{path} holds only the limits, not the connections")
        network = without_flows(network)

    with gathered_losses() as losses:
        files, context = _drafts(network, path, format, origin)
    in_place = _is_in_place(origin, path)
    if losses and origin and in_place and read_book(origin.file).is_xlsx:
        raise UsageError(
            f"{path} is left as it is, since an edit in place would lose some of it: "
            f"{'; '.join(losses)}; write a copy with -o instead"
        )
    for loss in losses:
        notice(loss, files[0].at())
    contents = {file.path: file.data for file in files}
    contents |= _map_to_write(files[0], origin)
    context = replace(context, more_files=tuple(files[1:]))
    limits = replace(network, connections=()) if network.has_limits else None
    written = read_back(files[0], format, context, network, limits)
    if written.own_limits:
        _notice_left_out(network, written.network, path)
    if written.own_limits or not limits:
        return contents
    if written.document.flow_lists.keys() - {flow_keys()}:
        limits = without_flows(limits)
    return contents | _limits_to_write(network, limits, written, origin if in_place else None)


def _limits_to_write(
    network: Network, limits: Network, written: Origin, replaced: Origin | None
) -> dict[Path, bytes]:
    """Nothing, if the limits at hand serve. ``replaced`` is the file that is edited in place."""
    path, draft = written.file.path, (written.file, written.format, written.context, network)
    former = replaced.context.limits if replaced and not replaced.own_limits else None

    def serves(given: Network, as_read: Network) -> bool:
        return reads_back(*draft, given) if network.scenarios else same_limits(network, as_read)

    if replaced and former and serves(former, replaced.network):
        return {}
    beside = limits_beside(path)
    with muted():
        present = read_limits(beside) if beside else None
    source = origin_of(former) if former else None
    if source and not (beside and _is_in_place(source, beside)):
        notice(f"{source.file.path} is out of date; read {path} without --limits from now on")
    elif source and (edited := _edited_limits(source, limits, path)):
        return edited
    if present and serves(present, present):
        if present.units != network.units:  # a file that names no unit takes the limits file's
            read_back(*draft, present)
        _notice_left_out(network, present, path)
        return {}
    is_kept = beside and (is_users_own(beside) or other_users(beside, path))
    if present and is_kept and _lacks_only_built_pipes(present, network):
        notice(f"{beside} stays as it is, so it does not mark the dry pipes as built")
        return {}
    _notice_left_out(network, None, path)
    return limits_file(limits, path, beside)


def _lacks_only_built_pipes(limits: Network, network: Network) -> bool:
    return not network.scenarios and is_editable_to(limits, network)


def _edited_limits(source: Origin, limits: Network, flows: Path) -> dict[Path, bytes]:
    """A user's limits file with the new scenarios, flows and pipes, if it can take them."""
    format, path = source.format, source.file.path
    if not (is_users_own(path) and is_editable_to(source.network, limits)) or other_users(
        path, flows
    ):
        return {}
    with gathered_losses() as losses:
        (file,) = _edited(source, plan_edit(source, limits, format), path, format)
    if losses or not reads_back(file, format, source.context, limits, None):
        return {}
    return {path: file.data} | _map_to_write(file, source)


def _map_to_write(file: InputFile, origin: Origin | None) -> dict[Path, bytes]:
    """A table that is edited by a map takes it along. No other may fall under a map by its name."""
    own, old = map_file_of(file), map_file_of(origin.file) if origin else None
    if own and old and _is_in_place(origin, file.path):
        return {old.path: own.data} if own.data != old.data else {}
    present = map_beside(file)
    if present and not (own and old and not old.path.samefile(present)):
        message = f"{file.path} would be read by the map {present}"
        raise UsageError(f"{message}; move that, or choose another name")
    return {map_name(file.path): own.data} if own else {}


def _notice_left_out(network: Network, written: Network | None, path: Path) -> None:
    """A limit that was never read, such as pH, is only in a copy of the table that had it."""
    kept = {finding.message for finding in unread_limits(written)} if written else set()
    origin = origin_of(network)  # a result has no findings of its own
    for finding in unread_limits(origin.network if origin else network):
        if finding.message not in kept:
            notice(f"{finding.message}; the limits of {path.name} lack it", finding.location)


def _drafts(
    network: Network, path: Path, format: Format, origin: Origin | None
) -> tuple[list[InputFile], ReadContext]:
    """The new files, and the context to read them in. Only a joined result has several."""
    if origin and _takes_over(format, origin) and _is_editable(origin, network, path):
        edit = plan_edit(origin, network, format)
        files = _edited(origin, edit, path, format)
        if not (
            _misses_locks(files[0], format, origin, network)
            or _misses_more(files, format, origin, network, edit)
        ):
            return files, origin.context
    file = _created(network, path, format)
    if origin and _loses_layout(origin, path, format):
        is_xlsx = read_book(origin.file).is_xlsx
        lost = "formats, notes and other sheets" if is_xlsx else "comments and layout"
        report_loss(f"the file is written anew, without the {lost} of {origin.file.path.name}")
    return [file], ReadContext()


def _created(network: Network, path: Path, format: Format) -> InputFile:
    if not format.holds_scenarios:
        network = replace(network, scenarios=())
    with blamed_on("format", format.name):
        return _files(format, [path], [format.create(network, path.suffix.lower())])[0]


def _edited(origin: Origin, edit: Edit | None, path: Path, format: Format) -> list[InputFile]:
    more = origin.context.more_files
    paths = [path] + [
        file.path if _is_in_place(origin, path) else path.with_name(f"{path.stem}.{file.path.name}")
        for file in more
    ]
    if len(set(paths)) < len(paths):
        raise UsageError("two of the input files have the same name; rename one")
    old = [origin.file, *more]
    source, text = map_file_of(origin.file), None
    with blamed_on("format", format.name):
        if edit and source and isinstance(format, MappedFormat):
            content, text = format.edit_mapped(origin.file, edit)
            contents = [content]
        else:
            contents = format.edit_joined(old, edit) if edit else [file.data for file in old]
        files = _files(format, paths, contents)
    files[0].sheets = origin.file.sheets
    if source:
        with_map(files[0], InputFile(source.path, source.encode(text) if text else source.data))
    return files


def _files(format: Format, paths: list[Path], contents: list[bytes]) -> list[InputFile]:
    if len(contents) != len(paths) or not all(isinstance(each, bytes) for each in contents):
        raise PluginError(f"the format '{format.name}' did not give back bytes")
    return list(map(InputFile, paths, contents))


def _misses_locks(draft: InputFile, format: Format, origin: Origin, network: Network) -> bool:
    """Whether an edit left out changed locks that a new file would hold, as a plugin's may."""
    wanted = locks_of(network)
    if locks_of(origin.network) & network.flows.keys() == wanted:
        return False
    if locks_in(draft, format, origin.context, network) == wanted:
        return False
    with muted(), suppress(WaterplugError):
        new = _created(network, draft.path, format)
        return locks_in(new, format, ReadContext(), network) == wanted
    return False


def _misses_more(
    drafts: list[InputFile], format: Format, origin: Origin, network: Network, edit: Edit | None
) -> bool:
    """Whether the file's layout had no room for the scenarios, or for the pipes that are built."""
    is_more = edit and (edit.scenarios or edit.added_scenarios or edit.built)
    if not (is_more or origin.document.data.get("scenarios")):
        return False
    context = replace(origin.context, more_files=tuple(drafts[1:]))
    limits = replace(network, connections=()) if network.has_limits else None
    return not reads_back(drafts[0], format, context, network, limits)


def _loses_layout(origin: Origin, path: Path, format: Format) -> bool:
    """Whether a new file stands in for the input, and the input held more than a new one does."""
    old = origin.file
    is_workbook = _same_ending(old.path, path) and read_book(old).is_xlsx
    if not (format is origin.format or is_workbook or _is_in_place(origin, path)):
        return False
    with muted(), suppress(WaterplugError):
        return _created(origin.network, old.path, origin.format).data != old.data
    return True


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
    """An edit changes connections and adds little, so all else must be as it was."""
    old = origin.network
    return (
        _same_ending(origin.file.path, path)
        and old.units == network.units
        and (origin.document.guessed or not origin.document.has_nodes or origin.own_limits)
        and (not origin.own_limits or (is_editable_to(old, network) and old.name == network.name))
    )
