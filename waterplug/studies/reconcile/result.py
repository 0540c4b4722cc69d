"""What ``reconcile`` found."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple

from waterplug.io.meters.log import LEAK, Meter, MeterLog
from waterplug.model.display import Displayable
from waterplug.model.errors import InfeasibleError, UsageError
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.model.scenarios import MOST_SCENARIOS
from waterplug.model.wording import counted, listed
from waterplug.studies.allocation import WaterAccount, water_account
from waterplug.studies.reconcile.networks import network_of, with_periods

if TYPE_CHECKING:
    import pandas as pd

    from waterplug.studies.reconcile.advice import NewMeter

LEVEL = 0.05  # of the tests
MOST_TIES = 50
_SUPPORTS = ("exact", "checked", "unchecked", "unknown")  # from best to worst


class Estimate(NamedTuple):
    """A reading and the reconciled flow, each with half its 95% interval, in t/h or None.

    ``support`` is ``checked`` by other readings, ``unchecked`` if it rests on a reading that
    nothing checks, ``exact`` or ``unknown``.
    """

    meter: Meter
    reading: float | None
    reading_uncertainty: float | None
    flow: float | None
    uncertainty: float | None
    support: str
    set_aside: bool = False


class Suspect(NamedTuple):
    """A meter that reads ``size`` t/h too high, or a leak of that size. None if it is unknown."""

    meter: Meter
    size: float | None
    uncertainty: float | None


class Recurring(NamedTuple):
    """A suspect's mean size, the ``periods`` that name it, and in how many no other could do."""

    meter: Meter
    size: float | None
    periods: tuple[str | None, ...]
    untied: int


@dataclass(frozen=True)
class PeriodBalance:
    """``statistic`` is the χ² of all readings, and sound meters exceed it with ``probability``.

    ``suspects`` has the best explanation and its ties, and ``close`` some that fit nearly as well.
    Unless it ``is_explained``, the readings disagree even without the suspects.
    """

    name: str | None
    hours: float | None
    statistic: float
    degrees: int
    probability: float
    estimates: tuple[Estimate, ...] = field(repr=False)
    suspects: tuple[tuple[Suspect, ...], ...]
    close: tuple[tuple[Suspect, ...], ...] = field(repr=False)
    is_explained: bool = field(repr=False)
    meters_needed: int = field(repr=False)
    new_meters: tuple[NewMeter, ...] = field(repr=False)

    @property
    def unknown(self) -> list[Meter]:
        return [each.meter for each in self.estimates if each.flow is None]


@dataclass(frozen=True)
class Reconciliation(Displayable):
    """The balance of each period. A snapshot is one period, with no name."""

    log: MeterLog = field(repr=False)
    periods: tuple[PeriodBalance, ...]
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def has_suspects(self) -> bool:
        return any(each.suspects for each in self.periods)

    @cached_property
    def fullest(self) -> list[PeriodBalance]:
        """The periods that the mean is of: those in which all is known that ever is."""
        best = min((set(each.unknown) for each in self.periods), key=len)
        return [each for each in self.periods if set(each.unknown) == best]

    @cached_property
    def mean(self) -> tuple[Estimate, ...]:
        """By the periods' lengths. A meter errs alike in each, so its interval is a mean too."""
        rows: dict[Meter, list[tuple[float, Estimate]]] = defaultdict(list)
        for period, share in zip(self.fullest, _shares(self.fullest), strict=True):
            for each in period.estimates:
                rows[each.meter].append((share, each))
        return tuple(_mean(meter, own) for meter, own in rows.items())

    @cached_property
    def recurring(self) -> tuple[Recurring, ...]:
        """Every suspect, the most often named first."""
        sizes: dict[Meter, dict[str | None, float | None]] = defaultdict(dict)
        untied: dict[Meter, int] = defaultdict(int)
        for period in self.periods:
            for suspect in (each for faults in period.suspects for each in faults):
                sizes[suspect.meter].setdefault(period.name, suspect.size)
            named = [{each.meter for each in faults} for faults in period.suspects]
            for meter in set.intersection(*named) if named else ():
                untied[meter] += 1
        found = (
            Recurring(meter, _weighted((1, size) for size in own.values()), (*own,), untied[meter])
            for meter, own in sizes.items()
        )
        return tuple(sorted(found, key=lambda r: (-len(r.periods), -r.untied, r.meter.name)))

    def sketch(self, period: PeriodBalance | None = None) -> Network:
        """The flows that are known, of a period or else the mean, with leaks left unaccounted."""
        estimates = period.estimates if period else self.mean
        return network_of(self.log.plant, _flows(e for e in estimates if e.meter.key != LEAK))

    def account(self, period: PeriodBalance | None = None) -> WaterAccount:
        return water_account(self.sketch(period), _flows(period.estimates if period else self.mean))

    def to_network(self, *, scenarios: bool = False) -> Network:
        """The mean flows, or with ``scenarios`` those of each period. A leak is a ``water_loss``.

        Raises ``InfeasibleError`` while there are suspects, or flows that no period fixes.
        """
        periods, plant = self.fullest, self.log.plant
        if self.has_suspects:
            raise InfeasibleError(
                "the readings disagree, so they give no network until you name one of the "
                "suspects that 'waterplug reconcile' lists, with --set-aside or --leak"
            )
        if unknown := [meter.name for meter in periods[0].unknown]:
            raise InfeasibleError(
                f"the readings do not fix {listed(unknown)}, so they give no network; add "
                f"{counted(periods[0].meters_needed, 'reading')}, which may be rough estimates"
            )
        if left := [str(each.name) for each in self.periods if each.unknown]:
            notice(f"gaps leave flows unknown in {listed(left)}, which the network leaves out")
        if not (scenarios and len(periods) > 1):
            return network_of(plant, _flows(self.mean))
        if len(periods) > MOST_SCENARIOS:
            count = counted(len(periods), "period")
            raise UsageError(f"the log has {count}; at most {MOST_SCENARIOS} can be scenarios")
        pairs = zip(periods, _shares(periods), strict=True)
        return with_periods(plant, [(str(p.name), w, _flows(p.estimates)) for p, w in pairs])

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints. Flows are in t/h."""
        return {
            "periods": list(map(_period_data, self.periods)),
            "recurring": [
                {**_meter_data(r.meter), "size": r.size, "periods": list(r.periods)}
                for r in self.recurring
            ],
            "site": self.account()._asdict(),
            "settings": dict(self.settings),
        }

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each reading in each period, with flows in t/h."""
        import pandas as pd

        return pd.DataFrame(
            {"period": period.name, **_estimate_data(each)}
            for period in self.periods
            for each in period.estimates
        )


def _shares(periods: list[PeriodBalance]) -> list[float]:
    is_timed = all(each.hours for each in periods)
    hours = [(is_timed and each.hours) or 1.0 for each in periods]
    total = sum(hours)
    return [each / total for each in hours]


def _weighted(values: Iterable[tuple[float, float | None]]) -> float | None:
    known = [(value, weight) for weight, value in values if value is not None]
    return fmean(*zip(*known, strict=True)) if known else None


def _mean(meter: Meter, rows: list[tuple[float, Estimate]]) -> Estimate:
    """A leak or a loss is 0 in the periods that have none."""
    reading, stated, flow, width = (
        _weighted((share, getattr(each, key)) for share, each in rows)
        for key in ("reading", "reading_uncertainty", "flow", "uncertainty")
    )
    part = min(sum(share for share, _ in rows), 1.0) if meter.key else 1.0
    support = max((each.support for _, each in rows), key=_SUPPORTS.index)
    is_aside = all(each.set_aside for _, each in rows)
    flow, width = flow and flow * part, width and width * part
    return Estimate(meter, reading, stated, flow, width, support, is_aside)


def _flows(estimates: Iterable[Estimate]) -> dict[Meter, float | None]:
    return {each.meter: each.flow for each in estimates}


def _meter_data(meter: Meter) -> dict[str, Any]:
    if meter.key == LEAK:
        return {"leak": meter.node}
    more = {"meter": meter.tag, "key": meter.key, "number": meter.number > 1 and meter.number}
    return {"from": meter.from_node, "to": meter.to_node, **{k: v for k, v in more.items() if v}}


def _estimate_data(estimate: Estimate) -> dict[str, Any]:
    return _meter_data(estimate.meter) | dict(zip(estimate._fields[1:], estimate[1:], strict=True))


def _period_data(period: PeriodBalance) -> dict[str, Any]:
    def sized(faults: tuple[Suspect, ...]) -> list[dict[str, Any]]:
        return [{"size": each.size, "uncertainty": each.uncertainty} for each in faults]

    def named(faults: tuple[Suspect, ...]) -> list[dict[str, Any]]:
        return [_meter_data(each.meter) for each in faults]

    keys = ("name", "hours", "statistic", "degrees", "probability")
    return {key: getattr(period, key) for key in keys} | {
        "connections": [_estimate_data(each) for each in period.estimates if each.meter.pair],
        "nodes": [_estimate_data(each) for each in period.estimates if not each.meter.pair],
        "suspects": list(map(named, period.suspects)),
        "sizes": list(map(sized, period.suspects)),
        "close": list(map(named, period.close)),
        "new_meters": [
            {"from": tail, "to": head, "fixes": fixes, "checks": checks, "narrows": narrows}
            for (tail, head), fixes, checks, narrows in period.new_meters
        ],
    }
