"""``reconcile``: each period's readings are fitted, tested and explained by themselves."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from waterplug.formats.input_file import InputFile
from waterplug.io.frames_and_graphs import is_labelled
from waterplug.io.meters.log import LEAK, LogPeriod, Meter, MeterLog, Reading
from waterplug.io.meters.sources import read_log
from waterplug.io.reading import PathLike, context_for
from waterplug.io.table_maps import load_input
from waterplug.model.amounts import Flow, share_or_flow_from
from waterplug.model.errors import InputError, UsageError
from waterplug.model.findings import Finding
from waterplug.model.network import BASE, Network
from waterplug.model.wording import listed
from waterplug.studies.reconcile.advice import new_meters, supports
from waterplug.studies.reconcile.balances import Balances
from waterplug.studies.reconcile.choices import Choices
from waterplug.studies.reconcile.fit import ContradictionError, Fit, PrecisionError
from waterplug.studies.reconcile.result import Estimate, PeriodBalance, Reconciliation, Suspect
from waterplug.studies.reconcile.suspects import Explanation, explanations, probability

if TYPE_CHECKING:
    import pandas as pd

# Standard deviations in half of a 95% interval.
_COVERAGE = 1.96
_NEW_METER = 0.02  # the uncertainty of a meter that is advised


def reconcile(
    readings: PathLike | pd.DataFrame,
    *,
    limits: PathLike | Network | None = None,
    uncertainty: str | float = "5%",
    set_aside: str | Iterable[str] = (),
    leaks: str | Iterable[str] = (),
    periods: str | Iterable[str] = (),
    dates: Literal["dmy", "mdy"] | None = None,
    values: Literal["volumes", "totals"] | None = None,
    map: PathLike | None = None,
    sheet: str | Iterable[str] = (),
) -> Reconciliation:
    """Find the flows that balance and are nearest to some meter readings, and any suspects.

    ``readings`` is a file, or a DataFrame laid out as one. ``uncertainty`` is half the width of the
    95% interval of a reading that states none. ``set_aside`` names readings, such as ``"A -> B"``,
    or periods. ``leaks`` names nodes that lose water. Either may end in ``@`` and a period.
    ``periods`` picks some of a log's. ``dates`` and ``values`` settle a log that can be read in two
    ways. ``limits``, ``map`` and ``sheet`` are as for ``read``.
    """
    for name, value, known in (("dates", dates, "dmy mdy"), ("values", values, "volumes totals")):
        if value and value not in known.split():
            raise UsageError(f"{name} must be {known.replace(' ', ' or ')}, not '{value}'")
    if isinstance(readings, str | Path):
        file = load_input(readings, map, sheet)
    else:
        has_labels = is_labelled(readings)
        named = (
            readings.rename_axis(str(readings.index.name or "Period")) if has_labels else readings
        )
        file = InputFile("DataFrame", named.to_csv(index=has_labels).encode())
    log = read_log(file, context_for(file, limits=limits), limits is None, dates, values)
    return reconcile_log(log, uncertainty, _names(set_aside), _names(leaks), _names(periods))


def _names(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def reconcile_log(
    log: MeterLog,
    uncertainty: str | float,
    set_aside: Collection[str] = (),
    leaks: Collection[str] = (),
    periods: Collection[str] = (),
) -> Reconciliation:
    plant, usual = log.plant, share_or_flow_from(uncertainty, "an uncertainty")
    default = (
        Reading(0.0, uncertainty=usual.in_tonnes_per_hour(plant.units))
        if isinstance(usual, Flow)
        else Reading(0.0, share=usual)
    )

    @cache
    def balances_in(scenario: str) -> Balances:
        return Balances(plant.by_scenario[scenario], log.meters)

    scenarios = {p.name: p.name if p.name in plant.shares else BASE for p in log.periods}
    meters = dict.fromkeys(m for each in {*scenarios.values()} for m in balances_in(each).meters)
    choices = Choices(log.periods, meters, periods, set_aside, leaks)
    found = (
        _balanced(each, balances_in(scenarios[each.name]), default, choices.dropped(each.name), log)
        for each in choices.periods
    )
    given = {"set_aside": set_aside, "leaks": leaks, "periods": periods}
    settings = {"uncertainty": uncertainty, **{k: list(v) for k, v in given.items() if v}}
    return Reconciliation(log, tuple(found), settings)


def _balanced(
    period: LogPeriod, balances: Balances, default: Reading, dropped: set[Meter], log: MeterLog
) -> PeriodBalance:
    given = {**period.readings, **balances.stated}
    widths = _uncertainties(given, default)
    readings, variances = np.full(len(balances.meters), np.nan), np.zeros(len(balances.meters))
    readings[list(balances.leaks.values())] = 0.0
    for meter, reading in given.items():
        number = balances.number_of[meter]
        readings[number], variances[number] = reading.flow, (widths[meter] / _COVERAGE) ** 2
    readings[[balances.number_of[meter] for meter in dropped & balances.number_of.keys()]] = np.nan
    try:
        fit = Fit(balances, readings, variances)
        ties, close = explanations(fit)
    except PrecisionError:
        least, *_, most = sorted((m for m in given if widths[m]), key=widths.__getitem__)
        message = f"the uncertainties of {least.name} and {most.name} are too far apart to weigh"
        hint = "make the first exact with 0, or leave the second unmetered"
        raise InputError(Finding("too-large", message, given[least].location, hint)) from None
    except ContradictionError as error:
        meters = [balances.meters[number] for number in error.numbers]
        exact = {meter: given[meter] for meter in meters if meter in given}
        raise InputError(_contradiction(exact, error.gap, period, log.plant)) from None
    deviations = fit.deviations()
    rows = zip(balances.meters, fit.flows.tolist(), deviations.tolist(), supports(fit), strict=True)
    estimates = (
        Estimate(
            meter,
            given[meter].flow if meter in given else None,
            widths.get(meter),
            _known(flow),
            _known(_COVERAGE * deviation),
            support,
            meter in dropped and meter.key != LEAK,
        )
        for meter, flow, deviation, support in rows
        if meter.key != LEAK or meter in dropped
    )
    return PeriodBalance(
        period.name,
        period.hours,
        fit.statistic,
        fit.linear.degrees,
        probability(fit),
        tuple(estimates),
        suspects=tuple(_suspects(each, fit) for each in ties),
        close=tuple(_suspects(each, fit) for each in close),
        is_explained=not ties or probability(ties[0].fit) > 1e-3,
        meters_needed=len(fit.redundancy.free),
        new_meters=new_meters(fit, deviations, _NEW_METER / _COVERAGE),
    )


def _uncertainties(readings: dict[Meter, Reading], default: Reading) -> dict[Meter, float]:
    """A share of a reading of 0 would make it exact, so the least other reading stands in."""
    least = min((abs(each.flow) for each in readings.values() if each.flow), default=1.0)

    def width(reading: Reading) -> float:
        own = default if reading.uncertainty is None and reading.share is None else reading
        return own.uncertainty or (own.share or 0.0) * (abs(reading.flow) or least)

    return {meter: width(reading) for meter, reading in readings.items()}


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def _suspects(explanation: Explanation, fit: Fit) -> tuple[Suspect, ...]:
    faults, rest, _ = explanation

    def suspect(number: int, deviation: float) -> Suspect:
        meter, error = fit.balances.meters[number], float(fit.readings[number] - rest.flows[number])
        spread = _COVERAGE * math.sqrt(deviation**2 + fit.linear.variances[number])
        return Suspect(meter, _known(-error if meter.key == LEAK else error), _known(spread))

    return tuple(map(suspect, faults, rest.deviations(faults).tolist()))


def _contradiction(
    exact: dict[Meter, Reading], gap: float, period: LogPeriod, plant: Network
) -> Finding:
    names = listed(f"{meter.name} ({plant.units.show(r.flow)})" for meter, r in exact.items())
    message = (
        f"{f'in {period.name}, ' if period.name else ''}no flows can balance with the exact "
        f"{'readings' if len(exact) > 1 else 'reading'} of {names}: "
        f"{plant.units.show(gap)} is not accounted for"
    )
    hint = "give one of them an uncertainty above 0, add a missing connection, or accept a --leak"
    places = (reading.location for reading in exact.values() if reading.location)
    return Finding("water-balance", message, next(places, None), hint)
