"""From streams and blocks to nodes and connections, with and without limits."""

import pytest
import yaml
from pytest import approx
from support import SAMPLES, run

import waterplug

FOLDER = SAMPLES / "streams"
HEADER = "Stream,From,To,Water (t/h),Salt (kg/h)\n"
LIMITS = """\
contaminants: [Salt]
freshwater: {FW: {}}
operations: {A: {load: {Salt: 1}}, B: {load: {Salt: 3}}}
discharges: {WW: {}}
"""
IN_SERIES = "fw,,a,10,0\nLA,,a,0,1\nS1,a,X,10,1\nS2,X,b,10,1\nLB,,b,0,3\nww,b,,10,4\n"


@pytest.fixture
def plant(save):
    def write(rows, limits=LIMITS):
        if limits:
            save("p.limits.yaml", limits)
        return save("p.csv", HEADER + rows)

    return write


def test_names_take_the_limits_spelling_and_a_pump_dissolves(plant):
    network = waterplug.read(plant(IN_SERIES))
    assert network.flows == {("FW", "A"): 10, ("A", "B"): 10, ("B", "WW"): 10}
    assert not network.findings


def test_a_tank_with_a_recycle_mixes_in_proportion(plant):
    rows = (
        "FW,,SP,40,0\nF1,SP,A,10,0\nF2,SP,TANK,30,0\nLA,,A,0,1\nS1,A,TANK,10,1\n"
        "S2,TANK,PUMP,80,2\nBACK,PUMP,TANK,40,1\nS3,PUMP,B,8,0.2\nS4,PUMP,MX,32,0.8\n"
        "LB,,B,0,3\nS5,B,MX,8,3.2\nWW,MX,,40,4\n"
    )
    assert waterplug.read(plant(rows)).flows == approx(
        {("FW", "A"): 10, ("FW", "B"): 6, ("A", "B"): 2, ("FW", "WW"): 24, ("A", "WW"): 8}
        | {("B", "WW"): 8}
    )


def test_a_heat_exchanger_keeps_its_sides_apart(plant):
    rows = IN_SERIES + "CW1,,X,500,0\nCW2,X,,500,0\n"
    network = waterplug.read(plant(rows))
    assert network.flows == {("FW", "A"): 10, ("A", "B"): 10, ("B", "WW"): 10}
    assert not network.findings


def test_a_node_may_have_several_streams(plant):
    rows = "F1,,A,10,0\nF2,,B,5,0\nLA,,A,0,1\nLB,,B,0,3\nP1,A,,10,1\nP2,B,,5,3\n"
    limits = LIMITS.replace("FW: {}", "FW: {streams: [f1, f2]}")
    path = plant(rows, limits.replace("WW: {}", "WW: {streams: [P1, P2]}"))
    flows = {("FW", "A"): 10, ("FW", "B"): 5, ("A", "WW"): 10, ("B", "WW"): 5}
    assert waterplug.read(path).flows == flows


@pytest.mark.parametrize(
    ("old", "new", "finding"),
    [
        ("S2,X,b,10,1", "S2,X,b,10,0.5", "p.csv:5:1: error block-quality: X"),
        ("S2,X,b,10,1", "S2,X,b,9,0.9", "p.csv:5:1: error block-amount: X"),
        ("fw,,a", "FWW,,a", "error block-amount: A gains 10 t/h of water through FWW"),
        ("LB,", "WELL,,X,2,0\nLB,", "p.csv:6:1: error unknown-name: the feed 'WELL'"),
        ("LB,", "LEAK,X,,2,0\nLB,", "p.csv:6:1: error unknown-name: the product 'LEAK'"),
        ("LB,", "S2,X,b,10,1\nLB,", "error repeated-name: the stream S2"),
        ("S2,X,b,10,1", "S2,X,b,,1", "error missing-flow: the stream S2"),
        ("S2,X,b,10,1", "S2,X,b,-10,1", "negative flow"),
        ("0,3\nww,b,,10,4", "0,4\nww,b,,10,5", "error block-quality: B sends out Salt at 500 ppm"),
    ],
)
def test_faults_are_found_and_stop_simplify(plant, old, new, finding):
    path = plant(IN_SERIES.replace(old, new))
    assert finding in run("check", path, exit_code=1).output
    run("simplify", path, "--method", "paper", exit_code=1)


HIERARCHY = """\
Stream Name,Units,FW,LA,S1,WW,LB,H.IN,H.MID,H.LB,H.WW
From,,,,A,H,,,H.P,,H.B
To,,A,A,H,,H,H.P,H.B,H.B,
Mass Flows,kg/hr,10000,1,10001,10004,3,10001,10001,3,10004
WATER,kg/hr,10000,0,10000,10000,0,10000,10000,0,10000
SALT,kg/hr,0,1,1,4,3,1,1,3,4
"""


@pytest.mark.parametrize("name", ["H.B", "H"])
def test_a_stream_listed_on_both_sides_of_a_hierarchy_counts_once(save, name):
    save("h.limits.yaml", LIMITS.replace(" B:", f" {name}:"))
    network = waterplug.read(save("h.csv", HIERARCHY))
    assert network.flows == approx({("FW", "A"): 10, ("A", name): 10, (name, "WW"): 10})
    assert not network.findings


def test_a_hierarchy_that_does_not_join_is_a_finding(save):
    path = save("h.csv", HIERARCHY.replace("3,10001,10001", "3,20001,10001"))
    assert "error hierarchy: S1" in run("check", path, exit_code=1).output


def test_without_limits_the_nodes_are_guessed():
    network = waterplug.read(FOLDER / "biosteam.csv")
    nodes = network.by_name
    assert not network.has_limits and len(network.connections) == 10
    assert nodes["Scrubber"].load == approx({"Phenol": 9, "NaCl": 1})
    assert nodes["Scrubber"].water_loss == approx(2)
    assert nodes["Stripper"].removal == approx({"Phenol": 0.9})
    assert "waterplug init" in run("simplify", FOLDER / "biosteam.csv", exit_code=1).output


def test_a_block_out_of_balance_is_reported_before_and_after_init(plant):
    path = plant(IN_SERIES.replace("S2,X,b,10,1", "S2,X,b,11,1.1"), limits=None)
    assert "mass-balance: X gets 10 t/h and sends on 11" in run("check", path, exit_code=1).output
    assert "does not pass" in run("init", path).output
    assert "block-amount: X" in run("check", path, exit_code=1).output


@pytest.mark.parametrize("name", ["aspen.csv", "aspen.rep", "biosteam.csv", "dwsim.dwxml"])
def test_init_passes_the_check_as_it_stands(tmp_path, name):
    out = tmp_path / "l.yaml"
    run("init", FOLDER / name, "-o", out)
    run("check", FOLDER / name, "--limits", out, "--strict")
    operations = {k.title(): v for k, v in yaml.safe_load(out.read_text())["operations"].items()}
    assert list(operations["Desalter"]["load"].values()) == approx([1, 30], rel=1e-3)
    assert list(operations["Desalter"]["max_in"].values()) == approx([50, 0], rel=1e-3)
    assert "already exists" in run("init", FOLDER / name, "-o", out, exit_code=2).output


def test_init_makes_a_block_with_three_qualities_a_demand_and_sources(plant):
    rows = "FW,,C,10,1\nTOP,C,A,5,0.1\nMID,C,MX,3,0.3\nLOW,C,MX,2,0.6\nS1,A,MX,5,2.1\nL,,A,0,2\n"
    path = plant(rows + "WW,MX,,10,3\n", limits=None)
    run("init", path)
    run("check", path)
    kinds = {node.name: node.kind for node in waterplug.read(path).nodes}
    assert (kinds["C"], kinds["TOP"], kinds["LOW"]) == ("demand", "source", "source")


def test_init_from_a_connection_list(save):
    path = save("c.csv", "From,To,Flow (t/h)\nFW,NO,5\nNO,010,5\n")
    run("init", path)
    run("check", path)
    kinds = {node.name: node.kind for node in waterplug.read(path).nodes}
    assert kinds == {"FW": "freshwater", "NO": "operation", "010": "discharge"}


def test_init_keeps_cooling_water_as_a_need(plant):
    path = plant(IN_SERIES + "CW1,,X,500,0\nCW2,X,,500,0\n", limits=None)
    run("init", path)
    cooling = waterplug.read(path).by_name["CW2"]
    assert (cooling.kind, cooling.flow) == ("demand", 500)


def test_a_topology_may_give_feeds_and_products_as_blocks(save):
    table = save("i.csv", ",Units,s1,s2\nflow_mass_comp H2O,kilogram / second,1,1\n")
    network = waterplug.read(table, topology=save("t.csv", "Arc,From,To\ns1,feed,A\ns2,A,out\n"))
    assert network.flows == approx({("feed", "A"): 3.6, ("A", "out"): 3.6})
    assert not network.findings


def test_a_changed_hierarchy_is_written_flat(save, tmp_path, assert_balanced):
    save("h.limits.yaml", LIMITS.replace(" B:", " H.B:"))
    network = waterplug.read(save("h.csv", HIERARCHY))
    waterplug.write(network.with_flows(dict.fromkeys(network.flows, 5)), tmp_path / "out.csv")
    assert_balanced(tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().startswith("Stream Name,Units,FW,LA,S1,WW,LB,H.MID\n")


def test_the_hints_for_an_unknown_molar_mass_lead_to_a_clean_file(save, tmp_path):
    rows = "FW,,W,1000,0\nL,,W,0,1\nWW,W,,1000,1\n"
    path = save("m.csv", "Stream,From,To,Water (kmol/h),Foo (kmol/h)\n" + rows)
    output = run("check", path, exit_code=1).output
    assert "m.csv:3:1: error molar-mass" in output and "write 0" not in output
    run("init", path)
    first, new = tmp_path / "m.limits.yaml", tmp_path / "new.yaml"
    first.write_text(first.read_text().replace("# molar_masses: {Foo: 0", "molar_masses: {Foo: 90"))
    run("init", path, "--limits", first, "-o", new)
    assert waterplug.read(path, limits=new).by_name["W"].load == approx({"Foo": 90})


def test_init_gives_a_table_no_second_limits_file(plant, tmp_path):
    output = run("init", plant(IN_SERIES), "-o", tmp_path / "p.limits.yml", exit_code=2).output
    assert "as its limits" in output
