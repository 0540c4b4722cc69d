"""A discharge's cap on load, and limits on inlets and outlets, in every method."""

from collections import Counter
from dataclasses import replace

import pytest
from judge import assert_feasible
from support import random_network

import waterplug
from waterplug import Cost, InfeasibleError, Network, Node
from waterplug.model.errors import UsageError

pytestmark = pytest.mark.usefixtures("little_effort")

# 10 kg/h come in, and each tonne that is treated loses 0.4 kg.
PERMIT = Network(
    ("COD",),
    [
        Node("Effluent", "source", {"COD": 500}, flow=20),
        Node("Biology", "treatment", removal={"COD": 0.8}, max_flow=20, cost=Cost(per_tonne=1)),
        Node("River", "discharge", max_load={"COD": 4}),
    ],
)
# The demand can blend half of its water from either source.
BLEND = Network(
    ("C",),
    [
        Node("FW", "freshwater"),
        *(Node(name, "source", {"C": 100}, flow=flow) for name, flow in (("A", 6), ("B", 4))),
        Node("D", "demand", flow=20, max_in={"C": 50}),
        Node("WW", "discharge"),
    ],
)


def treating(flow):
    pairs = [("Effluent", "Biology"), ("Biology", "River")]
    return PERMIT.with_flows({**dict.fromkeys(pairs, flow), ("Effluent", "River"): 20 - flow})


@pytest.mark.parametrize("method", ["search", "exact"])
def test_a_design_treats_just_enough_for_the_permit(method):
    pytest.importorskip("pyscipopt")
    assert waterplug.design(PERMIT, method=method).after.flows == pytest.approx(treating(15).flows)


def test_a_load_over_the_permit_is_refused_or_repaired():
    with pytest.raises(InfeasibleError, match="receives 6 kg/h of COD, 50% over its max_load"):
        waterplug.simplify(treating(10))
    after = waterplug.simplify(treating(10), repair=True, method="paper").after
    assert after.flows == pytest.approx(treating(15).flows)


def test_a_permit_that_nothing_meets_is_named(with_limits):
    with pytest.raises(InfeasibleError, match="max_load"):
        waterplug.design(with_limits(PERMIT, "River", max_load={"COD": 1}, max_flow=30))


@pytest.mark.parametrize("method", ["search", "exact"])
@pytest.mark.parametrize(("inlets", "freshwater"), [(3, 10), (2, 14), (1, 20)])
def test_fewer_feeds_cost_freshwater(with_limits, method, inlets, freshwater):
    pytest.importorskip("pyscipopt")
    result = waterplug.design(with_limits(BLEND, "D", max_inlets=inlets), method=method)
    assert_feasible(result.after)
    assert result.after.freshwater == pytest.approx(freshwater)
    assert result.proof is None or result.proof.optimal


def test_an_input_over_its_port_limits_is_refused_or_repaired(with_limits):
    crowded = with_limits(waterplug.design(BLEND).after, "D", max_inlets=2)
    with pytest.raises(InfeasibleError, match="D has 3 inlets, over its max_inlets of 2"):
        waterplug.simplify(crowded)
    assert waterplug.simplify(crowded, repair=True).after.freshwater == pytest.approx(14)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("study", [waterplug.design, waterplug.simplify])
def test_the_flags_hold_for_all_equipment_and_are_not_written(seed, study):
    network = waterplug.design(random_network(seed, operations=6)).after
    after = study(network, max_inlets=2, max_outlets=2, extra_freshwater="50%").after
    assert_feasible(after)
    for ends in zip(*after.flows, strict=True):
        assert max(count for name, count in Counter(ends).items() if name[0] == "U") <= 2
    assert after.nodes == network.nodes


def test_port_limits_that_cannot_be_kept_are_named(with_limits):
    plant = with_limits(replace(BLEND, nodes=BLEND.nodes[:4]), "FW", max_outlets=1)
    plant = replace(with_limits(plant, "D", max_inlets=2), forbidden=[("A", "WW"), ("B", "WW")])
    with pytest.raises(InfeasibleError, match="max_inlets of 2"):
        waterplug.design(replace(plant, nodes=(*plant.nodes, BLEND.nodes[4])))
    with pytest.raises(UsageError, match="give 1 or more"):
        waterplug.design(BLEND, max_inlets=0)
