"""The design check and the solvers' quick test agree with each other, and with an outside judge."""

import random
from dataclasses import replace

import pytest
from judge import assert_feasible, whole_model
from support import plant

from waterplug import Balance, Kind, Pipe
from waterplug.evolve.request import Request
from waterplug.evolve.superstructure import problem_of
from waterplug.model.arrays import Flows
from waterplug.model.attributes import ATTRIBUTES
from waterplug.model.feasibility import faults

# These name, place or price a node, and so cannot make a network infeasible.
NO_LIMIT = {"reject", "streams", "built", "cost", "price", "load_price", "position"}


def verdicts(network):
    """Whether the check, the quick test and the tests' own judge each pass it."""
    try:
        assert_feasible(network)
        passes = True
    except AssertionError:
        passes = False
    problem, flows = problem_of(network, Request()), Flows.of(network)
    return not faults(network), problem.holds(flows) and not problem.flawed(flows).any(), passes


def tightened(network):
    """With every limit at the value that it has, so that any change shows."""
    balance = Balance(network)

    def tight(node):
        if not balance.through(node.name):
            return node
        sides = {"max_in": balance.inlet, "max_out": balance.outlet}
        kinds = {key: ATTRIBUTES[key].kinds for key in sides}
        limits = {
            key: {k: ppm + 1e-9 for k, ppm in sides[key][node.name].items()}
            for key in sides
            if node.kind in kinds[key]
        }
        if node.kind is Kind.DISCHARGE:
            tonnes = balance.inflow[node.name] / 1000
            limits["max_load"] = {k: ppm * tonnes for k, ppm in limits["max_in"].items()}
        for end, key in enumerate(("max_outlets", "max_inlets")):
            if ports := sum(pair[end] == node.name for pair in network.flows):
                limits[key] = ports
        load = {name: node.pickup(name) for name in network.contaminants}
        loads = {"load": load, "limiting_flow": None} if node.kind is Kind.OPERATION else {}
        return replace(node, **limits, **loads)

    return replace(network, nodes=map(tight, network.nodes))


def changes(node, through, factor):
    """Each key of the node, a little more or less than it is."""
    for key, attribute in ATTRIBUTES.items():
        value = getattr(node, key)
        if key in NO_LIMIT or node.kind not in attribute.kinds:
            continue
        if key == "optional":
            yield key, {key: not value}
        elif key in ("max_inlets", "max_outlets"):
            yield from [(key, {key: max(int(value * factor), 1)})] if value else []
        elif key == "limiting_flow":
            yield key, {key: through * factor, "load": {}}
        elif key.endswith("flow") and through:
            yield key, {key: through * factor}
        elif attribute.per_contaminant and value:
            yield key, {key: {name: each * factor for name, each in value.items()}}
        elif value:
            yield key, {key: value * factor}


def test_the_three_agree_on_a_change_of_every_key():
    seen = set()
    for seed, factor in enumerate([0.999, 1.001, 1.001, 0.999, 1 + 1e-9]):
        network = tightened(whole_model(seed, has_costs=False))
        assert verdicts(network) == (True,) * 3
        balance, trials = Balance(network), {}
        for node in random.Random(seed).sample(network.nodes, len(network.nodes)):
            for key, values in changes(node, balance.through(node.name), factor):
                trials.setdefault((node.kind, key, node.optional), replace(node, **values))
        for (_, key, _), new in trials.items():
            nodes = [new if node.name == new.name else node for node in network.nodes]
            first, *others = verdicts(replace(network, nodes=nodes))
            assert others == [first, first], (seed, key, new)
            seen.add((key, first))
    assert seen == {(key, ok) for key in ATTRIBUTES.keys() - NO_LIMIT for ok in (True, False)}


@pytest.mark.parametrize(
    "change",
    [
        {"forbidden": [("FW", "Cooler")]},
        {"locked_shut": [("FW", "Cooler")]},
        {"pipes": [Pipe("FW", "Cooler", max_flow=8.99)]},
        {"one_of": [("Bio", "RO")]},
    ],
)
def test_the_three_agree_on_what_a_network_rules_out(change):
    assert verdicts(replace(whole_model(0, has_costs=False), **change)) == (False,) * 3


@pytest.mark.parametrize(
    ("operation", "flows"),
    [
        ("{load: {C: 1}, max_out: {C: 200}, water_loss: -1}", {("A", "WW"): 1}),
        ("{load: {C: 0}, water_loss: 5}", {("FW", "A"): 5}),
        ("{load: {C: 1}}", {}),
        ("{load: {C: 0}}", {("FW", "A"): 1, ("A", "A"): 1e5, ("A", "WW"): 0.99}),
    ],
    ids=["gains all its water", "boils dry", "is dry", "hides a gap in its recycle"],
)
def test_the_quick_test_misses_nothing_that_the_check_finds(operation, flows):
    network = plant(f"""
        freshwater: {{FW: {{concentration: {{C: 1}}}}}}
        operations: {{A: {operation}}}
        treatments: {{Bio: {{outlet: {{C: 5}}}}}}
        discharges: {{WW: {{}}}}
    """).with_flows(flows)
    assert verdicts(network)[:2] == (False, False)


def test_an_optional_treatment_that_is_fed_nothing_gives_no_water():
    network = plant("""
        treatments: {Condenser: {removal: {C: 0}, water_loss: -2, optional: true}}
        demands: {D: {flow: 2}}
    """).with_flows({("Condenser", "D"): 2})
    assert verdicts(network) == (False,) * 3
    assert faults(network)[0].message == "Condenser gets 0 t/h and sends on 2 t/h"
