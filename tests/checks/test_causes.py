"""Causes come before effects, and an effect says what it follows from."""

import random
from dataclasses import replace

import networkx as nx
import pytest
from support import random_network

from waterplug.checks.checker import check
from waterplug.io.reading import read
from waterplug.model.network import Connection, Network, Node
from waterplug.model.topology import upstream_first


def story(findings):
    return [
        (f.rule, f.message.split()[0], f.message.partition("this follows from ")[2] or None)
        for f in findings
    ]


def test_misses_that_follow_from_one_upstream_say_so(project):
    found = check(project.plant({"load: {Salt: 1}": "load: {Salt: 1.2}"}))
    assert story(found) == [
        ("outlet-limit", "Washer", None),
        ("inlet-limit", "Scrubber", "the outlet of Washer"),
        ("outlet-limit", "Scrubber", "the outlet of Washer"),
    ]
    assert found[0].hint == "it needs at least 12 t/h and gets 10 t/h"


def test_miss_that_would_remain_is_a_fault_of_its_own(project):
    edits = {"load: {Salt: 1}": "load: {Salt: 1.2}", "load: {Salt: 3}": "load: {Salt: 3.5}"}
    assert story(check(project.plant(edits)))[-1] == ("outlet-limit", "Scrubber", None)


def test_order_is_the_waters_and_not_the_files(project):
    path = project.plant({"load: {Salt: 1}": "load: {Salt: 1.2}"})
    network = read(path)
    backwards = replace(network, nodes=network.nodes[::-1], connections=network.connections[::-1])
    assert story(check(backwards)) == story(check(path))


def test_miss_that_follows_from_a_water_balance(project):
    assert story(check(project.plant({"to: WW, flow: 20": "to: WW, flow: 16"}))) == [
        ("water-balance", "Scrubber", None),
        ("outlet-limit", "Scrubber", "the water balance of Scrubber"),
    ]


@pytest.mark.parametrize(
    ("line", "guess"),
    [
        ("{from: Washer, to: Scrubber, flow: 1}", "Washer -> Scrubber is 9 t/h too small"),
        ("{from: Washer, to: Scrubber, flow: 100}", "Washer -> Scrubber is 90 t/h too large"),
        ("{from: Washer, to: Scrubber, flow: 0}", "Washer -> Scrubber is missing"),
    ],
)
def test_equal_and_opposite_gaps_point_to_the_connection(project, line, guess):
    first, second, *_ = check(project.plant({"{from: Washer, to: Scrubber, flow: 10}": line}))
    assert first.hint == f"Scrubber is out by as much; most likely {guess}"
    assert second.hint == f"Washer is out by as much; most likely {guess}"


def test_lone_gap_points_to_the_connections_that_nothing_else_checks(project):
    gap, miss = check(
        project.plant(
            {"to: Scrubber, flow: 10}\n  - {from: W": "to: Scrubber, flow: 1}\n  - {from: W"}
        )
    )
    assert gap.hint.endswith("starting with FW -> Scrubber and Scrubber -> WW")
    assert miss.hint.startswith("mend the water balance of Scrubber first")


def test_fault_in_a_recycle_is_not_blamed_on_its_own_effect():
    # B = A + 50 and 20 A = 10 B + 1000, so A is at 150 ppm and B at 200. With B held to its 150,
    # A is at 125, within its 130; B is then still at 175.
    nodes = [
        Node("FW", "freshwater"),
        Node("A", "operation", load={"S": 1}, max_out={"S": 130}),
        Node("B", "operation", load={"S": 1}, max_out={"S": 150}),
        Node("WW", "discharge"),
    ]
    flows = [("FW", "A", 10), ("A", "B", 20), ("B", "A", 10), ("B", "WW", 10)]
    assert story(check(Network(("S",), nodes, [Connection(*flow) for flow in flows]))) == [
        ("outlet-limit", "B", None),
        ("outlet-limit", "A", "the outlet of B"),
    ]


@pytest.mark.parametrize("seed", range(30))
def test_every_cause_named_is_reported_before_its_effect(seed):
    network = random_network(seed, operations=6)
    nodes = [replace(n, load={k: 1.7 * v for k, v in n.load.items()}) for n in network.nodes]
    seen = set()
    for rule, node, cause in story(check(replace(network, nodes=nodes))):
        assert cause is None or cause in seen
        if cause is None:
            seen.add(f"the {'outlet' if rule == 'outlet-limit' else 'inlet'} of {node}")
    assert seen


@pytest.mark.parametrize("seed", range(30))
def test_ranks_agree_with_networkx(seed):
    graph = nx.relabel_nodes(nx.gnm_random_graph(12, 16, seed, directed=True), str)
    names = random.Random(seed).sample(list(graph), len(graph))
    nodes = [Node(name, "operation") for name in names]
    ranks = upstream_first(Network((), nodes, [Connection(*edge, 1) for edge in graph.edges]))
    assert sorted(ranks) == sorted(names)
    for name in names:
        for later in nx.descendants(graph, name) - nx.ancestors(graph, name):
            assert ranks[name] < ranks[later]


TREATED = """\
contaminants: [Salt]
freshwater: {FW: {}}
operations:
  Wash: {load: {Salt: 12}, max_out: {Salt: 100}}
  Rinse: {load: {Salt: 0}}
treatments:
  RO: {recovery: 0.75, rejection: {Salt: 0.9}}
  Spare: {outlet: {Salt: 5}, optional: true, min_flow: 3, water_loss: 1}
discharges: {Clean: {max_in: {Salt: 10}}, Brine: {max_in: {Salt: 370}}}
connections:
  - {from: FW, to: Wash, flow: 100}
  - {from: Wash, to: RO, flow: 100}
  - {from: RO, to: Clean, flow: 75}
  - {from: RO reject, to: Rinse, flow: 25}
  - {from: Rinse, to: Brine, flow: 25}
"""


def errors_in(tmp_path, edits):
    text = TREATED
    for old, new in edits.items():
        text = text.replace(old, new)
    (tmp_path / "plant.yaml").write_text(text)
    return [finding for finding in check(tmp_path / "plant.yaml") if finding.severity == "error"]


def test_a_fault_is_traced_through_both_outlets_of_a_membrane(tmp_path):
    assert sorted(story(errors_in(tmp_path, {}))) == [
        ("discharge-limit", "Brine", "the outlet of Wash"),
        ("discharge-limit", "Clean", "the outlet of Wash"),
        ("outlet-limit", "Wash", None),
    ]


def test_a_permeates_own_miss_is_not_blamed_for_the_reject(tmp_path):
    edits = {", max_out: {Salt: 100}": "", "0.9}": "0.9}, max_out: {Salt: 10}"}
    assert sorted(story(errors_in(tmp_path, edits))) == [
        ("discharge-limit", "Brine", None),
        ("discharge-limit", "Clean", "the outlet of RO"),
        ("outlet-limit", "RO", None),
    ]


def test_nothing_upstream_is_blamed_beyond_a_fixed_outlet(tmp_path):
    edits = {"RO, to: Clean": "RO, to: Spare, flow: 75}\n  - {from: Spare, to: Clean"}
    found = errors_in(tmp_path, edits | {"Salt: 5}": "Salt: 11}", ", water_loss: 1": ""})
    assert ("discharge-limit", "Clean", None) in story(found)


@pytest.mark.parametrize(("flow", "guess"), [(20, "is 5 t/h too small"), (0, "is missing")])
def test_a_wrong_reject_flow_is_pointed_to(tmp_path, flow, guess):
    found = errors_in(tmp_path, {"Rinse, flow: 25": f"Rinse, flow: {flow}"})
    assert found[0].hint.endswith(f"most likely RO reject -> Rinse {guess}")


def test_a_wrong_split_is_put_down_to_the_recovery(tmp_path):
    found = errors_in(tmp_path, {"flow: 75": "flow: 80", "flow: 25": "flow: 20"})
    assert ["its recovery of 75%" in finding.hint for finding in found[:2]] == [True, True]


def test_a_stated_reject_concentration_points_to_the_rejection(tmp_path):
    edits = {"Rinse, flow: 25": "Rinse, flow: 25, concentration: {Salt: 300}"}
    (stated,) = [f for f in errors_in(tmp_path, edits) if f.rule == "stated-concentration"]
    assert "444 ppm" in stated.message and "rejection at RO or" in stated.hint
