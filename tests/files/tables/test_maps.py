"""Maps: the guess written out, a user's own, and edits that follow one."""

from pathlib import Path

import openpyxl
import pytest
from support import run

import waterplug
from waterplug.model.errors import InputError, UsageError

FIELD_TABLES = sorted(Path(__file__).with_name("field_tables").glob("[0-9]*"))
FIELD_TABLES = [path for path in FIELD_TABLES if path.name != "14_annual.csv"]  # it is ambiguous
LIMITS = "Operation,Load (kg/h),Max inlet (ppm),Max outlet (ppm)\nRinse,2,0,100\nWash,8,100,500\n"
JARGON = "Survey of 2024\nStage,Soil,Feed,Dump,Cycle\nRinse,48,0,100,8\nWash,192,100,500,12\n"
JARGON_MAP = """\
tables:
  - cells: A3:E
    kind: operation
    columns: {A: name, B: {key: load, unit: kg/d}, C: max_in, D: max_out}
"""
LIST = "Ex,Into,Q\nFW,Rinse,480\nRinse,WW,480\nFW,Wash,384\nWash,WW,384\nAll,,1728\n"
LIST_MAP = """\
tables:
  - cells: A2:C6  # the survey
    kind: connections
    totals: [6]
    columns: {A: from, B: to, C: {key: flow, unit: m3/d}}
"""
REUSE = {("FW", "Rinse"): 20, ("Rinse", "Wash"): 20, ("Wash", "WW"): 20}


def essence(network):
    return network.nodes, network.connections, network.pipes, network.economics, network.units


@pytest.mark.parametrize("path", FIELD_TABLES, ids=lambda path: path.name)
def test_the_written_guess_reads_as_the_guess_does(path):
    run("init", path, "--map", "m.yaml")
    assert essence(waterplug.read(path, map="m.yaml")) == essence(waterplug.read(path))


def test_a_refusal_names_the_map_which_is_written_all_the_same(refusal):
    assert "waterplug init a.csv --map a.map.yaml" in refusal("a.csv", JARGON)
    run("init", "a.csv", "--map", "a.map.yaml")
    assert "B: ignore  # Soil" in Path("a.map.yaml").read_text()
    with pytest.raises(InputError, match=r"a.map.yaml:\d+:\d+: .*cannot be '\?'"):
        waterplug.read("a.csv")
    assert "already exists" in run("init", "a.csv", "--map", "a.map.yaml", exit_code=2).output


@pytest.mark.parametrize(("name", "options"), [("a.map.yaml", {}), ("m.yaml", {"map": "m.yaml"})])
def test_a_map_replaces_the_guess_and_ends_its_warnings(save, load, name, options):
    save(name, JARGON_MAP)
    network = load("a.csv", JARGON, **options)
    assert network.by_name["Wash"].load == {"C": pytest.approx(8)}
    assert not list(waterplug.check("a.csv", **options))
    assert waterplug.design(network).after.freshwater == pytest.approx(20)


def test_checking_a_map_checks_its_table(save):
    save("a.csv", JARGON.replace("48", "lots"))
    assert "a.csv:3:2" in run("check", save("a.map.yaml", JARGON_MAP), exit_code=1).output


def test_a_limits_file_has_a_map_of_its_own(save, load):
    save("a.limits.csv", JARGON)
    save("a.limits.map.yaml", JARGON_MAP)
    network = load("a.csv", "From,To,Flow (t/h)\nFW,Rinse,20\nRinse,Wash,20\nWash,WW,20\n")
    assert network.by_name["Rinse"].max_out == {"C": 100}


def test_a_row_that_is_added_under_a_guessed_map_is_read(save, load):
    run("init", save("a.csv", LIMITS), "--map", "a.map.yaml")
    assert "Soak" in load("a.csv", LIMITS + "Soak,1,0,50\n").by_name


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("A3:E", "A30:E", "m.yaml:2:.*no range within A1:E4"),
        ("A3:E", "3A", "m.yaml:2:.*a range such as A3:D9"),
        ("C: max_in", "C: maxin", "m.yaml:4:.*did you mean 'max_in'"),
        ("C: max_in", "F: max_in", "F is outside the cells"),
        ("A: name, ", "", "has the key 'name'"),
        ("C: max_in", "C: name", "'name' is given twice"),
        ("C: max_in", "C: max_out", "a.csv:3:4.*given twice"),
        ("kg/d", "furlong", "m.yaml:4:.*furlong"),
        ("    kind: operation\n", "", "give the table a kind"),
        ("tables:\n", "tables:\n" + LIST_MAP.partition("\n")[2] * 2, "a second table holds flows"),
        ("tables:\n", "tables:\n  - {cells: 'A1:B2', kind: matrix}\n", "no room for names"),
        ("A3:E", "A2:E", "a.csv:2:2.*'Soil' is not a number"),
    ],
)
def test_a_faulty_map_is_refused_with_its_place(save, old, new, cause):
    save("m.yaml", JARGON_MAP.replace(old, new))
    with pytest.raises(InputError, match=f"(?s){cause}"):
        waterplug.read(save("a.csv", JARGON), map="m.yaml")


@pytest.mark.parametrize("name", ["a.csv", "copy.csv"])
def test_an_edit_follows_the_map_and_moves_it(save, load, name):
    save("a.limits.csv", LIMITS)
    save("a.map.yaml", LIST_MAP)
    waterplug.write(load("a.csv", LIST).with_flows(REUSE), name)
    text = "Ex,Into,Q\nFW,Rinse,480\nWash,WW,480\nRinse,Wash,480\nAll,,1440\n"
    assert Path(name).read_text() == text
    moved = LIST_MAP.replace("C6", "C5").replace("[6]", "[5]")
    assert Path(name).with_suffix(".map.yaml").read_text() == moved
    assert waterplug.read(name).flows == pytest.approx(REUSE)


def test_a_mapped_matrix_grows(save, load):
    save("a.limits.csv", LIMITS)
    save("a.map.yaml", "tables:\n  - {cells: 'B2:C3', kind: matrix, senders: columns, unit: t/h}\n")
    network = load("a.csv", "x,FW,Rinse\nRinse,20,\nWW,,20\n")
    assert network.flows == {("FW", "Rinse"): 20, ("Rinse", "WW"): 20}
    waterplug.write(network.with_flows(REUSE), "a.csv")
    assert waterplug.read("a.csv").flows == REUSE


def test_a_design_joins_a_mapped_workbook_and_its_map(save):
    save("a.xlsx", {"Survey": [line.split(",") for line in JARGON.splitlines()]})
    save("a.map.yaml", JARGON_MAP.replace("- cells", "- sheet: Survey\n    cells"))
    run("design", "a.xlsx", "--in-place")
    assert openpyxl.load_workbook("a.xlsx").sheetnames == ["Survey", "Connections"]
    assert waterplug.read("a.xlsx").flows == pytest.approx(REUSE)


def test_no_table_is_written_under_a_map_that_is_not_its_own(save, example1):
    save("b.map.yaml", LIST_MAP)
    with pytest.raises(UsageError, match="would be read by the map"):
        waterplug.write(example1, "b.csv")
    assert not Path("b.csv").exists()


def test_sheets_that_are_alternatives_are_never_merged(load, refusal):
    rows = [line.split(",") for line in LIMITS.splitlines()]
    book = {"Summer": rows, "Winter": [*rows[:2], ["Wash", 4, 100, 500]]}
    assert "choose one with --sheet" in refusal("a.xlsx", book)
    assert load("a.xlsx", book, sheet="winter").by_name["Wash"].load == {"C": 4}
    with pytest.raises(UsageError, match="did you mean 'Winter'"):
        load("a.xlsx", book, sheet="Wintre")
