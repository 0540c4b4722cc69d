"""What water costs each user, and how much of it is reused."""

import json

import pytest
from kernel.plants import every_key
from support import run

import waterplug
from waterplug.studies.allocation import user_costs

HEAD = "waterplug: 1\ncontaminants: [C]\neconomics: {hours: 1}\ndischarges: {D: {price: %s}}\n"


def bill(save, text, flows):
    rows = (each.split() for each in flows.split(","))
    save(
        "p.yaml",
        text
        + "connections:\n"
        + "".join("- {{from: {}, to: {}, flow: {}}}\n".format(*r) for r in rows),
    )
    users = json.loads(run("show", "p.yaml", "--json").stdout)["users"]
    return {each["node"]: pytest.approx(each["operating_cost"]) for each in users}


def test_a_treatment_is_paid_by_those_it_serves_and_those_it_drains(save):
    nodes = "sources: {A: {flow: 60}, B: {flow: 40}}\ndemands: {C: {flow: 60}}\n"
    nodes += "treatments: {T: {removal: {C: 0.5}, cost: {per_tonne: 1}}}\n"
    assert bill(save, HEAD % 0 + nodes, "A T 60,B T 40,T C 60,T D 40") == {
        "A": 24,
        "B": 16,
        "C": 60,
    }


def test_freshwater_that_a_treatment_wastes_in_a_recycle_is_its_users(save):
    nodes = "freshwater: {F: {price: 2}}\ndemands: {A: {flow: 2}, B: {flow: 6}}\n"
    nodes += "treatments: {T: {removal: {C: 0.5}, cost: {per_tonne: 1}}}\n"
    # 20 for the supply, 15 for the treatment and 6 for the discharge
    assert bill(save, HEAD % 3 + nodes, "F T 10,T T 5,T A 2,T B 6,T D 2") == {
        "A": 41 / 4,
        "B": 123 / 4,
    }


@pytest.mark.parametrize("seed", range(6))
def test_the_users_pay_the_operating_cost(seed):
    network = every_key(seed)
    paid = [each.total for each in user_costs(network)]
    assert min(paid) >= 0
    assert sum(paid) == pytest.approx(waterplug.Costs(network).operating_cost)


def test_water_from_a_tank_is_reused_only_as_far_as_it_was_used_before(save):
    rows = "Mains,Tank,6\nTank,Wash,10\nWash,Tank,4\nWash,Drain,6\n"
    assert waterplug.reconcile(
        save("m.csv", "From,To,Flow\n" + rows)
    ).account().reuse == pytest.approx(0.4)
