"""Which files to check, when given folders or the files that a commit changes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from waterplug.checks.paths import absolute, shown, tracked_files
from waterplug.checks.settings import Settings
from waterplug.checks.settings_file import SETTINGS_NAMES, SettingsFinder
from waterplug.formats.input_file import MAX_FILE_BYTES, InputFile
from waterplug.formats.names import usual_kind
from waterplug.formats.origin import origin_of
from waterplug.formats.solvers.format import SolverFormat
from waterplug.io.detection import format_of
from waterplug.io.reading import is_limits_name, limits_names
from waterplug.io.table_maps import MAP_ENDING, map_name
from waterplug.model.errors import InputError, UnknownFormatError, UsageError, WaterplugError
from waterplug.model.findings import Location
from waterplug.model.network import Network
from waterplug.model.notices import muted, notice
from waterplug.registry import installed

_HEAD_BYTES = 2**16
# What reading gives for a solver's or a simulator's file, whatever its model is of.
_OF_ANY_MODEL = {"flow-variable", "solver-status", "topology", "molar-mass"}
_NO_LIMITS = "passed over, as no limits file says that it is a water network"


def candidates(paths: Iterable[Path], finder: SettingsFinder) -> list[Path]:
    """Those that may be networks or settings. A README that quotes a network is neither."""
    extensions = {ending for format in installed().formats.values() for ending in format.extensions}

    def wanted(path: Path) -> bool:
        if path.name in SETTINGS_NAMES:
            return True
        try:
            found = finder.file_for(path)
        except UsageError:  # checking the file reports this
            found = None
        if is_map(path) or (found and found.excludes(path)):
            return False
        if path.suffix.lower() not in extensions:
            return bool(found and found.settings_for(path).format)
        return not (found and absolute(path) in found.topologies)

    return [path for path in paths if wanted(path)]


def is_map(path: Path) -> bool:
    return path.name.lower().endswith(MAP_ENDING)


def passes_over(path: Path, settings: Settings, error: WaterplugError) -> bool:
    """Whether a file that nobody named, and that could not be read, gives no sign of a network."""
    # If a network uses a limits file in no known layout, that network's check reports it.
    if not is_limits_name(path) and (
        any(settings.reading.values())
        or any(map(os.path.isfile, [*limits_names(path), map_name(path)]))
    ):
        return False
    rules = {finding.rule for finding in error.findings}
    if (rules and rules <= _OF_ANY_MODEL) or _is_solver_result(path):
        notice(_NO_LIMITS, Location(str(path)))
        return True
    if isinstance(error, UnknownFormatError):
        for finding in error.findings:
            if finding.rule != "unknown-format":
                notice(f"passed over: {finding.message}", finding.location)
        return True
    return "too-large" in rules and _is_oversize_stranger(path)


def is_foreign_result(network: Network, settings: Settings) -> bool:
    """Whether a solver's result has no limits, no settings, and no node such as FW or WW."""
    origin = origin_of(network)
    if not origin or not isinstance(origin.format, SolverFormat) or network.has_limits:
        return False
    if any(settings.reading.values()) or any(map(usual_kind, network.by_name)):
        return False
    notice(_NO_LIMITS, origin.file.at())
    return True


def _is_solver_result(path: Path) -> bool:
    with muted(), suppress(WaterplugError):
        return isinstance(format_of(InputFile.load(path)), SolverFormat)
    return False


def _is_oversize_stranger(path: Path) -> bool:
    """Whether a file is too large to read, and its start is no network's."""
    if not path.is_file() or path.stat().st_size <= MAX_FILE_BYTES:
        return False
    with path.open("rb") as stream:
        head = InputFile(path, stream.read(_HEAD_BYTES))
    try:
        format_of(head)
    except InputError as error:
        return isinstance(error, UnknownFormatError)
    return False


def users_of(changed: list[Path], finder: SettingsFinder, flags: Mapping[str, Any]) -> list[Path]:
    """The repository's files whose limits, map, topology, baseline or settings ``changed``."""
    wanted = set(map(absolute, changed))
    limits = [path for path in changed if (is_limits_name(path) or is_map(path)) and path.is_file()]
    known = dict.fromkeys(map(absolute, tracked_files()))
    for path in map(absolute, limits):
        if path not in known:  # git does not know it, so it may not know its networks either
            known |= dict.fromkeys(sorted(path.parent.iterdir()))

    def uses_changed(path: Path) -> bool:
        beside = [*limits_names(path)] if limits else []
        inputs: list[object] = [*beside, *map(map_name, [path, *beside])]
        with suppress(UsageError):  # broken settings are reported for the files that changed
            found = finder.file_for(path)
            settings = finder.settings_for(path).updated(flags)
            inputs += [found and found.path, settings.limits, settings.topology]
            inputs += [settings.baseline, settings.map]
        return any(isinstance(used, Path) and absolute(used) in wanted for used in inputs)

    networks = (path for path in candidates(known, finder) if path.name not in SETTINGS_NAMES)
    return [shown(path) for path in networks if uses_changed(path) and path.is_file()]
