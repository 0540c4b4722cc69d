"""The target of each scenario, against hand calculation."""

import json
from dataclasses import replace

import pytest
from support import random_network, run

import waterplug
from waterplug.model.errors import InfeasibleError
from waterplug.model.network import Scenario

PLANT = (
    "operations: {Rinse: {load: {C: 1}, max_in: {C: 0}, max_out: {C: 100}}, "
    "Wash: {load: {C: 3}, max_in: {C: 100}, max_out: {C: 400}}}\n"
)
SEASONS = (
    "scenarios: {Summer: {share: 0.25, changes: {Rinse: {rate: 1.5}}}, Off: {stopped: [Rinse]}}"
)


def test_each_scenario_has_its_bound(plant, tmp_path):
    plant(PLANT + SEASONS)
    data = json.loads(run("target", tmp_path / "plant.yaml", "--json", "--obstacles", 0).stdout)
    assert (data["scenario"], data["freshwater"]) == ("base", 10)
    rows = [tuple(each.values()) for each in data["scenarios"]]
    assert rows == [("base", 0.75, 10), ("Summer", 0.25, 15), ("Off", 0, 7.5)]


def test_a_stopped_node_is_left_out_of_the_study(plant, little_effort, caplog):
    network = plant(f"{PLANT}forbidden: [{{from: Wash, to: Rinse}}]\n{SEASONS}")
    found = waterplug.target(network, scenario="off", obstacles=1)
    assert (found.scenario, found.scenarios, caplog.text) == ("Off", (), "")
    assert found.best.freshwater == pytest.approx(7.5)
    assert found.obstacles[0].saving == pytest.approx(7.5 - 3000 / 440)


@pytest.mark.parametrize("node", ["FW", "WW"])
def test_no_other_is_implied_for_a_stopped_supply_or_discharge(plant, node):
    ends = "freshwater: {FW: {}}\ndischarges: {WW: {}}\n"
    network = plant(f"{PLANT}{ends}scenarios: {{Cut: {{stopped: [{node}]}}}}")
    with pytest.raises(InfeasibleError, match="in the scenario Cut, "):
        waterplug.target(network, obstacles=0)
    assert waterplug.target(network, scenario="base", obstacles=0).freshwater == 10


def test_the_text_names_the_limits_that_the_bound_leaves_out(plant, tmp_path):
    plant(PLANT + "discharges: {WW: {max_load: {C: 5}, max_inlets: 1}}")
    text = " ".join(run("target", tmp_path / "plant.yaml", "--obstacles", 0).stdout.split())
    assert "less than 10 t/h of freshwater. The bound leaves out max_load and max_inlets" in text


@pytest.mark.parametrize("seed", range(4))
def test_a_scenario_that_changes_nothing_has_the_plain_bound(seed):
    network = random_network(seed)
    plain = waterplug.target(network, obstacles=0).freshwater
    found = waterplug.target(replace(network, scenarios=(Scenario("Same", 0.5),)), obstacles=0)
    assert [each.freshwater for each in found.scenarios] == [plain, plain]
