"""Limits as an engineer types them, and a design written next to them."""

import openpyxl
import pytest
from openpyxl.styles import Font
from support import run

import waterplug

LONG = [
    ["Operation", "Contaminant", "Load (kg/d)", "Max inlet (mg/L)", "Max outlet (mg/L)", "Note"],
    ["Washer", "COD", 144, 0, 150, "surveyed"],
    ["Screen", "COD", 240, 100, 400],
]
HEADER = "Name,Kind,Contaminant,Flow (t/h),Load (kg/h),Max inlet (ppm),Max outlet (ppm)\n"


def cells(sheet):
    return [(c.coordinate, c.value, c.font.b) for row in sheet.rows for c in row]


@pytest.mark.parametrize("output", [["--in-place"], ["-o", "out.xlsx"]])
def test_a_design_adds_a_sheet_to_its_workbook(save, output):
    book = openpyxl.load_workbook(save("mill.xlsx", {"Survey": LONG, "Costs": [["Pipe", 3]]}))
    book["Survey"]["A1"].font = Font(bold=True)
    run("design", save("mill.xlsx", book), *output)
    name = "out.xlsx" if "-o" in output else "mill.xlsx"
    after = openpyxl.load_workbook(name)
    assert after.sheetnames == ["Survey", "Costs", "Connections"]
    assert all(cells(after[sheet.title]) == cells(sheet) for sheet in book)
    load_below_pinch = 6 + 10 * 50 / 300  # kg/h, up to 150 ppm
    assert waterplug.read(name).freshwater == pytest.approx(load_below_pinch / 0.15, rel=1e-4)


def test_a_design_never_replaces_the_limits_in_a_text_table(save):
    text = HEADER + "Washer,operation,COD,,6,0,150\n"
    path = save("mill.csv", text)
    assert "-o" in run("design", path, "--in-place", exit_code=2).stderr
    assert path.read_text() == text


def test_limits_survive_a_flows_only_format_in_place(save, example1):
    waterplug.write(example1, "plant.xlsx")
    waterplug.write(waterplug.read("plant.xlsx"), "plant.xlsx", format="matching-matrix")
    assert waterplug.read("plant.xlsx").has_limits


@pytest.mark.parametrize("name", ["a.csv", "a.limits.csv"])
@pytest.mark.parametrize(
    "text",
    [
        "Operation,Washer,Screen\nLoad COD (kg/d),144,240\n"
        "Max inlet COD (ppm),0,100\nMax outlet COD (ppm),150,400\n",
        "Mill\n\nParameter;Unit;Washer;Screen\nKind;;operation;operation\nCOD load;kg/d;144,0;240\n"
        "COD max inlet;mg/L;0;100\nCOD max outlet;mg/L;150;400\n",
        "Parameter,Contaminant,Unit,Washer,Screen\nLoad,COD,kg/d,144,240\n,TSS,kg/d,1,2\n"
        "Max inlet,COD,ppm,0,100\n,TSS,ppm,1,2\nMax outlet,COD,ppm,150,400\n,TSS,ppm,3,4\n",
        "Loads in kg/d\n,Washer,Screen\nLoad COD,144,240\nMax inlet COD,0,100\n"
        "Max outlet COD,150,400\n",
    ],
)
def test_operations_in_columns(load, name, text):
    network = load(name, text)
    assert list(network.by_name) == ["Washer", "Screen"]
    screen = network.by_name["Screen"]
    values = [screen.load["COD"], screen.max_in["COD"], screen.max_out["COD"]]
    assert values == pytest.approx([10, 100, 400])


def test_a_fault_in_a_turned_table_names_its_own_cell(refusal):
    text = "Mill\nOperation,A,B,C\nLoad (kg/h),1,2,x\nMax outlet (ppm),5,6,7\n"
    assert "a.csv:3:4: error syntax: 'x' is not a number" in refusal("a.csv", text)


def test_a_decimal_comma_cannot_shift_a_turned_table(refusal):
    text = "Operation,A,B\nLoad (kg/h),1,5,2\nMax outlet (ppm),5,6\n"
    assert "a.csv:2:4" in refusal("a.csv", text)


def test_a_turned_workbook_is_designed_and_edited(save):
    rows = [["Operation", "A", "B"], ["Load (kg/h)", 6, 10], ["Max outlet (ppm)", 150, 400]]
    run("design", save("mill.xlsx", {"Data": rows}), "--in-place")
    network = waterplug.read("mill.xlsx")
    waterplug.write(network.with_flows({k: 2 * v for k, v in network.flows.items()}), "mill.xlsx")
    assert waterplug.read("mill.xlsx").freshwater == pytest.approx(2 * network.freshwater)
    assert list(map(list, openpyxl.load_workbook("mill.xlsx")["Data"].values)) == rows


def test_a_source_has_its_outlet_concentration(load):
    network = load("a.csv", HEADER + "S,source,COD,40,,,60\nP,operation,COD,,6,no limit,150\n")
    assert network.by_name["S"].concentration == {"COD": 60}
    assert network.by_name["P"].max_in == {}


def test_a_contaminant_in_its_own_unit_is_refused(refusal):
    assert "has its own unit" in refusal("a.csv", HEADER + "P,operation,TDS (g/L),,6,1,2\n")


def test_a_title_gives_the_flows_their_unit_beside_loads_per_day(load):
    text = "Flows in m3/d\nProcess,Load (kg/d),Max outlet (ppm),Water loss\nA,6,9,48\n"
    assert load("a.csv", text).by_name["A"].water_loss == pytest.approx(2)


def test_a_flow_in_is_no_contaminant(load):
    text = "Operation,Flow in (m3/d),Load (kg/h),Cin (ppm),Cout (ppm)\nA,20,2,0,100\n"
    network = load("a.csv", text)
    assert network.contaminants == ("C",)
    assert network.nodes[0].limiting_flow == pytest.approx(20 / 24)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEADER + "Wash,operation,COD,,6,0,9\nwash,operation,TSS,,1,0,9\n", "are two nodes"),
        ("Process,Load (kg/d),Max outlet (ppm),Water loss\nA,6,9,5\n", "the default is t/h"),
        ("Process,Load,Cin (ppm),Cout (ppm),Loss (m3/d)\nA,6,0,9,5\n", "the default is kg/h"),
    ],
)
def test_likely_slips_get_a_notice(load, caplog, text, said):
    load("a.csv", text)
    assert said in caplog.text


def test_a_unit_in_windows_1252_needs_no_notice(load, caplog):
    text = "Process;Limiting flow (m³/d);Cin (µg/L);Cout (µg/L)\nA;48,0;0;9\n"
    assert load("a.csv", text.encode("cp1252")).by_name["A"].limiting_flow == pytest.approx(2)
    assert not caplog.text


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("\nName,C,D\nWater loss (t/h),1,2\n", "a.csv:5:1: error schema: this row seems to start"),
        ("Load (kg/h),1,2\n", "rows 2 and 4 both give 'Load'"),
    ],
)
def test_a_turned_table_gives_no_node_the_values_of_another(refusal, rest, message):
    assert message in refusal("a.csv", "Process,A,B\nLoad (kg/h),2,4\nCout (ppm),9,9\n" + rest)
