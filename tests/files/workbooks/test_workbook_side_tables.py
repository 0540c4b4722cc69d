"""A table beside a connection list stays whole, and where it stands."""

import io
from itertools import zip_longest

import openpyxl
import pytest
from spreadsheet_program import converted, needs_libreoffice
from support import run

import waterplug

xlsxwriter = pytest.importorskip("xlsxwriter")

HEADER = ["From", "To", "Flow (t/h)"]
PIPES = [HEADER, ["FW", "A", 20], ["A", "WW", 20], ["FW", "B", 15], ["B", "WW", 15]]
TOTAL, EMPTY = ["Total", None, 70], [None] * 3
LIMITS = """\
contaminants: [C]
operations:
  A: {load: {C: 2}, max_in: {C: 0}, max_out: {C: 100}}
  B: {load: {C: 6}, max_in: {C: 100}, max_out: {C: 400}}
"""
REUSE = {("A", "WW"): 0, ("FW", "B"): 0, ("A", "B"): 20, ("B", "WW"): 20}
AFTER = [HEADER, ["FW", "A", 20], ["A", "B", 20], EMPTY, ["B", "WW", 20], ["Total", None, 60]]
RAIN = [["Month", "Rain"], *([f"M{n}", 40 + n] for n in range(8))]
SIDES = {
    "longer": RAIN,
    "shorter": RAIN[:3],
    "level with the total": RAIN[:6],
    "with no header": [[None, None], *RAIN[1:4]],
    "lower": [[None, None], [None, None], *RAIN],
    "from the last row on": [*[[None, None]] * 4, *RAIN],
    "one column": [row[1:] for row in RAIN],
    "only words": [["Shift", "Lead"], ["Day", "Ann"], ["Night", "Bo"]],
}


@pytest.fixture(autouse=True)
def _limits(save):
    save("a.limits.yaml", LIMITS)


def joined(left, right, gap=0):
    rows = zip_longest(left, right)
    blank = [[None] * len(table[0]) for table in (left, right)]
    return [[*(a or blank[0]), *[None] * gap, *(b or blank[1])] for a, b in rows]


def as_text(rows):
    return "".join(",".join(str(cell or "") for cell in row) + "\n" for row in rows)


def sheet_of(content, name="Pipes", **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)[name]


def cells_of(content):
    return list(map(list, sheet_of(content).values))


@pytest.mark.parametrize("gap", [0, 1])
@pytest.mark.parametrize("is_left", [False, True])
@pytest.mark.parametrize("side", SIDES.values(), ids=SIDES)
def test_a_side_table_stays(edited, caplog, side, is_left, gap):
    before, after = (
        joined(side, rows, gap) if is_left else joined(rows, side, gap)
        for rows in ([*PIPES, TOTAL], AFTER)
    )
    assert cells_of(edited("a.xlsx", {"Pipes": before}, REUSE)) == after
    assert edited("a.csv", as_text(before), REUSE).decode() == as_text(after)
    assert caplog.text.count("is taken for another table and stays") == 2


def test_simplify_keeps_a_side_table_in_place_by_a_map(save):
    path = save("a.xlsx", {"Pipes": joined([*PIPES, TOTAL], RAIN)})
    run("init", path, "--map", "a.map.yaml")
    run("simplify", path, "--in-place")
    assert cells_of(path.read_bytes()) == joined(AFTER, RAIN)
    assert len(waterplug.read(path).connections) == 3


def test_a_new_connection_inherits_no_note_and_takes_its_rows_unit(edited):
    before = "From,To,Flow,Unit,Note,,Rain\nFW,A,20,t/h,,,1\nA,WW,20000,kg/h,old,,2\n"
    after = before.replace("A,WW,20000,kg/h,old", "A,B,20000,kg/h,") + ",,,,,,3\nB,WW,20,t/h,,,4\n"
    before += "FW,B,15,t/h,rusty,,3\nB,WW,15,t/h,,,4\n"
    assert edited("a.csv", before, REUSE).decode() == after


def test_a_lock_beyond_an_empty_column_goes_to_no_new_connection(edited):
    before = joined(PIPES, [["Locked"], [None], ["no"]], 1)
    after = [*PIPES[:2], EMPTY, ["A", "B", 20], ["B", "WW", 20]]
    assert cells_of(edited("a.xlsx", {"Pipes": before}, REUSE)) == joined(
        after, [row[4:] for row in before], 1
    )


@pytest.mark.parametrize(
    ("columns", "quoted"),
    [
        ([["Note"], ["new"], ["old"]], None),
        ([["Size"], [50], [80], [25], [40], [195]], None),
        ([["Note", "Size"], [None, 50], ["old", None], [None, 25], [None, None]], None),
        (RAIN[:5], "'M1', '41', 'M2' and '42'"),
        ([["Year", "Use"], *([2020 + n, 7] for n in range(4))], "'2021', '7', '2022' and '7'"),
        ([["Size"], [50], [80]], "'80'"),
    ],
)
def test_the_lists_own_columns_go_with_their_rows(edited, caplog, columns, quoted):
    before = joined(PIPES, columns)
    after = cells_of(edited("a.xlsx", {"Pipes": before}, REUSE))
    assert [row[3:] for row in after[:3]] == [before[n][3:] for n in (0, 1, 4)]
    assert f"the cells {quoted} go with their connections" in caplog.text if quoted else True
    assert ("another table" in caplog.text) == bool(quoted)


def test_a_list_that_grows_says_that_it_parts_a_side_table(edited, caplog):
    after = cells_of(edited("a.xlsx", {"Pipes": joined(PIPES, RAIN)}, {("A", "B"): 1}))
    assert [row[3:] for row in after] == [*RAIN[:5], [None, None], *RAIN[5:]]
    assert "leave a gap in what stands in columns D and E" in caplog.text


def test_a_subtotal_says_that_it_takes_in_a_new_connection(edited, caplog):
    subtotal = ["Subtotal", None, 35]
    rows = [HEADER, PIPES[1], PIPES[3], subtotal, PIPES[2], PIPES[4], subtotal]
    after = cells_of(edited("a.xlsx", {"Pipes": joined(rows, RAIN)}, REUSE))
    assert [row[2] for row in after[1:7]] == [20, 20, 40, None, 20, 20]
    assert "Pipes!C4: notice: this subtotal takes in new connections" in caplog.text


# Each formula, with its result before the edit and after it.
SUMMARY = {
    "SUM(Pipes!C2:C5)": (70, 60),
    "SUM(Pipes!D2:D5)": (1680, 1440),
    'SUMIF(Pipes!A2:A5,"FW",Pipes!C2:C5)': (35, 20),
    "SUM(Pipes!G2:G9)": (348, 348),
    'VLOOKUP("M2",Pipes!F2:G9,2,0)': (42, 42),
    "Pipes!C4*2": (30, 30),
    "SUM(Pipes!C2:C3)": (40, 40),
}


def with_formulas(daily):
    book = xlsxwriter.Workbook(buffer := io.BytesIO())
    pipes, summary = book.add_worksheet("Pipes"), book.add_worksheet("Summary")
    for number, row in enumerate(joined([*PIPES, TOTAL], RAIN, 2)):
        pipes.write_row(number, 0, row)
    pipes.write("D1", "Daily")
    if daily == "array":
        pipes.write_array_formula("D2:D5", "=C2:C5*24", None, 480)
    if daily == "table":
        pipes.add_table("A1:D5", {"columns": [{"header": h} for h in (*HEADER, "Daily")]})
    for row, (_, _, flow) in enumerate(PIPES[1:], 2):
        if daily != "array":
            pipes.write_formula(f"D{row}", f"=C{row}*24", None, flow * 24)
        elif row > 2:
            pipes.write(f"D{row}", flow * 24)
    pipes.write_formula("C4", "=7.5*2", None, 15)
    pipes.write_formula("C6", "=SUM(C2:C5)", None, 70)
    pipes.write_comment("C3", "meter 3")
    pipes.write_comment("G3", "estimated")
    pipes.write_url("B3", "internal:Summary!A1", None, "WW")
    book.define_name("Drain", "=Pipes!$C$3")
    for row, (formula, (result, _)) in enumerate(SUMMARY.items()):
        summary.write_formula(row, 0, formula, None, result)
    book.close()
    return buffer.getvalue()


def test_what_belonged_to_a_removed_connection_is_not_handed_on(edited, caplog):
    pipes = sheet_of(edited("a.xlsx", with_formulas("plain"), REUSE))
    assert [pipes[at].value for at in ("D3", "C4", "D4")] == ["=C3*24", None, None]
    assert (pipes["C3"].comment, pipes["B3"].hyperlink) == (None, None)
    assert pipes["G3"].comment.text == "estimated"
    for words in (
        "the comments on Pipes!C3 go",
        "the name Drain stood for",
        "the formulas in Summary!A6 depended on changed cells",
        "the formulas in Summary!A7 cover only part of the table, and take in new rows",
    ):
        assert words in caplog.text


@needs_libreoffice
def test_formulas_keep_their_meaning_beside_a_side_table(edited, tmp_path):
    ours = {k: edited("a.xlsx", with_formulas(k), REUSE) for k in ("plain", "array", "table")}
    for kind, theirs in converted(ours, "xlsx", tmp_path).items():
        results = [cell.value for cell in sheet_of(theirs, "Summary", data_only=True)["A"]]
        assert results == [after for _, after in SUMMARY.values()], kind
        for name in ("Pipes", "Summary"):
            saved, found = (sheet_of(each, name, data_only=True) for each in (ours[kind], theirs))
            for cell in (cell for row in saved for cell in row if cell.value is not None):
                assert cell.value == found[cell.coordinate].value, (kind, cell)
        assert len(waterplug.read(tmp_path / "saved" / f"{kind}.xlsx").connections) == 3
