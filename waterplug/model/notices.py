"""Things worth telling a user that are not faults. They go to the ``waterplug`` logger."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from waterplug.model.findings import Finding, Location

LOGGER = logging.getLogger("waterplug")
_muted: ContextVar[bool] = ContextVar("muted", default=False)


def notice(message: str, location: Location | None = None) -> None:
    if not _muted.get():
        LOGGER.warning("%snotice: %s", f"{location}: " if location else "", message)


def warn(finding: Finding) -> None:
    if not _muted.get():
        LOGGER.warning("%s", finding)


@contextmanager
def muted() -> Iterator[None]:
    """Hold back notices, for work that repeats what the user has been told."""
    token = _muted.set(True)
    try:
        yield
    finally:
        _muted.reset(token)
