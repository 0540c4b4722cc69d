"""Verdicts, freshwater and headroom on generated plants, beside a model of SCIP's that shares no
code with the product."""

from dataclasses import replace

import pytest
from judge import EQUIPMENT, assert_feasible, reject_of, whole_model
from support import random_network

from waterplug import Balance, Kind, Scenario, stress
from waterplug.evolve.effort import Effort
from waterplug.evolve.scenarios.flow_setting import problem_on
from waterplug.evolve.scenarios.mccormick import Relaxation

scip = pytest.importorskip("pyscipopt")


def least_freshwater(network, pipes, stopped=None, raised=None, rise=0.0):
    """The least that SCIP finds in a short search, or None."""
    model = scip.Model()
    model.hideOutput()
    model.setParams({"limits/totalnodes": 20, "limits/gap": 1e-4})
    owners = {name: node for node in network.nodes for name in (node.name, reject_of(node))}
    capacity = {pipe.pair: pipe.max_flow for pipe in network.pipes}
    pipes = [(a, b) for a, b in pipes if stopped not in (owners[a].name, b)]
    flow = {pair: model.addVar(ub=capacity.get(pair) or 1e4) for pair in pipes}
    quality = {(a, k): model.addVar(ub=1e6) for a in owners for k in network.contaminants}

    def total(end, name, k=None):
        own = (pair for pair in pipes if pair[end] == name)
        return scip.quicksum(flow[p] * (1 if k is None else quality[p[0], k]) for p in own)

    for node in (each for each in network.nodes if each.name != stopped):
        name, factor = node.name, 1 + rise * (node.name == raised)
        through = model.addVar(ub=node.flow or node.max_flow)
        model.addCons(through == total(node.kind.has_inlet, name))
        used = model.addVar(vtype="B", lb=not node.optional)
        model.addCons(through >= (node.flow or node.min_flow or 0) * used)
        model.addCons(through <= 1e4 * used)
        if node.kind in EQUIPMENT:
            model.addCons(total(0, name) == (node.recovery or 1) * through - node.water_loss * used)
            model.addCons(total(0, reject_of(node)) == (1 - (node.recovery or 1)) * through)
        for k in network.contaminants:
            entering, kept = total(1, name, k), 1 - node.removal.get(k, 0)
            kept = node.recovery * (1 - node.rejection.get(k, 0)) if node.rejection else kept
            if node.kind not in EQUIPMENT or k in node.outlet:
                fixed = {**node.concentration, **node.outlet}.get(k, 0)
                model.addCons(quality[name, k] == fixed * factor)
            else:
                load = 1000 * node.pickup(k) * factor
                model.addCons(total(0, name, k) >= kept * entering + load)
            if node.recovery:
                model.addCons(total(0, reject_of(node), k) >= (1 - kept) * entering)
            if k in node.max_in:
                model.addCons(entering <= node.max_in[k] * through)
            if k in node.max_load:
                model.addCons(entering <= 1000 * node.max_load[k])
            if k in node.max_out:
                model.chgVarUb(quality[name, k], node.max_out[k])
    if not raised:
        supplies = network.of_kind(Kind.FRESHWATER)
        model.setObjective(scip.quicksum(total(0, node.name) for node in supplies))
    model.optimize()
    return model.getObjVal() if model.getNSols() else None


def sized(network):
    """With sizes, and a least flow for the unloaded Cooler, so that waterplug sets none."""
    inflow = assert_feasible(network)
    nodes = (
        replace(
            node,
            max_flow=node.max_flow or round(1.3 * inflow[node.name] + 5),
            min_flow=4 if node.name == "Cooler" else node.min_flow,
        )
        if node.kind in EQUIPMENT
        else node
        for node in network.nodes
    )
    return replace(network, nodes=tuple(nodes))


@pytest.mark.parametrize("network", [random_network(4, 3), whole_model(1, has_costs=False)])
def test_scip_agrees(network):
    network = sized(network)
    found = stress(network)
    for stop in found.stops:
        least = least_freshwater(network, network.flows, stop.node)
        assert stop.runs == (least is not None)
        assert least is None or stop.freshwater <= 1.001 * least + 1e-3
        if stop.flows:
            idle = replace(network, scenarios=(Scenario("idle", stopped=(stop.node,)),))
            assert_feasible(idle.by_scenario["idle"].with_flows(stop.flows))
            assert stop.flows.keys() - network.flows.keys() == set(stop.needs)
            assert stop.node not in {end for pair in stop.flows for end in pair}
    for load in found.loads:
        if (rise := load.headroom + 0.003) < 1:
            assert least_freshwater(network, network.flows, None, load.node, rise) is None
    assert any(stop.proved for stop in found.stops)


def with_no_room(network):
    """Every limit is at what the flows give, so that these are nearly the only ones that do."""
    balance = Balance(network)

    def tight(node):
        inlet, inflow = balance.inlet[node.name], balance.inflow[node.name]
        loads = {k: value * inflow / 1000 for k, value in inlet.items()}
        return replace(
            node,
            max_flow=balance.through(node.name) or node.max_flow,
            max_in=inlet if node.kind.has_inlet else {},
            max_out={k: balance.outlet[node.name][k] for k in node.load},
            max_load=loads if node.kind is Kind.DISCHARGE else {},
        )

    return replace(network, nodes=tuple(map(tight, network.nodes)))


@pytest.mark.parametrize("seed", range(12))
def test_no_proof_rules_out_flows_that_exist(seed):
    network = with_no_room(whole_model(seed, has_costs=False) if seed % 2 else random_network(seed))
    assert_feasible(network)
    assert not Relaxation(problem_on(network, network.flows), Effort()).rules_out(3e4)
