"""Plants to try the kernel on: with every key of the model, and dense ones."""

import random
from dataclasses import replace

from judge import whole_model
from support import ROOT

from waterplug import Connection, Cost, Kind, Network, Node, Pipe

SOURCES = ROOT / "waterplug" / "evolve" / "search" / "kernel"


def every_key(seed):
    """A feasible network: ``whole_model``, and a line of what that leaves to chance or out."""
    network, chance = whole_model(seed), random.Random(seed)
    first = network.contaminants[0]

    def node(name, kind, **keys):
        if kind is Kind.TREATMENT:
            keys["cost"] = Cost(4000, 900, chance.choice([0.6, 1, 1.3]), chance.random())
        return Node(name, kind, position=(chance.randrange(90), chance.randrange(90)), **keys)

    added = [
        node("Rain", Kind.SOURCE, concentration={first: 70}, flow=10, price=0.3, streams=("r",)),
        node("Quench", Kind.OPERATION, load={first: 0.5}, water_loss=-2, max_out={first: 500}),
        node("Dryer", Kind.TREATMENT, outlet={first: 20}, water_loss=1, optional=True, built=True),
        node("NF", Kind.TREATMENT, recovery=0.8, removal={first: 0.9}, reject="Slurry"),
        node("ED", Kind.TREATMENT, recovery=0.5, rejection={first: 0.9}, optional=True, flow=4),
        node("Boiler", Kind.DEMAND, flow=8, max_in={first: 50}, max_inlets=3),
        node("Sewer", Kind.DISCHARGE, price=0.2, load_price={first: 3}, max_load={first: 40}),
    ]
    added[0] = replace(added[0], max_outlets=3)
    flows = {("Rain", "Quench"): 10, ("Quench", "Dryer"): 12, ("Dryer", "NF"): 11}
    flows |= {("NF", "NF"): 4, ("NF", "Boiler"): 8, ("Slurry", "Sewer"): 3}
    return replace(
        network,
        nodes=(*network.nodes, *added),
        connections=(*network.connections, *(Connection(*p, f) for p, f in flows.items())),
        pipes=(*network.pipes, Pipe("Slurry", "Sewer", 300, 5), Pipe("NF", "NF", 9, built=True)),
    )


def dense(operations, demands, contaminants, seed=0):
    """Limits under which each demand is best served by a blend of many operations."""
    chance, names = random.Random(seed), [f"c{k}" for k in range(contaminants)]

    def amounts(least, most, unit=1):
        return {name: chance.randint(least, most) * unit for name in names}

    clean, dirty = amounts(0, 0), amounts(10**6, 10**6)
    nodes = [
        Node(f"P{n}", "operation", load=amounts(1, 200, 0.03), flow=30, max_in=clean, max_out=dirty)
        for n in range(operations)
    ]
    nodes += [
        Node(f"D{n}", Kind.DEMAND, flow=chance.randint(10, 50), max_in=amounts(70, 90))
        for n in range(demands)
    ]
    return Network(names, nodes)


def all_to_all(size, contaminants=1):
    """A feasible network in which each source feeds each demand."""
    names = [f"c{k}" for k in range(contaminants)]
    sources = [Node(f"S{n}", Kind.SOURCE, dict.fromkeys(names, n), flow=size) for n in range(size)]
    limit = dict.fromkeys(names, 0.6 * size)
    demands = [Node(f"D{n}", Kind.DEMAND, max_in=limit, flow=size) for n in range(size)]
    connections = [Connection(s.name, d.name, 1.0) for s in sources for d in demands]
    return Network(names, [*sources, *demands], connections)


def membranes(count):
    """Limits under which a demand needs the water of several small membranes."""
    brine = Node("Brine", Kind.SOURCE, {"C": 500}, flow=100)
    keys = {"rejection": {"C": 0.9}, "max_flow": 8}
    units = (Node(f"M{n}", "treatment", recovery=0.5 + n / 200, **keys) for n in range(count))
    return Network(("C",), [brine, *units, Node("D", Kind.DEMAND, flow=60, max_in={"C": 20})])
