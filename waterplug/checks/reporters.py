"""A run's findings as text, JSON, GitHub annotations or SARIF 2.1.0."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

import click

from waterplug.checks.checker import CheckReport
from waterplug.checks.paths import shown
from waterplug.formats.input_file import InputFile
from waterplug.model.errors import WaterplugError
from waterplug.model.findings import Finding, Location
from waterplug.model.wording import counted, listed
from waterplug.registry import installed

_BREAKS = "\r\n"
_SARIF_TEXT_LENGTH = 999  # GitHub takes a description of 1,000 characters
_SARIF_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)


def summary(report: CheckReport) -> str:
    counts = [counted(count, noun) for noun, count in _counts(report).items() if count]
    left_out = f" (not checked: {listed(sorted(report.unchecked), 8)})" if report.unchecked else ""
    return f"{listed(counts) or 'no findings'} in {counted(len(report.files), 'file')}{left_out}"


def coloured(finding: Finding) -> str:
    """As ``str``, with the severity and rule in colour. click drops that off a terminal."""
    label = f"{finding.severity} {finding.rule}:"
    colour = "red" if finding.severity == "error" else "yellow"
    return str(finding).replace(label, click.style(label, fg=colour, bold=True), 1)


def as_text(report: CheckReport) -> str:
    """Without the ``cannot-check`` findings, which the command puts on stderr in every format."""
    return "\n".join(coloured(f) for f in report.findings if f.rule != "cannot-check")


def as_json(report: CheckReport) -> str:
    def entry(finding: Finding) -> dict[str, Any]:
        place = finding.location
        return {
            "rule": finding.rule,
            "severity": finding.severity,
            "message": finding.message,
            "hint": finding.hint,
            "miss": finding.miss,
            **{key: place and getattr(place, key) for key in (*Location._fields, "cell")},
        }

    data = {
        "passed": report.exit_code == 0,
        "files": list(map(str, report.files)),
        **{f"{severity}s": count for severity, count in _counts(report).items()},
        "findings": list(map(entry, report.findings)),
    }
    return json.dumps(data, indent=2)


def as_github(report: CheckReport) -> str:
    def escaped(text: object, special: str) -> str:
        return "".join(f"%{ord(c):02X}" if c in special else c for c in str(text))

    def command(finding: Finding) -> str:
        place = finding.location
        properties: dict[str, object] = {}
        if place:
            line, column = _text_position(place)
            properties = {"file": shown(Path(place.file)).as_posix(), "line": line, "col": column}
        properties["title"] = f"waterplug {finding.rule}"
        given = [f"{key}={escaped(v, '%:,' + _BREAKS)}" for key, v in properties.items() if v]
        # The job's log shows only the message, so that says the place again.
        return f"::{finding.severity} {','.join(given)}::{escaped(finding, '%' + _BREAKS)}"

    return "\n".join(map(command, report.findings))


def as_sarif(report: CheckReport) -> str:
    names = list(dict.fromkeys(finding.rule for finding in report.findings))

    def rule(name: str) -> dict[str, Any]:
        known = installed().rules.get(name)
        description = str(getattr(known, "description", None) or name)[:_SARIF_TEXT_LENGTH]
        sentence = f"{description.rstrip('.')}."
        advice = "Each result says where and by how much, and its hint says what to change."
        return {
            "id": name,
            "shortDescription": {"text": description},
            "fullDescription": {"text": sentence},
            "help": {"text": f"{sentence} {advice}"},
            "defaultConfiguration": {"level": getattr(known, "severity", "error")},
        }

    @cache
    def lines_of(file: str) -> list[str]:
        with suppress(WaterplugError):
            return re.split(r"\r\n?|\n", InputFile.load(file).text)
        return []

    def result(finding: Finding) -> dict[str, Any]:
        place = finding.location
        shown_at = place or Location(str(next(iter(report.files), ".")))
        cell = f"{place.sheet}!{place.cell}: " if place and place.cell else ""
        hint = f"\nhint: {finding.hint}" if finding.hint else ""
        return {
            "ruleId": finding.rule,
            "ruleIndex": names.index(finding.rule),
            "level": finding.severity,
            "message": {"text": f"{cell}{finding.message}{hint}"},
            "locations": [{"physicalLocation": _sarif_place(shown_at, lines_of(shown_at.file))}],
            **({} if finding.miss is None else {"properties": {"miss": finding.miss}}),
        }

    driver = {"name": "waterplug", "version": version("waterplug"), "rules": list(map(rule, names))}
    run = {
        "tool": {"driver": driver},
        "invocations": [{"executionSuccessful": report.exit_code < 2}],
        "columnKind": "unicodeCodePoints",
        "results": list(map(result, report.findings)),
    }
    return json.dumps({"$schema": _SARIF_SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2)


def _sarif_place(place: Location, lines: list[str]) -> dict[str, Any]:
    """GitHub shows no result without a whole region. It runs to the end of the line, and a
    finding with no line of its own has the first."""
    path = shown(Path(place.file))
    uri = path.as_uri() if path.is_absolute() else quote(path.as_posix(), errors="surrogateescape")
    line, column = (number or 1 for number in _text_position(place))
    end = max(column, len("".join(lines[line - 1 : line]).rstrip()) + 1)
    region = {"startLine": line, "startColumn": column, "endLine": line, "endColumn": end}
    return {"artifactLocation": {"uri": uri}, "region": region}


def _text_position(place: Location) -> tuple[int | None, int | None]:
    """A sheet's rows and columns are no lines of its file."""
    return (place.line, place.column) if place.sheet is None else (None, None)


def _counts(report: CheckReport) -> dict[str, int]:
    severities = [finding.severity for finding in report.findings]
    return {"error": severities.count("error"), "warning": severities.count("warning")}


REPORTERS: dict[str, Callable[[CheckReport], str]] = {
    "text": as_text,
    "json": as_json,
    "github": as_github,
    "sarif": as_sarif,
}
