"""Water gaps and build-ups in recycles, against hand calculation."""

import math

import pytest

from waterplug import Balance, Connection, Kind, Network, Node
from waterplug.model.feasibility import faults


def network_of(nodes, flows, contaminants=("C",)):
    ends = [Node("FW", Kind.FRESHWATER, {"C": 300}), *nodes, Node("WW", Kind.DISCHARGE)]
    return Network(contaminants, ends, [Connection(*pair, flow) for pair, flow in flows.items()])


TOWER = Node("Tower", Kind.OPERATION, water_loss=120, max_out={"C": 1200})
BASIN = Node("Basin", Kind.OPERATION)


@pytest.mark.parametrize(
    "recycle",
    [{("Tower", "Tower"): 9850}, {("Tower", "Basin"): 9850, ("Basin", "Tower"): 9850}],
)
def test_a_recycle_does_not_hide_a_gap(recycle):
    """150 t/h less 120 leave 30, at 1,500 ppm. A blowdown of 38 would seem to give 1,184."""
    flows = {("FW", "Tower"): 150, **recycle, ("Tower", "WW"): 38}
    (found,) = faults(network_of([TOWER, BASIN], flows), 1e-3)
    assert (found.rule, found.miss) == ("water-balance", pytest.approx(8 / 30))
    assert "the recycle through Tower" in found.message
    sound = flows | {("FW", "Tower"): 160, ("Tower", "WW"): 40}
    assert faults(network_of([TOWER, BASIN], sound)) == []


def test_a_wide_recycle_does_not_hide_the_gap_in_a_tight_one():
    """The tower is in a loop with a basin that 20,000 t/h leave."""
    flows = {("FW", "Basin"): 20120, ("Basin", "Tower"): 150, ("Tower", "Tower"): 9850}
    flows |= {("Tower", "Basin"): 38, ("Basin", "WW"): 20008}
    (found,) = faults(network_of([TOWER, BASIN], flows), 1e-3)
    assert found.miss == pytest.approx(8 / 30)


def scrubbing(load):
    nodes = [
        Node("Scrubber", Kind.OPERATION, load=load, water_loss=2),
        Node("Filter", Kind.TREATMENT, removal={"C": 0.9}),
    ]
    flows = {("FW", "Scrubber"): 2, ("Scrubber", "Filter"): 20, ("Filter", "Scrubber"): 20}
    return network_of(nodes, flows, ("C", "Oil"))


def test_only_what_enters_a_closed_loop_builds_up():
    """20 c = 5000 + 2 × 300 + 20 × 0.1 c."""
    closed = scrubbing({"C": 5})
    assert Balance(closed).outlet["Scrubber"] == pytest.approx({"C": 5600 / 18, "Oil": 0})
    assert faults(closed) == []
    (found,) = faults(scrubbing({"C": 5, "Oil": 1}))
    assert found.message.startswith("Oil builds up")


def test_a_reject_that_returns_to_its_membrane_has_no_way_out():
    membrane = Node("RO", Kind.TREATMENT, recovery=0.5, rejection={"C": 1})
    flows = {("FW", "RO"): 10, ("RO reject", "RO"): 10, ("RO", "WW"): 10}
    network = network_of([membrane], flows)
    assert Balance(network).outlet["RO reject"]["C"] == math.inf
    assert "build-up" in [found.rule for found in faults(network)]
