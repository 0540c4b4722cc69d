"""``draw`` and ``show`` on a plant whose three scenarios are worked out by hand."""

import csv
import json
import re
from dataclasses import replace

import pytest
from support import run

import waterplug
from waterplug.model.changes import Step
from waterplug.model.economics import Pipe
from waterplug.model.errors import UsageError
from waterplug.model.network import Scenario
from waterplug.render.flowsheet.diagram import before_and_after, changes_diagram, diagram_of
from waterplug.render.tables.matrix import step_matrix
from waterplug.render.text.network_summary import summary_data, summary_text
from waterplug.render.text.scenario_summary import flow_lines, scenario_lines


def labels(diagram):
    return {" ".join(link.pair): pipe.label for link, pipe in diagram.pipes.items()}


def squeezed(text):
    return " ".join(text.split())


def test_the_whole_has_every_pipe_with_its_range(seasons):
    diagram = diagram_of(replace(seasons, pipes=(Pipe("Rinse", "WW", built=True),)))
    assert labels(diagram) == {
        "FW Rinse": "0–15", "Rinse Wash": "0–15", "Wash Filter": "7.5–15", "Filter WW": "7.5–15",
        "FW Wash": "0–7.5", "Rinse WW": "dry built",
    }  # fmt: skip
    hollow = [link.pair for link, pipe in diagram.pipes.items() if pipe.is_occasional]
    assert hollow == [("FW", "Rinse"), ("Rinse", "Wash"), ("FW", "Wash")]
    assert diagram.boxes["Wash"].details == ("7.5–15 t/h",)
    assert diagram.totals.startswith("5 connections for 3 scenarios · mean freshwater 11.25 t/h")


def test_one_scenario_has_its_own_flows_and_no_capital(seasons):
    diagram = diagram_of(seasons, scenario="No rinse")
    assert list(labels(diagram).values()) == ["dry", "dry", "7.5", "7.5", "7.5"]
    assert [name for name, box in diagram.boxes.items() if box.is_stopped] == ["Rinse"]
    assert diagram.totals.endswith("operating cost 8,250 EUR/year")


def test_a_limit_broken_in_one_scenario_is_marked_on_the_whole(seasons):
    short = seasons.with_flows(dict.fromkeys(seasons.by_scenario["No rinse"].flows, 6), "No rinse")
    diagram = diagram_of(short, concentrations=True)
    assert [note[:40] for note in diagram.notes] == ["in the scenario No rinse, Wash leaves wi"]
    assert [cell.text for cell in diagram.boxes["Wash"].table[1]][3:] == ["! 500", "400"]
    assert not diagram_of(short, scenario="Summer").notes
    assert "in the scenario No rinse, Wash" in summary_text(short, "text", 100)


def test_a_limit_on_inlets_counts_the_pipes_of_all_scenarios(seasons):
    nodes = [replace(node, max_inlets=node.max_inlets and 1) for node in seasons.nodes]
    for scenario in (None, "Summer"):
        notes = diagram_of(replace(seasons, nodes=nodes), scenario=scenario).notes
        assert notes == ("Wash has 2 inlets, over its max_inlets of 1",)


def test_a_pipe_is_new_if_any_scenario_needs_it(seasons):
    old = replace(seasons, scenarios=seasons.scenarios[:1])
    changes = changes_diagram(old, seasons)
    assert labels(changes)["FW Wash"] == "0–7.5 new"
    assert labels(changes)["Wash Filter"] == "10–15 → 7.5–15"
    assert "0 removed, 1 new, 0 re-rated" in changes_diagram(old, seasons, False, "Summer").totals
    marked = [
        p.link.pair for d in before_and_after(old, seasons) for p in d.pipes.values() if p.marked
    ]
    assert marked == [("FW", "Wash")]
    with pytest.raises(UsageError, match="older network has no scenario 'No rinse'"):
        waterplug.draw(seasons, against=old, scenario="no rinse")


@pytest.mark.parametrize("layout", ["flowsheet", "graphviz", "site"])
def test_every_layout_draws_one_scenario_and_explains_its_lines(seasons_file, tmp_path, layout):
    run(
        "draw", seasons_file, "-o", tmp_path / "a.svg", "--layout", layout, "--scenario", "no rinse"
    )
    svg = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert svg.count(">dry<") >= 2 and ">stopped<" in svg and "only some scenarios use it" in svg


def test_dot_tells_an_occasional_pipe_by_more_than_colour(seasons, tmp_path):
    waterplug.draw(seasons, tmp_path / "a.dot")
    text = (tmp_path / "a.dot").read_text(encoding="utf-8")
    assert (text.count("->"), text.count(":invis:"), text.count("arrowhead=empty")) == (5, 3, 3)


def test_an_unknown_scenario_gets_a_suggestion(seasons_file):
    error = run("show", seasons_file, "--scenario", "Sumer", exit_code=2).stderr
    assert "did you mean 'Summer'" in error


@pytest.mark.parametrize("format", ["text", "markdown", "csv", "latex", "html"])
def test_every_format_has_the_flows_and_the_scenarios(seasons_file, format):
    def cells(*more):
        text = run("show", seasons_file, "--format", format, *more).stdout
        return squeezed(re.sub(r"<[^<>]*>|[|&,]", " ", text))

    assert "Filter 10 15 7.5" in cells() and "stops Rinse" in cells()
    assert "Total 15 15 15 15" in cells("--scenario", "Summer")


def test_json_has_each_scenario(seasons):
    data = json.loads(json.dumps(summary_data(seasons)))
    assert (data["connections"], len(data["matrix"]), data["freshwater"]) == (5, 5, 11.25)
    rows = [
        (s["name"], s["share"], s["freshwater"], s["operating_cost"]) for s in data["scenarios"]
    ]
    assert rows == [
        ("base", 0.75, 10, 11_000),
        ("Summer", 0.25, 15, 16_500),
        ("No rinse", 0, 7.5, 8250),
    ]
    one = summary_data(seasons, "No rinse")
    assert (one["connections"], one["stopped"]) == (3, ("Rinse",)) and "capital" not in one


def test_flows_are_sought_where_a_scenario_has_none(seasons_file):
    with seasons_file.open("a", encoding="utf-8") as file:
        file.write("  Half: {changes: {Rinse: {rate: 0.5}, Wash: {rate: 0.5}}}\n")
        file.write("  No filter: {stopped: [Filter]}\n")
    shown = run("show", seasons_file, "--json")
    *_, half, no_filter = json.loads(shown.stdout)["scenarios"]
    assert (half["freshwater"], no_filter["freshwater"]) == (pytest.approx(5, rel=1e-4), None)
    assert "stated for Half; those shown were sought" in shown.stderr
    assert "no flows were found on these pipes for No filter" in shown.stderr
    network = waterplug.read(seasons_file)
    assert (
        "Left out, with no flows: No filter."
        in diagram_of(replace(network, scenarios=network.scenarios[3:])).remarks
    )
    assert "0% of the year · no flows" in waterplug.draw(network, scenario="No filter").svg
    assert "0% of the year, no flows" in run("show", seasons_file, "--scenario", "No filter").stdout


def test_the_limits_list_each_change_in_the_files_units(seasons):
    dry = Scenario("Dry", 0.1, {"WW": {"max_load": {"C": 2}}, "FW": {"price": 3}})
    units = replace(seasons.units, load="g/h")
    text = summary_text(replace(seasons, connections=(), scenarios=(dry,), units=units), "text", 99)
    assert "Scenario Dry, 10% of the year WW: max_load C 2,000 g/h FW: price 3 EUR/t" in squeezed(
        text
    )
    assert "Max load" in text and "Max inlets" in text


def test_the_bill_is_at_the_largest_flows_and_has_each_scenarios(seasons_file, tmp_path):
    run("show", seasons_file, "--bill", tmp_path / "bill.csv")
    head, *rows = csv.reader((tmp_path / "bill.csv").read_text(encoding="utf-8-sig").splitlines())
    assert head[4] == "Largest flow (t/h)" and head[-1] == "Flow in No rinse (t/h)"
    assert rows[2] == ["Wash", "Filter", "no", "50", "15", "100", "0", "10", "15", "7.5"]
    assert rows[4] == ["FW", "Wash", "no", "100", "7.5", "100", "0", "0", "0", "7.5"]


def test_a_step_is_shown_in_the_one_scenario_that_it_changes(seasons):
    def with_more(network, name):
        return network.with_flows(dict.fromkeys(network.by_scenario[name].flows, 20), name)

    one = with_more(seasons, "No rinse")
    for after, title, cell in (
        (one, "Flow in No rinse (t/h)", "7.5 → 20"),
        (with_more(one, "base"), "Largest flow (t/h)", "15 → 20"),
    ):
        matrix = step_matrix(Step("search", "More water.", seasons, after))
        assert (matrix.head[0].text, matrix.body[-1][-1].text) == (title, cell)


def test_a_terminal_gets_ranges_where_the_columns_do_not_fit(seasons):
    assert squeezed(scenario_lines(seasons)[2]) == "Summer 25 4 15 16,500"
    assert squeezed(flow_lines(seasons)[-1]) == "Filter -> WW | 10 15 7.5"
    months = (replace(seasons.scenarios[0], name=f"Month {n}", share=0) for n in range(12))
    lines = flow_lines(replace(seasons, scenarios=(*months, seasons.scenarios[1])))
    assert list(map(squeezed, lines[1:3])) == [
        "FW Rinse 0–15 all but No rinse",
        "FW Wash 0–7.5 No rinse",
    ]
