"""What ``reconcile`` found, as sentences and tables for a terminal and for the report."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from waterplug.io.meters.log import LEAK, STATED, Meter
from waterplug.model.kinds import Kind
from waterplug.model.units import Units
from waterplug.model.wording import arrow, counted, figure, listed, percent, quoted_argument
from waterplug.render.formatting import NO_VALUE, change_from, number
from waterplug.render.tables.sections import Section, TableColumn
from waterplug.render.text.terminal import WIDTH, title_lines
from waterplug.studies.reconcile.result import (
    LEVEL,
    MOST_TIES,
    Estimate,
    PeriodBalance,
    Reconciliation,
    Suspect,
)

_SUPPORTS = {"checked": "checked by others", "unchecked": "rests on one meter", "exact": "exact"}
_MOST_ROWS = 60


def meter_lines(found: Reconciliation) -> Iterator[str]:
    yield from title_lines(found.log.plant)
    yield "\n\n".join(section.as_text(WIDTH) for section in meter_sections(found).values())


def meter_sections(found: Reconciliation) -> dict[str, Section]:
    """By heading. The verdict is last, where a terminal leaves it in view."""
    units, count = found.log.plant.units, len(found.fullest)
    which = f"The mean of {counted(count, 'period')}" if count > 1 else found.fullest[0].name
    sentence = f"{which or 'Readings and reconciled flows'}, with half of each 95% interval:"
    sections = {"Readings": readings_section(sentence, found.mean, units)}
    sections |= {"Coverage": _coverage(found.fullest[-1]), "The site": _site(found)}
    if len(found.periods) == 1:
        return sections | {"Suspects": verdict_section(found.periods[0], units)}
    return sections | {"Periods": _periods(found), "Suspects": _recurring(found)}


def readings_section(sentence: str, rows: Sequence[Estimate], units: Units) -> Section:
    def column(title: str, key: str, digits: int, none: str = NO_VALUE) -> TableColumn:
        values = (getattr(each, key) for each in rows)
        cells = [none if value is None else number(value, units, digits=digits) for value in values]
        return TableColumn(title, cells, units.flow if digits > 2 else "")

    def support(each: Estimate) -> str:
        return "set aside; " * each.set_aside + _SUPPORTS.get(each.support, "cannot be known")

    changes = [
        change_from(e.reading or 0, e.flow, 5e-4) if e.flow is not None else "" for e in rows
    ]
    columns = [
        TableColumn("Flow of", [each.meter.name for each in rows], is_text=True),
        column("Read", "reading", 4),
        column("±", "reading_uncertainty", 2, ""),
        column("Reconciled", "flow", 4),
        column("±", "uncertainty", 2, ""),
        TableColumn("Change", changes),
        TableColumn("Support", list(map(support, rows)), is_text=True),
    ]
    return Section(sentence, columns=columns)


def _coverage(period: PeriodBalance) -> Section:
    by_pair = {each.meter.pair: each.support for each in period.estimates if each.meter.pair}
    supports = list(by_pair.values())
    words = _SUPPORTS | {"unchecked": "resting on one meter", "unknown": "unknown"}
    parts = (f"{supports.count(key):,} {text}" for key, text in words.items() if key in supports)
    sentence = f"{counted(len(supports), 'connection')}: {listed(parts)}."
    if needed := period.meters_needed:
        sentence += f" It takes {counted(needed, 'more reading')} to know them all."
    entries = []
    for pair, fixes, checks, narrows in period.new_meters:
        gains = {
            f"fix {counted(fixes, 'unknown flow')}": fixes,
            f"check {counted(checks, 'lone reading')}": checks,
            f"narrow the intervals by {percent(1 - (1 - narrows) ** 0.5)}": narrows,
        }
        entries.append(f"{arrow(pair)} would {listed(filter(gains.get, gains))}.")
    return Section(sentence + " One more meter helps most here:" * bool(entries), entries)


def _site(found: Reconciliation) -> Section:
    plant, (*flows, reuse) = found.log.plant, found.account()
    texts = ["unknown" if flow is None else plant.units.show(flow) for flow in flows]
    sentence = "Withdrawal {}, discharge {}, consumption {}".format(*texts)
    sentence += "." if reuse is None else f"; {percent(reuse)} of the water that is used is reused."
    if plant.has_limits:
        return Section(sentence)
    kinds = {
        Kind.DISCHARGE: "discharges",
        Kind.DEMAND: "consumers",
        Kind.TREATMENT: "tanks or treatments",
    }
    names = {word: [node.name for node in plant.of_kind(kind)] for kind, word in kinds.items()}
    guesses = " ".join(f"Taken for {word}: {listed(own)}." for word, own in names.items() if own)
    return Section(sentence, [f"With no limits, every supply counts as freshwater. {guesses}"])


def _test(period: PeriodBalance) -> str:
    chance = "under 0.1%" if period.probability < 1e-3 else percent(round(period.probability, 4))
    checks = counted(period.degrees, "check")
    statistic = figure(round(period.statistic, 2), 3)
    return f"χ² is {statistic} on {checks}; sound meters give as much in {chance} of cases"


def _fault(suspect: Suspect, units: Units) -> str:
    meter, size, width = suspect
    if size is None or width is None:
        return f"a {meter.name}" if meter.key == LEAK else f"{meter.name} is wrong"
    amount = f"{number(abs(size), units, digits=3)} ± {units.show(width, digits=2)}"
    if meter.key == LEAK:
        return f"a {meter.name} of {amount}"
    return f"{meter.name} reads {amount} too {'high' if size > 0 else 'low'}"


def _flag(meter: Meter, period: str | None = None) -> str:
    name = (meter.node if meter.key == LEAK else meter.tag or meter.place) + f" @ {period}" * bool(
        period
    )
    return f"--{'leak' if meter.key == LEAK else 'set-aside'} {quoted_argument(name)}"


def _apart(faults: Iterable[Suspect], others: Iterable[Suspect]) -> list[Suspect]:
    named = {each.meter for each in others}
    return [each for each in faults if each.meter not in named]


def verdict_section(period: PeriodBalance, units: Units) -> Section:
    if not period.suspects:
        if not period.degrees and period.probability == 1:
            return Section("No reading is checked by another, so a faulty meter would not show.")
        if period.probability < LEVEL:
            return Section(
                f"No meter stands out, but the uncertainties may be too small: {_test(period)}."
            )
        return Section(f"The readings agree: {_test(period)}.")
    best, *ties = period.suspects

    def instead(faults: tuple[Suspect, ...]) -> str:
        new, old = _apart(faults, best), _apart(best, faults)
        names = listed(each.meter.name for each in old)
        replaced = f", in place of {names}" if len(old) < len(best) else ""
        return (
            listed((_fault(each, units) for each in new), 20) + replaced
            if new
            else f"without {names}"
        )

    entries = [f"Suspect: {_fault(each, units)}." for each in best]
    entries += [f"Or, as the readings cannot tell these apart: {instead(each)}." for each in ties]
    entries += ["There may be more such ties."] * (len(period.suspects) == MOST_TIES)
    entries += [f"Less likely: {instead(each)}." for each in period.close]
    if not period.is_explained:
        entries.append(
            "Even so the rest disagree: look for a missing connection, or raise the uncertainties."
        )
    flags = " ".join(_flag(each.meter) for each in best)
    entries.append(f"To go on{' with the first' * bool(ties)}, add {flags}")
    return Section(
        f"The readings disagree, so these flows are not to be trusted: {_test(period)}.", entries
    )


def _periods(found: Reconciliation) -> Section:
    units, rows = found.log.plant.units, found.periods
    sentence = "Each period is reconciled by itself:"
    if len(rows) > _MOST_ROWS:
        rows = tuple(each for each in rows if each.suspects)[:_MOST_ROWS]
        sentence = f"Of {len(found.periods):,} periods, the first {len(rows)} that have suspects:"

    def suspects(period: PeriodBalance) -> str:
        ties = [" and ".join(each.meter.name for each in faults) for faults in period.suspects]
        gaps = [f"{len(period.unknown)} unknown"] * bool(period.unknown)
        more = [f"{len(ties) - 2} more"] * (len(ties) > 2)
        return "; ".join(filter(None, [", or ".join([*ties[:2], *more]), *gaps]))

    accounts = list(map(found.account, rows))
    columns = [
        TableColumn("Period", [str(each.name) for each in rows], is_text=True),
        TableColumn("Withdrawal", [number(a.withdrawal, units) for a in accounts], units.flow),
        TableColumn("Discharge", [number(a.discharge, units) for a in accounts], units.flow),
        TableColumn("χ²", [f"{each.statistic:,.1f}" for each in rows]),
        TableColumn("Checks", [str(each.degrees) for each in rows]),
        TableColumn("Suspects", list(map(suspects, rows)), is_text=True),
    ]
    return Section(sentence, columns=columns) if rows else Section("No period has suspects.")


def _recurring(found: Reconciliation) -> Section:
    rows, units, count = found.recurring[:_MOST_ROWS], found.log.plant.units, len(found.periods)
    if not rows:
        is_checked = any(each.degrees for each in found.periods)
        return (
            Section(f"The readings agree in all {count:,} periods.")
            if is_checked
            else verdict_section(found.periods[0], units)
        )
    columns = [
        TableColumn("Suspect", [each.meter.name for each in rows], is_text=True),
        TableColumn("Periods", [str(len(each.periods)) for each in rows]),
        TableColumn("With no tie", [str(each.untied) for each in rows]),
        TableColumn(
            "Mean excess", [number(each.size, units, digits=3) for each in rows], units.flow
        ),
        TableColumn("First in", [str(each.periods[0]) for each in rows], is_text=True),
    ]
    first, troubled = rows[0], sum(bool(each.suspects) for each in found.periods)
    sentence = f"The readings disagree in {troubled:,} of {count:,} periods."
    if len(first.periods) > max(1, LEVEL * count):
        alike = [each.meter.name for each in rows if each[2:] == first[2:]]
        word = " and " if first.untied == len(first.periods) else " or "
        sentence += f" Suspect again and again: {word.join(alike[:4])}."
    else:
        sentence += f" Sound meters do so in up to {percent(LEVEL)} of them."
    if first.meter.key not in ("", LEAK):
        advice = f"If the limits' flows and losses vary over the log, add --set-aside {STATED}"
        return Section(sentence, [advice], columns)
    once = first.periods[0] if len(first.periods) == 1 else None
    return Section(
        sentence, [f"To go on without the first, add {_flag(first.meter, once)}"], columns
    )
