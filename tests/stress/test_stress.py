"""Stoppages, backup pipes and headroom, on plants that can be worked by hand."""

import json
from dataclasses import replace

import pytest
from support import SAMPLES, plant, run

import waterplug
from waterplug import InfeasibleError, Pipe, Scenario, stress
from waterplug.evolve.effort import Effort
from waterplug.evolve.scenarios.flow_setting import with_flows_sought
from waterplug.studies.stress.comparison import lost_stoppages

# The Washer needs 10 t/h of freshwater. The Scrubber needs 7.5 of that, or 10 of the Washer's.
CHAIN = """
    freshwater: {FW: {}}
    operations:
      Washer: {load: {C: 1}, max_in: {C: 0}, max_out: {C: 100}, max_flow: 15}
      Scrubber: {load: {C: 3}, max_in: {C: 100}, max_out: {C: 400}, max_flow: 12}
    discharges: {WW: {}}
    connections:
      - {from: FW, to: Washer, flow: 10}
      - {from: Washer, to: Scrubber, flow: 10}
      - {from: Scrubber, to: WW, flow: 10}
"""
SPARE = (Pipe("FW", "Scrubber", built=True), Pipe("Washer", "WW", built=True))


def answers(found):
    return {each.node: each for each in found.stops}, {each.node: each for each in found.loads}


def test_a_chain_needs_a_bypass_for_each_stoppage():
    found = stress(plant(CHAIN))
    stops, loads = answers(found)
    assert stops["Washer"][1:5] == (False, None, (("FW", "Scrubber"),), True)
    assert stops["Scrubber"][1:5] == (False, None, (("Washer", "WW"),), True)
    assert found.backups == {("FW", "Scrubber"): ("Washer",), ("Washer", "WW"): ("Scrubber",)}
    # The Scrubber passes 12 t/h at most: 1.2 kg/h at 100 ppm, and 4.8 − 1 kg/h at 400 ppm.
    assert loads["Washer"].headroom == pytest.approx(0.2, abs=2e-4)
    assert loads["Scrubber"][1:] == (0.2666, ("Scrubber", "max_out", "C"), ("Scrubber",), True, ())


def test_a_built_pipe_counts_though_it_is_dry_and_a_lock_does_not():
    network = plant(CHAIN.replace("Scrubber, flow: 10}", "Scrubber, flow: 10, locked: true}"))
    stops, loads = answers(stress(replace(network, pipes=SPARE)))
    assert [each.freshwater for each in stops.values()] == pytest.approx([7.5, 10])
    assert loads["Washer"].headroom == 0.5


def test_a_load_is_held_by_a_permit():
    _, loads = answers(stress(plant(CHAIN.replace("WW: {}", "WW: {max_load: {C: 4.1}}"))))
    assert loads["Washer"][1:3] == (0.1, ("WW", "max_load", "C"))


def test_no_proof_rests_on_an_implied_size_in_silence():
    text = """
        freshwater: {FW: {}}
        sources: {Condensate: {flow: 10, concentration: {C: 50}}}
        treatments: {A: {removal: {C: 0.9}}, B: {removal: {C: 0.9}}}
        discharges: {WW: {max_in: {C: 10}}}
        connections:
          - {from: Condensate, to: A, flow: 6}
          - {from: Condensate, to: B, flow: 4}
          - {from: A, to: WW, flow: 6}
          - {from: B, to: WW, flow: 4}
    """
    found = stress(plant(text))
    stop = answers(found)[0]["A"]
    assert (stop.runs, stop.proved, stop.needs) == (False, False, ())
    assert [each[:3] for each in stop.held_by] == [("size", "B", 4)]
    assert "A (6 t/h)" in found._repr_mimebundle_()["text/plain"]
    assert answers(stress(plant(text.replace("B: {", "B: {max_flow: 10, "))))[0]["A"].runs


def test_new_pipes_keep_to_the_limits_on_inlets():
    stops, _ = answers(stress(plant(CHAIN.replace("max_flow: 12", "max_flow: 12, max_inlets: 1"))))
    assert (stops["Washer"].runs, stops["Washer"].needs) == (False, ())


def test_a_scenario_is_stressed_on_the_pipes_of_all():
    slack = Scenario("Slack", 0.5, {"Washer": {"rate": 0.5}})
    network = replace(plant(CHAIN), pipes=SPARE, scenarios=(slack,))
    stops, loads = answers(stress(network, scenario="slack"))
    assert stops["Scrubber"].freshwater == pytest.approx(5)
    assert loads["Washer"].headroom == 1
    with pytest.raises(InfeasibleError, match="the scenario Peak"):
        peak = Scenario("Peak", changes={"Washer": {"rate": 2}})
        stress(replace(network, scenarios=(peak,)), scenario="Peak")


def test_an_infeasible_input_is_refused():
    with pytest.raises(InfeasibleError, match="Scrubber leaves with C at 500 ppm"):
        stress(plant(CHAIN.replace("C: 3}", "C: 4}")))


def test_what_the_time_limit_cuts_off_is_unknown():
    found = stress(plant(CHAIN), time_limit=1e-6)
    assert found.interrupted
    assert {each.runs for each in found.stops} == {each.headroom for each in found.loads} == {None}
    assert "not tried" in found._repr_mimebundle_()["image/svg+xml"]


def test_the_command_repeats_itself_and_keeps_names_as_text(tmp_path):
    waterplug.write(plant(CHAIN.replace("Washer", "'<b>&'")), path := tmp_path / "plant.yaml")
    first = run("stress", path, "--json", "--report", tmp_path / "r.html").stdout
    assert first == run("stress", path, "--json").stdout
    assert json.loads(first)["stops"][0]["needs"] == [["FW", "Scrubber"]]
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;&amp;" in page and "<b>&" not in page
    assert list(stress(waterplug.read(path)).to_dataframe()["headroom"]) == [0.2, 0.2666]


def test_flows_alone_point_to_init(tmp_path):
    (path := tmp_path / "flows.csv").write_bytes((SAMPLES / "example1.csv").read_bytes())
    assert "waterplug init" in run("stress", path, exit_code=1).stderr


def test_a_dense_plant_is_reset_near_the_trouble(monkeypatch):
    network = replace(plant(CHAIN), pipes=SPARE)
    monkeypatch.setattr("waterplug.studies.stress.case._MOST_SPARE_PIPES", -9)
    stops, loads = answers(stress(network))
    assert [each.freshwater for each in stops.values()] == pytest.approx([7.5, 10])
    assert loads["Washer"].headroom == 0.5


def test_flows_are_sought_for_the_scenarios_that_lack_them():
    stops = tuple(Scenario(name, stopped=(name,)) for name in ("Washer", "Scrubber"))
    network, unserved = with_flows_sought(replace(plant(CHAIN), pipes=SPARE[:1], scenarios=stops))
    assert unserved == ["Scrubber"]
    expected = {("FW", "Scrubber"): 7.5, ("Scrubber", "WW"): 7.5}
    assert dict(network.by_scenario["Washer"].flows) == pytest.approx(expected)


@pytest.mark.parametrize("few_inlets", [0, 7])
def test_lost_stoppages_are_those_that_only_the_old_pipes_ride_out(few_inlets, monkeypatch):
    monkeypatch.setattr("waterplug.studies.stress.comparison._FEW_INLETS", few_inlets)
    before, after = (replace(plant(CHAIN), pipes=pipes) for pipes in (SPARE, SPARE[1:]))
    assert lost_stoppages(before, after, Effort(), 0) == ("Washer",)
    assert lost_stoppages(after, before, Effort(), 0) == ()
