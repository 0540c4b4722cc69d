"""Membranes, fixed outlets and optional treatments in stream tables, against hand calculation."""

import random
from dataclasses import replace
from itertools import permutations

import pytest
import yaml
from pytest import approx
from support import run

import waterplug

HEADER = "Stream,From,To,Water (t/h),Salt (kg/h)\n"
LIMITS = """\
contaminants: [Salt]
sources: {Well: {flow: 100, concentration: {Salt: 1000}}}
treatments: {RO: {recovery: 0.75, rejection: {Salt: 0.96}}}
demands: {Boiler: {flow: 75, max_in: {Salt: 60}}}
discharges: {Sewer: {}}
"""
ROWS = ["Well,,RO,100,100", "Boiler,RO,,75,3", "Sewer,RO,,25,97"]
FLOWS = {("Well", "RO"): 100, ("RO", "Boiler"): 75, ("RO reject", "Sewer"): 25}
# Half the reject returns: 140 t/h pass with 100 + 0.97 × m / 2 = m kg/h of salt.
SALT = 100 / (1 - 0.485)
RECYCLED = [
    "Well,,MX,122.5,100",
    f"feed,MX,RO,140,{SALT}",
    f"a,RO,SP,35,{0.97 * SALT}",
    f"b,RO,PUMP,105,{0.03 * SALT}",
    f"Boiler,PUMP,,105,{0.03 * SALT}",
    f"back,SP,MX,17.5,{0.485 * SALT}",
    f"Sewer,SP,,17.5,{0.485 * SALT}",
]
RECYCLED_LIMITS = LIMITS.replace("100, c", "122.5, c").replace("1000", str(1e5 / 122.5))
RECYCLED_LIMITS = RECYCLED_LIMITS.replace("flow: 75", "flow: 105")
WRITABLE = ["aspen-table", "biosteam", "hysys", "idaes", "stream-list"]
PLANT = """\
contaminants: [COD, TDS]
economics: {annual_factor: 0.1}
freshwater: {Mains: {price: 2, concentration: {TDS: 200}}, Bore: {price: 1}}
operations: {Wash: {load: {COD: 20, TDS: 6}}}
treatments:
  Bio: {outlet: {COD: 30}, cost: {fixed: 900}}
  RO: {recovery: 0.75, rejection: {COD: 0.9, TDS: 0.96}, optional: true, built: true}
  Spare: {removal: {COD: 0.5}, optional: true, min_flow: 3, water_loss: 1, cost: {scale: 7}}
discharges: {Sewer: {price: 1, load_price: {COD: 0.6}}}
one_of: [[RO, Spare]]
pipes: [{from: RO reject, to: Sewer, max_flow: 50}]
connections:
  - {from: Mains, to: Wash, flow: 20}
  - {from: Wash, to: Bio, flow: 20}
  - {from: Bio, to: RO, flow: 20}
  - {from: RO, to: Sewer, flow: 15}
  - {from: RO reject, to: Sewer, flow: 5}
"""


@pytest.fixture
def plant(save):
    def write(rows, limits=LIMITS):
        if limits:
            save("p.limits.yaml", limits)
        return save("p.csv", HEADER + "\n".join(rows) + "\n")

    return write


@pytest.mark.parametrize("rows", list(permutations(ROWS)))
def test_the_outlets_are_told_apart_in_any_order(plant, rows):
    network = waterplug.read(plant(rows))
    assert network.flows == FLOWS
    assert not waterplug.check(network)


def test_quality_decides_where_the_reject_is_the_larger(plant):
    limits = LIMITS.replace("0.75", "0.4").replace("flow: 75", "flow: 40")
    network = waterplug.read(plant([ROWS[0], "Sewer,RO,,60,98.4", "Boiler,RO,,40,1.6"], limits))
    assert network.flows["RO reject", "Sewer"] == 60


def test_the_recovery_decides_in_pure_water(plant):
    rows = ["Well,,RO,100,0", "Sewer,RO,,25,0", "Boiler,RO,,75,0"]
    assert waterplug.read(plant(rows, LIMITS.replace("1000", "0"))).flows == FLOWS


def test_a_person_may_name_the_reject_as_a_block(plant, tmp_path):
    network = waterplug.read(plant([*ROWS[:2], "Sewer,RO Reject,,25,97"]))
    assert network.flows == FLOWS and not waterplug.check(network)
    waterplug.write(network.with_flows({p: 2 * f for p, f in FLOWS.items()}), tmp_path / "o.csv")
    assert "Sewer,RO Reject,,50,194" in (tmp_path / "o.csv").read_text()


def test_a_recycled_reject_through_junctions(plant):
    network = waterplug.read(plant(RECYCLED, RECYCLED_LIMITS))
    assert network.flows == approx(
        {("Well", "RO"): 122.5, ("RO reject", "RO"): 17.5}
        | {("RO", "Boiler"): 105, ("RO reject", "Sewer"): 17.5}
    )
    assert not waterplug.check(network)


@pytest.mark.parametrize(("rows", "limits"), [(ROWS, LIMITS), (RECYCLED, RECYCLED_LIMITS)])
def test_an_unnamed_reject_goes_to_the_only_discharge(plant, rows, limits):
    rows = [row.replace("Sewer", "X9") for row in rows]
    assert "X9 is a reject and no node, so it is taken to go to Sewer" in (
        run("check", plant(rows, limits)).stderr
    )
    open_ended = plant(rows, limits.replace("discharges: {Sewer: {}}", ""))
    assert ("RO reject", "WW") in waterplug.read(open_ended).flows
    two = plant(rows, limits.replace("Sewer: {}", "Sewer: {}, Pond: {}"))
    assert "unknown-name: the product 'X9'" in run("check", two, exit_code=1).output


def test_an_unnamed_permeate_is_an_error(plant):
    path = plant([row.replace("Boiler", "X9") for row in ROWS])
    assert "p.csv:3:1: error unknown-name" in run("check", path, exit_code=1).output


def test_other_water_does_not_join_an_unnamed_reject(plant, tmp_path, streams_of):
    network = waterplug.read(plant([row.replace("Sewer", "X9") for row in ROWS]))
    flows = {("Well", "RO"): 80, ("RO", "Boiler"): 60, ("Well", "Boiler"): 15}
    flows |= {("RO reject", "Sewer"): 20, ("Well", "Sewer"): 5}
    waterplug.write(network.with_flows(flows), tmp_path / "o.csv")
    assert streams_of(tmp_path / "o.csv")["X9"]["flow"] == approx(20 + 0.0776)


@pytest.mark.parametrize(
    ("old", "new", "finding"),
    [
        ("0.96", "0.99", "3:1: error block-quality: RO sends out Salt at 40 ppm, where its reject"),
        ("0.96", "0.5", "4:1: error block-quality: RO sends out Salt in its reject, Sewer, at 3,8"),
        ("0.75", "0.9", "4:1: error block-amount: RO sends 25% of its water to Sewer"),
        ("0.75", "0.25", "set its recovery to 0.75,"),
        ("recovery: 0.75, rejection", "removal", "if it is a membrane, list it under treatments"),
    ],
)
def test_a_membrane_described_wrongly_is_located(plant, old, new, finding):
    path = plant(ROWS, LIMITS.replace(old, new))
    assert finding in run("check", path, exit_code=1).output


def test_a_membrane_with_one_outlet_is_located(plant):
    output = run("check", plant(ROWS[:2]), exit_code=1).output
    assert "p.csv:3:1: error block-amount: RO is a membrane in the limits, but no stream" in output


@pytest.mark.parametrize("rows", [ROWS, ROWS[::-1], RECYCLED])
def test_init_recognises_a_membrane(plant, rows):
    path = plant(rows, limits=None)
    assert "does not pass" not in run("init", path).output
    run("check", path, "--strict")
    nodes = waterplug.read(path).by_name
    assert (nodes["RO"].recovery, nodes["RO"].rejection) == (0.75, approx({"Salt": 0.96}))
    assert (nodes["Boiler"].kind, nodes["Sewer"].kind) == ("demand", "discharge")


@pytest.mark.parametrize("clean", ["Out,B1,,75,0", "Evaporation,B1,,75,0.001"])
def test_init_takes_no_cooling_tower_for_a_membrane(plant, clean):
    path = plant(["Well,,B1,100,100", clean, "WW,B1,,25,99.999"], limits=None)
    run("init", path)
    tower = waterplug.read(path).by_name["B1"]
    assert (tower.recovery, tower.water_loss) == (None, 75)


def test_init_recognises_a_reject_in_a_connection_list(save):
    path = save("c.csv", "From,To,Flow (t/h)\nFW,RO,8\nRO,Boiler,6\nRO reject,WW,2\n")
    run("init", path)
    network = waterplug.read(path)
    assert (network.by_name["RO"].recovery, network.freshwater) == (0.75, 8)


@pytest.mark.parametrize("format", WRITABLE)
def test_a_new_table_has_the_right_streams(save, tmp_path, streams_of, assert_balanced, format):
    out = tmp_path / "out.csv"
    run("convert", save("plant.yaml", PLANT), out, "--to", format)
    run("check", out)
    assert_balanced(out, but=("Mains", "Sewer"))
    found = {}
    for stream in streams_of(out).values():
        ppm = stream["ppm"]
        if (water := 1e6 - ppm["COD"] - ppm["TDS"]) > 1:
            row = (stream["flow"] * water / 1e6, 1e6 * ppm["COD"] / water, 1e6 * ppm["TDS"] / water)
            found.setdefault(stream["from"], []).append(row)
    assert found["Bio"] == [approx((20, 30, 500))]
    assert sorted(found["RO"]) == [approx((5, 111, 1940)), approx((15, 3, 20))]
    assert "Spare" not in out.read_text()


@pytest.mark.parametrize("format", WRITABLE)
def test_edits_switch_treatments_and_reroute_both_outlets(save, tmp_path, assert_balanced, format):
    chance, path = random.Random(format), tmp_path / "0.csv"
    run("convert", save("plant.yaml", PLANT), path, "--to", format)
    for step in range(1, 9):
        flows = {("Wash", "Bio"): 20, ("Mains", "Wash"): 20}
        if step % 3:
            back, reused = chance.choice([0, 4]), chance.choice([0, 5, 9])
            flows |= {("Bio", "RO"): 20, ("RO reject", "RO"): back, ("RO", "Wash"): reused}
            flows["RO", "Sewer"] = 0.75 * (20 + back) - reused
            flows["RO reject", "Sewer"] = 0.25 * (20 + back) - back
            flows["Mains", "Wash"] -= reused
        else:
            flows |= {("Bio", "Spare"): 20, ("Spare", "Sewer"): 19}
        network, path = waterplug.read(path).with_flows(flows), tmp_path / f"{step}.csv"
        waterplug.write(network, path)
        assert not [f for f in waterplug.check(path) if f.severity == "error"]
        assert_balanced(path, but=("Mains", "Sewer"))
        assert ("Spare" in path.read_text()) != bool(step % 3)


def test_a_membrane_may_lose_water_too(save, tmp_path, assert_balanced):
    network = waterplug.read(save("plant.yaml", PLANT))
    nodes = [replace(n, water_loss=5) if n.name == "RO" else n for n in network.nodes]
    network = replace(network, nodes=nodes).with_flows({**network.flows, ("RO", "Sewer"): 10})
    waterplug.write(network, tmp_path / "out.csv", format="aspen-table")
    run("check", tmp_path / "out.csv")
    assert_balanced(tmp_path / "out.csv")


def test_a_fixed_outlet_that_the_table_misses_is_located(save, tmp_path):
    run("convert", save("plant.yaml", PLANT), tmp_path / "out.csv", "--to", "biosteam")
    limits = save("other.yaml", PLANT.replace("COD: 30", "COD: 20"))
    output = run("check", tmp_path / "out.csv", "--limits", limits, exit_code=1).output
    assert "Bio sends out COD at 30 ppm, where its outlet in the limits gives 20 ppm" in output


def test_init_keeps_what_flows_cannot_tell(save, tmp_path):
    table, new = tmp_path / "out.csv", tmp_path / "new.yaml"
    run("convert", save("plant.yaml", PLANT), table, "--to", "aspen-table")
    assert f"add --limits {new}" in run("init", table, "-o", new).stderr
    run("check", table, "--limits", new)
    old, new = yaml.safe_load(PLANT), yaml.safe_load(new.read_text())
    for key in ("economics", "one_of", "pipes"):
        assert new[key] == old[key]
    for section in ("freshwater", "treatments", "discharges"):
        for name, node in old[section].items():
            assert {key: new[section][name][key] for key in node} == node
