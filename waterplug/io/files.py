"""A file's bytes, read once and shared by every format that looks at them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

from waterplug.io.decoding import Decoded, decode
from waterplug.model.errors import InputError, UsageError
from waterplug.model.findings import Finding, Location

MAX_FILE_BYTES = 50 * 2**20

Parsed = TypeVar("Parsed")


class InputFile:
    """A file's ``path`` and its bytes, ``data``."""

    def __init__(self, path: str | Path, data: bytes) -> None:
        self.path = Path(path)
        self.data = data
        self._parsed: dict[Callable[[InputFile], Any], Any] = {}

    @classmethod
    def load(cls, path: str | Path) -> InputFile:
        """Read a file from disk, unless it is over the size limit."""
        try:
            with Path(path).open("rb") as stream:
                data = stream.read(MAX_FILE_BYTES + 1)
        except OSError as error:
            raise UsageError(f"cannot read {path}: {error.strerror}") from error
        if len(data) > MAX_FILE_BYTES:
            message = f"the file is over the limit of {MAX_FILE_BYTES >> 20} MiB"
            raise InputError(Finding("too-large", message, Location(str(path))))
        return cls(path, data)

    @cached_property
    def decoded(self) -> Decoded:
        return decode(self.data)

    @property
    def text(self) -> str:
        """The content in whatever encoding it has, with its own line ends; empty if binary."""
        return self.decoded.text

    def encode(self, text: str) -> bytes:
        """``text`` in this file's own encoding, for writing an edited copy."""
        return self.decoded.encode(text)

    def at(self, line: int | None = None, column: int | None = None) -> Location:
        """A place in this file, counted from 1."""
        return Location(str(self.path), line, column)

    def parsed(self, parser: Callable[[InputFile], Parsed]) -> Parsed:
        """``parser(self)``, worked out once however many formats ask."""
        if parser not in self._parsed:
            self._parsed[parser] = parser(self)
        return cast(Parsed, self._parsed[parser])
