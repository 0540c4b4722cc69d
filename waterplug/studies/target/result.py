"""What water pinch analysis finds: the targets, the cascades and the limits in the way."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from waterplug.evolve.implied_limits import Implied
from waterplug.model.display import Displayable
from waterplug.model.network import Network

if TYPE_CHECKING:
    import pandas as pd

Constraint = Literal["pinch", "pure-water", "discharge", "water-balance", "nothing"]


class CascadeLevel(NamedTuple):
    """A row of the water cascade: the flows in t/h at a concentration in ppm.

    An infinite concentration stands for water of any quality. ``load`` in kg/h is picked up at
    this very level, by operations with no bound on their flow. ``net_flow`` passes on to the next
    level, and ``surplus`` is the load in kg/h that the cleaner water could still take up.
    """

    concentration: float
    freshwater: float
    sources: float
    demands: float
    wastewater: float
    load: float
    net_flow: float
    surplus: float


@dataclass(frozen=True)
class ContaminantTarget:
    """The least freshwater and wastewater in t/h, if this were the only contaminant.

    ``pinch`` holds the pinch concentrations in ppm, and is empty in a threshold problem.
    ``set_by`` says what keeps the freshwater from being less. ``treatments`` names those that are
    counted at their best, so that a real network may need more.
    """

    name: str
    freshwater: float
    wastewater: float
    pinch: tuple[float, ...]
    set_by: Constraint
    treatments: tuple[str, ...]
    cascade: tuple[CascadeLevel, ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        rows = [
            level._asdict() | ({"concentration": None} if math.isinf(level.concentration) else {})
            for level in self.cascade
        ]
        lists = {"pinch": list(self.pinch), "treatments": list(self.treatments), "cascade": rows}
        return vars(self) | lists


class EasedLimit(NamedTuple):
    """A node's ``key``, such as ``max_in``, as written and as eased: in ppm, or else in t/h."""

    key: str
    contaminant: str | None
    written: float
    eased: float


@dataclass(frozen=True)
class Obstacle:
    """With a node's ``limits`` eased, ``network`` takes less freshwater than ``base``, which meets
    them as written. Both are verified."""

    node: str
    limits: tuple[EasedLimit, ...]
    base: Network = field(repr=False)
    network: Network = field(repr=False)

    @property
    def saving(self) -> float:
        """In t/h."""
        return self.base.freshwater - self.network.freshwater

    def to_dict(self) -> dict[str, Any]:
        return {
            "node": self.node,
            "limits": [limit._asdict() for limit in self.limits],
            "saving": self.saving,
            "freshwater": self.network.freshwater,
        }


class ScenarioTarget(NamedTuple):
    """No network takes less than ``freshwater`` t/h in a scenario that has this ``share``."""

    name: str
    share: float
    freshwater: float


@dataclass(frozen=True)
class Target(Displayable):
    """No network that meets the ``limits`` takes less than ``freshwater`` t/h.

    ``contaminants`` holds the pinch analysis of each contaminant alone. ``best`` is the network of
    least freshwater that was found, or None if none was sought or found. ``obstacles`` are limits
    eased by 10%, and ``zero_limits`` are raised from 0 to a trial value. Both have the greatest
    saving first. The search for them kept the ``implied_limits``, which the bound does not need.

    With scenarios, all that is for the one named ``scenario``. Unless one was asked for, that is
    the base, and ``scenarios`` has the bound of each.
    """

    limits: Network = field(repr=False)
    freshwater: float
    contaminants: tuple[ContaminantTarget, ...]
    best: Network | None = field(default=None, repr=False)
    obstacles: tuple[Obstacle, ...] = ()
    zero_limits: tuple[Obstacle, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    interrupted: bool = False
    timed_out: bool = False
    implied_limits: Implied = field(default=(), repr=False, kw_only=True)
    scenario: str | None = field(default=None, kw_only=True)
    scenarios: tuple[ScenarioTarget, ...] = field(default=(), kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints, in t/h, ppm and kg/h."""
        return {
            "freshwater": self.freshwater,
            "contaminants": [each.to_dict() for each in self.contaminants],
            "best_freshwater": self.best and self.best.freshwater,
            "obstacles": [each.to_dict() for each in self.obstacles],
            "zero_limits": [each.to_dict() for each in self.zero_limits],
            "implied_limits": [each._asdict() for each in self.implied_limits],
            "interrupted": self.interrupted,
            "timed_out": self.timed_out,
            "settings": dict(self.settings),
            **({"scenario": self.scenario} if self.scenario else {}),
            **(
                {"scenarios": [each._asdict() for each in self.scenarios]} if self.scenarios else {}
            ),
        }

    def to_dataframe(self) -> pd.DataFrame:
        """The water cascades: a row for each contaminant and level, in t/h, ppm and kg/h."""
        import pandas as pd

        rows = [(each.name, *level) for each in self.contaminants for level in each.cascade]
        return pd.DataFrame(rows, columns=["contaminant", *CascadeLevel._fields])
