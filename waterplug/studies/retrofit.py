"""``retrofit``: what a few new connections can save in a plant that is built."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from waterplug.evolve.effort import Progress
from waterplug.evolve.implied_limits import Implied
from waterplug.evolve.preparation import prepared_with_notices, running
from waterplug.evolve.refusals.shortfall import naming_our_limits, refuse_shortfall
from waterplug.evolve.request import Arguments, Request
from waterplug.evolve.search.annealing import Annealer
from waterplug.evolve.verification import answers
from waterplug.model.costs import as_built, scenario_totals, totals
from waterplug.model.display import Displayable
from waterplug.model.errors import InfeasibleError, UsageError
from waterplug.model.kinds import Kind
from waterplug.model.network import Network
from waterplug.model.scenarios import laid_pipes, with_flows_of
from waterplug.model.tolerances import EXACT, INPUT_TOLERANCE
from waterplug.model.wording import arrow, counted, listed
from waterplug.studies.inputs import (
    as_asked,
    objective_meant,
    validated,
)

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_NEW = 10


@dataclass(frozen=True)
class Retrofit(Displayable):
    """The best network found for each number of new connections, fewest first.

    A number is left out if fewer new connections save as much.
    """

    before: Network = field(repr=False)
    points: tuple[Network, ...] = field(repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict)
    interrupted: bool = False
    implied_limits: Implied = field(default=(), repr=False, kw_only=True)

    def point(self, new: int) -> Network:
        """The best network found with at most this many new connections."""
        built = {pipe.pair for pipe in as_built(self.before).pipes if pipe.built}
        for network in reversed(self.points):
            if len(network.peak_flows.keys() - built) <= new:
                return network
        raise UsageError(f"no network with {counted(new, 'new connection')} was found")

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints. Flows are in t/h, and what is built costs no capital."""
        plant = as_built(self.before)
        before = totals(plant)
        return {
            "before": before,
            "points": [_row(plant, before, network) for network in self.points],
            "implied_limits": [each._asdict() for each in self.implied_limits],
            "interrupted": self.interrupted,
            "settings": dict(self.settings),
        }

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each point, with the keys of ``--json``. Lists of names are joined as text."""
        import pandas as pd

        rows = [
            {key: value for key, value in row.items() if key not in ("cost_breakdown", "scenarios")}
            | {key: "; ".join(map(arrow, row[key])) for key in ("pipes", "left_dry")}
            | {"treatments": "; ".join(row["treatments"])}
            for row in self.to_dict()["points"]
        ]
        return pd.DataFrame(rows)


def retrofit(
    network: Network,
    *,
    new: int = DEFAULT_NEW,
    objective: str | None = None,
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
) -> Retrofit:
    """The most that 0, 1, 2 ... ``new`` connections can save: annual cost, or else freshwater.

    The network's connections and running treatments are built. They cost no capital, and may be
    re-rated within their capacity or left dry. The other arguments are those of ``simplify``.
    """
    objective = objective_meant(objective, validated(network), "cost", "freshwater")
    if new is None:
        raise UsageError("new must be a number of connections")
    settings = Arguments(
        new=new, objective=objective, recycle=recycle, min_flow=min_flow, margin=margin,
        tolerance=tolerance, repair=repair, time_limit=time_limit, seed=seed,
    )  # fmt: skip
    network = as_asked(network, settings, survive, max_inlets, max_outlets)
    request = Request.of(settings, network)
    most = request.new or 0
    with running(request, progress) as effort:
        job = prepared_with_notices(as_built(network), request, effort)
        start, aim = job.stacked(job.network), job.objective
        job.front.offer(start)
        length = min(1 + most / 10, 4)
        annealer = Annealer(aim, start, effort, request.seed, length, 0.97, job.budget_for)
        with closing(annealer.pair) as pair:
            annealer.remove_flaws(0.3)
            annealer.add_up_to(most)
            for count in range(min(most + 1, len(pair.records))):
                pair.polish(count, thoroughly=True)
            annealer.offer(job.front, pair.counts)

        points = [flows for flows in job.front.points() if aim.count(flows) <= most]
        if not job.front.expenses:
            refuse_shortfall(start, job)
        if not points:
            fewest = job.front.points()[0].onto(network)
            needed = [pair for pair in fewest.peak_flows if pair not in laid_pipes(network)]
            cause = (
                "no network was found that meets the request with "
                f"{counted(most, 'new connection')}; there is one with {len(needed)}: "
                + listed(map(arrow, needed))
            )
            raise InfeasibleError(naming_our_limits(cause, start, job))
        # Flows are not disturbed for no gain.
        is_sound = not (job.problem.flawed(start).any() or aim.count(start))
        if is_sound and aim.expense(points[0]) > aim.expense(start) * (1 - 10 * EXACT):
            points[0] = start
        networks = tuple(_with_dry_pipes(each, network) for each in answers(points, network, job))
    implied = job.implied_limits(*networks)
    before = with_flows_of(network, job.before)
    return Retrofit(before, networks, settings, effort.interrupted, implied_limits=implied)


def _with_dry_pipes(network: Network, plant: Network) -> Network:
    """A pipe that is left dry is still there, for a stoppage or a later study."""
    dry = plant.peak_flows.keys() - network.peak_flows.keys()
    pipes = {pipe.pair: pipe for pipe in network.pipes}
    pipes |= {pipe.pair: pipe for pipe in as_built(plant).pipes if pipe.pair in dry}
    return replace(network, pipes=tuple(pipes.values()))


def _row(plant: Network, before: Mapping[str, Any], network: Network) -> dict[str, Any]:
    built = {pipe.pair for pipe in plant.pipes if pipe.built}
    pipes = [list(pair) for pair in network.peak_flows if pair not in built]
    running = {head for _, head in network.peak_flows}
    after = totals(with_flows_of(plant, network))
    row = {
        "new": len(pipes),
        **after,
        "freshwater_saved": before["freshwater"] - after["freshwater"],
        "pipes": pipes,
        "treatments": [
            node.name
            for node in plant.of_kind(Kind.TREATMENT)
            if node.name in running and not node.built
        ],
        **({"scenarios": scenario_totals(network)} if network.scenarios else {}),
        "left_dry": [list(pair) for pair in plant.peak_flows if pair not in network.peak_flows],
    }
    if plant.has_costs:
        saving = (before["operating_cost"] or 0.0) - after["operating_cost"]
        row |= {
            "yearly_saving": saving,
            "payback": after["capital"] / saving if saving > 0 else None,
        }
    return row
