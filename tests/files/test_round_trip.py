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


def stricter(network):
    first, *rest = network.of_kind(Kind.OPERATION)
    others = [node for node in network.nodes if node.kind is not Kind.OPERATION]
    return replace(network, nodes=(replace(first, max_flow=999.5), *rest, *others))


def limit_of(path):
    return waterplug.read(path).of_kind(Kind.OPERATION)[0].max_flow


@pytest.mark.parametrize("other", ["a.tsv", "a.txt"])
def test_limits_that_another_file_uses_are_never_replaced(example1, other):
    waterplug.write(example1, "a.csv")
    before = Path("a.limits.yaml").read_bytes()
    with pytest.raises(UsageError, match=r"also holds the limits of a\.csv"):
        waterplug.write(stricter(example1), other, format="connection-list")
    assert waterplug.write(example1, other, format="connection-list") == [Path(other)]
    assert Path("a.limits.yaml").read_bytes() == before


@pytest.mark.parametrize("ending", ["# agreed\n", "name: North\n"])
def test_edited_limits_are_never_replaced(example1, save, ending):
    waterplug.write(replace(example1, name=""), "a.csv")
    save("a.limits.yaml", Path("a.limits.yaml").read_text() + ending)
    for network in (example1, waterplug.read("a.csv")):
        with pytest.raises(UsageError, match="edited by hand"):
            waterplug.write(stricter(network), "a.csv")
    assert Path("a.limits.yaml").read_text().endswith(ending)


def test_changed_limits_are_written_beside_their_own_flows(example1, save):
    for name in ("a.csv", "a.json"):
        waterplug.write(example1, name)
    save("a.html", "<p>a report</p>")
    save("a.limits.yaml", Path("a.limits.yaml").read_text().replace("\n", "\r\n"))
    waterplug.write(stricter(waterplug.read("a.csv")), "a.csv")
    assert limit_of("a.csv") == 999.5


def test_changed_limits_from_elsewhere_are_written_too(save):
    save("a.csv", (SAMPLES / "example1.csv").read_bytes())
    network = waterplug.read("a.csv", limits=SAMPLES / "example1.yaml")
    assert waterplug.write(network, "a.csv") == [Path("a.csv")]
    waterplug.write(stricter(network), "a.csv")
    assert limit_of("a.csv") == 999.5


def relocked(network):
    """The first connection's lock is turned round."""
    first, *rest = network.connections
    return replace(network, connections=(replace(first, locked=not first.locked), *rest))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.yaml", "connections:\n- {from: FW, to: A, flow: 1, locked: true} # site\n"),
        ("a.yaml", "connections:\n- {from: FW, to: A, flow: 1} # site\n"),
        ("a.yaml", "connections:\n- from: FW # site\n  to: A\n  flow: 1\n"),
        ("a.yaml", "connections:\n- &a {from: FW, to: A, flow: 1}\n- {<<: *a, to: B} # site\n"),
        ("a.json", '{"name": "site", "connections": [{"from": "FW", "to": "A", "flow": 1}]}'),
        ("a.csv", "From,To,Flow,Locked,Note\nFW,A,1,x,site\n"),
        ("a.csv", "From,To,Flow,Note\nFW,A,1,site\n"),
    ],
)
def test_a_changed_lock_is_an_edit(load, name, text, caplog):
    network = relocked(load(name, text))
    first, *rest = network.connections
    connections = (replace(first, flow=2), *rest, Connection("FW", "WW", 3, locked=True))
    nodes = (*network.nodes, Node("WW", Kind.DISCHARGE))
    waterplug.write(replace(network, nodes=nodes, connections=connections), name)
    assert waterplug.read(name).connections == connections
    assert "site" in Path(name).read_text()
    assert "anew" not in caplog.text


def test_a_lock_does_not_cost_a_matrix_its_layout(load, caplog):
    text = "Site\nFlow (t/h),A,WW\nFW,1,\nA,,1\n"
    waterplug.write(relocked(load("a.csv", text)), "b.csv")
    assert Path("b.csv").read_text() == text
    assert "cannot mark connections as locked" in caplog.text


def test_writing_anew_is_announced_only_if_it_loses_something(example1, caplog):
    waterplug.write(example1, "a.json")
    waterplug.write(stricter(waterplug.read("a.json")), "b.json")
    assert not caplog.text
    waterplug.write(stricter(example1), "b.yaml")
    assert "written anew, without the comments and layout of example1.yaml" in caplog.text


@pytest.mark.parametrize(
    "name",
    [
        "loop.csv",
        "loop.csv/a.csv",
        "file/a.csv",
        "folder.csv",
        "",
        "a\0.csv",
        "x" * 300 + ".csv",
        "x" * 250 + ".csv",
        "a/" * 20_000 + "a.csv",
    ],
    ids=lambda name: ascii(name[:12] + name[250:260]),
)
def test_a_path_that_cannot_be_written(example1, save, name):
    Path("loop.csv").symlink_to("loop.csv")
    save("file", "")
    Path("folder.csv").mkdir()
    before = set(Path().iterdir())
    with pytest.raises(UsageError, match="cannot write"):
        waterplug.write(example1, name, format="connection-list")
    assert set(Path().iterdir()) == before
