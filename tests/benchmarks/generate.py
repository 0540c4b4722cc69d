"""Write a random plant with a tangled, low-freshwater network: generate.py OPERATIONS OUT [SEED]

Operations are fed in order of their inlet limits. A small linear programme gives each its limiting
flow with the least freshwater, from the wastewater that is still unclaimed.
"""

import sys

import highspy
import numpy as np

import waterplug
from waterplug import Connection, Kind, Network, Node

CONTAMINANTS = ("A", "B", "C")


def by_name(values):
    return dict(zip(CONTAMINANTS, map(float, values), strict=True))


def least_freshwater_mix(flow, max_in, spare, quality):
    solver = highspy.Highs()
    solver.silent()
    count, every = len(spare), np.arange(len(spare), dtype=np.int32)
    solver.addVars(count, np.zeros(count), spare)
    solver.changeColsCost(count, every, -1 - quality.sum(axis=1) / 1e5)
    solver.addRow(0, flow, count, every, np.ones(count))
    for limit, column in zip(max_in, quality.T, strict=True):
        solver.addRow(0, flow * limit, count, every, np.ascontiguousarray(column))
    solver.run()
    taken = np.array(solver.getSolution().col_value)
    return np.where(taken > 1e-6, taken, 0)


def plant(operations, seed=0):
    random = np.random.default_rng(seed)
    flows = random.integers(20, 120, operations).astype(float)
    levels = np.sort(random.uniform(0, 1, operations)) * (np.arange(operations) >= operations / 8)
    max_in = np.round(levels[:, None] * random.uniform(300, 1600, (operations, 3)))
    max_out = max_in + np.round(random.uniform(50, 1000, (operations, 3)))
    names = [f"U{n + 1}" for n in range(operations)]
    spare, quality, connections = np.zeros(operations), np.zeros((operations, 3)), []
    for n, (name, flow) in enumerate(zip(names, flows, strict=True)):
        taken = least_freshwater_mix(flow, max_in[n], spare, quality)
        connections += [Connection(names[i], name, float(taken[i])) for i in taken.nonzero()[0]]
        if flow - taken.sum() > 1e-7:
            connections.append(Connection("FW", name, float(flow - taken.sum())))
        spare = np.where(spare - taken > 1e-7, spare - taken, 0)
        spare[n], quality[n] = flow, taken @ quality / flow + max_out[n] - max_in[n]
    connections += [Connection(names[i], "WW", float(spare[i])) for i in spare.nonzero()[0]]
    nodes = [
        Node(
            name,
            Kind.OPERATION,
            limiting_flow=float(flow),
            max_in=by_name(low),
            max_out=by_name(high),
        )
        for name, flow, low, high in zip(names, flows, max_in, max_out, strict=True)
    ]
    ends = Node("FW", Kind.FRESHWATER), Node("WW", Kind.DISCHARGE)
    return Network(
        CONTAMINANTS, (ends[0], *nodes, ends[1]), connections, name=f"{operations} operations"
    )


if __name__ == "__main__":
    waterplug.write(plant(int(sys.argv[1]), *map(int, sys.argv[3:])), sys.argv[2])
