"""An edit leaves the user's own formulas and side tables meaning what they did."""

import io

import openpyxl
import pytest
from support import run

import waterplug

xlsxwriter = pytest.importorskip("xlsxwriter")

HEADER = ["From", "To", "Flow (t/h)"]
PIPES = [HEADER, ["FW", "A", 20], ["A", "WW", 20], ["FW", "B", 15], ["B", "WW", 15]]
LIMITS = [
    ["Operation", "Load (kg/h)", "Max inlet (ppm)", "Max outlet (ppm)"],
    ["A", 2, 0, 100],
    ["B", 6, 100, 400],
]
# Rows 3 and 4 go, so that row 5 becomes row 3, and row 4 is new.
REUSE = {("A", "WW"): 0, ("FW", "B"): 0, ("A", "B"): 20, ("B", "WW"): 20}


def workbook(decorate, name="Pipes", rows=PIPES, limits=LIMITS):
    book = xlsxwriter.Workbook(buffer := io.BytesIO())
    book.calc_on_load = False
    sheets = [book.add_worksheet(each) for each in (name, "Limits", "Summary")]
    for sheet, table in zip(sheets, (rows, limits), strict=False):
        for number, row in enumerate(table):
            sheet.write_row(number, 0, row)
    decorate(book, sheets[0], sheets[2])
    book.close()
    return buffer.getvalue()


def opened(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)


def summary_of(formula):
    return lambda book, pipes, summary: summary.write_formula("A1", formula, None, 99)


@pytest.mark.parametrize(
    ("formula", "new", "result"),
    [
        ("SUM(Pipes!C2:C5)", "SUM(Pipes!C2:C4)", 60),
        ("SUM(Pipes!C3:C5)", "SUM(Pipes!C3:C3)", 20),
        ("SUM(Pipes!C2:C5 Pipes!2:2)", "SUM(Pipes!C2:C4 Pipes!2:2)", None),
        ("ROUND(SUM(Pipes!C2:C5),-2)", "ROUND(SUM(Pipes!C2:C4),-2)", 100),
        ("Pipes!C2 + Pipes!C5", "Pipes!C2 + Pipes!C3", 40),
        ("Pipes!B2+Pipes!C5", "Pipes!B2+Pipes!C3", None),
        ('SUMIF(H1:H5,"a,b",Pipes!C1)', None, None),
        ('AVERAGEIF(H1:H5,">"&MAX(1,2),Pipes!C1:C2)', None, None),
        ('SUMIF(H1:H2,"a,b",Pipes!C1:C2)', None, 99),
    ],
)
def test_what_a_formula_becomes(edited, formula, new, result):
    content = edited("a.xlsx", workbook(summary_of(formula)), REUSE)
    assert opened(content)["Summary"]["A1"].value == f"={new or formula}"
    assert opened(content, data_only=True)["Summary"]["A1"].value == result


@pytest.mark.parametrize("name", ["ท่อน้ำ", "पानी", "நீர்"])
def test_a_sheet_name_with_vowel_marks(edited, name):
    content = edited("a.xlsx", workbook(summary_of(f"{name}!C5*24"), name), REUSE)
    assert opened(content)["Summary"]["A1"].value == f"={name}!C3*24"


def test_a_subtotal_keeps_to_its_rows(edited, caplog):
    def decorate(book, pipes, summary):
        pipes.write_formula("C4", "=SUM(C2:C3)", None, 35)
        pipes.write_formula("C7", "=SUM(C5:C6)", None, 35)

    rows = [HEADER, PIPES[1], PIPES[3], ["Subtotal"], PIPES[2], PIPES[4], ["Subtotal"]]
    content = edited("a.xlsx", workbook(decorate, rows=rows), REUSE)
    assert opened(content)["Pipes"]["C6"].value == "=SUM(C4:C4)"
    assert opened(content, data_only=True)["Pipes"]["C6"].value == 20
    assert "Pipes!C7 cover only part of the table" in caplog.text


def test_a_typed_subtotal_keeps_to_its_rows_as_a_formula_does(edited, caplog):
    subtotal, total = ["Subtotal", None, 35], ["Total", None, 70]
    rows = [HEADER, PIPES[1], PIPES[3], subtotal, PIPES[2], PIPES[4], subtotal, total]
    after = opened(edited("a.xlsx", workbook(lambda *_: None, rows=rows), REUSE))["Pipes"]
    assert [cell.value for cell in after["C"][1:]] == [20, 20, 20, 20, 20, 60]
    assert "Pipes!C7: notice: this subtotal leaves out the new connections" in caplog.text


def test_a_sum_grows_below_another_table(edited):
    rows = [*LIMITS, [], *PIPES]
    content = workbook(summary_of("SUM(Pipes!C6:C9)"), rows=rows, limits=[])
    assert opened(edited("a.xlsx", content, REUSE), data_only=True)["Summary"]["A1"].value == 60


@pytest.mark.parametrize(
    ("formula", "result"),
    [("ROUND(SUM(C2:C5),0)", 70), ("SUBTOTAL(109,C2:C5)", 70.4), ("INT(SUM(C2:C5))", None)],
)
def test_a_total_is_saved_only_as_its_formula_gives_it(edited, formula, result):
    def decorate(book, pipes, summary):
        pipes.write_formula("C6", formula, None, 70)

    content = workbook(decorate, rows=[*PIPES, ["Total"]])
    after = edited("a.xlsx", content, {("FW", "A"): 20.2, ("A", "WW"): 20.2})
    assert opened(after)["Pipes"]["C6"].value == f"={formula}"
    assert opened(after, data_only=True)["Pipes"]["C6"].value == result


def test_a_relative_name_keeps_its_distance(edited, caplog):
    def decorate(book, pipes, summary):
        book.define_name("Above", "=Pipes!A1048576")
        book.define_name("SoFar", "=Pipes!$C$5:$C9")
        pipes.write("H8", 8000)
        pipes.write_formula("H9", "=Above*2", None, 16000)
        pipes.write_formula("H6", "=Above+6", None, 6)

    after = opened(edited("a.xlsx", workbook(decorate), REUSE))
    names = {name: each.attr_text for name, each in after.defined_names.items()}
    assert names == {"Above": "Pipes!A1048576", "SoFar": "Pipes!$C$3:$C9"}
    assert (after["Pipes"]["H8"].value, after["Pipes"]["H5"].value) == ("=Above*2", 6)
    assert "Pipes!H6 depended on changed cells" in caplog.text


@pytest.mark.parametrize(
    ("column", "formula", "first", "new"),
    [
        ("D", "=C{}*24", 2, "=C4*24"),
        ("D", "=Summary!$A$1", 2, "=Summary!$A$1"),
        ("F", "=C{}*24", 2, "=C4*24"),
        ("F", "=G{}+100", 2, "=G4+100"),
        ("F", "=G{}+100", 5, None),
        ("F", "=C{}*24", 5, None),
        ("D", "=E{}+100", 5, None),
        ("D", "=SUM(C2:C5)", 5, None),
    ],
)
def test_a_new_row_gets_the_formulas_of_the_list_alone(edited, column, formula, first, new):
    def decorate(book, pipes, summary):
        for row in range(first, 6):
            pipes.write_formula(f"{column}{row}", formula.format(row), None, 1)

    assert opened(edited("a.xlsx", workbook(decorate), REUSE))["Pipes"][f"{column}4"].value == new


def test_a_calculated_column_outweighs_the_last_row(edited):
    def decorate(book, pipes, summary):
        columns = [*({"header": h} for h in HEADER), {"header": "Daily", "formula": "=C2*24"}]
        pipes.add_table("A1:D5", {"columns": columns})
        pipes.write("D5", 7)

    assert opened(edited("a.xlsx", workbook(decorate), REUSE))["Pipes"]["D4"].value == "=C4*24"


def test_a_side_table_of_names_makes_no_stream_table(edited):
    def decorate(book, pipes, summary):
        for number, row in enumerate([["Name", "Bore"], *([f"V{n}", n] for n in range(1, 6))]):
            pipes.write_row(number, 4, row)

    after = opened(edited("a.xlsx", workbook(decorate), REUSE))["Pipes"]
    assert [cell.value for cell in after["F"]] == ["Bore", 1, 2, 3, 4, 5]


@pytest.mark.parametrize("cells", ["D1:E3", "D1:E5"])
def test_a_range_formatted_as_a_table_of_its_own_stays(edited, cells):
    def decorate(book, pipes, summary):
        columns = [{"header": "Fee"}, {"header": "Tax", "formula": "=Fees[@Fee]/5"}]
        data = [[5 * n] for n in range(1, int(cells[-1]))]
        pipes.add_table(cells, {"name": "Fees", "columns": columns, "data": data})

    after = opened(edited("a.xlsx", workbook(decorate), REUSE))["Pipes"]
    assert (after["D3"].value, after.tables["Fees"].ref) == (10, cells)


def test_an_empty_column_inside_the_list_loses_nothing(save):
    path = save("a.xlsx", workbook(lambda *_: None, rows=[[a, b, None, c] for a, b, c in PIPES]))
    run("simplify", path, "--in-place")
    assert len(waterplug.read(path).connections) == 3


def test_a_limit_whose_formula_gives_0_is_still_read(edited):
    def decorate(book, pipes, summary):
        book.get_worksheet_by_name("Limits").write_formula("C2", "=Summary!D1", None, 0)
        summary.write_formula("A1", "=MAX(Pipes!C2:C5)", None, 20)

    edited("a.xlsx", workbook(decorate), REUSE)
    assert list(waterplug.read("out.xlsx").by_name["A"].max_in.values()) == [0]


MATRIX = [["Flow (t/h)", "A", "B"], ["FW", 20, 15], ["A", None, 5]]


@pytest.mark.parametrize(
    ("formula", "new", "result"),
    [
        ("SUM(Pipes!B2:C3)", "SUM(Pipes!B2:D4)", 75),
        ("SUM(Pipes!B3:C3)", "SUM(Pipes!B3:D3)", 20),
        ("SUM(Pipes!C2:C3)", "SUM(Pipes!C2:C4)", 20),
        ("SUM(Grid[[A]:[B]])", "SUM(Grid[[A]:[B]])", None),
    ],
)
def test_sums_over_a_matrix_that_gains_a_row_and_a_column(edited, formula, new, result):
    def decorate(book, pipes, summary):
        pipes.add_table("A1:C3", {"name": "Grid", "columns": [{"header": h} for h in MATRIX[0]]})
        summary.write_formula("A1", formula, None, 99)

    content = edited("a.xlsx", workbook(decorate, rows=MATRIX), {("A", "WW"): 15, ("B", "WW"): 20})
    assert opened(content)["Summary"]["A1"].value == f"={new}"
    assert opened(content, data_only=True)["Summary"]["A1"].value == result
