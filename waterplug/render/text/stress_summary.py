"""What ``stress`` found, as sentences and tables for a terminal and for the report."""

from __future__ import annotations

from collections.abc import Iterator

from waterplug.evolve.implied_limits import in_words
from waterplug.model.wording import arrow, counted, figure, listed
from waterplug.render.formatting import NO_VALUE, change_from, number
from waterplug.render.tables.sections import Section, TableColumn
from waterplug.render.text.conclusions import our_limits
from waterplug.render.text.terminal import title_lines, wrapped
from waterplug.studies.stress.result import MOST_RISE, Headroom, Stoppage, Stress

_WIDTH = 100


def stress_lines(stress: Stress) -> Iterator[str]:
    yield from title_lines(stress.before)
    for section in stress_sections(stress).values():
        yield section.as_text(_WIDTH) + "\n"
    yield from map(wrapped, our_limits(stress.implied_limits, stress.running))
    yield wrapped(
        "Flows are reset on the same pipes. Freshwater, new pipes and headroom are the best found."
    )


def stress_sections(stress: Stress) -> dict[str, Section]:
    """By heading."""
    sections = {"Stoppages": _stoppages(stress)} if stress.stops else {}
    if sum(bool(each.needs) for each in stress.stops) > 1 and stress.backups:
        sections["Backup pipes"] = _backups(stress)
    return sections | ({"Headroom": _loads(stress)} if stress.loads else {})


def verdict_of(stop: Stoppage) -> str:
    if stop.runs is not False:
        return "runs" if stop.runs else "not tried"
    if stop.held_by:
        return "cannot run as sized"
    return "cannot run (proved)" if stop.proved else "no flows found"


def rise_of(load: Headroom) -> str:
    if load.headroom is None:
        return "not tried"
    # Rounded down, as a headroom is a promise.
    share = f"{figure(int(1000 * load.headroom + 1e-6) / 10)}%"
    return f"{share} or more" if load.headroom >= MOST_RISE else share


def _stoppages(stress: Stress) -> Section:
    stops, plant = stress.stops, stress.running
    tried = [each for each in stops if each.runs is not None]

    def needs(stop: Stoppage) -> str:
        if stop.runs is not False or stop.needs:
            return ", ".join(map(arrow, stop.needs))
        return "not sought" if stress.interrupted else "none found that help"

    water = [each.freshwater for each in stops]
    changes = ["" if flow is None else change_from(plant.freshwater, flow) for flow in water]
    columns = [
        TableColumn("Stopped", [each.node for each in stops], is_text=True),
        TableColumn("The rest", list(map(verdict_of, stops)), is_text=True),
        TableColumn("Freshwater", [number(x, plant.units) for x in water], plant.units.flow),
        TableColumn("Change", changes),
        TableColumn("New pipes that it needs", list(map(needs, stops)), is_text=True),
    ]
    where = f"In the scenario {stress.scenario}, these" if stress.scenario else "These"
    sentence = (
        f"{where} pipes ride out {sum(bool(each.runs) for each in stops)} of "
        f"{counted(len(tried), 'stoppage')}. With nothing stopped, the plant takes "
        f"{plant.units.show(plant.freshwater)} of freshwater."
    )
    assumed = [
        f"With {each.node} stopped, the proof rests on limits that waterplug set, where the file "
        f"has none: {in_words(each.held_by, plant)}."
        for each in stops
        if each.held_by
    ]
    return Section(sentence, assumed, [each for each in columns if any(each.cells)])


def _backups(stress: Stress) -> Section:
    mended = stress.mended
    left = [each.node for each in stress.stops if each.runs is False and each.node not in mended]
    count = len(stress.backups)
    sentence = (
        f"{counted(count, 'backup pipe')} would mend {counted(len(mended), 'stoppage')} together"
        + (f", but not {listed(left)}." if left else ".")
    )
    uses = [", ".join(names) for names in stress.backups.values()]
    columns = [
        TableColumn("Pipe", list(map(arrow, stress.backups)), is_text=True),
        TableColumn("Used when this stops", uses, is_text=True),
    ]
    return Section(sentence, columns=columns)


def _loads(stress: Stress) -> Section:
    loads, plant = stress.loads, stress.running

    def first(load: Headroom) -> str:
        if load.limit is None:
            return NO_VALUE
        node, key, contaminant = load.limit
        full = f", with {listed(load.full)} at full flow" if load.full else ""
        return f"{key} of {contaminant} at {node}{full}"

    def more(load: Headroom) -> str:
        if load.limit is None:
            return ""
        return "not as sized" if load.held_by else "no (proved)" if load.proved else "none found"

    columns = [
        TableColumn("Load of", [each.node for each in loads], is_text=True),
        TableColumn("May rise by", list(map(rise_of, loads))),
        TableColumn("Any more?", list(map(more, loads)), is_text=True),
        TableColumn("The limit that gives first", list(map(first, loads)), is_text=True),
    ]
    assumed = [
        f"The headroom of {each.node} rests on limits that waterplug set, where the file has none: "
        f"{in_words(each.held_by, plant)}."
        for each in loads
        if each.held_by
    ]
    sentence = "How far each load, or a source's concentration, may rise while the others stay:"
    return Section(sentence, assumed, [each for each in columns if any(each.cells)])
