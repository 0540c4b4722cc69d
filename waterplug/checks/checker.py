"""The design check of a network, a file, or many files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from waterplug.checks import discovery, rule_selection
from waterplug.checks.builtin import FEASIBILITY_RULES, STREAM_RULES
from waterplug.checks.paths import absolute, files_under
from waterplug.checks.settings import Settings, parsed
from waterplug.checks.settings_file import SETTINGS_NAMES, SettingsFinder, load
from waterplug.formats.origin import origin_of
from waterplug.io.assembly import validate
from waterplug.io.detection import format_of
from waterplug.io.reading import (
    PathLike,
    context_for,
    is_limits_name,
    limits_beside,
    read,
    read_file,
    read_limits,
)
from waterplug.io.table_maps import load_input
from waterplug.model.errors import (
    InfeasibleError,
    InputError,
    PluginError,
    UnknownFormatError,
    UsageError,
    WaterplugError,
)
from waterplug.model.findings import Finding, Location
from waterplug.model.limit_warnings import unbound_limits, unprotected_nodes
from waterplug.model.network import Network
from waterplug.model.notices import muted, notice
from waterplug.model.scenarios import nodes_to_stop

_VERDICT_RULES = (*STREAM_RULES, *FEASIBILITY_RULES, "unserved-scenario")


def check(
    network: Network | PathLike,
    *,
    limits: PathLike | Network | None = None,
    format: str | None = None,
    topology: PathLike | None = None,
    flow: str | Iterable[str] = (),
    map: PathLike | None = None,
    sheet: str | Iterable[str] = (),
    config: PathLike | None = None,
    select: Iterable[str] | None = None,
    extend_select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    tolerance: float | str | None = None,
    max_connections: int | None = None,
    max_freshwater: float | str | None = None,
    max_cost: float | str | None = None,
    min_margin: float | str | None = None,
    baseline: PathLike | Network | None = None,
    survive: str | Iterable[str] = (),
) -> list[Finding]:
    """Every finding in a network or a file: errors first, and causes before their effects.

    A file's faults of syntax and schema are findings too; a missing file or a bad argument raises
    ``UsageError``. The arguments are those of ``waterplug check``, and stand above the settings
    file nearest to a file; a ``Network`` has none but ``config``. ``tolerance`` and
    ``min_margin`` are shares, as ``0.001`` or ``"0.1%"``. ``max_freshwater`` is in the network's
    unit of flow, or is text with its own, as ``"110 t/h"``.
    """
    flags = parsed({k: v for k, v in locals().items() if k not in ("network", "config")})
    finder = SettingsFinder(config)
    try:
        if not isinstance(network, Network):
            settings = finder.settings_for(Path(network)).updated(flags)
            return _findings_in(_read(Path(network), settings), settings)
        if any(flags.get(key) for key in Settings().reading):
            raise UsageError(
                "limits, format, topology, flow, map and sheet are for a file, not a Network"
            )
        validate(network)
        origin = origin_of(network)
        path = origin.file.path if origin else Path()
        settings = finder.settings_for(path) if config else Settings()
        return _findings_in(network, settings.updated(flags))
    except (InputError, InfeasibleError) as error:
        return _findings_of(error, None if isinstance(network, Network) else Path(network))


@dataclass
class CheckReport:
    """What a run found. ``unchecked`` names the limits that settings left out for some file."""

    files: list[Path] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    unchecked: set[str] = field(default_factory=set)
    failed: bool = False

    @property
    def exit_code(self) -> int:
        return 2 if any(f.rule == "cannot-check" for f in self.findings) else int(self.failed)


def check_files(
    paths: Iterable[Path], flags: Mapping[str, Any], config: Path | None = None, hook: bool = False
) -> CheckReport:
    """Check each file once, whatever happens to the others. ``flags`` are already parsed.

    What is not a network is passed over where it was found in a folder, or where ``hook`` says
    that ``paths`` are a commit's files; the files that depend on those are then checked too.
    """
    finder, paths = SettingsFinder(config), list(paths)
    named = set() if hook else set(paths)
    files = []
    for path in paths:
        is_folder = os.path.isdir(path)  # noqa: PTH112 (Path.is_dir raises on a long name)
        if is_folder:
            files += discovery.candidates(files_under(path), finder)
        else:  # a map is checked by reading its table
            is_map = discovery.is_map(path) and not hook
            files += (is_map and discovery.users_of([path], finder, flags)) or [path]
    if hook:
        files = discovery.candidates(files, finder) + discovery.users_of(files, finder, flags)

    report = CheckReport()
    done: set[Path] = set()
    for path in files:
        if absolute(path) in done:
            continue
        done.add(absolute(path))
        settings = Settings()
        try:
            if path.name in SETTINGS_NAMES or path == config:
                if load(path) is None:
                    continue
                findings = []
            else:
                settings = finder.settings_for(path).updated(flags)
                # The check of a network repeats whatever is worth saying of its limits file.
                quiet = path not in named and is_limits_name(path)
                with muted() if quiet else nullcontext():
                    network = _read(path, settings)
                    if path not in named and discovery.is_foreign_result(network, settings):
                        continue
                    findings = _findings_in(network, settings)
        except WaterplugError as error:
            if path not in named and discovery.passes_over(path, settings, error):
                continue
            findings = _findings_of(error, path)
        joined = absolute(path) in map(absolute, settings.together)
        members = settings.together if joined else (path,)
        done.update(map(absolute, members))
        report.files += members
        report.findings += findings
        report.failed |= any(settings.strict or f.severity == "error" for f in findings)
        report.unchecked |= {n for n in _VERDICT_RULES if not rule_selection.is_chosen(n, settings)}
    # A fault in a limits or settings file turns up with each network that uses it.
    report.findings = _without_repeats(report.findings)
    return report


def _read(path: Path, settings: Settings) -> Network:
    given = settings.limits
    is_given = isinstance(given, Path) and absolute(given) == absolute(path)
    if not (is_given or is_limits_name(path)):
        return read(*settings.together or (path,), **settings.reading)
    try:  # without the options that are meant for its networks
        return read(path)
    except UnknownFormatError:
        with suppress(InputError):  # a plain table may be known as limits only by its role
            return read_limits(path)
        raise


def _findings_in(network: Network, settings: Settings) -> list[Finding]:
    origin = origin_of(network)
    file = origin.file.at() if origin else None
    if _holds_only_limits(network):
        notice("this holds limits and no connections, so there are no flows to check", file)
        loose = (*unbound_limits(network), *unprotected_nodes(network))
        found = [each for each in loose if rule_selection.is_chosen(each.rule, settings)]
        return rule_selection.ranked(found, network, settings)
    selected = (*(settings.select or ()), *settings.extend_select)
    for rule, attribute in rule_selection.SWITCHES.items():
        if rule in selected and getattr(settings, attribute) is None:
            key = attribute.replace("_", "-")
            notice(f"the rule {rule} is selected, but does nothing until {key} is set", file)
    if network.has_limits:
        nodes_to_stop(network, settings.survive or ())  # an unknown name is no fault of a rule
    unread = []
    if isinstance(old := settings.baseline, Path):
        try:
            settings = replace(settings, baseline=_read_baseline(old, network))
        except WaterplugError as error:
            unread = _findings_of(error, old)
    return unread + rule_selection.findings_in(network, settings, file)


def _holds_only_limits(network: Network) -> bool:
    """A list of connections that is there but empty is a dry network, not a limits file."""
    origin = origin_of(network)
    if network.peak_flows or origin is None:
        return not network.peak_flows
    listed = "connections" in origin.document.data or not origin.document.has_nodes
    return not listed or is_limits_name(origin.file.path)


def _read_baseline(path: Path, network: Network) -> Network:
    """An old copy seldom has a limits file beside it, so it borrows from the network."""
    file, origin = load_input(path), origin_of(network)
    borrowed = network if network.has_limits else None
    context = context_for(file, limits=limits_beside(path) or borrowed)
    if origin:
        context = replace(context, topology=origin.context.topology, flow=origin.context.flow)
    with muted():
        return read_file(file, format_of(file), context)


def _findings_of(error: WaterplugError, path: Path | None) -> list[Finding]:
    """An error as findings. Its own are all errors, whatever the settings: the file is unread."""
    stopped = isinstance(error, UsageError | PluginError)
    place = Location(str(path)) if path else None
    parts = [
        part if isinstance(part, Finding) else Finding("schema", str(part), place)
        for part in error.args or [type(error).__name__]
    ]
    return [
        replace(
            part,
            rule="cannot-check" if stopped else part.rule,
            location=part.location or place,
            severity="error",
        )
        for part in parts
    ]


def _without_repeats(findings: list[Finding]) -> list[Finding]:
    firsts: dict[object, Finding] = {}
    for finding in findings:
        place = finding.location
        whole = place and place._replace(file=str(absolute(Path(place.file))))
        firsts.setdefault((finding.rule, finding.message, whole), finding)
    return list(firsts.values())
