"""The file that a network was read from, kept so that writing can edit it."""

from __future__ import annotations

from dataclasses import dataclass

from waterplug.formats.document import Document, Keys
from waterplug.formats.format import Format, ReadContext
from waterplug.formats.input_file import InputFile
from waterplug.model.network import Network, Pair

Pairs = dict[Keys, list[Pair]]


@dataclass(frozen=True)
class Origin:
    """The file behind a network. ``pairs`` runs parallel to the document's ``flow_lists``.

    ``own_limits`` is true where the network's nodes are the ones that this file declares.
    """

    file: InputFile
    format: Format
    context: ReadContext
    document: Document
    network: Network
    pairs: Pairs
    own_limits: bool


def origin_of(network: Network) -> Origin | None:
    return network.origin if isinstance(network.origin, Origin) else None
