"""What must hold for any network of the model, judged by a balance of the tests' own."""

from dataclasses import replace

import pytest
from support import random_network

import waterplug
from waterplug import Kind, Units
from waterplug.evolve.search import annealing
from waterplug.evolve.sizing import limiting_flow


@pytest.fixture(autouse=True)
def little_effort(monkeypatch):
    monkeypatch.setattr(annealing, "_default_work", lambda size: 1e5)


def assert_feasible(network, slack=1e-6):
    """Pass contaminant along the connections until nothing changes."""
    flows = network.flows
    inflow = {n.name: sum(f for (_, to), f in flows.items() if to == n.name) for n in network.nodes}
    outflow = {
        n.name: sum(f for (at, _), f in flows.items() if at == n.name) for n in network.nodes
    }
    equipment = [n for n in network.of_kind(Kind.OPERATION, Kind.TREATMENT) if outflow[n.name]]
    for node in network.nodes:
        through = inflow[node.name] if node.kind.has_inlet else outflow[node.name]
        assert through == pytest.approx(node.flow or through, rel=slack)
        assert through <= (node.max_flow or through) * (1 + slack)
        assert node in equipment or not node.load
    for name in network.contaminants:
        outlet, last = {node.name: node.concentration.get(name, 0) for node in network.nodes}, None
        while outlet != last:
            last, carried = dict(outlet), dict.fromkeys(outlet, 0)
            for (tail, head), flow in flows.items():
                carried[head] += flow * outlet[tail]
            for node in equipment:
                mass = carried[node.name] * (1 - node.removal.get(name, 0)) + 1000 * node.pickup(
                    name
                )
                outlet[node.name] = mass / outflow[node.name]
        for node in network.nodes:
            assert carried[node.name] <= node.max_in.get(name, 1e9) * inflow[node.name] * (
                1 + slack
            )
            assert outlet[node.name] <= node.max_out.get(name, 1e9) * (1 + slack)
    for node in equipment:
        assert outflow[node.name] == pytest.approx(inflow[node.name] - node.water_loss, rel=slack)
    return inflow


@pytest.mark.parametrize("method", ["paper", "search"])
@pytest.mark.parametrize("seed", range(12))
def test_a_feasible_network_stays_feasible_and_within_its_allowance(seed, method, tmp_path):
    network, extra = random_network(seed, operations=3 + seed), seed % 3
    result = waterplug.simplify(network, method=method, extra_freshwater=f"{extra}%", seed=seed)
    waterplug.write(result.after, tmp_path / "out.yaml")
    after = waterplug.read(tmp_path / "out.yaml")

    before, inflow = assert_feasible(network), assert_feasible(after)
    assert len(after.connections) < len(network.connections)
    assert after.freshwater <= network.freshwater * (1 + extra / 100) * (1 + 1e-6)
    assert not after.flows.keys() & set(network.forbidden)
    assert all(after.flows[c.pair] == c.flow for c in network.connections if c.locked)
    assert not after.flows.keys() & {("FW", "WW"), ("Well1", "WW")}
    for node in network.of_kind(Kind.OPERATION, Kind.TREATMENT):
        known = max(before[node.name], limiting_flow(node) or 0)
        assert inflow[node.name] <= (node.max_flow or known) * (1 + 1e-6)

    pairs = set(network.flows)
    for step in result.steps:
        pairs = (pairs - set(step.removed)) | set(step.added)
    assert pairs == set(after.flows)


@pytest.mark.parametrize("method", ["paper", "search"])
@pytest.mark.parametrize("seed", range(3))
def test_the_result_does_not_depend_on_the_units(seed, method, tmp_path):
    results = []
    for units in (Units(), Units("kg/s", "ppb", "g/h"), Units("gpm", "wt%", "lb/h")):
        waterplug.write(replace(random_network(seed), units=units), tmp_path / "in.yaml")
        network = waterplug.read(tmp_path / "in.yaml")
        results.append(
            waterplug.simplify(network, method=method, extra_freshwater="1%").after.flows
        )
    assert results[1] == pytest.approx(results[0], rel=1e-3)
    assert results[2] == pytest.approx(results[0], rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_disturbed_network_is_repaired(seed):
    network = random_network(seed)
    unlocked = [c for c in network.connections if not c.locked]
    broken = network.with_flows({**network.flows, unlocked[0].pair: 0, unlocked[5].pair: 99})
    assert_feasible(waterplug.simplify(broken, method="paper", repair=True).after)


@pytest.mark.parametrize("seed", range(4))
def test_a_design_is_feasible_and_needs_no_more_than_a_known_network(seed, with_limits):
    known = random_network(seed)
    operations = [node.name for node in known.of_kind(Kind.OPERATION)]
    designed = waterplug.design(with_limits(known, *operations, max_flow=200)).after
    assert_feasible(designed)
    assert designed.freshwater <= known.freshwater
