"""What a strategy plugin is. A strategy only proposes moves; the pipeline judges and chooses."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Protocol

from waterplug.model.network import Network, Pair

METHODS = ("search", "paper", "exact")


@dataclass(frozen=True)
class Move:
    """New flows in t/h for the connections that change, by ``(from, to)``; 0 removes one.

    ``description`` says what was done in an engineer's words. ``route`` is the loop or path that
    flow was shifted along, if there is one.
    """

    flows: Mapping[Pair, float]
    description: str
    route: tuple[Pair, ...] = ()


class Evolution(Protocol):
    """What a ``Context`` needs of a run of evolution."""

    @property
    def freshwater_limit(self) -> float: ...
    @property
    def seed(self) -> int: ...
    @property
    def stopped(self) -> bool: ...
    def allows(self, from_node: str, to_node: str) -> bool: ...


class Context:
    """What a strategy may ask about the run."""

    def __init__(self, job: Evolution) -> None:
        self._job = job

    @property
    def freshwater_limit(self) -> float:
        """The most freshwater that the result may use, in t/h. With costs it may be infinite."""
        return self._job.freshwater_limit

    @property
    def seed(self) -> int:
        """Seed any random choice with this, so that a run can be repeated."""
        return self._job.seed

    @property
    def stopped(self) -> bool:
        """Whether time is up or the user has interrupted. A slow strategy should look often."""
        return self._job.stopped

    def allows(self, from_node: str, to_node: str) -> bool:
        """Whether a connection may exist."""
        return self._job.allows(from_node, to_node)


class Strategy(ABC):
    """A way to simplify. Subclass it, and return an instance from ``waterplug_strategies``.

    It takes part in the ``methods`` named. A lower ``stage`` is tried first: the paper's moves are
    at 10, 15 and 20, the search at 40. Within a stage, the move that removes the smallest flow is
    preferred, so propose those first. A ``thorough`` strategy is slow and is asked only once.
    """

    name: str
    description: str = ""
    stage: int = 30
    methods: tuple[str, ...] = METHODS
    thorough: bool = False

    @abstractmethod
    def propose(self, network: Network, context: Context) -> Iterable[Move]:
        """Moves that might make ``network`` simpler. They need not be feasible."""
