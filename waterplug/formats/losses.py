"""What an edit cannot keep. Whoever saves the result decides whether that may pass."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from waterplug.model.notices import notice

_gathered: ContextVar[list[str] | None] = ContextVar("losses", default=None)


def report_loss(message: str) -> None:
    """Say what the edited file lacks. It is a notice, unless the losses are being gathered."""
    if (losses := _gathered.get()) is None:
        notice(message)
    else:
        losses.append(message)


@contextmanager
def gathered_losses() -> Iterator[list[str]]:
    losses: list[str] = []
    token = _gathered.set(losses)
    try:
        yield losses
    finally:
        _gathered.reset(token)
