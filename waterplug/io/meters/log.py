"""A site's meters, and what they read in each period."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from waterplug.formats.input_file import InputFile
from waterplug.model.findings import Location
from waterplug.model.network import Network, Pair
from waterplug.model.wording import arrow

LEAK, LOSS, FLOW = "leak", "water_loss", "flow"
STATED = "limits"  # what sets aside every reading that the limits give


class Meter(NamedTuple):
    """What a reading is of: a connection, or with one end all that leaves or enters a node.

    ``number`` tells several readings of one flow apart. With a ``key``, it is no row of the file,
    but the ``flow`` or ``water_loss`` that the limits give a node, or a ``leak`` there.
    """

    from_node: str | None
    to_node: str | None
    tag: str = ""
    number: int = 1
    key: str = ""

    @property
    def pair(self) -> Pair | None:
        return (self.from_node, self.to_node) if self.from_node and self.to_node else None

    @property
    def node(self) -> str:
        return self.from_node or self.to_node or ""

    @property
    def place(self) -> str:
        """Its name without its tag."""
        if self.key:
            return f"{self.key} {'at' if self.key == LEAK else 'of'} {self.node}"
        whole = f"all {'from' if self.from_node else 'to'} {self.node}"
        return (arrow(self.pair) if self.pair else whole) + f" #{self.number}" * (self.number > 1)

    @property
    def name(self) -> str:
        return f"{self.place} ({self.tag})" if self.tag else self.place


class Reading(NamedTuple):
    """A flow in t/h. Its uncertainty is a flow or a ``share`` of it; with neither, the default."""

    flow: float
    uncertainty: float | None = None
    share: float | None = None
    location: Location | None = None


class LogPeriod(NamedTuple):
    """A snapshot has no name. A meter with no reading is unmetered in this period."""

    name: str | None
    hours: float | None
    readings: Mapping[Meter, Reading]


@dataclass(frozen=True)
class MeterLog:
    """``plant`` has the nodes, from the limits or else guessed, and no connections.

    ``samples`` are mean concentrations in ppm.
    """

    plant: Network
    meters: tuple[Meter, ...]
    periods: tuple[LogPeriod, ...]
    samples: Mapping[Meter, Mapping[str, float]]
    files: tuple[InputFile, ...]
