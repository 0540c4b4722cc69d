"""An edit changes only what it must in a workbook's archive. XlsxWriter writes the inputs."""

import io
import re
import struct
import zipfile
import zlib
from xml.etree import ElementTree

import openpyxl
import pytest

from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.archive import packed
from waterplug.formats.tables.editor import BookEditor
from waterplug.formats.tables.grid import read_book

xlsxwriter = pytest.importorskip("xlsxwriter")
pytestmark = pytest.mark.filterwarnings("ignore:.* extension is not supported")  # by openpyxl

NAME = "Bob's pipes & co"
PIPES = "'Bob''s pipes & co'!"
SHEET, NOTES = "xl/worksheets/sheet1.xml", "xl/worksheets/sheet2.xml"
ROWS = [["From", "To", "Flow"], ["FW", "A", 10], ["A", "B", 5], ["FW", "B", 4], ["B", "WW", 9]]


def picture():
    def chunk(kind, data):
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 40, 40, 8, 0, 0, 0, 0))
    pixels = chunk(b"IDAT", zlib.compress((b"\0" + b"\x80" * 40) * 40))
    return {"image_data": io.BytesIO(b"\x89PNG\r\n\x1a\n" + header + pixels + chunk(b"IEND", b""))}


def workbook(decorate=lambda book, pipes, notes: None, **options):
    """The parts of a workbook with ``ROWS`` on its first sheet."""
    book = xlsxwriter.Workbook(buffer := io.BytesIO(), options)
    pipes, notes = book.add_worksheet(NAME), book.add_worksheet("Notes")
    for number, row in enumerate(ROWS):
        pipes.write_row(number, 0, row)
    decorate(book, pipes, notes)
    book.close()
    return parts_of(buffer.getvalue())


def parts_of(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def swap_rows(changes):
    """Row 3 goes, and two are appended: rows 2, 4 and 5 become 2, 3 and 4."""
    changes.delete_row(2)
    for row in (["A", "WW", 7.0], ["B", "A", 1.5]):
        new = changes.insert_row(4)
        for column, value in enumerate(row):
            changes.set(new, column, value)


def swap_columns(changes):
    """Column A goes, and two follow B: C becomes D."""
    changes.columns.deleted.add(0)
    for name in ("Size", "Size"):
        changes.set(0, changes.insert_column(1), name)


def edit(parts, change=swap_rows, **new_sheets):
    file = InputFile("a.xlsx", packed(parts))
    editor = BookEditor(file)
    editor.new_sheets.update(new_sheets)
    if change:
        change(editor[read_book(file).sheets[0]])
    after = parts_of(editor.to_bytes())
    for name, content in after.items():
        if name.endswith((".xml", ".rels", ".vml")):
            ElementTree.fromstring(content)
    return after


def changed(before, after):
    return {name for name in {*before, *after} if before.get(name) != after.get(name)}


def found(parts, part, pattern):
    text = parts[part].decode().replace("&amp;", "&").replace("&gt;", ">")
    return re.findall(pattern, text.replace(PIPES, "@"), re.DOTALL)


def cells(parts, sheet=0, **options):
    book = openpyxl.load_workbook(io.BytesIO(packed(parts)), **options)
    return list(book.worksheets[sheet].values)


def replaced(parts, part, old, new):
    assert old.encode() in parts[part]
    return parts | {part: parts[part].replace(old.encode(), new.encode())}


def everything(book, pipes, notes):
    pipes.add_table("A1:C5", {"name": "Pipes", "columns": [{"header": h} for h in ROWS[0]]})
    pipes.write_comment("C4", "metered")
    pipes.insert_textbox("A8", "Limits agreed")
    pipes.insert_image("E10", "logo.png", picture())
    pipes.data_validation("B2:B5", {"validate": "list", "source": ["A", "B", "WW"]})
    pipes.conditional_format("C2:C5", {"type": "data_bar", "data_bar_2010": True})
    notes.add_sparkline("B1", {"range": f"{PIPES}C2:C5"})
    notes.write_formula("A1", "=1/3", None, 1 / 3)
    chart = book.add_chart({"type": "column"})
    points = [None, {"fill": {"color": "red"}}, {"fill": {"color": "green"}}]
    series = {"categories": f"={PIPES}$B$2:$B$5", "values": f"={PIPES}$C$2:$C$5", "points": points}
    chart.add_series(series | {"name": f"={PIPES}$C$1"})
    book.add_chartsheet("Chart").set_chart(chart)


def test_a_new_flow_changes_one_cell_and_what_shows_it():
    before = workbook(everything) | {"customXml/item1.xml": b"<a/>", "xl/vbaProject.bin": b"\xd0"}
    after = edit(before, lambda changes: changes.set(3, 2, 4.25))
    assert list(after) == list(before)
    assert changed(before, after) == {SHEET, "xl/charts/chart1.xml"}
    for part in changed(before, after):
        assert after[part].replace(b"v>4.25<", b"v>4<") == before[part]


def test_a_new_sheet_leaves_the_others_as_they_are():
    before = workbook(everything)
    after = edit(before, None, notes=[["From", "Flow"], ["=FW", 1.5]])
    lists = {"[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"}
    assert changed(before, after) == {*lists, "xl/worksheets/sheet3.xml"}
    assert found(after, "xl/workbook.xml", 'name="([^"]*)" sheetId="4"') == ["notes 2"]
    assert cells(after, 2, data_only=True) == [("From", "Flow"), ("=FW", 1.5)]


def test_objects_follow_the_rows():
    before = workbook(everything)
    after = edit(before)
    assert not changed(before, after) & {"xl/styles.xml", "xl/sharedStrings.xml", "xl/workbook.xml"}
    assert found(after, "xl/tables/table1.xml", ' ref="(.*?)"') == ["A1:C6"] * 2
    assert found(after, SHEET, '(?:sqref="|<xm:sqref>)([^"<]*)') == ["C2:C6", "B2:B6", "C2:C6"]
    assert found(after, NOTES, "<xm:f>(.*?)<") == ["@C2:C6"]
    assert found(after, "xl/comments1.xml", ' ref="(.*?)"') == ["C3"]
    assert found(after, "xl/drawings/vmlDrawing1.vml", "<x:(?:Row|Anchor)>(.*?)<") == [
        "3, 15, 1, 10, 5, 15, 5, 4",
        "2",
    ]
    rows = [found(each, "xl/drawings/drawing1.xml", r"<xdr:row>(\d+)") for each in (before, after)]
    assert [int(new) - int(old) for old, new in zip(*rows, strict=True)] == [1] * 4
    chart = "xl/charts/chart1.xml"
    assert found(after, chart, "<c:f>(.*?)<") == ["@$C$1", "@$B$2:$B$6", "@$C$2:$C$6"]
    assert " ".join(found(after, chart, "<c:v>(.*?)<")) == "Flow A B WW WW A 10 4 9 7 1.5"
    assert found(after, chart, r'<c:dPt><c:idx val="(\d)"/>.*?val="(\w+)"') == [("1", "008000")]


def test_objects_follow_the_columns():
    def decorate(book, pipes, notes):
        everything(book, pipes, notes)
        pipes.set_column("B:B", 30)
        pipes.set_column("C:D", 12)
        pipes.freeze_panes(1, 2)
        pipes.set_v_pagebreaks([3])

    after = edit(workbook(decorate), swap_columns)
    assert cells(after)[:2] == [("To", "Size", "Size2", "Flow"), ("A", None, None, 10)]
    table = "xl/tables/table1.xml"
    assert found(after, table, r'Column id="(\d)" name="(.*?)"') == [
        ("2", "To"),
        ("4", "Size"),
        ("5", "Size2"),
        ("3", "Flow"),
    ]
    assert found(after, table, ' (?:ref|count)="(.*?)"') == ["A1:D5", "A1:D5", "4"]
    assert found(after, SHEET, r'<col min="(\d)" max="(\d)" width="(\d+)') == [
        ("1", "3", "30"),
        ("4", "5", "12"),
    ]
    assert found(after, SHEET, '(?:xSplit|brk id)="(.*?)"') == ["1", "4"]
    assert found(after, "xl/comments1.xml", ' ref="(.*?)"') == ["D4"]
    assert found(after, "xl/charts/chart1.xml", "<c:f>(.*?)<")[1:] == ["@$A$2:$A$5", "@$D$2:$D$5"]


def test_filters_links_and_print_settings_follow():
    def decorate(book, pipes, notes):
        pipes.autofilter("A1:C5")
        pipes.filter_column("C", "x > 0")
        pipes.print_area("A1:C8")
        pipes.repeat_rows(0)
        pipes.merge_range("A8:C9", "Agreed")
        pipes.write_url("A3", "https://example.org/a", string="A")
        pipes.write_url("A5", "https://example.org/b", string="B")
        pipes.ignore_errors({"number_stored_as_text": "B3"})
        notes.write_url("A1", f"internal:{PIPES}A5")
        notes.write_url("A2", f"internal:{PIPES}A3")
        notes.insert_textbox("C1", "", {"textlink": f"={PIPES}$C$5"})

    after = edit(workbook(decorate))
    assert found(after, SHEET, r'<(\w+) ref="(.*?)"') == [
        ("dimension", "A1:C10"),
        ("autoFilter", "A1:C6"),
        ("mergeCell", "A9:C10"),
        ("hyperlink", "A4"),
    ]
    assert b"ignoredError" not in after[SHEET]
    assert found(after, "xl/workbook.xml", ">(@.*?)<") == ["@$A$1:$C$6", "@$A$1:$C$9", "@$1:$1"]
    assert found(after, NOTES, 'location="(.*?)"') == ["@A4", "@A3"]
    assert found(after, "xl/drawings/drawing1.xml", 'textlink="(.*?)"') == ["@$C$4"]
    assert found(edit(workbook(decorate), swap_columns), SHEET, 'colId="(.)"') == ["3"]


def test_a_rule_outlives_its_first_row(caplog):
    def decorate(book, pipes, notes):
        rule = {"type": "formula", "criteria": "=$C3>$C$5", "format": book.add_format()}
        pipes.conditional_format("A3:C5", rule)
        pipes.data_validation("A3", {"validate": "list", "source": ["A"]})

    def change(changes):
        changes.delete_row(2)
        changes.insert_row(0)

    after = edit(workbook(decorate), change)
    assert found(after, SHEET, 'sqref="(.*?)".*?<formula>(.*?)<') == [("A4:C5", "$C4>$C$5")]
    assert b"dataValidation" not in after[SHEET]
    assert not caplog.text


def test_an_extended_drop_down_follows_on_both_sheets():
    extension = (
        '<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}" xmlns:x14="urn:x14">'
        '<x14:dataValidations count="1" xmlns:xm="urn:xm"><x14:dataValidation type="list">'
        "<x14:formula1><xm:f>%s</xm:f></x14:formula1><xm:sqref>B4:B5</xm:sqref>"
        "</x14:dataValidation></x14:dataValidations></ext></extLst></worksheet>"
    )
    parts = replaced(workbook(), SHEET, "</worksheet>", extension % "Notes!$A$2:$A$5")
    source = PIPES.replace("&", "&amp;") + "$A$2:$A$5"
    after = edit(replaced(parts, NOTES, "</worksheet>", extension % source))
    assert found(after, SHEET, "<xm:\\w+>(.*?)<") == ["Notes!$A$2:$A$5", "B3:B6"]
    assert found(after, NOTES, "<xm:\\w+>(.*?)<") == ["@$A$2:$A$6", "B4:B5"]


@pytest.mark.parametrize(
    ("formula", "new", "result"),
    [
        ("@C5*2", "@C4*2", 99),
        ("@c5+LOG10(1E5)", "@C4+LOG10(1E5)", 99),
        ('"@C5"&C5', '"@C5"&C5', 99),
        ("[1]Notes!C5", "[1]Notes!C5", 99),
        ("SUM(@C2:C5)", "SUM(@C2:C6)", 31.5),
        ("SUM(@C2:@C4)", "SUM(@C2:C3)", 14),
        ("SUM(@C:C)", "SUM(@C:C)", 31.5),
        ("SUM(@C4:C1048576)", "SUM(@C3:C1048576)", 21.5),
        ("SUM(Pipes[Flow])", "SUM(Pipes[Flow])", 31.5),
        ("SUM(Flows)", "SUM(Flows)", 31.5),
        ("Drain*2", "Drain*2", 99),
        ("MAX(Flows)", "MAX(Flows)", None),
        ("Daily(1)", "Daily(1)", None),
        ("B1+1", "B1+1", None),
        ("SUM(B1)", "SUM(B1)", 31.5),
        ("ROW(@C5)", "ROW(@C4)", None),
        ('INDIRECT("C5")', 'INDIRECT("C5")', None),
        ("SUM(Notes:Last!C5)", "SUM(Notes:Last!C5)", None),
        ("@C3", None, 99),
    ],
)
def test_a_result_stays_only_if_it_is_still_true(formula, new, result):
    def decorate(book, pipes, notes):
        pipes.add_table("A1:C5", {"name": "Pipes", "columns": [{"header": h} for h in ROWS[0]]})
        book.define_name("Flows", f"={PIPES}$C$2:$C$5")
        book.define_name("Daily", "=_xlfn.LAMBDA(_xlpm.n,_xlpm.n*SUM(Flows))")
        book.define_name("Drain", f"={PIPES}$C$5")
        notes.write_formula("A1", formula.replace("@", PIPES), None, 99)
        notes.write_formula("B1", f"=SUM({PIPES.upper()}C2:C5)", None, 28)

    after = edit(workbook(decorate))
    assert found(after, NOTES, '<c r="A1"><f>(.*?)<') == [new] * bool(new)
    assert cells(after, 1, data_only=True) == [(result, 31.5)]


def test_a_table_fills_its_calculated_column_and_total():
    def decorate(book, pipes, notes):
        columns = [{"header": "From"}, {"header": "To"}, {"header": "Flow"}]
        columns[2] |= {"total_function": "sum", "total_value": 28}
        columns.append({"header": "Daily", "formula": "=Pipes[@Flow]*24"})
        pipes.add_table("A1:D6", {"name": "Pipes", "columns": columns, "total_row": True})

    after = edit(workbook(decorate))
    assert found(after, "xl/tables/table1.xml", ' ref="(.*?)"') == ["A1:D7", "A1:D6"]
    assert {row[3] for row in cells(after)[1:6]} == {"=Pipes[[#This Row],Flow]*24"}
    assert cells(after, data_only=True)[6][2] == 31.5


def test_shared_formulas_stay_shared_while_they_are_alike():
    def decorate(book, pipes, notes):
        for row in range(2, 6):
            pipes.write_formula(f"D{row}", f"=C{row}*24", None, ROWS[row - 1][2] * 24)
            pipes.write_formula(f"E{row}", f"=SUM($C$2:C{row})", None, 1)

    parts = replaced(
        workbook(decorate), SHEET, "<f>C2*24", '<f t="shared" ref="D2:D5" si="0">C2*24'
    )
    for row in (3, 4, 5):
        parts = replaced(parts, SHEET, f"<f>C{row}*24</f>", '<f t="shared" si="0"/>')
    after = edit(parts)
    assert found(after, SHEET, '<f t="shared" ref="(.*?)"') == ["D2:D4"]
    assert found(after, SHEET, "<f>(.*?)<")[2:] == [
        "SUM($C$2:C4)",
        "C5*24",
        "SUM($C$2:C5)",
        "C6*24",
        "SUM($C$2:C6)",
    ]
    assert [row[3] for row in cells(after, data_only=True)[1:]] == [240, 96, 216, None, None]
    after = edit(parts, lambda changes: changes.delete_row(1))
    assert [row[3] for row in cells(after)[1:]] == ["=C2*24", "=C3*24", "=C4*24"]


def test_an_array_formula_loses_all_its_stale_results():
    def decorate(book, pipes, notes):
        pipes.write_array_formula("A8:B8", "{=TRANSPOSE(C3:C4)}", None, 4)
        pipes.write("B8", 9)
        notes.write_formula("A1", f"={PIPES}B8", None, 9)

    after = edit(workbook(decorate))
    assert found(after, SHEET, '<f t="array" ref="(.*?)">(.*?)<') == [("A9:B9", "TRANSPOSE(C3:C3)")]
    assert cells(after, data_only=True)[8] == (None, None, None)
    assert cells(after, 1, data_only=True) == [(None,)]


def test_zeros_that_stand_for_results_never_become_results():
    def decorate(book, pipes, notes):
        notes.write_row("A1", [f"=SUM({PIPES}C2:C5)", "=1+1", "=SUM(B1)"])

    assert cells(edit(workbook(decorate)), 1, data_only=True) == [(31.5, None, None)]


def linked(parts, part, kind, content):
    link = f'<Relationship Id="{kind}" Type="http://schemas.openxmlformats.org/officeDocument/'
    link += f'2006/relationships/{kind}" Target="/{part}"/></Relationships>'
    return replaced(parts, "xl/_rels/workbook.xml.rels", "</Relationships>", link) | {
        part: content.encode()
    }


def test_the_calculation_chain_lists_only_formulas():
    def decorate(book, pipes, notes):
        pipes.write_formula("D3", "=C3", None, 5)
        pipes.write_formula("D4", "=C4", None, 4)

    chain = '<calcChain><c r="D3" i="1"/><c r="D4"/></calcChain>'
    parts = linked(workbook(decorate), "xl/calcChain.xml", "calcChain", chain)
    assert edit(parts)["xl/calcChain.xml"] == b'<calcChain><c r="D3" i="1"/></calcChain>'
    after = edit(parts, lambda changes: changes.rows.deleted.update((2, 3)))
    assert not any(b"calcChain" in name.encode() + content for name, content in after.items())


def test_the_source_of_a_pivot_table_follows(caplog):
    part, name = "xl/pivotCache/pivotCacheDefinition1.xml", NAME.replace("&", "&amp;")
    cache = (
        f'<cache><cacheSource><worksheetSource ref="A1:C5" sheet="{name}"/></cacheSource></cache>'
    )
    parts = linked(workbook(), part, "pivotCacheDefinition", cache)
    assert edit(parts, lambda changes: changes.set(9, 0, "x"))[part] == parts[part]
    assert found(edit(parts), part, '(?:refreshOnLoad|ref)="(.*?)"') == ["1", "A1:C6"]
    assert "until it is refreshed" in caplog.text


def with_prefixes(text):
    return re.sub(r"<(/?)(\w)", r"<\1x:\2", text).replace("xmlns=", "xmlns:x=").encode()


@pytest.mark.parametrize(
    "respell",
    [
        with_prefixes,
        lambda text: re.sub(r' r="\w+"', "", text).encode(),
        lambda text: re.sub(r'(?<==)"([^"]*)"', r"'\1'", text).replace("><", ">\n  <").encode(),
        lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
        lambda text: text.replace("<row ", "<!-- </row> --><row ").encode("utf-8-sig"),
    ],
)
@pytest.mark.parametrize("inline_strings", [False, True])
def test_other_spellings_of_a_sheet(respell, inline_strings):
    plain = workbook(constant_memory=inline_strings)
    parts = plain | {SHEET: respell(plain[SHEET].decode())}
    for change in (swap_rows, swap_columns):
        assert cells(edit(parts, change)) == cells(edit(plain, change))
    assert cells(edit(parts))[2:] == [
        ("FW", "B", 4),
        ("B", "WW", 9),
        ("A", "WW", 7),
        ("B", "A", 1.5),
    ]


def test_a_new_row_looks_like_the_last_but_is_not_hidden():
    def decorate(book, pipes, notes):
        pipes.set_row(4, 30, None, {"hidden": True})
        pipes.merge_range("D5:E5", "note")

    after = edit(workbook(decorate))
    assert found(after, SHEET, r'<row r="(\d)"[^>]* ht="30"( hidden)?') == [
        ("4", " hidden"),
        ("5", ""),
        ("6", ""),
    ]
    assert found(after, SHEET, 'mergeCell ref="(.*?)"') == ["D4:E4", "D5:E5", "D6:E6"]


@pytest.mark.parametrize(
    ("decorate", "message"),
    [
        (lambda book, pipes, notes: pipes.write_comment("A3", "old"), f"comments on {NAME}!A3"),
        (lambda book, pipes, notes: pipes.write("F3", "to check"), f"cells {NAME}!F3 go with"),
        (lambda book, pipes, notes: book.define_name("Mid", f"={PIPES}$C$3"), "name Mid stood for"),
        (lambda book, pipes, notes: notes.write("A1", f"={PIPES}C3"), "Notes!A1 used deleted"),
        (lambda book, pipes, notes: notes.add_sparkline("A1", {"range": f"{PIPES}A3:C3"}), "spark"),
    ],
)
def test_what_goes_with_a_row_is_named(decorate, message, caplog):
    edit(workbook(decorate))
    assert message in caplog.text
