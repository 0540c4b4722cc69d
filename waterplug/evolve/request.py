"""What a user asks of a run, checked and in the model's units."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from waterplug.model.amounts import Flow, flow_from, margin_from, share_or_flow_from, tolerance_from
from waterplug.model.errors import UsageError
from waterplug.model.feasibility import INPUT_TOLERANCE
from waterplug.model.units import Units
from waterplug.strategy import METHODS


@dataclass(frozen=True)
class Request:
    """Flows are in t/h. The allowance is ``extra_share`` of the freshwater, plus ``extra_flow``.

    ``whole_front`` asks for every connection count within it, not only the fewest.
    """

    method: str = "search"
    extra_share: float = 0.0
    extra_flow: float = 0.0
    new_connections: bool = True
    least_flow: float = 0.0
    margin: float = 0.0
    tolerance: float = INPUT_TOLERANCE
    repair: bool = False
    time_limit: float | None = None
    seed: int = 0
    whole_front: bool = False

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise UsageError(f"'{self.method}' is not a method; choose from {', '.join(METHODS)}")
        if not isinstance(self.seed, int) or self.seed < 0:
            raise UsageError(f"'{self.seed}' is not a seed; give a whole number of 0 or more")
        seconds = self.time_limit
        if seconds is not None and not (isinstance(seconds, int | float) and 0 < seconds < 1e9):
            raise UsageError(f"'{seconds}' is not a time limit; give seconds, more than 0")

    @classmethod
    def of(cls, settings: Mapping[str, Any], units: Units) -> Request:
        """From the keyword arguments of ``simplify``, ``tradeoff`` or ``design``."""
        given = dict(settings)
        extra = share_or_flow_from(given.pop("extra_freshwater"), "an allowance")
        return cls(
            extra_share=0.0 if isinstance(extra, Flow) else extra,
            extra_flow=extra.in_tonnes_per_hour(units) if isinstance(extra, Flow) else 0.0,
            least_flow=flow_from(given.pop("min_flow")).in_tonnes_per_hour(units),
            margin=margin_from(given.pop("margin")),
            tolerance=tolerance_from(given.pop("tolerance", INPUT_TOLERANCE)),
            **given,
        )

    def allowed(self, freshwater: float) -> float:
        return freshwater * (1 + self.extra_share) + self.extra_flow
