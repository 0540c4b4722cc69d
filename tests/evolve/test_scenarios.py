"""One set of pipes for several scenarios, against hand calculation, the judge and SCIP."""

from dataclasses import replace

import pytest
from judge import has_recycle, judged_totals, scenario_plants, whole_model, with_seasons
from support import random_network

import waterplug
from waterplug import Connection, Cost, Economics, InfeasibleError, Network, Node, Scenario
from waterplug.model.costs import totals
from waterplug.model.errors import UsageError
from waterplug.render.text.conclusions import conclusions

pytestmark = pytest.mark.usefixtures("little_effort")

# Rinse needs 20 t/h of freshwater, and Wash can do with the same 20 t/h after it.
NODES = (
    Node("FW", "freshwater"),
    Node("Rinse", "operation", load={"C": 2}, max_in={"C": 0}, max_out={"C": 100}, max_flow=40),
    Node("Wash", "operation", load={"C": 8}, max_in={"C": 100}, max_out={"C": 500}, max_flow=40),
    Node("WW", "discharge"),
)
SERIES = {("FW", "Rinse"): 20, ("Rinse", "Wash"): 20, ("Wash", "WW"): 20}
LINE = Network(("C",), NODES).with_flows(SERIES)
BUSY = Scenario("Busy", 0.25, {"Wash": {"rate": 1.5}})


def assert_judged_alike(network, margin=0):
    judged = judged_totals(network, margin)
    assert {key: totals(network)[key] for key in judged} == pytest.approx(judged, rel=1e-9)
    return judged


@pytest.mark.parametrize("method", ["search", "paper", "exact"])
def test_a_stoppage_gets_its_backup_and_the_least_water(method):
    pytest.importorskip("pyscipopt")
    after = waterplug.simplify(LINE, survive="rinse", method=method).after
    assert after.peak_flows.keys() == {*SERIES, ("FW", "Wash")}
    assert after.freshwater == pytest.approx(20)
    assert after.by_scenario["Rinse stopped"].freshwater == pytest.approx(16)  # 8 kg/h at 500 ppm


def test_a_season_needs_no_pipe_where_the_others_can_carry_more():
    result = waterplug.simplify(replace(LINE, scenarios=[BUSY]))
    # 14 kg/h leave at 500 ppm.
    assert result.after.by_scenario["Busy"].flows == pytest.approx(dict.fromkeys(SERIES, 28))
    assert result.before.freshwater == result.after.freshwater == pytest.approx(22)


def test_a_pipe_costs_its_capital_once_and_at_its_largest_flow():
    nodes = (replace(NODES[0], price=2), *NODES[1:])
    money = {"piping": Cost(100, 10), "economics": Economics("", 1000, 0.5)}
    plant = replace(LINE, nodes=nodes, scenarios=[BUSY], **money)
    costs = waterplug.Costs(waterplug.design(plant).after)
    assert (costs.capital, costs.operating_cost) == pytest.approx((3 * 380, 22 * 2000))


def test_a_retrofit_names_the_pipes_that_a_scenario_needs_and_keeps_dry_ones():
    with pytest.raises(InfeasibleError, match="there is one with 1: Rinse -> WW"):
        waterplug.retrofit(LINE, new=0, survive="Wash")
    (point,) = waterplug.retrofit(LINE, new=3, survive="all").to_dict()["points"]
    assert sorted(point["pipes"]) == [["FW", "Wash"], ["Rinse", "WW"]]
    apart = {("FW", "Rinse"): 20, ("Rinse", "WW"): 20, ("FW", "Wash"): 16, ("Wash", "WW"): 16}
    after = waterplug.retrofit(LINE.with_flows(apart), new=1).point(1)
    assert {pipe.pair for pipe in after.pipes if pipe.built} == apart.keys() - after.flows.keys()
    assert after.pipes


@pytest.mark.parametrize("study", [waterplug.design, waterplug.simplify, waterplug.retrofit])
def test_a_scenario_that_no_network_can_run_is_named_with_its_limit(study):
    plant = replace(LINE, scenarios=[Scenario("Flood", 0.1, {"Rinse": {"rate": 3}})])
    with pytest.raises(InfeasibleError, match=r"(?s)(?=.*Flood)(?=.*Rinse)(?=.*max_flow)"):
        study(plant)


def test_a_scenario_that_breaks_a_limit_is_refused_or_repaired():
    plant = replace(LINE, scenarios=[replace(BUSY, connections=LINE.connections)])
    with pytest.raises(InfeasibleError, match="in the scenario Busy, Wash leaves with C at 700"):
        waterplug.simplify(plant)
    assert_judged_alike(waterplug.simplify(plant, repair=True).after)


def test_a_shutdown_takes_no_water():
    plant = replace(LINE, scenarios=[Scenario("Shutdown", 0.1, stopped=["Rinse", "Wash"])])
    assert plant.freshwater == waterplug.simplify(plant).after.freshwater == pytest.approx(18)
    assert waterplug.check(plant) == []


def test_a_result_says_which_stoppages_it_has_lost():
    bypassed = {**SERIES, ("FW", "Wash"): 4, ("Wash", "WW"): 24}
    result = waterplug.simplify(LINE.with_flows(bypassed))
    assert result.lost_stoppages == ("Rinse",)
    assert "add --survive Rinse" in " ".join(conclusions(result))
    assert waterplug.simplify(LINE.with_flows(bypassed), survive="Rinse").lost_stoppages == ()


def test_a_lock_fixes_only_the_base():
    locked = [Connection(*pair, 20, locked=True) for pair in SERIES]
    after = waterplug.simplify(replace(LINE, connections=locked, scenarios=[BUSY])).after
    assert (after.flows, after.by_scenario["Busy"].freshwater) == (SERIES, pytest.approx(28))


def test_equipment_has_one_size_which_the_busiest_scenario_shows():
    nodes = [replace(node, max_flow=None) for node in NODES]
    result = waterplug.simplify(replace(LINE, nodes=nodes, scenarios=[BUSY]))
    assert {each.node: each.flow for each in result.implied_limits} == {"Rinse": 20, "Wash": 30}
    assert ("FW", "Wash") in result.after.by_scenario["Busy"].flows


@pytest.mark.parametrize("method", ["search", "exact"])
def test_the_least_flow_concerns_the_pipe_and_not_each_scenario(method):
    pytest.importorskip("pyscipopt")
    plant = replace(
        LINE, scenarios=[Scenario("Idle", 0.5, {n: {"rate": 0.1} for n in ("Rinse", "Wash")})]
    )
    after = waterplug.simplify(plant, min_flow=15, method=method).after
    assert after.by_scenario["Idle"].flows == pytest.approx(dict.fromkeys(SERIES, 2))


@pytest.mark.parametrize("method", ["search", "exact"])
def test_one_of_concerns_what_is_built(method):
    """Each treatment is the cheaper in one season."""
    pytest.importorskip("pyscipopt")

    def unit(name, removal):
        return Node(
            name, "treatment", removal={"C": removal}, cost=Cost(per_tonne=1), optional=True
        )

    nodes = [Node("S", "source", {"C": 100}, flow=10), unit("A", 1.0), unit("B", 0.5)]
    cold = Scenario("Cold", 0.4, {"A": {"removal": {"C": 0.5}}, "B": {"removal": {"C": 1.0}}})
    nodes.append(Node("River", "discharge", max_load={"C": 0.5}))
    plant = Network(("C",), nodes, one_of=[("A", "B")], scenarios=[cold])
    judged = assert_judged_alike(waterplug.design(plant, method=method).after)
    assert judged["annual_cost"] == pytest.approx(8760 * (0.6 * 5 + 0.4 * 10))


def test_more_scenarios_than_the_limit_are_refused():
    with pytest.raises(UsageError, match="the limit is 200"):
        waterplug.design(random_network(0, 201), survive="all")
    with pytest.raises(UsageError, match="did you mean 'Rinse'"):
        waterplug.design(LINE, survive="Rinze")


@pytest.mark.parametrize(
    ("seed", "options"),
    list(enumerate([{}, {"recycle": False, "min_flow": 0.5}, {"margin": 0.05}, {"max_inlets": 3}])),
)
def test_a_design_with_every_key_holds_in_each_scenario(seed, options):
    after = waterplug.design(with_seasons(whole_model(seed, seed != 1), seed), **options).after
    assert_judged_alike(after, options.get("margin", 0))
    assert min(after.peak_flows.values()) >= options.get("min_flow", 0) * (1 - 1e-6)
    plants = (plant for _, plant in scenario_plants(after))
    assert options.get("recycle", True) or not any(map(has_recycle, plants))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", ["search", "paper"])
def test_no_method_breaks_a_scenario_or_overspends(seed, method):
    plant = with_seasons(whole_model(seed, has_costs=False), seed)
    result = waterplug.simplify(plant, method=method, extra_freshwater="3%")
    assert assert_judged_alike(result.after)["freshwater"] <= result.freshwater_limit * (1 + 1e-6)
    for point in waterplug.tradeoff(result.after, method=method).points:
        assert_judged_alike(point)


@pytest.mark.parametrize("seed", range(3))
def test_a_scenario_equal_to_the_base_changes_nothing(seed):
    network = whole_model(seed)
    same = Scenario(
        "Same", 0.4, connections=[replace(c, locked=False) for c in network.connections]
    )
    assert totals(twice := replace(network, scenarios=[same])).keys() == totals(network).keys()
    assert assert_judged_alike(twice) == pytest.approx(judged_totals(network))
    assert waterplug.check(twice, select=["outlet-limit", "water-balance"]) == []


def test_nor_does_it_change_the_result(example1):
    twice = replace(example1, scenarios=[Scenario("Same", 0.4, connections=example1.connections)])
    results = [waterplug.simplify(each).after for each in (example1, twice)]
    assert judged_totals(results[1]) == pytest.approx(judged_totals(results[0]), rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_scenarios_does_not_matter(seed):
    plant = with_seasons(whole_model(seed), seed)
    network = waterplug.simplify(plant, method="paper", extra_cost="50%").after
    turned = replace(network, scenarios=network.scenarios[::-1])
    assert assert_judged_alike(turned) == pytest.approx(judged_totals(network), rel=1e-12)
    assert not [each for each in waterplug.check(turned) if each.severity == "error"]


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_what_scip_proves(seed):
    pytest.importorskip("pyscipopt")
    plant = with_seasons(random_network(seed, operations=3), seed)
    results = [
        waterplug.simplify(plant, extra_freshwater="5%", method=m) for m in ("search", "exact")
    ]
    assert results[1].proof.optimal
    assert judged_totals(results[0].after)["connections"] == results[1].proof.lower_bound
