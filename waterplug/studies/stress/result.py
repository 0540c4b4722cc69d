"""What ``stress`` found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from waterplug.evolve.implied_limits import Implied
from waterplug.model.display import Displayable
from waterplug.model.network import BASE, Network, Pair
from waterplug.model.scenarios import scenario_name
from waterplug.model.wording import arrow

if TYPE_CHECKING:
    import pandas as pd

# The greatest rise that is sought, as a share.
MOST_RISE = 1.0


class Stoppage(NamedTuple):
    """Whether the rest ``runs`` with a node stopped; None if the run ended before that was known.

    If it does, ``freshwater`` is the least found in t/h. If not, that is ``proved`` from the
    written limits, or proved only as it is ``held_by`` implied ones, or else no flows were found.
    ``needs`` are then the fewest new pipes found that let it run, if any do. ``flows`` run it.
    """

    node: str
    runs: bool | None = None
    freshwater: float | None = None
    needs: tuple[Pair, ...] = ()
    proved: bool = False
    held_by: Implied = ()
    flows: Mapping[Pair, float] | None = None


class Limit(NamedTuple):
    """A node's ``max_in``, ``max_out`` or ``max_load`` of a contaminant."""

    node: str
    key: str
    contaminant: str


class Headroom(NamedTuple):
    """The share by which a node's load may rise, up to 1; None if the run ended before it.

    ``limit`` gives first, while the ``full`` nodes take all the water that they can. ``proved`` and
    ``held_by`` are as for a stoppage, and concern a rise of 0.002 more.
    """

    node: str
    headroom: float | None = None
    limit: Limit | None = None
    full: tuple[str, ...] = ()
    proved: bool = False
    held_by: Implied = ()


@dataclass(frozen=True)
class Stress(Displayable):
    """The stoppages and the rises in load that a plant's pipes ride out, if the flows are reset.

    ``running`` is the scenario that was stressed. ``backups`` is a small set of new pipes that
    mends stoppages together, and gives for each pipe the stopped nodes that use it.
    """

    before: Network = field(repr=False)
    running: Network = field(repr=False)
    stops: tuple[Stoppage, ...] = field(repr=False)
    loads: tuple[Headroom, ...] = field(repr=False)
    backups: Mapping[Pair, tuple[str, ...]] = field(repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict)
    interrupted: bool = False
    implied_limits: Implied = field(default=(), repr=False, kw_only=True)

    @property
    def scenario(self) -> str | None:
        """The name of the scenario that was stressed; None for the base."""
        name = scenario_name(self.before, self.settings.get("scenario"))
        return None if name == BASE else name

    @property
    def mended(self) -> set[str]:
        """The nodes whose stoppage the ``backups`` mend."""
        return {name for names in self.backups.values() for name in names}

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints. Flows are in t/h."""

        def row(answer: Stoppage | Headroom, **values: Any) -> dict[str, Any]:
            own = {key: value for key, value in answer._asdict().items() if key != "flows"}
            return own | values | {"held_by": [each._asdict() for each in answer.held_by]}

        return {
            "freshwater": self.running.freshwater,
            "stops": [row(each, needs=list(map(list, each.needs))) for each in self.stops],
            "loads": [
                row(each, limit=each.limit and each.limit._asdict(), full=list(each.full))
                for each in self.loads
            ],
            "backups": [
                {"from": tail, "to": head, "mends": list(nodes)}
                for (tail, head), nodes in self.backups.items()
            ],
            "implied_limits": [each._asdict() for each in self.implied_limits],
            "interrupted": self.interrupted,
            "settings": dict(self.settings),
        }

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each node, with its stoppage and any headroom. Lists are joined as text."""
        import pandas as pd

        loads = {each.node: (each.headroom, " ".join(each.limit or ())) for each in self.loads}
        rows = [
            (
                *each[:3],
                "; ".join(map(arrow, each.needs)),
                each.proved,
                *loads.get(each.node, (None, "")),
            )
            for each in self.stops
        ]
        return pd.DataFrame(rows, columns=[*Stoppage._fields[:5], "headroom", "limit"])
