"""What a few new connections save, against hand calculation and what SCIP proves."""

import json
from dataclasses import replace

import pytest
from judge import assert_feasible
from support import ROOT, run

import waterplug
from waterplug import Cost, Economics, Kind, Network, Node, Pipe


def once_through(limits):
    flows = {}
    for node in limits.of_kind(Kind.OPERATION):
        need = max(1000 * node.pickup(name) / node.max_out[name] for name in limits.contaminants)
        flows |= {("FW", node.name): need, (node.name, "WW"): need}
    return replace(limits, connections=()).with_flows(flows)


@pytest.fixture
def laundry():
    """The wash takes 16 t/h of freshwater, or all 20 t/h that the rinse gives."""
    nodes = [
        Node("FW", Kind.FRESHWATER, price=2),
        Node("Rinse", Kind.OPERATION, load={"C": 2}, max_in={"C": 0}, max_out={"C": 100}),
        Node("Wash", Kind.OPERATION, load={"C": 8}, max_in={"C": 100}, max_out={"C": 500}),
        Node("WW", Kind.DISCHARGE),
    ]
    economics = Economics(hours=1000, annual_factor=0.2)
    return once_through(Network(("C",), nodes, piping=Cost(8000), economics=economics))


def test_the_savings_that_scip_proves():
    plant = once_through(waterplug.read(ROOT / "tests/benchmarks/networks/wang_smith_1994.yaml"))
    found = waterplug.retrofit(plant, new=6)
    assert [found.point(new).freshwater for new in (0, 1, 3, 6)] == pytest.approx(
        [112.5, 95, 90, 90]
    )
    assert found.points[0].flows == plant.flows
    for point in found.points:
        assert_feasible(point)


def test_capital_saving_and_payback(laundry):
    nothing, one = waterplug.retrofit(laundry).to_dict()["points"]
    assert (nothing["new"], nothing["capital"], nothing["payback"]) == (0, 0, None)
    assert (one["pipes"], one["left_dry"]) == (
        [["Rinse", "Wash"]],
        [["Rinse", "WW"], ["FW", "Wash"]],
    )
    assert (one["capital"], one["yearly_saving"], one["payback"]) == pytest.approx(
        (8000, 32000, 0.25)
    )
    assert waterplug.retrofit(laundry).to_dataframe()["pipes"].tolist() == ["", "Rinse -> Wash"]


def test_a_pipe_that_does_not_pay_is_left_unless_water_is_the_aim(laundry):
    dear = replace(laundry, piping=Cost(200_000))
    assert waterplug.retrofit(dear).point(10).freshwater == 36
    assert waterplug.retrofit(dear, objective="freshwater").point(10).freshwater == pytest.approx(
        20
    )


def test_built_pipes_keep_to_their_capacity_and_a_dry_one_is_not_new(laundry):
    """With 18 t/h out of the wash, 100 r + 8000 = 500 × 18 allows r = 10 t/h of reuse."""
    narrow = replace(
        laundry, pipes=[Pipe("Wash", "WW", max_flow=18), Pipe("Rinse", "Wash", built=True)]
    )
    assert waterplug.retrofit(narrow, new=0).point(0).freshwater == pytest.approx(28)


def test_the_command_writes_one_network_in_the_inputs_format(laundry, tmp_path):
    waterplug.write(laundry, plant := tmp_path / "plant.csv")
    printed = run("retrofit", plant, "--new", 1, "-o", tmp_path / "new.csv").stdout
    assert "Rinse -> Wash" in printed
    assert waterplug.read(tmp_path / "new.csv").freshwater == pytest.approx(20)
    assert (
        json.loads(run("retrofit", plant, "--json").stdout)["points"][1]["freshwater_saved"] == 16
    )
    assert "--new K" in run("retrofit", plant, "-o", tmp_path / "x.csv", exit_code=2).stderr
    run("retrofit", plant, "--new", -1, exit_code=2)
