"""Aspen Plus: its report file and its stream summary."""

from __future__ import annotations

from waterplug import Format, hookimpl

from .report import AspenReport
from .stream_summary import AspenTable


@hookimpl
def waterplug_formats() -> list[Format]:
    return [AspenReport(), AspenTable()]
