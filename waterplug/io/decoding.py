"""Bytes to text in whatever encoding a file was saved with, and back in the same one."""

from __future__ import annotations

import codecs
from typing import NamedTuple

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


class Decoded(NamedTuple):
    text: str
    encoding: str
    mark: bytes = b""

    @property
    def line_end(self) -> str:
        return "\r\n" if "\r\n" in self.text else "\r" if "\r" in self.text else "\n"

    def encode(self, text: str) -> bytes:
        return self.mark + text.encode(self.encoding)


def decode(data: bytes) -> Decoded:
    """A byte-order mark decides; then UTF-16, UTF-8 and Windows-1252. Binary data has no text."""
    mark, encodings = b"", ["utf-8", "cp1252"]
    for candidate, encoding in _MARKS:
        if data.startswith(candidate):
            mark, encodings = candidate, [encoding]
            break
    else:
        head = data[:400]
        if head.count(0) > len(head) / 4:
            encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    for encoding in encodings:
        try:
            text = data[len(mark) :].decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return Decoded(text, encoding, mark)
    return Decoded("", "utf-8")
