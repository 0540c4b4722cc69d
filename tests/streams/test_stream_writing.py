"""A written table balances on every block, reads back, and changes no more than it must."""

import csv
import os
import random
from collections import Counter
from itertools import pairwise

import pytest
from pytest import approx
from support import SAMPLES, random_network, run

import waterplug
from waterplug.io.stream_changes import stream_changes
from waterplug.model.kinds import Kind

FOLDER = SAMPLES / "streams"
LIMITS, TOPOLOGY = FOLDER / "plant.limits.yaml", FOLDER / "topology.csv"
FORMATS = ["aspen-table", "biosteam", "hysys", "idaes", "stream-list"]


def rerouted(network, seed):
    """The same nodes with other flows: water sent along random routes."""
    chance, flows = random.Random(seed), Counter()
    equipment = network.of_kind(Kind.OPERATION, Kind.TREATMENT)
    supplies = [node for node in network.nodes if not node.kind.has_inlet]
    sinks = [node for node in network.nodes if not node.kind.has_outlet]
    for node in [*equipment, None]:
        middle = [node, *chance.sample(equipment, chance.randint(0, 1))] if node else []
        route = [chance.choice(supplies).name, *(n.name for n in middle), chance.choice(sinks).name]
        rate = round(chance.uniform(1, 20), 2)
        for pair in pairwise(route):
            flows[pair] += rate
        if node and node.water_loss:
            pair = (route[0], node.name) if node.water_loss > 0 else (node.name, route[-1])
            flows[pair] += abs(node.water_loss)
    return network.with_flows(flows)


def shifted(network):
    """The sample plant with Washer -> Scrubber and Washer -> Stripper gone, and two new pipes."""
    moved = {("Washer", "Scrubber"): 0, ("Washer", "Stripper"): 0, ("FW", "Desalter"): 0}
    moved |= {("FW", "Scrubber"): 31, ("Washer", "Desalter"): 20, ("Stripper", "Desalter"): 4}
    moved |= {("Desalter", "WW"): 20, ("Desalter", "Scrubber"): 4}
    moved |= {("Stripper", "Scrubber"): 4, ("Stripper", "WW"): 29}
    return network.with_flows(network.flows | moved)


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", "4"))))
@pytest.mark.parametrize("format", FORMATS)
def test_any_network_is_created_and_then_edited(tmp_path, assert_balanced, format, seed):
    network = random_network(seed)
    ending = ".xlsx" if seed % 4 == 3 else ".csv"
    path = tmp_path / f"0{ending}"
    waterplug.write(network, path, format=format)
    ends = [n.name for n in network.nodes if not (n.kind.has_inlet and n.kind.has_outlet)]
    for step in range(1, 4):
        assert_balanced(path, but=ends if format == "stream-list" else ())
        again = waterplug.read(path)
        assert again.origin.format.name == format
        assert again.flows == approx(network.flows, rel=1e-8) and not again.findings
        network, path = rerouted(again, f"{seed} {step}"), tmp_path / f"{step}{ending}"
        waterplug.write(network, path)


@pytest.mark.parametrize("name", ["aspen.csv", "biosteam.csv", "hysys.xlsx", "idaes.csv"])
def test_the_change_list_is_what_is_written(tmp_path, streams_of, assert_balanced, name):
    before = waterplug.read(FOLDER / name, limits=LIMITS, topology=TOPOLOGY)
    waterplug.write(before, tmp_path / f"same-{name}")
    assert (tmp_path / f"same-{name}").read_bytes() == (FOLDER / name).read_bytes()

    after = shifted(before)
    waterplug.write(after, tmp_path / name)
    assert_balanced(tmp_path / name)
    assert waterplug.read(tmp_path / name).flows == approx(after.flows)
    old, new = streams_of(FOLDER / name, "--topology", TOPOLOGY), streams_of(tmp_path / name)
    changes = stream_changes(before, after)
    assert {c.stream for c in changes if c.action == "remove"} == old.keys() - new.keys()
    assert {c.stream for c in changes if c.action == "add"} == new.keys() - old.keys()
    for change in changes:
        written = new.get(change.stream) or old[change.stream] | {"flow": 0}
        assert (change.from_block, change.to_block) == (written["from"], written["to"])
        assert change.after == approx(written["flow"])


def test_junctions_are_dropped_and_added_and_streams_keep_their_names():
    before = waterplug.read(FOLDER / "aspen.rep", limits=LIMITS)
    changes = {c.stream: c[:4] for c in stream_changes(before, shifted(before))}
    assert changes["W2"] == ("reconnect", "W2", "WASHER", "MX2")  # SP2 has nothing left to split
    assert changes["WASHED"][0] == changes["W1"][0] == changes["SOUR"][0] == "remove"
    assert changes["BRINE"] == ("reconnect", "BRINE", "SP4", "MX4")
    assert changes["FW2"] == ("re-rate", "FW2", "SP1", "MX1")
    assert "FW1" not in changes


def test_only_changed_streams_lose_what_cannot_be_computed(tmp_path, caplog):
    def columns(path):
        return {column[0]: column for column in zip(*csv.reader(path.open()), strict=True)}

    network = waterplug.read(FOLDER / "aspen.csv", limits=LIMITS)
    waterplug.write(shifted(network), tmp_path / "out.csv")
    old, new = columns(FOLDER / "aspen.csv"), columns(tmp_path / "out.csv")
    assert new["FW1"] == old["FW1"] and new["SALT"] == old["SALT"]
    values = dict(zip(new["Stream Name"], new["FW2"], strict=True))
    assert (values["Temperature"], values["Stream Class"]) == ("", "CONVEN")
    assert float(values["Mole Flows"]) == approx(31000 / 18.01528)
    assert "left empty: Temperature and Pressure" in caplog.text


def test_a_component_that_the_limits_leave_out_still_balances(tmp_path, save, assert_balanced):
    limits = "contaminants: [Phenol]\ntreatments: {Stripper: {removal: {Phenol: 0.9}}}\noperations:"
    limits += "\n  {Washer: {load: {Phenol: 2}}, Desalter: {load: {Phenol: 1}},"
    limits += "\n   Scrubber: {load: {Phenol: 9}, water_loss: 2}}\n"
    network = waterplug.read(FOLDER / "biosteam.csv", limits=save("l.yaml", limits))
    waterplug.write(shifted(network), tmp_path / "out.csv")
    assert_balanced(tmp_path / "out.csv")


TANK = """\
Stream,From,To,Water (t/h),Salt (kg/h)
FW,,SP,40,0
F1,SP,A,10,0
F2,SP,TANK,30,0
LA,,A,0,1
S1,A,TANK,10,1
S2,TANK,PUMP,8,0.2
S3,PUMP,B,8,0.2
S4,TANK,MX,32,0.8
LB,,B,0,3
S5,B,MX,8,3.2
WW,MX,,40,4
"""


@pytest.mark.parametrize(
    ("flows", "keeps_tank"),
    [((3, 1, 27, 9, 4), True), ((0, 8, 30, 2, 8), False), ((7, 1, 23, 9, 8), False)],
)
def test_a_tank_stays_while_one_blend_can_serve_all(
    tmp_path, save, streams_of, assert_balanced, flows, keeps_tank
):
    limits = "contaminants: [Salt]\noperations: {A: {load: {Salt: 1}}, B: {load: {Salt: 3}}}\n"
    network = waterplug.read(save("t.csv", TANK), limits=save("l.yaml", limits))
    pairs = [("FW", "B"), ("A", "B"), ("FW", "WW"), ("A", "WW"), ("B", "WW")]
    changed = network.with_flows(network.flows | dict(zip(pairs, flows, strict=True)))
    waterplug.write(changed, tmp_path / "out.csv")
    assert_balanced(tmp_path / "out.csv")
    assert waterplug.read(tmp_path / "out.csv").flows == approx(changed.flows)
    into_tank = [s for s in streams_of(tmp_path / "out.csv").values() if s["to"] == "TANK"]
    assert (len(into_tank) == 2) == keeps_tank


def test_stacked_tables_gain_the_components_that_reach_them(tmp_path, save, assert_balanced):
    text = (
        ",FW,F1,F2,LA,S1\nSource,-,SP,SP,-,A\nSink,SP,A,B,A,MX\n"
        "flow (kg/hr),2000,1000,1000,1,1001\n"
        f"Composition:\nWater,1,1,1,0,{1000 / 1001}\nOil,0,0,0,1,{1 / 1001}\n,,,,,\n"
        ",LB,S2\nSource,-,B\nSink,B,MX\nflow (kg/hr),2,1002\n"
        f"Composition:\nWater,0,{1000 / 1002}\nSalt,1,{2 / 1002}\n,,,,,\n"
        ",WW\nSource,MX\nSink,-\nflow (kg/hr),2003\n"
        f"Composition:\nWater,{2000 / 2003}\nOil,{1 / 2003}\nSalt,{2 / 2003}\n"
    )
    limits = "contaminants: [Oil, Salt]\noperations: {A: {load: {Oil: 1}}, B: {load: {Salt: 2}}}\n"
    network = waterplug.read(save("b.csv", text), limits=save("l.yaml", limits))
    flows = {("FW", "A"): 1, ("A", "B"): 1, ("B", "WW"): 1}
    waterplug.write(network.with_flows(flows), tmp_path / "out.csv")
    assert_balanced(tmp_path / "out.csv")
    assert waterplug.read(tmp_path / "out.csv").flows == approx(flows)


def test_a_table_in_volumes_and_rows_is_edited_in_its_own_terms(tmp_path, save, assert_balanced):
    text = (
        ",Volumetric Flowrate,Mass Concentration H2O,Mass Concentration tds\n"
        "Units,meter ** 3 / second,kilogram / meter ** 3,kilogram / meter ** 3\n"
        "FW,0.00999,1000,0\nL,0.00001,0,1000\nWW,0.01,999,1\n"
    )
    network = waterplug.read(
        save("i.csv", text),
        topology=save("t.csv", "Stream,From,To\nFW,,A\nL,,A\nWW,A,\n"),
        limits=save("l.yaml", "contaminants: [TDS]\noperations: {A: {load: {TDS: 36}}}\n"),
    )
    flows = {("FW", "A"): 17.964, ("A", "WW"): 17.964}
    waterplug.write(network.with_flows(flows), tmp_path / "out.csv")
    assert_balanced(tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().splitlines()[-1] == "WW,A,,0.005,998,2"


@pytest.mark.parametrize("format", FORMATS)
def test_conversion_between_layouts_keeps_the_streams(tmp_path, streams_of, format):
    run("convert", FOLDER / "dwsim.dwxml", tmp_path / "out.csv", "--to", format)
    old, new = streams_of(FOLDER / "dwsim.dwxml"), streams_of(tmp_path / "out.csv")
    assert {name: s["flow"] for name, s in new.items()} == approx(
        {name: s["flow"] for name, s in old.items()}
    )


@pytest.mark.parametrize("format", FORMATS)
def test_bare_flows_become_a_table_too(tmp_path, save, format):
    path = save("c.csv", "From,To,Flow (t/h)\nFW,A,5\nFW,B,3\nA,B,1\nA,WW,4\nB,WW,4\n")
    run("convert", path, tmp_path / "out.csv", "--to", format)
    assert waterplug.read(tmp_path / "out.csv").flows == approx(waterplug.read(path).flows)


def test_rows_under_a_repeated_header_are_not_left_stale(tmp_path, save):
    text = (FOLDER / "aspen.csv").read_text()
    header = text.splitlines(keepends=True)[0]
    path = save("a.csv", text.replace("Mass Fractions", header + "Mass Fractions"))
    waterplug.write(shifted(waterplug.read(path, limits=LIMITS)), tmp_path / "out.csv")
    rows = list(csv.reader((tmp_path / "out.csv").read_text().splitlines()))
    # The Desalter's inlet now has 20 t/h from the Washer and 4 from the Stripper, so some salt.
    assert float(rows[-1][rows[0].index("DESALIN")]) > 0
    assert rows.count(rows[0]) == 2
