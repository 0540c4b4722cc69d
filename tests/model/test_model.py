"""Balances, topology and units against the tables of Li and Chang (2011) and hand calculation."""

import math

import numpy as np
import pytest
from support import SAMPLES, random_network

import waterplug
from waterplug import Balance, Connection, Kind, Network, Node, Units
from waterplug.model import arrays, topology
from waterplug.model.amounts import Flow, flow_from, share_or_flow_from
from waterplug.model.units import size_of


def network_of(nodes, flows):
    ends = [Node("FW", Kind.FRESHWATER), *nodes, Node("WW", Kind.DISCHARGE)]
    return Network(("C",), ends, [Connection(*row) for row in flows])


def test_concentrations_match_table_2():
    outlet = Balance(waterplug.read(SAMPLES / "example1.yaml")).outlet
    assert list(outlet["U3"].values()) == pytest.approx([905.8, 1027.0, 1542.8], rel=1e-3)
    assert list(outlet["U4"].values()) == pytest.approx([792.3, 930.0, 900.0], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "loops", "subsets", "target"), [("example1", 2, 2, 9), ("example2", 2, 1, 7)]
)
def test_topology_matches_the_paper(name, loops, subsets, target):
    network = waterplug.read(SAMPLES / f"{name}.yaml")
    assert len(topology.loops(network)) == loops
    assert len(topology.subsets(network)) == subsets
    assert topology.target(network) == target


@pytest.mark.parametrize("seed", range(10))
def test_eulers_relation_holds(seed):
    network = random_network(seed)
    ports = len(topology.outlets(network)) + len(topology.inlets(network))
    assert len(network.connections) == ports + len(topology.loops(network)) - len(
        topology.subsets(network)
    )


def test_a_recycle_through_a_treatment_with_evaporation():
    # 20 c = 4000 + 15 × 0.2 c, so c = 4000 / 17.
    nodes = [
        Node("Tower", Kind.OPERATION, load={"C": 4}, water_loss=5),
        Node("Filter", Kind.TREATMENT, removal={"C": 0.8}),
    ]
    flows = [
        ("FW", "Tower", 10),
        ("Tower", "Filter", 15),
        ("Filter", "Tower", 15),
        ("Tower", "WW", 5),
    ]
    balance = Balance(network_of(nodes, flows))
    assert balance.outlet["Tower"]["C"] == pytest.approx(4000 / 17)
    assert balance.inlet["Tower"]["C"] == pytest.approx(15 * 800 / 17 / 25)


def test_only_the_closed_loop_itself_builds_up():
    nodes = [
        Node("Rinse", Kind.OPERATION, load={"C": 1}),
        Node("Tower", Kind.OPERATION, load={"C": 1}, water_loss=10),
    ]
    flows = [("FW", "Rinse", 10), ("Rinse", "Tower", 10), ("Tower", "Tower", 50)]
    outlet = Balance(network_of(nodes, flows)).outlet
    assert (outlet["Rinse"]["C"], outlet["Tower"]["C"]) == (pytest.approx(100), math.inf)


def test_large_networks_are_solved_alike(monkeypatch):
    network = random_network(1, operations=60)
    limits, flows = arrays.Limits.of(network), arrays.Flows.of(network)
    dense = limits.concentrations(flows)
    monkeypatch.setattr(arrays, "_DENSE_UP_TO", 0)
    monkeypatch.delattr(np.linalg, "solve")
    assert limits.concentrations(flows) == pytest.approx(dense, rel=1e-12)


def test_limiting_flow_implies_the_load():
    node = Node(
        "A", Kind.OPERATION, limiting_flow=50, water_loss=10, max_in={"C": 20}, max_out={"C": 100}
    )
    assert node.pickup("C") == pytest.approx((40 * 100 - 50 * 20) / 1000)


@pytest.mark.parametrize(
    ("unit", "quantity", "size"),
    [
        ("kg/s", "flow", 3.6),
        ("m³/h", "flow", 1),
        ("KG/HR", "flow", 0.001),
        ("kg h-1", "flow", 0.001),
        ("meter ** 3 / second", "flow", 3600),
        ("gpm", "flow", 0.2271247),
        ("bbl/d", "flow", 0.00662447),
        ("lb/h", "load", 0.4535924),
        ("µg/L", "concentration", 0.001),
        ("wt%", "concentration", 10_000),
        ("tons/h", "flow", None),
        ("MG/d", "flow", None),
        ("m3/h", "load", None),
    ],
)
def test_units_of_measure(unit, quantity, size):
    assert size_of(unit, quantity) == (size and pytest.approx(size, rel=1e-6))


def test_a_bare_amount_is_in_the_networks_unit():
    assert flow_from(2).in_tonnes_per_hour(Units(flow="kg/s")) == pytest.approx(7.2)
    assert flow_from("48 t/d").in_tonnes_per_hour(Units(flow="kg/s")) == pytest.approx(2)
    assert share_or_flow_from("3 %", "it") == 0.03
    assert share_or_flow_from("3", "it") == Flow(3)


@pytest.mark.parametrize("text", ["-1", "1,5", "nan", "1e999", "3 furlongs", ""])
def test_a_bad_amount_is_refused(text):
    with pytest.raises(waterplug.UsageError):
        share_or_flow_from(text, "an allowance")
