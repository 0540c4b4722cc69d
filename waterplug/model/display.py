"""Lets model objects show as pictures in a notebook, though the model knows nothing of drawing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar


class Displayable:
    painter: ClassVar[Callable[[Any], dict[str, str]]]  # set when the package is imported

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return Displayable.painter(self)
