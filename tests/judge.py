"""A judge of feasibility and cost that shares no code with the product, and plants to try it on."""

import random
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from support import random_network

from waterplug import Balance, Connection, Cost, Economics, Kind, Node, Pipe, Scenario

EQUIPMENT = (Kind.OPERATION, Kind.TREATMENT)


def totals_by_end(network):
    inflow, outflow = Counter(), Counter()
    for (tail, head), flow in network.flows.items():
        outflow[tail] += flow
        inflow[head] += flow
    return inflow, outflow


def reject_of(node):
    return node.reject or f"{node.name} reject"


def outlet_concentrations(network, name, margin=0):
    """One equation for each outlet, written out from the manual."""
    _, outflow = totals_by_end(network)
    at = {outlet: number for number, outlet in enumerate(outflow)}
    matrix, known = np.eye(len(at)), np.zeros(len(at))
    for node in network.nodes:
        kept = 1 - node.removal.get(name, 0)
        if node.rejection:
            kept = node.recovery * (1 - node.rejection.get(name, 0))
        for outlet, share in ((node.name, kept), (reject_of(node), 1 - kept)):
            if outlet not in at:
                continue
            if node.kind not in EQUIPMENT or name in node.outlet:
                dirtier = 1 + margin * (node.kind is Kind.SOURCE)
                known[at[outlet]] = {**node.concentration, **node.outlet}.get(name, 0) * dirtier
                continue
            known[at[outlet]] = 1000 * node.pickup(name) * (1 + margin) / outflow[outlet]
            for (tail, head), flow in network.flows.items():
                matrix[at[outlet], at[tail]] -= (head == node.name) * share * flow / outflow[outlet]
    return dict(zip(at, np.linalg.lstsq(matrix, known, rcond=None)[0], strict=True))


def mass_into(network, node, outlet):
    return sum(flow * outlet[tail] for (tail, head), flow in network.flows.items() if head == node)


def assert_feasible(network, margin=0, slack=1e-6):
    """Gives the inflow of each node."""
    inflow, outflow = totals_by_end(network)
    for node in network.nodes:
        through = inflow[node.name] if node.kind.has_inlet else outflow[node.name]
        if node.optional and not through:
            assert not outflow[node.name]
            continue
        assert through == pytest.approx(node.flow or through, rel=slack)
        assert (
            (node.min_flow or 0) * (1 - slack)
            <= through
            <= (node.max_flow or through) * (1 + slack)
        )
        assert outflow[node.name] or not any(node.load.values())
        if node.kind in EQUIPMENT:
            main = (node.recovery or 1) * through
            assert outflow[node.name] == pytest.approx(main - node.water_loss, rel=slack)
            assert outflow[reject_of(node)] == pytest.approx(through - main, rel=slack)
    for name in network.contaminants:
        outlet = outlet_concentrations(network, name, margin)
        for node in network.nodes:
            most = node.max_in.get(name, 1e9) * inflow[node.name]
            assert mass_into(network, node.name, outlet) <= most * (1 + slack) + 1e-9
            assert outlet.get(node.name, 0) <= node.max_out.get(name, 1e9) * (1 + slack)
            most = 1000 * node.max_load.get(name, 1e9)
            assert mass_into(network, node.name, outlet) <= most * (1 + slack) + 1e-9
    assert not network.flows.keys() & {*network.forbidden, *network.locked_shut}
    for pipe in network.pipes:
        assert network.flows.get(pipe.pair, 0) <= (pipe.max_flow or 1e9) * (1 + slack)
    assert_may_be_built(network, network.flows)
    return inflow


def assert_may_be_built(network, pipes):
    inlets, outlets = Counter(head for _, head in pipes), Counter(tail for tail, _ in pipes)
    for group in network.one_of:
        assert sum(name in inlets for name in group) <= 1
    for node in network.nodes:
        assert inlets[node.name] <= (node.max_inlets or 1e9)
        assert outlets[node.name] <= (node.max_outlets or 1e9)


def scenario_plants(network):
    """Each scenario's share, and its plant with no stopped node in it."""
    base = replace(network, scenarios=())
    yield 1 - sum(each.share for each in network.scenarios), base
    for each in network.scenarios:
        nodes = []
        for node in (node for node in network.nodes if node.name not in each.stopped):
            changes = dict(each.changes.get(node.name, {}))
            rate = changes.pop("rate", 1)
            flows = {key: getattr(node, key) for key in ("flow", "min_flow", "water_loss")}
            keys = {key: flow * rate for key, flow in flows.items() if flow}
            keys["load"] = {name: node.pickup(name) * rate for name in network.contaminants}
            for key, value in changes.items():
                old = keys.get(key, getattr(node, key))
                keys[key] = {**old, **value} if isinstance(old, dict) else value
            nodes.append(replace(node, **keys))
        assert not {name for c in each.connections for name in c.pair} & {*each.stopped}
        yield each.share, replace(base, nodes=nodes, connections=each.connections, locked_shut=())


def judged_totals(network, margin=0):
    """Those of a network that is feasible in every scenario."""
    plants, capital = list(scenario_plants(network)), Counter()
    pipes = {pair for _, plant in plants for pair in plant.flows}
    assert_may_be_built(network, pipes)
    totals = Counter(connections=len(pipes))
    for share, plant in plants:
        assert_feasible(plant, margin)
        supplies = [node.name for node in plant.nodes if node.kind is Kind.FRESHWATER]
        totals["freshwater"] += share * sum(totals_by_end(plant)[1][name] for name in supplies)
        if network.has_costs:
            items, operating = capital_and_operating_cost(plant)
            capital |= items
            totals["annual_cost"] += share * operating
    if network.has_costs:
        totals["annual_cost"] += (network.economics.annual_factor or 0) * capital.total()
    return dict(totals)


def annual_cost(network):
    capital, operating = capital_and_operating_cost(network)
    return operating + (network.economics.annual_factor or 0) * capital.total()


def capital_and_operating_cost(network):
    inflow, outflow = totals_by_end(network)
    owners = {name: node for node in network.nodes for name in (node.name, reject_of(node))}
    pipes, each = {pipe.pair: pipe for pipe in network.pipes}, network.piping
    per_metre, capital, hourly = each.per_metre or Cost(), Counter(), 0
    for pair, flow in network.flows.items():
        pipe, ends = pipes.get(pair, Pipe(*pair)), [owners[end].position or (0, 0) for end in pair]
        metres = np.abs(np.subtract(*ends)).sum() if pipe.length is None else pipe.length
        scale = each.scale + metres * per_metre.scale
        capital[pair] = (not pipe.built) * (
            each.fixed + metres * per_metre.fixed + scale * flow**each.exponent
        )
        hourly += (each.per_tonne + metres * per_metre.per_tonne) * flow
    for node in network.nodes:
        cost, flow = node.cost, inflow[node.name]
        if flow and not node.built:
            capital[node.name] = cost.fixed + cost.scale * flow**cost.exponent
        hourly += cost.per_tonne * flow + node.price * max(flow, outflow[node.name])
        for name, price in node.load_price.items():
            hourly += (
                price * mass_into(network, node.name, outlet_concentrations(network, name)) / 1000
            )
    return capital, network.economics.hours * hourly


def has_recycle(network):
    owners = {reject_of(node): node.name for node in network.nodes}
    graph = nx.DiGraph((owners.get(tail, tail), head) for tail, head in network.flows)
    return not nx.is_directed_acyclic_graph(graph)


def whole_model(seed, has_costs=True):
    """A feasible network with every key that a node or a network can have."""
    network, chance = random_network(seed, operations=3), random.Random(seed)
    first, last = network.contaminants[0], network.contaminants[-1]
    shares = {chance.choice(["rejection", "removal"]): {first: chance.choice([0.8, 0.97])}}
    added = [
        Node("Cooler", Kind.OPERATION, limiting_flow=12, max_in={first: 90}, max_out={first: 90}),
        Node("Spray", Kind.OPERATION, load={last: 0.4}, flow=6, max_in={last: 400}),
        Node("Scrubber", Kind.OPERATION, load={first: 1}, min_flow=4, max_out={first: 900}),
        Node("RO", Kind.TREATMENT, recovery=0.75, reject=chance.choice([None, "Brine"]), **shares),
        Node("Bio", Kind.TREATMENT, outlet={last: 15}, optional=True, min_flow=3, max_flow=30),
        Node("Still", Kind.TREATMENT, removal={first: 0.99}, optional=True, flow=5, water_loss=1),
    ]
    flows = {("FW", "Cooler"): 9, ("Cooler", "Spray"): 6, ("Cooler", "Scrubber"): 3}
    flows |= {("FW", "Scrubber"): 2, ("Spray", "RO"): 6, ("Scrubber", "Bio"): 5, ("Bio", "RO"): 2}
    flows |= {("Bio", "Drain"): 3, ("RO", "Drain"): 6, (reject_of(added[3]), "Drain"): 2}
    network = replace(
        network,
        nodes=(*network.nodes, *added, Node("Drain", Kind.DISCHARGE)),
        connections=(
            *network.connections,
            *(Connection(*pair, flow) for pair, flow in flows.items()),
        ),
        locked_shut=(("Cooler", "U1"),),
        one_of=(("Bio", "Still"),),
        pipes=(Pipe("FW", "Cooler", max_flow=9.5, built=True), Pipe("RO", "U2", 40, max_flow=1)),
    )
    inflow = Balance(network).inflow

    def finished(node):
        if node.name.startswith("U"):  # room for a margin
            node = replace(node, max_flow=2 * inflow[node.name])
        if node.name == "FW":
            node = replace(node, max_flow=None)
        if not has_costs:
            return node
        node = replace(node, position=(chance.randrange(200), chance.randrange(200)))
        if node.kind is Kind.TREATMENT:
            cost = Cost(chance.randrange(9000), chance.randrange(6000), 0.7, chance.random() / 4)
            return replace(node, cost=cost, built=chance.random() < 0.3)
        if node.kind is Kind.DISCHARGE:
            return replace(node, price=chance.random(), load_price={first: chance.random()})
        return replace(node, price=0.5 + chance.random()) if node.kind is Kind.FRESHWATER else node

    nodes = sorted(map(finished, network.nodes), key=lambda node: list(Kind).index(node.kind))
    piping = Cost(2000, 100, 0.6, 0.01, Cost(50, 10, per_tonne=1e-5)) if has_costs else Cost()
    return replace(network, nodes=nodes, piping=piping, economics=Economics("EUR", 6000, 0.15))


def with_seasons(network, seed):
    """With a slack season, a dearer and dirtier one, and a stoppage, none of which has flows."""
    chance, first = random.Random(seed), network.contaminants[0]
    names = [node.name for node in network.of_kind(Kind.OPERATION) if node.name.startswith("U")]
    slack = {name: {"rate": chance.uniform(0.5, 0.95)} for name in names}
    dry = {names[0]: {"load": {first: network.by_name[names[0]].pickup(first) * 1.1}}}
    dry |= {"FW": {"price": 3.0}} if network.has_costs else {}
    scenarios = Scenario("Slack", 0.3, slack), Scenario("Dry", 0.2, dry)
    return replace(
        network, scenarios=(*scenarios, Scenario("Down", stopped=[chance.choice(names)]))
    )
