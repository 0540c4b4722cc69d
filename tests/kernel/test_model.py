"""The kernel and the MINLP each state the limits and the costs again. Hold them to the model."""

import ctypes
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from judge import with_seasons
from kernel.plants import every_key

from waterplug import Balance, Costs, Kind, Network, Node, Pipe
from waterplug.evolve.effort import Effort
from waterplug.evolve.exact.minlp import Superstructure
from waterplug.evolve.objective import AnnualCost, Freshwater
from waterplug.evolve.preparation import prepare
from waterplug.evolve.request import Request
from waterplug.evolve.search import chain as chains
from waterplug.evolve.search.bindings import TotalsStruct
from waterplug.evolve.search.chain import Chain, Schedule, Shares
from waterplug.evolve.search.plant import Plant
from waterplug.evolve.superstructure import problem_of
from waterplug.model.arrays import Flows
from waterplug.model.attributes import ATTRIBUTES
from waterplug.model.feasibility import faults

SEEDS = range(3)
HOT = Schedule(temperature=3, leeway=5, shares=Shares(0.4, 0.2, 0.2, 0.2))
# For each limit: the figure of a node that it bounds, and on which side.
LIMITS = {
    "flow": (Balance.through, (1, -1)),
    "min_flow": (Balance.through, (-1,)),
    "max_flow": (Balance.through, (1,)),
    "max_in": (lambda balance, name: balance.inlet[name], (1,)),
    "max_out": (lambda balance, name: balance.outlet[name], (1,)),
    "max_load": (
        lambda b, name: {k: ppm * b.inflow[name] / 1000 for k, ppm in b.inlet[name].items()},
        (1,),
    ),
}
PORTS = {"max_outlets": 0, "max_inlets": 1}


def with_node(network, name, **keys):
    def changed(node):  # a load that follows from the limits must not move with them
        load = {each: node.pickup(each) for each in network.contaminants if node.limiting_flow}
        return replace(node, **{"load": load or node.load, **keys})

    return replace(network, nodes=[changed(n) if n.name == name else n for n in network.nodes])


def with_capacities(network, capacities):
    pipes = {pipe.pair: pipe for pipe in network.pipes}
    pipes |= {p: replace(pipes.get(p, Pipe(*p)), max_flow=most) for p, most in capacities.items()}
    return replace(network, pipes=pipes.values())


def possible_limits(network):
    """Each limit that a running node could have, and the value at which it is just met."""
    balance = Balance(network)
    for node in network.nodes:
        for key, (figure, _) in LIMITS.items():
            if node.kind in ATTRIBUTES[key].kinds and balance.through(node.name):
                yield node, key, figure(balance, node.name)


def at_every_limit(network):
    for node, key, value in list(possible_limits(network)):
        network = with_node(network, node.name, **{key: value})
    return with_capacities(network, network.flows)


def with_one_fault(network, miss, chance):
    """Copies of a feasible network that each miss one limit by this share, by what they miss."""
    cases, limits, first = {}, list(possible_limits(network)), network.contaminants[0]
    for node, key, value in chance.sample(limits, len(limits)):
        for side in LIMITS[key][1]:
            if not isinstance(value, dict):
                limit = value * (1 - side * miss)
            elif dirty := [name for name in value if value[name] > 1e-6]:
                limit = {**getattr(node, key), (name := chance.choice(dirty)): 0}
                limit[name] = value[name] * (1 - miss)
            else:
                continue
            cases[node.kind.value, key, side] = node.name, {key: limit}
    cases["no contaminant at all"] = "Boiler", {"max_in": {first: 0}}
    cases["loss"] = "Dryer", {"water_loss": 1 + 11 * miss}
    cases["gain"] = "Quench", {"water_loss": -2 - 12 * miss}
    cases["recovery"] = "NF", {"recovery": 0.8 * (1 - miss)}
    cases["not optional"] = "ED", {"optional": False}
    for what, (name, keys) in cases.items():
        yield what, with_node(network, name, **keys)

    pair = chance.choice([c.pair for c in network.connections if not c.locked])
    yield "capacity", with_capacities(network, {pair: network.flows[pair] * (1 - miss)})
    yield "forbidden", replace(network, forbidden=[pair])
    yield "one_of", replace(network, one_of=[("Bio", "Dryer")])

    def with_another(flows, **keys):
        node = Node("New", Kind.OPERATION, position=(0, 0), **keys)
        return replace(network, nodes=[*network.nodes, node]).with_flows({**network.flows, **flows})

    yield "dry", with_another({}, load={first: 1})
    yield "boils dry", with_another({("FW", "New"): 2}, load={first: 1}, water_loss=2)
    yield "closed loop", with_another({("New", "New"): 2}, load={first: 1})


def chain_at(network, aim=AnnualCost, seed=0):
    flows, problem = Flows.of(network), problem_of(network, Request())
    chain = Chain(Plant(aim(problem), problem.locked if aim is Freshwater else flows), seed)
    chain.go_to(flows, np.nan_to_num(problem.limits.concentrations(flows), posinf=0))
    return chain


def window_totals(shim, chain, network):
    """Of a move to this network, or None if the kernel would not make it."""
    links, totals = chain._plant.links(Flows.of(network)), TotalsStruct()
    shim.accepts.restype = ctypes.c_bool
    is_accepted = shim.accepts(chain._handle, links.ctypes, len(links), ctypes.byref(totals))
    return totals if is_accepted else None


def visited(network, chain, visits):
    """So many different networks that the chain passes through."""
    for _ in range(100 * visits):
        chain.run(HOT, 1000)
        if (moved := chain.flows().onto(network)).flows != network.flows:
            yield (network := moved)
            if not (visits := visits - 1):
                return
    pytest.fail("the chain is stuck")


def expense_of(chain):
    totals, plant = chain._status.totals, chain._plant
    return (
        totals.cost if plant.structs[0].expense_is_cost else totals.freshwater
    ) * plant.expense_unit


def minlp_minimum(network, aim=AnnualCost, budget=None):
    """With the flows fixed at the network's; infinite if that leaves the MINLP no solution."""
    pytest.importorskip("pyscipopt")
    flows, problem = Flows.of(network), problem_of(network, Request())
    model = Superstructure(aim(problem), flows.where(flows.rates < 0), budget)
    model._build(Effort())
    rates = dict(zip(zip(flows.tails, flows.heads, strict=True), flows.rates, strict=True))
    (balances,) = model._scenarios
    if rates.keys() - balances.flow.keys():
        return math.inf
    for pair, flow in balances.flow.items():
        model._scip.addCons(flow == rates.get(pair, 0) / problem.flow_scale)
    model._scip.optimize()
    return model._scip.getObjVal() * model._aim_unit if model._scip.getNSols() else math.inf


def start_cost(model):
    model._build(Effort())
    start = model._scip.createSol()
    for variable, value in model._model.start:
        start[variable] = float(value)
    assert model._scip.checkSol(start, printreason=False, original=True)
    return model._scip.getSolObjVal(start) * model._aim_unit


def test_the_plants_use_every_key():
    for seed in SEEDS:
        assert {key for node in every_key(seed).nodes for key in node.given()} >= ATTRIBUTES.keys()
    assert {key for key in ATTRIBUTES if key.startswith(("min_", "max_"))} <= {*LIMITS, *PORTS}


@pytest.mark.parametrize("seed", range(8))
def test_the_kernel_accepts_a_network_at_every_limit(shim, seed):
    network = at_every_limit(every_key(seed))
    assert faults(network) == []
    assert window_totals(shim, chain_at(network), network)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_kernel_rejects_a_miss_of_any_one_limit(shim, seed):
    for what, network in with_one_fault(every_key(seed), 2e-6, random.Random(seed)):
        assert faults(network), what
        assert not window_totals(shim, chain_at(network, Freshwater), network), what


def test_the_kernel_rejects_a_dry_operation_whose_load_is_only_rounding(shim):
    network = every_key(0)
    dry = Node("New", Kind.OPERATION, load={"A": -1e-15}, position=(0, 0))
    network = replace(network, nodes=[*network.nodes, dry])
    assert [finding.rule for finding in faults(network)] == ["dry-operation"]
    assert not window_totals(shim, chain_at(network), network)


@pytest.mark.parametrize("seed", range(6))
def test_the_kernel_adds_up_as_the_model_does(shim, seed):
    start = every_key(seed)
    chain, still = chain_at(start, seed=seed), chain_at(start)
    assert expense_of(chain) == pytest.approx(Costs(start).annual_cost, rel=1e-12)
    for network in visited(start, chain, 6):
        assert {each.rule for each in faults(network)} <= {"port-limit"}
        assert bool(faults(network)) == bool(chain._status.totals.flaws)
        cost, plant = Costs(network).annual_cost, still._plant
        totals = window_totals(shim, still, network)
        assert chain.count == totals.count == len(network.flows)
        assert totals.flaws == chain._status.totals.flaws
        assert totals.cost * plant.expense_unit == pytest.approx(cost, rel=1e-9)
        assert totals.freshwater * plant.flow_unit == pytest.approx(network.freshwater, abs=1e-9)
        # Beyond a window, water may be taken to be dirtier than it is.
        assert cost * (1 - 1e-9) <= expense_of(chain) <= cost * 1.01


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("window", [3, 64])
def test_the_kernel_adds_up_scenarios_as_the_model_does(seed, window, monkeypatch):
    monkeypatch.setattr(chains, "window_limit", lambda plant: window)
    job, _ = prepare(with_seasons(every_key(seed), seed), Request(least_flow=1), Effort())
    flows, problem = job.stacked(job.network), job.problem
    chain, counts = Chain(Plant(job.objective, flows), seed), set()
    chain.go_to(flows, problem.concentrations(flows))
    for _ in range(12):
        chain.run(HOT, 4000)
        network = (flows := chain.flows()).onto(job.network)
        assert {each.rule for each in faults(network)} <= {"port-limit", "one-of"}
        assert chain.count == len(network.peak_flows)
        assert bool(chain._status.totals.flaws) == problem.flawed(flows).any()
        cost = Costs(network).annual_cost
        assert problem.annual_cost(flows) == pytest.approx(cost, rel=1e-12)
        assert cost * (1 - 1e-9) <= expense_of(chain) <= cost * 1.01
        counts.add(chain.count)
    assert len(counts) > 1


@pytest.mark.parametrize("seed", SEEDS)
def test_a_small_window_harms_nothing_beyond_it(seed, monkeypatch):
    monkeypatch.setattr(chains, "window_limit", lambda plant: 3)
    start = every_key(seed)
    chain = chain_at(start, Freshwater, seed)
    for network in visited(start, chain, 8):
        assert {each.rule for each in faults(network)} <= {"port-limit"}
        assert expense_of(chain) == pytest.approx(network.freshwater, abs=1e-9)


@pytest.mark.parametrize("sources", [5, 80, 400])
def test_a_chain_that_starts_from_nothing_leaves_no_source_out(sources):
    nodes = [Node(f"S{n}", Kind.SOURCE, {"C": n}, flow=1) for n in range(sources)]
    ends = [Node("FW", "freshwater"), Node("D", "demand", flow=3), Node("WW", "discharge")]
    limits = Network(("C",), [*nodes, *ends])
    problem = problem_of(limits, Request())
    chain = Chain(Plant(Freshwater(problem), problem.locked), 0)
    chain.go_to(problem.locked, problem.cautious_outlet, is_feasible=False)
    chain.run(HOT, 2e4)
    assert chain.is_feasible == (faults(chain.flows().onto(limits)) == []) == (sources < 400)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_minlp_has_the_models_cost_at_every_limit(seed):
    start = every_key(seed)
    searched = next(each for each in visited(start, chain_at(start), 30) if not faults(each))
    for network in (start, at_every_limit(searched)):
        assert minlp_minimum(network) == pytest.approx(Costs(network).annual_cost, rel=1e-5)


def test_the_minlp_counts_connections_within_its_budget():
    network = every_key(0)
    for aim, spent in ((Freshwater, network.freshwater), (AnnualCost, Costs(network).annual_cost)):
        assert minlp_minimum(network, aim, spent) == pytest.approx(len(network.flows))
        assert minlp_minimum(network, aim, spent * 0.999) == math.inf


@pytest.mark.parametrize("seed", SEEDS)
def test_the_minlp_accepts_a_feasible_start_at_its_cost(seed):
    pytest.importorskip("pyscipopt")
    network = at_every_limit(every_key(seed))
    model = Superstructure(AnnualCost(problem_of(network, Request())), Flows.of(network), None)
    assert start_cost(model) == pytest.approx(Costs(network).annual_cost, rel=1e-9)


def test_the_minlp_rejects_a_miss_of_any_one_limit():
    for what, network in with_one_fault(every_key(1), 1e-3, random.Random(1)):
        assert minlp_minimum(network, Freshwater) == math.inf, what


@pytest.mark.parametrize(("key", "end"), PORTS.items())
def test_the_minlp_rejects_one_port_too_many(key, end):
    network, name = every_key(1), "Bio" if key == "max_outlets" else "RO"
    ports = sum(pair[end] == name for pair in network.flows)
    assert minlp_minimum(with_node(network, name, **{key: ports}), Freshwater) < math.inf
    assert minlp_minimum(with_node(network, name, **{key: ports - 1}), Freshwater) == math.inf


@pytest.mark.parametrize("seed", SEEDS)
def test_the_minlp_accepts_a_start_in_all_scenarios_at_its_cost(seed):
    pytest.importorskip("pyscipopt")
    job, _ = prepare(with_seasons(every_key(seed), seed), Request(), Effort())
    model = Superstructure(job.objective, job.stacked(job.network), None)
    assert start_cost(model) == pytest.approx(Costs(job.network).annual_cost, rel=1e-9)
