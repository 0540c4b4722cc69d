import random
from dataclasses import replace
from pathlib import Path

import pytest
from support import SAMPLES, random_network, run

import waterplug
from waterplug.formats import network_data
from waterplug.model.errors import UsageError
from waterplug.model.kinds import Kind
from waterplug.model.network import Connection, Network, Node
from waterplug.model.units import Units

LAYOUTS = [
    ("yaml", ".yaml"),
    ("json", ".json"),
    ("workbook", ".xlsx"),
    *(
        (format, ending)
        for format in ("connection-list", "matching-matrix", "limits-table")
        for ending in (".csv", ".tsv", ".xlsx")
    ),
]
UNITS = [
    Units(),
    Units("kg/s", "mg/L", "g/h"),
    Units("gpm", "wt%", "lb/h"),
    Units("bbl/d", "ppb", "kg/d"),
]


def flat(data, keys=()):
    if not isinstance(data, dict):
        return {keys: data} if isinstance(data, int | float) else {(*keys, repr(data)): 1}
    return {keys: 1} | {k: v for key in data for k, v in flat(data[key], (*keys, key)).items()}


def assert_same(found, wanted, format):
    wanted = replace(wanted, connections=()) if format == "limits-table" else wanted
    assert found.flows == pytest.approx(wanted.flows, rel=1e-10)
    if format != "matching-matrix":
        locks = [{c.pair for c in each.connections if c.locked} for each in (found, wanted)]
        assert locks[0] == locks[1]
    limits = [
        flat(network_data(replace(n, connections=(), units=Units()))) for n in (found, wanted)
    ]
    assert limits[0] == pytest.approx(limits[1], rel=1e-10)


def changed(network, chance):
    flows = dict(network.flows)
    free = [c.pair for c in network.connections if not c.locked]
    for pair in chance.sample(free, min(6, len(free))):
        flows[pair] = chance.choice([0, chance.uniform(1e-4, 5000)])
    tails = [node.name for node in network.nodes if node.kind.has_outlet]
    heads = [node.name for node in network.nodes if node.kind.has_inlet]
    for _ in range(3):
        flows.setdefault((chance.choice(tails), chance.choice(heads)), chance.uniform(1, 9))
    return network.with_flows(flows)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("format", "ending"), LAYOUTS)
def test_every_format_round_trips(format, ending, seed):
    network = replace(random_network(seed), units=UNITS[seed % len(UNITS)], name="Plant")
    first, second, third = (Path(stem + ending) for stem in "abc")
    waterplug.write(network, first, format=format)
    again = waterplug.read(first)
    assert (again.origin.format.name, again.units.flow) == (format, network.units.flow)
    assert_same(again, network, format)

    waterplug.write(again, second)
    assert second.read_bytes() == first.read_bytes()

    if format != "limits-table":
        new = changed(again, random.Random(seed))
    else:
        new = replace(again, nodes=(replace(again.nodes[0], max_flow=99.5), *again.nodes[1:]))
    waterplug.write(new, third)
    assert_same(waterplug.read(third), new, format)


AWKWARD = [
    *("NA", "007", "1.10", "1e3", "NO", "null", "~", "<<", "Total", "From", "Note", "Operation"),
    *("a, b", 'say "x"', "a: b", "# 1", "a;b", "Salt (ppm)", "Kühler", "Градирня", "t/h", "'"),
    *("Cooling tower of unit 2", "{a}", "*a", "a\\b", "💧", "Source", "1,234"),
]


@pytest.mark.parametrize(("format", "ending"), [each for each in LAYOUTS if each[1] != ".tsv"])
def test_awkward_names_round_trip(format, ending):
    nodes = [Node(name, Kind.OPERATION, load={name: 1.234}, min_flow=1) for name in AWKWARD]
    route = ["FW", *AWKWARD, "WW"]
    network = Network(
        tuple(AWKWARD),
        (Node("FW", Kind.FRESHWATER, streams=("a", "b, c")), *nodes, Node("WW", Kind.DISCHARGE)),
        tuple(Connection(route[n], route[n + 1], 1.234) for n in range(len(route) - 1)),
        forbidden=(("FW", "a, b"), ("FW", "a;b")),
        molar_masses={"NA": 23, "Water": 18.015},
        name="Site: north",
    )
    waterplug.write(network, "a" + ending, format=format)
    assert_same(waterplug.read("a" + ending), network, format)


@pytest.mark.parametrize(("format", "ending"), LAYOUTS)
def test_a_network_with_no_contaminants_or_connections(format, ending):
    nodes = (Node("A", Kind.OPERATION, flow=3), Node("T", Kind.TREATMENT))
    network = Network((), nodes)
    waterplug.write(network, "a" + ending, format=format)
    assert waterplug.read("a" + ending, format=format) == network


def test_flows_alone_never_gain_limits(save):
    save("a.csv", "From,To,Flow\nFW,A,1\nA,WW,1\n")
    for name in ("b.yaml", "b.xlsx", "b.tsv"):
        assert waterplug.write(waterplug.read("a.csv"), name) == [Path(name)]
        assert not waterplug.read(name).has_limits


def test_removing_the_first_spelling_of_a_name(edited):
    after = edited("a.csv", "From,To,Flow\nFW,Tank,1\nTANK,WW,1\n", {("FW", "Tank"): 0})
    assert after == b"From,To,Flow\nTANK,WW,1\n"


def test_a_limits_file_of_the_users_is_never_replaced(example1, save):
    save("a.limits.yaml", (SAMPLES / "example2.yaml").read_text())
    with pytest.raises(UsageError, match="holds other limits"):
        waterplug.write(example1, "a.csv")
    assert not Path("a.csv").exists()


def test_a_table_with_no_unit_is_not_put_beside_limits_in_another(save):
    limits = "waterplug: 1\nunits: {flow: %s}\noperations: {A: {load: {}}}\n"
    save("a.limits.yaml", limits % "kg/s")
    save("b.limits.yaml", limits % "t/h")
    save("a.csv", "From,To,Flow\nFW,A,1\nA,WW,1\n")
    assert "would differ" in run("convert", "a.csv", "b.csv", exit_code=2).stderr
