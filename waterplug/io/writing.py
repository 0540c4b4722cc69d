"""Writing a network: edit the file it came from or create one, and prove it reads back."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from waterplug.io.assembly import validate
from waterplug.io.atomic import write_files
from waterplug.io.detection import format_for, format_named
from waterplug.io.editing import plan_edit
from waterplug.io.files import InputFile
from waterplug.io.format import Format, ReadContext
from waterplug.io.names import usual_kind
from waterplug.io.plain import network_data
from waterplug.io.reading import (
    LIMITS_ENDINGS,
    Origin,
    PathLike,
    limits_beside,
    origin_of,
    read_file,
    read_limits,
)
from waterplug.model.errors import InputError, PluginError, UsageError
from waterplug.model.network import Network, Node
from waterplug.model.notices import muted, notice
from waterplug.model.units import Units
from waterplug.model.wording import arrow, listed
from waterplug.registry import blamed_on

_OURS = (
    b"# waterplug rewrites this file along with its flows. Delete this line to keep your edits.\n"
)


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


def output_format(network: Network, path: Path, name: str | None) -> Format:
    """The format to write in. It fails early, before any long work, if that cannot be done."""
    origin = origin_of(network)
    if name:
        format = format_named(name)
    elif origin and _same_ending(origin.file.path, path) and _can_stay(origin, network, path):
        format = origin.format
    else:
        format = format_for(path)
    if not format.writes:
        format.create(network, path.suffix.lower())
    return format


def files_for(network: Network, path: Path, name: str | None = None) -> dict[Path, bytes]:
    """The bytes of the file, and of its limits file if it needs one."""
    format, origin = output_format(network, path, name), origin_of(network)
    if not origin or replace(network, origin=None) != origin.network:
        validate(network)
    if not format.holds_connections or (_is_limits_name(path) and not _is_copy(origin, path)):
        if network.connections:
            notice(f"{path} holds only the limits, not the connections")
        network = replace(network, connections=())

    context = ReadContext()
    with blamed_on("format", format.name):
        if origin and format is origin.format and _is_editable(origin, network, path):
            edit, context = plan_edit(origin, network), origin.context
            content = format.edit(origin.file, edit) if edit else origin.file.data
        else:
            content = format.create(network, path.suffix.lower())
    if not isinstance(content, bytes):
        raise PluginError(f"the format '{format.name}' did not give back bytes")

    written = _read_back(InputFile(path, content), format, context, network)
    in_place = origin is not None and path.resolve() == origin.file.path.resolve()
    if written.own_limits or not network.has_limits or in_place:
        return {path: content}
    return {path: content, **_limits_file(network, path)}


def _same_ending(first: Path, second: Path) -> bool:
    return first.suffix.lower().replace(".yml", ".yaml") == second.suffix.lower().replace(
        ".yml", ".yaml"
    )


def _is_limits_name(path: Path) -> bool:
    return path.name.lower().endswith(LIMITS_ENDINGS)


def _is_copy(origin: Origin | None, path: Path) -> bool:
    return origin is not None and _is_limits_name(origin.file.path) == _is_limits_name(path)


def _can_stay(origin: Origin, network: Network, path: Path) -> bool:
    """Whether the input's format can hold what this file is to hold."""
    if _is_limits_name(path):
        return origin.own_limits
    return origin.format.holds_connections or not network.connections


def _is_editable(origin: Origin, network: Network, path: Path) -> bool:
    """An edit only changes flows, so all else that the file holds must be as it was."""
    old = origin.network
    locks = [{c.pair for c in each.connections if c.locked} for each in (old, network)]
    return (
        _same_ending(origin.file.path, path)
        and old.units == network.units
        and locks[0] & set(network.flows) == locks[1]
        and (origin.document.guessed or not origin.document.has_nodes or origin.own_limits)
        and (not origin.own_limits or (_same_limits(old, network) and old.name == network.name))
    )


def _read_back(file: InputFile, format: Format, context: ReadContext, network: Network) -> Origin:
    limits = replace(network, connections=()) if network.has_limits else None
    problem = None
    try:
        with muted():
            again = read_file(file, format, replace(context, find_limits=lambda: limits))
    except InputError as error:
        problem = str(error)
    else:
        ours, theirs = network.flows, again.flows
        wrong = [
            pair for pair in {**ours, **theirs} if not _close(ours.get(pair), theirs.get(pair))
        ]
        if wrong:
            problem = f"the flow of {listed(map(arrow, wrong), 3)} would differ"
        elif network.has_limits and not _same_limits(network, again):
            problem = "the limits would differ"
    if problem:
        raise PluginError(
            f"nothing was written: in the {format.name} format, {file.path} would not read back "
            f"as the same network: {problem}"
        )
    if any(c.locked for c in network.connections) and not any(c.locked for c in again.connections):
        notice(f"the {format.name} format cannot mark connections as locked", file.at())
    assert isinstance(again.origin, Origin)
    return again.origin


def _limits_file(network: Network, path: Path) -> dict[Path, bytes]:
    beside = limits_beside(path)
    if beside:
        with muted():
            if _same_limits(network, read_limits(beside)):
                return {}
        if not beside.read_bytes().startswith(_OURS):
            raise UsageError(
                f"{beside} holds other limits than this network's, and {path.name} would be read "
                "with them; move that file or choose another name"
            )
    content = format_named("yaml").create(replace(network, connections=()), ".yaml")
    return {path.with_name(path.stem + ".limits.yaml"): _OURS + content}


def _same_limits(first: Network, second: Network) -> bool:
    def limits(network: Network) -> dict[str, Any]:
        # A bare FW or WW says the same whether it is declared or implied.
        nodes = [
            n
            for n in network.nodes
            if usual_kind(n.name) is not n.kind or n != Node(n.name, n.kind)
        ]
        bare = replace(network, nodes=tuple(nodes), connections=(), name="", units=Units())
        return network_data(bare) | {"forbidden": set(network.forbidden)}

    return _close(limits(first), limits(second))


def _close(first: Any, second: Any) -> bool:
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_close(first[k], second[k]) for k in first)
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-8)
    return bool(first == second)
