"""Designs for the least annual cost, against MINLPLib's optima and hand calculation."""

import json
from dataclasses import replace

import pytest
from judge import annual_cost, assert_feasible, has_recycle
from support import ROOT, SAMPLES, run

import waterplug
from waterplug import Cost, Economics, InfeasibleError, InputError, Kind, Network, Node, Pipe
from waterplug.evolve.search import annealing

PROBLEMS = ROOT / "tests" / "benchmarks" / "costs"


@pytest.fixture(autouse=True)
def some_effort(monkeypatch):
    monkeypatch.setattr(annealing, "default_work", lambda size: 2e3 * size**2)


@pytest.fixture
def choice():
    """A boiler needs 10 t/h at 100 ppm. Mains water has 50 ppm and costs 3; well water has 250 and
    costs 1. The cheapest blend has a quarter from the well, and costs 25 an hour."""
    nodes = [
        Node("Mains", Kind.FRESHWATER, {"C": 50}, price=3, position=(0, 0)),
        Node("Well", Kind.FRESHWATER, {"C": 250}, price=1, position=(0, 100)),
        Node("Boiler", Kind.DEMAND, flow=10, max_in={"C": 100}, position=(0, 10)),
        Node("Sewer", Kind.DISCHARGE, position=(0, 20)),
    ]
    return Network(("C",), nodes, economics=Economics(hours=1, annual_factor=1))


def with_membrane(network, **more):
    """From 250 ppm it makes 12.5, out of a quarter more water."""
    membrane = Node("RO", Kind.TREATMENT, recovery=0.8, rejection={"C": 0.95}, position=(0, 50))
    bans = [("RO reject", "RO"), ("RO", "RO")]
    return replace(network, nodes=[*network.nodes, replace(membrane, **more)], forbidden=bans)


@pytest.mark.parametrize(
    ("name", "published", "least_flow"),
    [
        ("wastewater02", 130.7025443, 0),
        ("wastewater12", 1201.038462, 0),
        ("watertreatnd", 348337.0417, 0),
        ("meyer10", 1086187.137, 0.2),
    ],
)
def test_minlplibs_best_known_costs(name, published, least_flow):
    after = waterplug.design(waterplug.read(PROBLEMS / f"{name}.yaml"), min_flow=least_flow).after
    assert_feasible(after)
    assert annual_cost(after) == pytest.approx(published, rel=1e-5)


def test_a_pipe_is_laid_only_if_it_pays(choice):
    assert annual_cost(waterplug.design(choice).after) == pytest.approx(25)
    for per_metre, connections, cost in ((0.05, 2, 25 + 5), (0.06, 1, 30 + 0.6)):
        after = waterplug.design(replace(choice, piping=Cost(per_metre=Cost(per_metre)))).after
        assert (len(after.connections), annual_cost(after)) == (connections, pytest.approx(cost))
    built = replace(choice, piping=Cost(50), pipes=[Pipe("Well", "Boiler", max_flow=2, built=True)])
    assert annual_cost(waterplug.design(built).after) == pytest.approx(50 + 8 * 3 + 2)


def test_a_membrane_is_built_only_if_it_pays(choice):
    """A permeate p of 1500 / 237.5 t/h blends well water to 100 ppm, from 10 + p / 4 t/h of it."""
    cheap = waterplug.design(with_membrane(choice, optional=True, cost=Cost(13))).after
    assert annual_cost(cheap) == pytest.approx(13 + 10 + 1500 / 237.5 / 4)
    dear = waterplug.design(with_membrane(choice, optional=True, cost=Cost(14))).after
    assert annual_cost(dear) == pytest.approx(25)


def test_scip_proves_a_cost_and_a_count(choice):
    pytest.importorskip("pyscipopt")
    limits = with_membrane(choice, optional=True, min_flow=2, max_flow=20, cost=Cost(5, 1, 0.7))
    result = waterplug.design(replace(limits, piping=Cost(0.5)), method="exact", recycle=False)
    assert result.proof.cost_bound == pytest.approx(annual_cost(result.after), rel=1e-4)
    assert result.proof.optimal


def test_allowances(choice):
    blend = waterplug.design(choice).after
    assert len(waterplug.simplify(blend).after.connections) == 2
    assert len(waterplug.simplify(blend, extra_cost="19%").after.connections) == 2
    for allowance in ({"extra_cost": "20%"}, {"extra_cost": 5}, {"extra_freshwater": 0}):
        assert waterplug.simplify(blend, **allowance).after.flows == {("Mains", "Boiler"): 10}
    assert len(waterplug.design(choice, objective="connections").after.connections) == 1


def test_the_least_cost_with_no_more_water_than_need_be(choice):
    limits = with_membrane(choice, optional=True, cost=Cost(1))
    assert waterplug.design(limits).after.freshwater > 11
    capped = waterplug.design(limits, extra_freshwater=0).after
    assert capped.freshwater == pytest.approx(10)
    assert annual_cost(capped) == pytest.approx(25, rel=1e-4)


def test_no_recycle():
    limits = waterplug.read(PROBLEMS / "karuppiah2.yaml")
    assert has_recycle(waterplug.design(limits).after)
    after = waterplug.design(limits, recycle=False).after
    assert_feasible(after)
    assert not has_recycle(after)


def test_the_commands_give_costs(tmp_path):
    out, bill = tmp_path / "out.yaml", tmp_path / "bill.csv"
    printed = run("design", SAMPLES / "bottling.yaml", "-o", out, "--bill", bill, "--json").stdout
    after, cost = json.loads(printed)["after"], annual_cost(waterplug.read(out))
    assert after["annual_cost"] == pytest.approx(cost)
    assert after["operating_cost"] + 0.15 * after["capital"] == pytest.approx(cost)
    assert len(bill.read_text().splitlines()) >= after["connections"] + 1
    points = json.loads(run("tradeoff", out, "--json").stdout)["points"]
    assert [p["annual_cost"] for p in points] == sorted(p["annual_cost"] for p in points)
    assert "Treatment" in run("simplify", out, "--extra-cost", "1%").stdout
    assert (
        "no prices"
        in run("simplify", SAMPLES / "example1.yaml", "--extra-cost", "1%", exit_code=2).stderr
    )


def test_what_cannot_be_designed_is_named(choice):
    bans = [("RO reject", name) for name in ("Boiler", "Sewer")]
    with pytest.raises(InfeasibleError, match="RO reject has nowhere to go"):
        waterplug.design(replace(with_membrane(choice), forbidden=bans))
    unplaced = replace(with_membrane(choice, position=None), piping=Cost(per_metre=Cost(1)))
    with pytest.raises(InputError, match="give RO a position"):
        waterplug.design(unplaced)
    with pytest.raises(InfeasibleError, match="no supply is implied"):
        waterplug.design(replace(choice, nodes=choice.nodes[2:], piping=Cost(1)))


def test_a_cost_with_no_least_value_is_refused():
    """Each pass through the free filter halves the load that is charged for."""
    nodes = [
        Node("S", Kind.SOURCE, {"C": 1000}, flow=10),
        Node("Filter", Kind.TREATMENT, removal={"C": 0.5}),
        Node("Sewer", Kind.DISCHARGE, load_price={"C": 1}),
    ]
    with pytest.raises(InfeasibleError, match=r"no least value.*\n.*give Filter a max_flow"):
        waterplug.design(Network(("C",), nodes))
