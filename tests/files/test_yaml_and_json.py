import json
import random

import pytest
import yaml
from support import SAMPLES, random_network

import waterplug
from waterplug.formats.input_file import InputFile
from waterplug.io.detection import format_of
from waterplug.model.errors import UnknownFormatError

EXAMPLE = (SAMPLES / "example1.yaml").read_text()
HEAD = """waterplug: 1
contaminants: [S]
operations:
  A: {load: {S: 1}}
  B: {load: {S: 2}}
"""
CHANGE = {("FW", "A"): 12.5, ("A", "B"): 0, ("A", "WW"): 7}
TRICKY = """waterplug: 1
contaminants: [NO, on, "null"]
operations:
  010: {load: {NO: 1}}
  1.10: {load: {on: 1e-5}}
  1.1: {load: {"null": 2}}
connections:
  - {from: FW, to: 010, flow: 1e3}
  - {from: 010, to: 1.10, flow: 010}
"""


def test_names_and_numbers_are_never_reinterpreted(load):
    network = load("a.yaml", TRICKY)
    assert network.contaminants == ("NO", "on", "null")
    assert network.flows == {("FW", "010"): 1000, ("010", "1.10"): 10}
    assert {"1.10", "1.1"} <= network.by_name.keys()


def test_a_created_file_means_the_same_to_other_readers(load, tmp_path):
    network = load("a.yaml", TRICKY)
    waterplug.write(network, "b.json")
    waterplug.write(waterplug.read("b.json"), "c.yaml")
    data = yaml.safe_load((tmp_path / "c.yaml").read_text())
    assert data == json.loads((tmp_path / "b.json").read_text())
    assert data["contaminants"] == ["NO", "on", "null"]
    assert data["operations"]["1.10"] == {"load": {"on": 1e-5}}
    assert data["connections"][0] == {"from": "FW", "to": "010", "flow": 1000}


def test_a_created_file_is_as_tidy_as_the_sample(example1, tmp_path):
    waterplug.write(example1, "a.json")
    waterplug.write(waterplug.read("a.json"), "b.yaml")
    expected = (
        EXAMPLE.partition("\n")[2].replace("  # the smallest match", "").replace("65.0", "65")
    )
    name = "Four operations, three contaminants"
    assert (tmp_path / "b.yaml").read_text() == expected.replace(name, f'"{name}"')


def test_anchors_and_merge_keys(load):
    network = load(
        "a.yaml",
        """waterplug: 1
contaminants: [S]
x-usual: &usual {max_flow: 9, max_in: {S: 5}}
operations:
  A: &washer {<<: *usual, load: {S: 1}}
  B: *washer
  C: {max_flow: 20, <<: [{max_in: {S: 7}}, *washer]}
""",
    )
    nodes = [(node.max_flow, node.max_in, node.load) for node in network.nodes]
    assert nodes == [(9, {"S": 5}, {"S": 1})] * 2 + [(20, {"S": 7}, {"S": 1})]


def test_empty_sections_nulls_and_pasted_spaces(load):
    text = (
        HEAD.replace("  A: ", "\xa0\xa0A:\xa0")
        + "freshwater:\n  FW: ~\nsources:\nconnections:\n---\n"
    )
    assert list(load("a.yaml", text).by_name) == ["FW", "A", "B"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("flow: 47.22", "flow: .nan", "32:24: error schema: the flow of FW -> U2 must be a number"),
        ("flow: 47.22", "flow: .inf", "leave a limit out"),
        ("flow: 47.22", "flow: -3", "32:24: error schema: the flow of FW -> U2 must be at least 0"),
        ("flow: 47.22", "flow: 47,22", "a comma ends a value here"),
        ("flow: 47.22", "flow: 4, flow: 7", "32:33: error repeated-name: 'flow' is given twice"),
        (
            "  U3:",
            "  U2:",
            "18:3: error repeated-name: 'U2' is given twice\n  hint: it is also on line 14",
        ),
        ("to: U2", "to: U22", "32:16: error unknown-name: unknown node 'U22'"),
        ("from: FW, to: U2", "from: FWW, to: U2", "did you mean 'FW'?"),
        ("from: U4, to: WW", "from: WW, to: U4", "are from and to swapped?"),
        ("max_out: {a: 160", "max_ot: {a: 160", "13:5: error schema: unknown key 'max_ot'"),
        ("operations:", "operatons:", "did you mean 'operations'?"),
        ("waterplug: 1", "waterplg: 1", "did you mean 'waterplug'?"),
        ("waterplug: 1", "waterplug: 2", "this waterplug reads 1"),
        ("flow: 47.22}", "flow: 47.22", "is the bracket or quote at line 32, column 5 closed?"),
        ("  U3:", "\tU3:", "18:1: error syntax: this line is indented with a tab"),
        ("  U3:", "<<<<<<< HEAD\n  U3:", "merge conflict"),
        ("  U3:", "  U\x1b3:", "18:4: error syntax: YAML cannot hold the control character U+001B"),
        ("FW: {}", "FW: &a {max_flow: *a}", "no anchor &a is complete"),
        ("FW: {}", "FW: {<<: 3}", "'<<' must be followed by a map"),
        ("FW: {}", "[FW]: {}", "a key must be a name"),
        ("connections:", "---\nconnections:", "second YAML document"),
        ("name:", "units: {flow: tons/h}\nname:", "3:9: error unit: 'tons/h' is no known unit"),
    ],
)
def test_a_fault_is_named_and_located(refusal, old, new, message):
    assert message in refusal("a.yaml", EXAMPLE.replace(old, new))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"waterplug": 1,\n "name": "a",\n}', "no comma after the last item"),
        ('{"waterplug": 1,\n // note\n "name": "a"}', "a.json:2:2: error syntax"),
        ('{"waterplug": 1,\r\n "name": "a", "name": "b"}', "a.json:2:15: error repeated-name"),
        ('{"waterplug": 1, "name": "\\ud800"}', "half of a"),
        ('{"waterplug": 1, "sources": {"S": {"flow": NaN}}}', "1:36: error schema"),
        ('{"waterplug": 1, "sources": {"S": {"flow": 1e999}}}', "must be a number"),
        ('  "waterplug": 1,\n  "name": "a"\n}', "not valid JSON"),
    ],
)
def test_a_json_fault_is_named_and_located(refusal, text, message):
    assert message in refusal("a.json", text)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "ci.yml",
            "name: CI\non: [push]\njobs:\n  test:\n    steps:\n      - run: waterplug check\n",
        ),
        ("compose.yaml", "services:\n  waterplug:\n    image: a\nnetworks: {}\n"),
        ("tools.yaml", "waterplug:\n  strict: true\n"),
        ("versions.json", '{"waterplug": "0.1.0", "numpy": "2"}'),
        ("db.yaml", "connections:\n  - {host: a, port: 1}\n"),
        ("graph.json", '{"nodes": [], "connections": [{"from": "a", "to": "b", "flow": 1}]}'),
        ("dbt.yml", "version: 2\nsources:\n  - name: a\noperations:\n  - load: b\n"),
        ("results.yaml", "Problem:\n- Name: waterplug\nSolution:\n- Variable: {}\n"),
        ("gurobi.json", '{"SolutionInfo": {}, "Vars": [{"VarName": "connections", "X": 1}]}'),
    ],
)
def test_other_files_are_not_claimed(name, text):
    try:
        found = format_of(InputFile(name, text.encode())).name
    except UnknownFormatError:
        found = None
    assert found not in ("yaml", "json")


@pytest.mark.parametrize("name", ["plant.txt", "plant", "plant.YAML", "plant.json"])
def test_content_decides_the_format(load, example1, name):
    assert load(name, EXAMPLE) == example1
    assert load(name, json.dumps(yaml.safe_load(EXAMPLE))) == example1
    assert load(name, EXAMPLE.replace("waterplug: 1\n", "")) == example1


EDITS = {
    "flow style": (
        """connections:  # as built
  # supply
  - {from: FW, to: A, flow: 10}  # metered
  - {from: A, to: B, flow: 5}  # goes with its connection
  # drain
  - { to: WW, from: B, flow: 5.00 }
# the end
""",
        """connections:  # as built
  # supply
  - {from: FW, to: A, flow: 12.5}  # metered
  # drain
  - { to: WW, from: B, flow: 5.00 }
  - { to: WW, from: A, flow: 7 }
# the end
""",
    ),
    "block style": (
        "connections:\n- from: FW\n  to: A\n  flow: 10 # é\n- from: A\n  to: B\n"
        "  flow: 5\n\nname: x",
        "connections:\n- from: FW\n  to: A\n  flow: 12.5 # é\n- from: A\n  to: WW\n"
        "  flow: 7\n\nname: x",
    ),
    "no last line end": (
        "connections:\n  - {from: FW, to: A, flow: 10}\n  - {from: A, to: B, flow: 5}",
        "connections:\n  - {from: FW, to: A, flow: 12.5}\n  - {from: A, to: WW, flow: 7}",
    ),
    "brackets": (
        "connections: [\n  {from: FW, to: A, flow: 10}, # a, b\n  {from: A, to: B, flow: 5},\n]\n",
        "connections: [\n  {from: FW, to: A, flow: 12.5}, # a, b\n"
        "  {from: A, to: WW, flow: 7},\n]\n",
    ),
    "one line": (
        "connections: [{from: A, to: B, flow: 5}, {from: FW, to: A, flow: 10}]\n",
        "connections: [{from: FW, to: A, flow: 12.5}, {from: A, to: WW, flow: 7}]\n",
    ),
    "no key": (
        "",
        "\nconnections:\n  - {from: FW, to: A, flow: 12.5}\n  - {from: A, to: WW, flow: 7}\n",
    ),
    "empty list": (
        "connections: []  # to do\nname: x\n",
        "connections:  # to do\n  - {from: FW, to: A, flow: 12.5}\n"
        "  - {from: A, to: WW, flow: 7}\nname: x\n",
    ),
    "a shared value": (
        "connections:\n  - {from: FW, to: A, flow: &f 10}\n  - {from: A, to: WW, flow: *f}\n"
        "  - {from: FW, to: B, flow: *f}\n",
        "connections:\n  - {from: FW, to: A, flow: 12.5}\n  - {from: A, to: WW, flow: 7}\n"
        "  - {from: FW, to: B, flow: 10}\n",
    ),
    "a merged connection": (
        "connections:\n  - &a {from: FW, to: A, flow: 10}\n  - {<<: *a, to: B, flow: 3}\n"
        "  - &b {from: A, to: B, flow: 5}\n  - {<<: *b, to: WW}\n",
        "connections:\n  - &a {from: FW, to: A, flow: 12.5}\n  - {<<: *a, to: B, flow: 3}\n"
        "  - {<<: {from: A, to: B, flow: 5}, to: WW, flow: 7}\n",
    ),
}


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("case", EDITS)
def test_an_edit_changes_only_the_changed_connections(edited, case, line_end):
    before, after = ((HEAD + text).replace("\n", line_end) for text in EDITS[case])
    assert edited("a.yaml", before, CHANGE).decode() == after


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_edit_keeps_the_encoding(edited, encoding):
    before, after = ("# Kühler\n" + HEAD + text for text in EDITS["flow style"])
    assert edited("a.yaml", before.encode(encoding), CHANGE) == after.encode(encoding)


def test_removing_every_connection_leaves_a_list(edited):
    text = HEAD + "connections:\n  - {from: FW, to: A, flow: 1}\n"
    assert edited("a.yaml", text, {("FW", "A"): 0}).decode() == HEAD + "connections: []\n"


def test_stated_concentrations_follow_the_flows(edited):
    text = HEAD + "connections:\n- {from: FW, to: A, flow: 10}\n"
    text += "- {from: A, to: WW, flow: 10, concentration: {S: 100}}\n"
    after = edited("a.yaml", text, {("FW", "A"): 20, ("A", "WW"): 20}).decode()
    assert after == text.replace("flow: 10", "flow: 20").replace("S: 100", "S: 50")


DUMPERS = {
    "json, indented": lambda data: json.dumps(data, indent=4),
    "json, tabs": lambda data: json.dumps(data, indent="\t"),
    "json, one line": json.dumps,
    "json, minified": lambda data: json.dumps(data, separators=(",", ":")),
    "yaml, block": lambda data: yaml.safe_dump(data, sort_keys=False),
    "yaml, mixed": lambda data: yaml.safe_dump(data, default_flow_style=None, indent=4),
}


@pytest.mark.parametrize("dumper", DUMPERS)
def test_an_edit_is_what_the_same_dumper_would_write(edited, dumper):
    dump, name = DUMPERS[dumper], "a." + dumper[:4]
    for seed in range(8):
        chance, data = random.Random(seed), yaml.safe_load(EXAMPLE)
        before, rows = dump(data), data["connections"]
        gone = chance.sample(rows, chance.choice([1, 5, 10]))
        new = [{"from": "U4", "to": to, "flow": 2.5} for to in ("U1", "U2")[: seed % 3]]
        if data["connections"] == gone and not new:
            continue
        data["connections"] = [row for row in rows if row not in gone] + new
        changes = {(row["from"], row["to"]): row["flow"] * (row in new) for row in gone + new}
        after = edited(name, before, changes).decode()
        assert after == dump(data) if data["connections"] else "connections" in after


@pytest.mark.parametrize("dumper", DUMPERS)
@pytest.mark.parametrize("empty", [{}, {"connections": []}, {"connections": None}])
def test_a_limits_file_gains_connections(edited, dumper, empty):
    data = yaml.safe_load(HEAD) | empty
    after = edited("a." + dumper[:4], DUMPERS[dumper](data), {("FW", "A"): 2})
    parsed = json.loads(after) if "json" in dumper else yaml.safe_load(after)
    assert parsed == data | {"connections": [{"from": "FW", "to": "A", "flow": 2}]}


def test_a_wrapped_flow_document_can_be_edited(edited, tmp_path):
    network = random_network(3)
    waterplug.write(network, "first.yaml")
    text = yaml.safe_dump(
        yaml.safe_load((tmp_path / "first.yaml").read_text()), default_flow_style=True
    )
    changes = dict.fromkeys(list(network.flows)[::2], 0) | {("U1", "U1"): 3}
    edited("a.yaml", text, changes)
    expected = network.with_flows({**network.flows, **changes})
    assert waterplug.read("out.yaml").flows == expected.flows
