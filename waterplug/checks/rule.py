"""What a rule plugin is."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Rule:
    """A design-check rule."""

    name: str
    description: str
