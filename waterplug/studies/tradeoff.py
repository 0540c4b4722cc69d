"""``tradeoff``: the Pareto front of connections against freshwater or annual cost."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from waterplug.evolve.effort import Progress
from waterplug.evolve.implied_limits import Implied
from waterplug.evolve.pipeline import Pipeline
from waterplug.evolve.preparation import prepared_with_notices, running
from waterplug.evolve.refusals.shortfall import refuse_shortfall
from waterplug.evolve.request import Arguments, Request
from waterplug.evolve.verification import answers
from waterplug.model.costs import totals
from waterplug.model.display import Displayable
from waterplug.model.errors import UsageError
from waterplug.model.network import Network
from waterplug.model.tolerances import INPUT_TOLERANCE
from waterplug.studies.inputs import (
    TWICE_AS_MUCH,
    allowance_meant,
    as_asked,
    objective_meant,
    validated,
)

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Tradeoff(Displayable):
    """The network of least freshwater or cost for each connection count, most connections first."""

    before: Network = field(repr=False)
    points: tuple[Network, ...] = field(repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict)
    interrupted: bool = False
    implied_limits: Implied = field(default=(), repr=False, kw_only=True)

    def point(self, connections: int) -> Network:
        """The best network found with at most this many connections."""
        for network in self.points:
            if len(network.peak_flows) <= connections:
                return network
        fewest = len(self.points[-1].peak_flows)
        raise UsageError(
            f"no network with {connections} connections was found; the fewest is {fewest}"
        )

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints. Flows are in t/h; what is ``extra`` is over the input's."""
        before, points = totals(self.before), list(map(totals, self.points))
        for point in points:
            point["extra_freshwater"] = point["freshwater"] - before["freshwater"]
            if before.get("annual_cost") is not None:
                point["extra_cost"] = point["annual_cost"] - before["annual_cost"]
        return {
            "before": before,
            "points": points,
            "implied_limits": [each._asdict() for each in self.implied_limits],
            "interrupted": self.interrupted,
            "settings": dict(self.settings),
        }

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each point, with the keys of ``--json``."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["points"]).drop(
            columns="cost_breakdown", errors="ignore"
        )


def tradeoff(
    network: Network,
    *,
    objective: str | None = None,
    extra_freshwater: str | float | None = TWICE_AS_MUCH,
    extra_cost: str | float | None = None,
    method: str = "search",
    new_connections: bool = True,
    recycle: bool = True,
    min_flow: str | float = 0,
    margin: str | float = 0,
    tolerance: str | float = INPUT_TOLERANCE,
    repair: bool = False,
    survive: str | Iterable[str] = (),
    max_inlets: int | None = None,
    max_outlets: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Tradeoff:
    """The least annual cost found for each connection count, or else the least freshwater.

    The curve goes as far as the ``objective``'s allowance, which is 100% if not given. ``method``
    is ``"search"`` or ``"paper"``, and the other arguments are those of ``simplify``. A count is
    left out if fewer connections do as well.
    """
    objective = objective_meant(objective, validated(network), "cost", "freshwater")
    extra_freshwater = allowance_meant(extra_freshwater, applies=not network.has_costs)
    if objective == "cost" and extra_cost is None:
        extra_cost = "100%"
    elif objective == "freshwater" and extra_freshwater is None:
        extra_freshwater = "100%"
    settings = Arguments(
        objective=objective, extra_freshwater=extra_freshwater, extra_cost=extra_cost,
        method=method, new_connections=new_connections, recycle=recycle, min_flow=min_flow,
        margin=margin, tolerance=tolerance, repair=repair, time_limit=time_limit, seed=seed,
    )  # fmt: skip
    network = as_asked(network, settings, survive, max_inlets, max_outlets)
    request = replace(Request.of(settings, network), whole_front=True)
    if request.method == "exact":
        raise UsageError(
            "tradeoff has no exact method; prove one point with simplify --method exact"
        )
    with running(request, progress) as effort:
        job = prepared_with_notices(network, request, effort)
        steps = Pipeline(job).run()
        points = [
            flows for flows in job.front.points() if job.is_within(job.objective.expense(flows))
        ]
        if not points:
            refuse_shortfall(job.stacked(job.reached(steps)), job)
        networks = answers(reversed(points), network, job)
    implied = job.implied_limits(*networks)
    return Tradeoff(job.before, networks, settings, effort.interrupted, implied_limits=implied)
