"""On any network, a stranger can trace each connection: checked on the painted marks."""

import math
from dataclasses import replace
from itertools import combinations, pairwise

import pytest
from support import random_network

from waterplug.model.kinds import Kind
from waterplug.model.network import Connection, Network, Node, Scenario
from waterplug.render.flowsheet.diagram import before_and_after, changes_diagram, diagram_of
from waterplug.render.flowsheet.layout.ordering import Columns
from waterplug.render.flowsheet.layout.sugiyama import lay_out
from waterplug.render.flowsheet.legend import flowsheet_page
from waterplug.render.flowsheet.link import Link
from waterplug.render.flowsheet.painting import paint
from waterplug.render.graphics.fonts import text_width
from waterplug.render.graphics.shapes import Text, flattened


def chain(length):
    names = ["FW", *(f"Stage {number}" for number in range(length)), "WW"]
    kinds = [Kind.FRESHWATER, *[Kind.OPERATION] * length, Kind.DISCHARGE]
    pairs = [*pairwise(names), (names[3], names[1]), (names[2], names[2]), ("FW", "WW")]
    return Network((), tuple(map(Node, names, kinds)), tuple(Connection(*p, 5) for p in pairs))


def sheet_for(seed):
    network = random_network(seed, operations=(2, 3, 5, 14)[seed % 4])
    if seed % 5:
        return diagram_of(network, concentrations=seed % 3 == 0)
    kept = {pair: 1.5 * flow for pair, flow in list(network.flows.items())[3:]}
    return changes_diagram(network, network.with_flows(kept | {network.forbidden[0]: 1}))


def with_scenarios(seed):
    network = random_network(seed, operations=5)
    network = replace(network, scenarios=(Scenario("Slack"), Scenario("Unknown")))
    fewer = {pair: flow / 7 for pair, flow in list(network.flows.items())[3:]}
    return network.with_flows(fewer | {network.forbidden[0]: 1}, "Slack")


SHEETS = {
    "scenarios": diagram_of(with_scenarios(1)),
    "one scenario": diagram_of(with_scenarios(2), scenario="Slack"),
    **{f"seed {seed}": sheet_for(seed) for seed in range(12)},
    "short chain": diagram_of(chain(5)),
    "chain too long for a row": diagram_of(chain(14)),
    "long chain": diagram_of(chain(40)),
    "no connections": diagram_of(replace(chain(30), connections=())),
    "nothing": diagram_of(Network((), ())),
}


def around(centre, width, height):
    return (
        centre[0] - width / 2,
        centre[1] - height / 2,
        centre[0] + width / 2,
        centre[1] + height / 2,
    )


def spanning(one, other, clearance):
    centre = (one[0] + other[0]) / 2, (one[1] + other[1]) / 2
    return around(centre, abs(one[0] - other[0]) + clearance, abs(one[1] - other[1]) + clearance)


def overlap(one, other):
    return all(min(one[n + 2], other[n + 2]) - max(one[n], other[n]) > 0.01 for n in (0, 1))


def text_boxes(picture):
    for mark, (right, down) in flattened(picture.marks, (0, 0)):
        if isinstance(mark, Text):
            width = text_width(mark.text, mark.size, mark.bold)
            shift = {"start": 0.5, "middle": 0, "end": -0.5}[mark.anchor] * width
            yield around((mark.at[0] + right + shift, mark.at[1] + down), width, mark.size)


@pytest.fixture(scope="module", params=SHEETS)
def diagram(request):
    return SHEETS[request.param]


@pytest.fixture(scope="module", params=[False, True], ids=["right", "down"])
def layout(request, diagram):
    return lay_out([diagram], down=request.param)


def test_no_text_collides_or_is_cut_off(diagram, layout):
    page = flowsheet_page(paint(diagram, layout))
    boxes = list(text_boxes(page))
    assert not any(overlap(*two) for two in combinations(boxes, 2))
    assert all(min(x, y, page.width - right, page.height - foot) > 5 for x, y, right, foot in boxes)


def test_each_connection_is_one_line_or_two_stubs_that_name_each_other(diagram, layout):
    def touches(point, name):
        centre, length, breadth = layout.frames[name]
        return overlap(around(point, 1, 1), around(centre, length, breadth))

    for link in diagram.pipes:
        (tail, head), runs = link.ends, layout.runs[link]
        assert runs and all(run.labels for run in runs)
        for points, _, tag in runs:
            starts, ends = touches(points[0], tail), touches(points[-1], head)
            assert (starts and ends and not tag) or tag[0] == (head if starts else ends and tail)


def test_lines_are_square_and_clear_of_nodes_tags_labels_and_each_other(layout):
    runs = [(pair, run) for pair, each in layout.runs.items() for run in each]
    nodes = {name: around(*frame) for name, frame in layout.frames.items()}
    tags = [around(*run.tag[1]) for _, run in runs if run.tag]
    assert not any(overlap(*two) for two in combinations([*nodes.values(), *tags], 2))

    pieces = []
    for pair, run in runs:
        labels = [
            around(at, 10, 10) for _, other in runs if other is not run for at in other.labels
        ]
        others = [box for name, box in nodes.items() if name not in pair]
        others += [around(*other.tag[1]) for _, other in runs if other.tag and other is not run]
        for start, end in pairwise(run.points):
            level = math.isclose(start[1], end[1])
            assert level or math.isclose(start[0], end[0])
            piece = spanning(start, end, 5)
            assert not any(overlap(piece, box) for box in labels + others)
            pieces.append((pair, level, piece))
    for one, other in combinations(pieces, 2):
        assert one[0] == other[0] or one[1] != other[1] or not overlap(one[2], other[2])


@pytest.mark.parametrize("down", [False, True])
def test_each_scenario_has_the_layout_of_the_whole(seasons, down):
    for network in (seasons, with_scenarios(3)):
        whole = lay_out([diagram_of(network)], down)
        for name in network.shares:
            assert lay_out([diagram_of(network, scenario=name)], down) == whole


def test_water_runs_from_supplies_to_discharges(table7):
    layout = lay_out([diagram_of(table7)])
    along = {name: frame.centre[0] for name, frame in layout.frames.items()}
    assert sorted(along, key=along.get) == [
        "FW", "Distillation", "Desalter", "Hydrodesulfurization", "WW",
    ]  # fmt: skip
    assert not any(run.tag for runs in layout.runs.values() for run in runs)


def test_a_line_that_turns_back_is_moved_to_where_it_crosses_nothing():
    links = [Link(*ends) for ends in ("FA", "AB", "BA", "AC", "CA", "BW", "CW")]
    columns = Columns({"F": 0, "A": 1, "B": 2, "C": 2, "W": 3}, links)
    assert any(columns.crossings().values())
    columns.untangle()
    assert not any(columns.crossings().values())


def test_a_large_network_has_stubs_in_place_of_lines_to_its_hubs():
    network = random_network(1, operations=30)
    layout = lay_out([diagram_of(network)])
    for pair in network.flows:
        if pair[0] == "FW" or pair[1] == "WW":
            assert all(run.tag for run in layout.runs[Link(*pair)])


def test_before_and_after_mark_what_the_other_lacks(table7, table9):
    before, after = before_and_after(table7, table9)
    assert {link.pair for link, pipe in before.pipes.items() if pipe.marked} == {
        ("Distillation", "Desalter"),
        ("Desalter", "Hydrodesulfurization"),
    }
    assert not any(pipe.marked for pipe in after.pipes.values())
