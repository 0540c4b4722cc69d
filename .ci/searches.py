"""A short search of each kind, and the tests of sizes, on the kernel that the argument names."""

import sys
from pathlib import Path

import pytest
from judge import with_seasons
from kernel.plants import all_to_all, dense, every_key, membranes
from support import ROOT, random_network

import waterplug
from waterplug import Network, Node
from waterplug.evolve.search import annealing, bindings, plant

COSTS = ROOT / "tests" / "benchmarks" / "costs"
ONE_NODE = Network(("C",), [Node("P", "operation", load={"C": 1}, max_out={"C": 50})])
SEARCHES = {
    "a dense design": lambda: waterplug.design(dense(20, 20, 30)),
    "a dense network": lambda: waterplug.simplify(all_to_all(20)),
    "a dense retrofit": lambda: waterplug.retrofit(all_to_all(20), new=1),
    "no contaminant": lambda: waterplug.simplify(all_to_all(5, 0)),
    "300 contaminants": lambda: waterplug.design(dense(3, 3, 300)),
    "one node": lambda: waterplug.design(ONE_NODE),
    "more membranes than a window holds": lambda: waterplug.design(membranes(70)),
    "shared chains": lambda: waterplug.simplify(random_network(3, 45), extra_freshwater="2%"),
    "no recycle": lambda: waterplug.design(random_network(1, 8), recycle=False, min_flow=0.5),
    "costs": lambda: waterplug.design(waterplug.read(COSTS / "karuppiah2.yaml")),
    "a cap on cost": lambda: waterplug.design(every_key(0), objective="freshwater", extra_cost=9),
    "a trade-off": lambda: waterplug.tradeoff(every_key(1)),
    "a retrofit": lambda: waterplug.retrofit(every_key(2), new=2),
    "scenarios": lambda: waterplug.design(with_seasons(every_key(0), 0), min_flow=0.5),
    "shared scenarios": lambda: waterplug.design(with_seasons(random_network(3, 45), 0)),
    "port limits": lambda: waterplug.design(random_network(1, 6), survive="U1", max_inlets=4),
}

bindings._library_path = lambda: Path(sys.argv[1])
annealing.default_work = lambda size: 8e4
usual_room, plant._LINKS_PER_ROW = plant._LINKS_PER_ROW, 0  # so that the arrays have to grow
for name, search in SEARCHES.items():
    search()
    print(f"no report: {name}", flush=True)
plant._LINKS_PER_ROW = usual_room
sys.exit(pytest.main(["-n0", "-qs", "tests/kernel/test_sizes.py", "tests/kernel/test_simplex.py"]))
