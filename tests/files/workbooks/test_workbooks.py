import io
import re
import zipfile
from dataclasses import replace
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.table import Table
from support import run

import waterplug
from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.archive import packed
from waterplug.formats.tables.editor import BookEditor
from waterplug.formats.tables.grid import read_book
from waterplug.model.errors import UsageError

HEADER = ["From", "To", "Flow (t/h)"]
LIMITS = [["Operation", "Load (kg/h)", "Max outlet (ppm)"], ["A", 1, 100], ["B", 1, 100]]
CHANGE = {("FW", "A"): 12, ("A", "B"): 0, ("A", "WW"): 12}


def book(**sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return workbook


def saved_members(workbook, results):
    """The files of the archive. openpyxl saves no formula's result, so ``results`` are put in."""
    workbook.save(buffer := io.BytesIO())
    archive = zipfile.ZipFile(buffer)
    members = {name: archive.read(name) for name in archive.namelist()}
    for sheet in workbook.worksheets:
        text = members[sheet.path[1:]].decode()
        for name, result in results.get(sheet.title, {}).items():
            kind = ' t="str"' * isinstance(result, str)
            cell = rf'(<c r="{name}"[^>]*)(><f>[^<]*</f>)<v ?(/>|></v>)'
            text = re.sub(cell, rf"\1{kind}\2<v>{result}</v>", text)
        members[sheet.path[1:]] = text.encode()
    return members


def calculated(workbook, **results):
    """As a spreadsheet program saves it: with each formula's result."""
    workbook.calculation.fullCalcOnLoad = False
    return packed(saved_members(workbook, results))


def opened(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)


def test_numeric_cells_are_names_as_they_are_shown(load):
    workbook = book(Flows=[HEADER, ["FW", 7, 1], [7, 1.1, "1,5"], [7.0, 2.5, 0.1 + 0.2]])
    workbook["Flows"]["A3"].number_format = "000"
    workbook["Flows"]["B3"].number_format = "0.00"
    flows = {("FW", "7"): 1, ("007", "1.10"): 1.5, ("7", "2.5"): pytest.approx(0.3)}
    assert load("a.xlsx", workbook).flows == flows


def test_merged_cells(load):
    workbook = book(
        Limits=[
            ["Limiting data"],
            ["Operation", "Max inlet (ppm)", None, "Load (kg/h)", None],
            [None, "X", "Y", "X", "Y"],
            ["A", 5, None, 1, 2],
        ],
        Flows=[HEADER, ["FW", "A", 3], [None, "WW", 4]],
    )
    for area in ("A1:E1", "A2:A3", "B2:C2", "D2:E2", "B4:C4"):
        workbook["Limits"].merge_cells(area)
    workbook["Flows"].merge_cells("A2:A3")
    network = load("a.xlsx", workbook)
    assert network.flows == {("FW", "A"): 3, ("FW", "WW"): 4}
    assert (network.by_name["A"].max_in, network.by_name["A"].load) == (
        {"X": 5, "Y": 5},
        {"X": 1, "Y": 2},
    )


def test_deleting_the_first_of_merged_rows_keeps_their_name(edited):
    workbook = book(Flows=[HEADER, ["FW", "A", 10], ["A", "B", 5], [None, "WW", 4], [None, "A", 1]])
    workbook["Flows"].merge_cells("A3:A5")
    sheet = opened(edited("a.xlsx", workbook, CHANGE))["Flows"]
    assert (sheet["A3"].value, str(sheet.merged_cells)) == ("A", "A3:A4")


@pytest.mark.parametrize("header", ["Removal", "Removal (%)"])
def test_a_cell_shown_as_a_percentage(load, header):
    workbook = book(Limits=[["Treatment", header, "Max in (wt%)"], ["RO", 0.9, 0.005]])
    workbook["Limits"]["B2"].number_format = workbook["Limits"]["C2"].number_format = "0.0%"
    (node,) = load("a.xlsx", workbook).nodes
    assert (node.removal, node.max_in) == ({"C": 0.9}, {"C": 5000})


def test_formulas_are_read_by_their_saved_results(load, refusal):
    workbook = book(Flows=[HEADER, ["FW", "A", "=2*5"], ["=B2", "WW", "=C2"]])
    saved = calculated(workbook, Flows={"C2": 10, "A3": "A", "C3": 10})
    assert load("a.xlsx", saved).flows == {("FW", "A"): 10, ("A", "WW"): 10}
    message = "a.xlsx:Flows!C2: error syntax: the cell holds a formula with no saved result"
    assert message in refusal("a.xlsx", calculated(workbook))
    workbook.calculation.fullCalcOnLoad = True
    dummies = packed(saved_members(workbook, {"Flows": {"C2": 0, "A3": 0, "C3": 0}}))
    assert message in refusal("a.xlsx", dummies)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("#DIV/0!", "shows the error #DIV/0!"),
        (date(2024, 5, 1), "not a number"),
        (True, "not a number"),
        ("1.240", "ambiguous"),
    ],
)
def test_a_cell_that_is_no_number(refusal, value, message):
    assert message in refusal("a.xlsx", {"Flows": [HEADER, ["FW", "A", value]]})


def test_a_wrong_stated_size_hides_no_rows(load):
    members = saved_members(book(Flows=[HEADER, ["FW", "A", 1], ["A", "WW", 1]]), {})
    path = "xl/worksheets/sheet1.xml"
    members[path] = members[path].replace(b"A1:C3", b"A1:C2")
    assert len(load("a.xlsx", packed(members)).connections) == 2


def test_an_old_xls_workbook():
    """old.xls has a merged From cell, a node named 7 and a removal shown as 90%."""
    network = waterplug.read(Path(__file__).with_name("old.xls"))
    assert network.flows == {("FW", "7"): 2.5, ("FW", "WW"): 1, ("7", "WW"): 2.5}
    assert network.by_name["7"].removal == {"C": 0.9}


def test_several_sheets_of_flows(load, refusal):
    before, after = [HEADER, ["FW", "A", 1]], [HEADER, ["FW", "A", 2]]
    assert "choose one with --sheet" in refusal("a.xlsx", {"Before": before, "After": after})
    assert load("a.xlsx", {"Before": before, "Connections": after}).flows == {("FW", "A"): 2}


def test_sheets_may_differ_in_units(edited):
    sheets = {
        "Flows": [["Flow (kg/h)", "A", "WW"], ["FW", 2000], ["A", None, 2000]],
        "Data": [["Operation", "Limiting flow (t/h)", "Max outlet"], ["A", 3, 100]],
    }
    sheet = opened(edited("a.xlsx", sheets, {("FW", "A"): 3}))["Flows"]
    assert (sheet["B2"].value, sheet["C3"].value) == (3000, 2000)


def test_an_edit_keeps_all_else_right(edited, caplog):
    workbook = book(
        Limits=LIMITS,
        Flows=[
            [*HEADER, "Per day"],
            ["FW", "A", 10, "=C2*24"],
            ["A", "B", 5, "=C3*24"],
            ["FW", "B", "=C2/2", "=C4*24"],
            ["B", "WW", "=2*5", "=C5*24"],
            ["Total", None, "=SUM(C2:C5)"],
        ],
        Notes=[["=Flows!C6", "=Flows!$C$5+1", "=Flows!C3", '="C3"', "=SUM(Flows!C2:C5)"]],
    )
    flows = workbook["Flows"]
    flows["C5"].font, flows["C5"].number_format = Font(bold=True), "0.00"
    flows["A5"].comment = Comment("metered", "")
    flows.row_dimensions[6].height, flows.column_dimensions["A"].width = 31, 22
    flows.row_dimensions[4].height = 19
    flows.add_table(Table(displayName="Pipes", ref="A1:D5"))
    flows.add_data_validation(DataValidation("list", formula1="Limits!$A$2:$A$3", sqref="B4:B5"))
    workbook.defined_names["Drain"] = DefinedName("Drain", attr_text="Flows!$C$5")
    chart = BarChart()
    chart.add_data(Reference(flows, min_col=3, min_row=4, max_row=5))
    workbook["Notes"].add_chart(chart)
    content = calculated(
        workbook,
        Flows={"D2": 240, "D3": 120, "C4": 5, "D4": 120, "C5": 10, "D5": 240, "C6": 30},
        Notes={"A1": 30, "B1": 11, "C1": 5, "D1": "C3", "E1": 30},
    )
    content = edited("a.xlsx", content, CHANGE | {("B", "A"): 1})

    after, results = opened(content), opened(content, data_only=True)
    flows = after["Flows"]
    assert list(flows.values)[1:] == [
        ("FW", "A", 12, "=C2*24"),
        ("FW", "B", 5, "=C3*24"),
        ("B", "WW", "=2*5", "=C4*24"),
        ("A", "WW", 12, "=C5*24"),
        ("B", "A", 1, "=C6*24"),
        ("Total", None, "=SUM(C2:C6)", None),
    ]
    assert list(after["Limits"].values) == list(map(tuple, LIMITS))
    notes = ("=Flows!C7", "=Flows!$C$4+1", 5, '="C3"', "=SUM(Flows!C2:C6)")
    assert next(after["Notes"].values) == notes
    assert next(results["Notes"].values) == (None, 11, 5, "C3", 40)
    assert [results["Flows"][name].value for name in ("C7", "D2", "D3", "D4")] == [
        40,
        None,
        120,
        240,
    ]
    assert [(flows[name].font.b, flows[name].number_format) for name in ("C4", "C6")] == [
        (True, "0.00")
    ] * 2
    assert flows["A4"].comment.text == "metered"
    assert [flows.row_dimensions[n].height for n in (3, 7)] == [19, 31]
    assert flows.column_dimensions["A"].width == 22
    assert flows.tables["Pipes"].ref == "A1:D6"
    assert str(flows.data_validations.dataValidation[0].sqref) == "B3:B6"
    assert after.defined_names["Drain"].attr_text == "Flows!$C$4"
    assert after["Notes"]._charts[0].series[0].val.numRef.f == "'Flows'!$C$3:$C$4"
    assert "Flows!C4 and Notes!C1 depended on changed cells" in caplog.text
    assert "no result until a spreadsheet program opens the file" in caplog.text


def test_formulas_that_an_edit_would_falsify_become_values(edited):
    workbook = book(
        Limits=[[*LIMITS[0], "Max flow"], [*LIMITS[1], "=2*Flows!C2"]],
        Flows=[HEADER, ["FW", "A", 10], ["Total", None, "=C2"]],
    )
    content = calculated(workbook, Limits={"D2": 20}, Flows={"C3": 10})
    after = opened(edited("a.xlsx", content, {("FW", "A"): 12, ("A", "WW"): 12}))
    assert (after["Limits"]["D2"].value, after["Flows"]["C4"].value) == (20, 24)


def test_a_workbook_is_overwritten_only_if_nothing_is_lost(load, caplog):
    workbook = book(Limits=LIMITS, Flows=[HEADER, ["FW", "A", 10], ["A", "B", 5], ["B", "WW", 5]])
    workbook["Flows"]["C3"].comment = Comment("metered", "")
    network = load("a.xlsx", workbook)
    before, new = Path("a.xlsx").read_bytes(), network.with_flows(network.flows | CHANGE)
    with pytest.raises(UsageError, match="comments on Flows!C3"):
        waterplug.write(new, "a.xlsx")
    with pytest.raises(UsageError, match="written anew"):
        waterplug.write(replace(network, forbidden=(("B", "A"),)), "a.xlsx")
    assert Path("a.xlsx").read_bytes() == before
    waterplug.write(new, "b.xlsx")
    assert "b.xlsx: notice: the comments on Flows!C3" in caplog.text
    waterplug.write(network.with_flows(network.flows | {("A", "B"): 6}), "a.xlsx")
    assert waterplug.read("a.xlsx").flows["A", "B"] == 6


def test_a_design_goes_into_a_workbook_with_macros(save):
    members, types = saved_members(book(Limits=LIMITS), {}), "[Content_Types].xml"
    with_macros = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
    members[types] = re.sub(rb'[^"]*sheet\.main\+xml', with_macros, members[types])
    run("design", save("a.xlsm", packed(members)), "--in-place")
    assert with_macros in zipfile.ZipFile("a.xlsm").read(types)
    assert waterplug.read("a.xlsm").freshwater == pytest.approx(20)


def test_a_total_whose_range_misses_new_freshwater_becomes_a_value(edited):
    rows = [HEADER, ["FW", "A", 10], ["A", "WW", 10], ["Total", None, "=SUM(C1:C2)"]]
    content = calculated(book(Limits=LIMITS, Flows=rows), Flows={"C4": 10})
    after = opened(edited("a.xlsx", content, {("FW", "B"): 2, ("B", "WW"): 2}))
    assert after["Flows"]["C6"].value == 12


def test_a_matrix_gains_a_column_inside_its_sums(edited):
    rows = [
        ["Flow (t/h)", "A", "B", "Total"],
        ["FW", 10, None, "=SUM(B2:C2)"],
        ["A", None, 5, "=SUM(B3:C3)"],
        ["Total", "=SUM(B2:B3)", "=SUM(C2:C3)", "=SUM(D2:D3)"],
    ]
    results = {"D2": 10, "D3": 5, "B4": 10, "C4": 5, "D4": 15}
    content = edited("a.xlsx", calculated(book(Limits=LIMITS, M=rows), M=results), CHANGE)
    assert opened(content)["M"]["E3"].value == "=SUM(B3:D3)"
    assert list(opened(content, data_only=True)["M"].values) == [
        ("Flow (t/h)", "A", "B", "WW", "Total"),
        ("FW", 12, None, None, 12),
        ("A", None, None, 12, 12),
        ("Total", 12, 0, 12, 24),
    ]


def test_rows_that_replace_all_others_stay_inside_a_sum(save):
    workbook = book(S=[["x"], [1], ["=SUM(A2:A2)"]])
    file = InputFile("a.xlsx", calculated(workbook, S={"A3": 1}))
    editor = BookEditor(file)
    changes = editor[file.parsed(read_book).sheets[0]]
    changes.delete_row(1)
    for value in (2.0, 3.0):
        changes.set(changes.insert_row(1), 0, value)
    content = editor.to_bytes()
    assert opened(content)["S"]["A4"].value == "=SUM(A2:A3)"
    assert opened(content, data_only=True)["S"]["A4"].value == 5


@pytest.mark.parametrize("name", ["a.csv", "a.tsv", "a.xlsx"])
@pytest.mark.parametrize("format", ["connection-list", "matching-matrix", "limits-table"])
def test_a_name_never_becomes_a_formula(load, tmp_path, name, format):
    names = ["=1+1", "+A1", "-2", "@SUM(A1)", "'=x", "a;=b", "#REF!"]
    operations = ", ".join(f'"{each}": {{load: {{"=c": 1}}}}' for each in names)
    connections = ", ".join(f'{{from: FW, to: "{each}", flow: 1}}' for each in names)
    text = f'contaminants: ["=c"]\noperations: {{{operations}}}\nconnections: [{connections}]'
    network = load("in.yaml", text)
    waterplug.write(network, name, format=format)
    assert waterplug.read(name).nodes == network.nodes
    if name.endswith("xlsx"):
        assert b"<f>" not in zipfile.ZipFile(name).read("xl/worksheets/sheet1.xml")
    else:
        assert not re.search(r'(^|[,\t])"?[=+\-@]', (tmp_path / name).read_text(), re.MULTILINE)


def test_the_same_network_gives_the_same_workbook(example1, tmp_path):
    waterplug.write(example1, "a.xlsx")
    assert {member.date_time[0] for member in zipfile.ZipFile("a.xlsx").infolist()} == {1980}
    assert opened((tmp_path / "a.xlsx").read_bytes()).properties.modified.year == 2000


@pytest.mark.parametrize(
    ("name", "format", "message"),
    [("a.xls", None, "read-only"), ("a.csv", "workbook", "need a workbook")],
)
def test_what_cannot_be_written(example1, name, format, message):
    with pytest.raises(UsageError, match=message):
        waterplug.write(example1, name, format=format)
