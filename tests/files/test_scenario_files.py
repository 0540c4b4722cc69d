"""Scenarios in YAML and JSON, beside files of one set of flows, and in frames and graphs."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from support import run

import waterplug
from waterplug import InputError, Pipe, Scenario, UsageError
from waterplug.model.scenarios import surviving

LIMITS = """\
waterplug: 1
units: {flow: t/d}
contaminants: [COD]
freshwater:
  FW: {max_outlets: 3}
operations:
  Washer: {load: {COD: 2}, max_out: {COD: 400}, max_flow: 480, max_inlets: 2}
  Rinse: {limiting_flow: 240, max_in: {COD: 0}, max_out: {COD: 100}}
discharges:
  WW: {max_load: {COD: 9}}
"""
BASE = """\
connections:
  - {from: FW, to: Washer, flow: 120}  # metered
  - {from: FW, to: Rinse, flow: 240}
  - {from: Washer, to: WW, flow: 120}
  - {from: Rinse, to: WW, flow: 240}
"""
SCENARIOS = """\
scenarios:
  # the busy year
  2024:
    share: 0.25
    changes:
      Washer: {rate: 2, max_flow: 720, max_out: {COD: 200}}
    connections:
      - {from: FW, to: Washer, flow: 480}
      - {from: FW, to: Rinse, flow: 240}  # as ever
      - {from: Washer, to: WW, flow: 480}
      - {from: Rinse, to: WW, flow: 240}
  NO:
    stopped: [Rinse]  # for cleaning
"""
PLANT = LIMITS + BASE + SCENARIOS
WASHING = {("FW", "Washer"): 5.0, ("Washer", "WW"): 5.0}
REUSE = {("FW", "Washer"): 15.0, ("FW", "Rinse"): 10.0, ("Rinse", "Washer"): 10.0}
REUSE |= {("Washer", "WW"): 25.0}


def evolved(network):
    """Flows change in one scenario and come to another, one is added, and a pipe is built."""
    network = surviving(network.with_flows(REUSE, "2024").with_flows(WASHING, "NO"), ["Washer"])
    network = network.with_flows({("FW", "Rinse"): 10.0, ("Rinse", "WW"): 10.0}, "Washer stopped")
    return replace(network, pipes=(Pipe("Washer", "Rinse", built=True),))


def essence(network):
    views = network.by_scenario.items()
    return network.shares, network.pipes, {n: (v.nodes, dict(v.flows)) for n, v in views}


def test_a_scenario_is_read_in_the_models_units_with_its_places(load):
    network = load("plant.yaml", PLANT)
    assert network.shares == {"base": 0.75, "2024": 0.25, "NO": 0}
    busy = network.by_scenario["2024"]
    washer = busy.by_name["Washer"]
    assert (washer.load, washer.max_flow, busy.flows["FW", "Washer"]) == ({"COD": 4}, 30, 20)
    assert washer.locate("max_flow").line == 21
    assert repr(washer.max_inlets) == "2"


@pytest.mark.parametrize(
    ("scenarios", "words"),
    [
        ("S: {changes: {Wahser: {rate: 2}}}", "unknown node 'Wahser'.*\n.*did you mean 'Washer'"),
        ("S: {stopped: [Rins]}", "did you mean 'Rinse'"),
        ("S: {shar: 0.2}", "did you mean 'share'"),
        ("S: {changes: {Washer: {max_flo: 2}}}", "did you mean 'max_flow'"),
        ("S: {changes: {Washer: {load: {CDO: 2}}}}", "unknown contaminant 'CDO'"),
        ("S: {changes: {Washer: {price: 2}}}", "the operation Washer has no price"),
        ("S: {changes: {FW: {rate: 2}}}", "FW has no rate"),
        ("S: {changes: {Rinse: {limiting_flow: 2}}}", "give a rate"),
        ("S: {changes: {Washer: {max_inlets: 2}}}", "what is built"),
        ("S: {changes: {Washer: {flow: 500}}}", "scenario S, the flow of Washer is over its max"),
        ("S: {share: 0.6}, T: {share: 0.5}", "add up to 1.1"),
        ("S: {share: -0.1}", "at least 0"),
        ("S: {share: 30}", "0.9 for 90%"),
        ("Base: {}", "no scenario can be named 'Base'"),
        ("S: {}, s: {}", "the same name"),
        ("S: {stopped: [Rinse], changes: {Rinse: {rate: 2}}}", "both stopped and changed"),
        ("S: {stopped: [Rinse], connections: [{from: Rinse, to: WW, flow: 1}]}", "flows from it"),
        ("S: {connections: [{from: FW, to: Rinse, flow: 1, locked: true}]}", "cannot be locked"),
        ("S: {connections: [{from: FW, to: Rinse, flow: x}]}", "FW -> Rinse in the scenario S"),
        (", ".join(f"S{n}: {{}}" for n in range(201)), "201 scenarios; the limit is 200"),
    ],
    ids=lambda text: text[:40],
)
def test_a_fault_in_a_scenario_is_located(load, scenarios, words):
    with pytest.raises(InputError, match=words) as caught:
        load("plant.yaml", f"{LIMITS}scenarios: {{{scenarios}}}\n")
    assert [finding.location.line for finding in caught.value.findings] == [11]


@pytest.mark.parametrize(
    "scenarios",
    [
        [Scenario("S"), Scenario("S")],
        [Scenario("S", changes={"Washer": {"speed": 2}})],
        [Scenario("S", changes={"Washer": {"load": 2}})],
        [Scenario("S", stopped=("Dryer",))],
    ],
)
def test_a_network_built_in_python_is_held_to_the_same(load, scenarios):
    with pytest.raises(InputError):
        waterplug.write(replace(load("plant.yaml", PLANT), scenarios=scenarios), "out.yaml")


def test_an_edit_of_yaml_changes_only_what_changed(load):
    network = load("plant.yaml", PLANT)
    waterplug.write(network, "same.yaml")
    assert Path("same.yaml").read_text() == PLANT
    waterplug.write(evolved(network), "plant.yaml")
    kept = PLANT.replace("Washer, flow: 480", "Washer, flow: 360").replace(
        "480}\n      - {from: Rinse, to: WW,", "600}\n      - {from: Rinse, to: Washer,"
    )
    assert Path("plant.yaml").read_text() == (
        f"{kept}"
        "    connections:\n"
        "      - {from: FW, to: Washer, flow: 120}\n"
        "      - {from: Washer, to: WW, flow: 120}\n"
        "  Washer stopped:\n"
        "    stopped: [Washer]\n"
        "    connections:\n"
        "      - {from: FW, to: Rinse, flow: 240}\n"
        "      - {from: Rinse, to: WW, flow: 240}\n"
        "\npipes:\n  - {from: Washer, to: Rinse, built: true}\n"
    )


DATA = yaml.safe_load(PLANT.replace("2024:", "'2024':").replace("NO:", "'NO':")) | {"x-own": "mine"}
SHARED = "x-own: mine\n" + LIMITS + BASE.replace(":\n", ": &flows\n", 1)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", json.dumps(DATA)),
        ("a.json", json.dumps(DATA | {"pipes": []}, indent=4)),
        ("a.yaml", yaml.safe_dump(DATA | {"pipes": [{"from": "Washer", "to": "Rinse"}]})),
        ("a.yaml", yaml.safe_dump(DATA, default_flow_style=True).replace("\n", "\r\n")),
        ("a.yaml", SHARED + "scenarios:\n  2024: {connections: *flows}\n  NO:\npipes:"),
        ("a.yaml", SHARED + "pipes: ~\nscenarios:\n  2024: &s\n    connections: []\n  NO: *s\n"),
    ],
    ids=range(6),
)
def test_any_style_is_edited(load, name, text):
    network = evolved(load(name, text))
    waterplug.write(network, name)
    assert "mine" in Path(name).read_text()
    assert essence(waterplug.read(name)) == essence(network)


@pytest.mark.parametrize(
    ("name", "format"),
    [(f"out.{ending}", None) for ending in ("json", "xlsx", "csv")]
    + [("out.csv", "matching-matrix"), ("out.csv", "stream-list"), ("out.csv", "aspen-table")],
)
def test_no_format_loses_anything(load, name, format):
    network = evolved(load("plant.yaml", PLANT))
    waterplug.write(network, name, format=format)
    waterplug.write(waterplug.read(name), "back.yaml")
    shares, pipes, views = essence(waterplug.read("back.yaml"))
    assert (shares, pipes) == (network.shares, network.pipes)
    for scenario, view in network.by_scenario.items():
        assert views[scenario] == (view.nodes, pytest.approx(dict(view.flows)))


MATRIX = "Flow (t/d),Washer,Rinse,WW\nFW,120,240,\nWasher,,,120\nRinse,,,240\n"


def test_a_users_limits_file_takes_the_flows_only_in_place(save, load):
    limits = save("plant.limits.yaml", LIMITS + SCENARIOS)
    network = load("plant.csv", MATRIX)
    assert network.by_scenario["2024"].flows["FW", "Washer"] == 20
    network = evolved(network)
    assert waterplug.write(network, "out.csv") == [Path("out.csv"), Path("out.limits.yaml")]
    with pytest.raises(UsageError, match="edited by hand"):
        waterplug.write(network, "plant.xlsx", format="matching-matrix")
    assert limits.read_text() == LIMITS + SCENARIOS
    waterplug.write(network, "plant.csv")
    assert "# for cleaning" in limits.read_text()
    for name in ("plant.csv", "out.csv"):
        assert essence(waterplug.read(name)) == essence(network)


def test_limits_that_cannot_take_the_flows_are_left_alone(save, load):
    limits = save("plant.limits.yaml", PLANT)
    network = load("plant.csv", MATRIX)
    assert not network.by_scenario["2024"].flows  # they go with that file's own base
    with pytest.raises(UsageError, match="edited by hand"):
        waterplug.write(evolved(network), "plant.csv")
    assert limits.read_text() == PLANT


def test_limits_from_elsewhere_are_said_to_be_out_of_date(save, load, caplog):
    limits = save("site.yaml", LIMITS + SCENARIOS)
    network = evolved(load("plant.csv", MATRIX, limits=limits))
    waterplug.write(network, "plant.csv")
    assert "site.yaml is out of date" in caplog.text
    assert essence(waterplug.read("plant.csv")) == essence(network)


def test_one_scenario_is_converted_to_a_plain_network(save, load):
    waterplug.write(evolved(load("plant.yaml", PLANT)), "plant.yaml")
    for name in ("no.yaml", "no.xlsx"):
        run("convert", "plant.yaml", name, "--scenario", "no")
        plain = waterplug.read(name)
        assert (plain.scenarios, plain.flows) == ((), WASHING)
        run("check", name)
    refused = run("convert", "plant.yaml", "x.yaml", "--scenario", "2023", exit_code=2)
    assert "did you mean '2024'" in refused.stderr


def test_frames_and_graphs_hold_scenarios(load):
    network = evolved(load("plant.yaml", PLANT))
    frame, graph = network.to_dataframe(), network.to_networkx()
    assert frame[frame.scenario == "NO"].flow.tolist() == [5, 5]
    assert graph.edges["Rinse", "Washer"] == {"flow": 0, "locked": False, "flows": {"2024": 10}}
    for again in (
        waterplug.from_dataframe(frame, limits=network),
        waterplug.from_dataframe(waterplug.to_dataframes(network)),
        waterplug.from_networkx(graph),
        waterplug.from_networkx(graph, limits=network),
    ):
        assert essence(again) == essence(network)
    base = waterplug.from_dataframe(frame[frame.scenario == "base"], limits=network)
    assert base.peak_flows == network.flows
