"""What a format plugin is, and what it is handed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from waterplug.formats.document import Document
from waterplug.formats.input_file import InputFile
from waterplug.model.errors import UsageError
from waterplug.model.network import Network, Pair
from waterplug.model.notices import notice


@dataclass(frozen=True)
class ReadContext:
    """What a user gave besides the file: ``--topology``, each ``--flow``, and further files."""

    find_limits: Callable[[], Network | None] = lambda: None
    topology: InputFile | None = None
    flow: tuple[str, ...] = ()
    more_files: tuple[InputFile, ...] = ()

    @cached_property
    def limits(self) -> Network | None:
        """The nodes of the limits file, if there is one. It is only read when asked for."""
        return self.find_limits()


@dataclass(frozen=True)
class Edit:
    """How a file must change so that it holds ``new`` in place of ``old``.

    The numbers index ``document.data["connections"]``, and values are in the document's own
    units. ``added`` holds rows of that same shape. ``restated`` gives new values for stated
    concentrations that the change would leave stale. ``relocked`` gives each lock that changes.

    A format that ``holds_scenarios`` also gets an edit for each of the ``scenarios`` whose flows
    change. A file with its own limits gets the ``added_scenarios``, without their flows, and the
    pipes that are now ``built``.
    """

    document: Document
    context: ReadContext
    old: Network
    new: Network
    removed: tuple[int, ...] = ()
    rerated: Mapping[int, float] = field(default_factory=dict)
    added: tuple[dict[str, Any], ...] = ()
    restated: Mapping[int, Mapping[str, float]] = field(default_factory=dict)
    relocked: Mapping[int, bool] = field(default_factory=dict)
    scenarios: Mapping[str, Edit] = field(default_factory=dict)
    added_scenarios: Mapping[str, dict[str, Any]] = field(default_factory=dict)
    built: tuple[Pair, ...] = ()


class Format(ABC):
    """A file layout. Subclass it, and return an instance from ``waterplug_formats``.

    ``extensions`` are the endings such files usually have, and ``default_for`` those that choose
    this format for a new file. A format that defines neither ``create`` nor ``edit`` is read-only.
    Unless it ``holds_scenarios``, it is given only the base, and they go in the limits file.
    """

    name: str
    description: str = ""
    extensions: tuple[str, ...] = ()
    default_for: tuple[str, ...] = ()
    holds_connections: bool = True
    holds_scenarios: bool = False
    joins_files: bool = False

    @abstractmethod
    def recognise(self, file: InputFile) -> float:
        """How surely the content is in this format, from 0 to 1, even if it has faults."""

    @abstractmethod
    def read(self, file: InputFile, context: ReadContext) -> Document:
        """Translate the file. Raise ``InputError`` with located findings for what is unreadable."""

    def create(self, network: Network, extension: str) -> bytes:
        """The content of a new file, whose name ends in ``extension``."""
        can = "can only edit an existing file" if self.writes else "is read-only"
        raise UsageError(f"the {self.name} format {can}; write to a .yaml, .csv or .xlsx file")

    def edit(self, file: InputFile, edit: Edit) -> bytes:
        """The content of ``file`` with only the changed connections altered."""
        content = self.create(edit.new, file.path.suffix.lower())
        notice(f"the {self.name} format writes the file anew, so its layout may differ")
        return content

    def edit_joined(self, files: Sequence[InputFile], edit: Edit) -> list[bytes]:
        """Like ``edit``, for a format that ``joins_files``: the content of each file, in order."""
        return [self.edit(files[0], edit), *(file.data for file in files[1:])]

    @property
    def writes(self) -> bool:
        """Whether the format can write at all."""
        return type(self).create is not Format.create or type(self).edit is not Format.edit
