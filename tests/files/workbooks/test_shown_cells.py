"""A workbook's cell means what it shows."""

import io
import zipfile

import pytest
from spreadsheet_program import converted, needs_libreoffice
from support import run

import waterplug
from waterplug.formats.input_file import InputFile
from waterplug.formats.tables.archive import packed
from waterplug.formats.tables.editor import BookEditor
from waterplug.formats.tables.grid import read_book
from waterplug.model.errors import InputError

xlsxwriter = pytest.importorskip("xlsxwriter")

FONTS = {"^": {"font_script": 1}, "_": {"font_script": 2}, "~": {"font_strikeout": True}}
UNITS = {
    '0.0 "m3/d"': "m3/d",
    '0" m³/d"': "m³/d",
    r"#,##0\ \t\/\h": "t/h",
    'General" mg/L"': "mg/L",
    '0.00E+00" kg/h"': "kg/h",
    '0" (L/min)"': "L/min",
    '#,##0_)" gpm";[Red](#,##0" gpm");"-"': "gpm",
    "0 [$ppm]": "ppm",
    '0.0," t/h"': "kg/h",
    '[>=1000]0.0," t/h";0" kg/h"': "kg/h",
    '0" t/h";0" kg/h"': None,
    '0" pumps"': "pumps",
    '0.00," k€/m3"': None,
    "0.0%": None,
    "0.00": None,
}
# Runs are parted by |. One that starts with ^ is raised, with _ lowered, and with ~ struck out.
TEXTS = {
    "120|^1": "120",
    "120|^a": "120",
    "120 |^(2)": "120",
    "110|^1, 2": "110",
    "^*|120": "120",
    "Dye drum|^2": "Dye drum",
    "Tank 10|^1": "Tank 10",
    "COD|^b| (mg/L)": "COD (mg/L)",
    "Flow (m|^3|/h)|^3": "Flow (m3/h)",
    "Flow (10|^3| m|^3|/d)": "Flow (10³ m3/d)",
    "COD (mg L|^−1|)": "COD (mg L-1)",
    "10|^-3": "1e-3",
    "2.5 × 10|^3": "2.5e3",
    "SO|_4|^2-": "SO42-",
    "2|^nd| rinse": "2nd rinse",
    "Hardness (|^o|dH)": "Hardness (°dH)",
    "~100|120": "120",
    "Washer |~old": "Washer",
}


def workbook(fill, **options):
    book = xlsxwriter.Workbook(buffer := io.BytesIO(), options)
    fill(book, book.add_worksheet("Data"))
    book.close()
    return buffer.getvalue()


def first_sheet(content):
    return read_book(InputFile("a.xlsx", content)).sheets[0]


def write_runs(book, sheet, row, text):
    parts = []
    for part in text.split("|"):
        parts += [book.add_format(FONTS[part[0]]), part[1:]] if part[0] in FONTS else [part]
    sheet.write_rich_string(row, 0, *parts)


def write_texts(book, sheet):
    for row, text in enumerate(TEXTS):
        write_runs(book, sheet, row, text)


@pytest.mark.parametrize(("number_format", "unit"), UNITS.items())
def test_the_unit_in_a_number_format(number_format, unit):
    def fill(book, sheet):
        sheet.write_row(0, 0, [1200, "none"], book.add_format({"num_format": number_format}))

    sheet = first_sheet(workbook(fill))
    assert sheet.shown_units == ({(0, 0): unit} if unit else {})
    assert sheet.number(0, 0) == 1200


def test_a_unit_holds_for_a_merged_range_but_not_for_a_missing_result():
    def fill(book, sheet):
        look = book.add_format({"num_format": '0" ppm"'})
        sheet.merge_range("A1:B1", 5, look)
        sheet.write_formula("C1", "=A1", look)

    assert first_sheet(workbook(fill)).shown_units == {(0, 0): "ppm", (0, 1): "ppm"}


@pytest.mark.parametrize("inline", [False, True])
def test_raised_and_struck_out_runs(inline):
    sheet = first_sheet(workbook(write_texts, constant_memory=inline))
    assert dict(zip(TEXTS, (row[0] for row in sheet.rows), strict=True)) == TEXTS


@pytest.mark.parametrize("text", ["10|^1", "10|^3", "12|^1/2"])
def test_raised_digits_that_may_belong_to_the_number_are_refused(text):
    sheet = first_sheet(workbook(lambda book, sheet: write_runs(book, sheet, 0, text)))
    with pytest.raises(InputError, match=r"Data!A1.* is not a number"):
        sheet.number(0, 0)


def test_a_run_with_no_font_has_that_of_its_cell():
    def fill(book, sheet):
        for row, mark in enumerate("^~"):
            plain, own = book.add_format({"bold": True}), book.add_format(FONTS[mark])
            sheet.write_rich_string(row, 0, "1", plain, "120", own)

    assert first_sheet(workbook(fill)).rows == [["120"], ["120"]]


def write_struck_row(book, sheet):
    sheet.write_row(30, 0, ["Old chiller", 20], book.add_format(FONTS["~"]))
    sheet.write_blank(31, 0, None, book.add_format(FONTS["~"]))


def test_a_struck_out_row_is_named(caplog):
    assert first_sheet(workbook(write_struck_row)).rows[30] == ["Old chiller", "20"]
    assert (
        "Data!A31: notice: rows with struck-out cells are read like any others: 31;" in caplog.text
    )


@needs_libreoffice
@pytest.mark.parametrize("ending", ["xls", "xlsx"])
def test_a_workbook_saved_by_libreoffice_shows_the_same(ending, tmp_path, caplog):
    def fill(book, sheet):
        write_texts(book, sheet)
        write_struck_row(book, sheet)
        sheet.write(0, 1, 12, book.add_format({"num_format": '0.0" m³/d"'}))

    sheet = first_sheet(converted({"a": workbook(fill)}, ending, tmp_path)["a"])
    assert [row[0] for row in sheet.rows[: len(TEXTS)]] == list(TEXTS.values())
    assert sheet.shown_units == {(0, 1): "m³/d"}
    assert "read like any others: 31;" in caplog.text


def respelled(content, *pairs):
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in pairs:
        parts = {name: part.replace(old.encode(), new.encode()) for name, part in parts.items()}
    return packed(parts)


@pytest.mark.parametrize(
    ("spelled", "text"),
    [
        ("a_x000D_\nb", "a\nb"),
        ("a_x000a_b_x0009_c", "a\nb\tc"),
        ("a_x0002_b", "ab"),
        ("_xD83D__xDCA7_", "💧"),
        ("T_x005F_x0041_", "T_x0041_"),
    ],
)
@pytest.mark.parametrize("inline", [False, True])
def test_characters_given_by_their_codes(spelled, text, inline):
    def fill(book, sheet):
        sheet.write("A1", "TEXT")
        sheet.write_formula("B1", "=A1", None, "TEXT")

    content = respelled(workbook(fill, constant_memory=inline), ("TEXT", spelled))
    assert first_sheet(content).rows == [[text, text]]


def test_a_name_that_looks_like_a_code_is_written_as_it_is(load):
    network = load("a.csv", "From,To,Flow\nFW,T_x0041_,1\n")
    waterplug.write(network, "a.xlsx")
    assert waterplug.read("a.xlsx").flows == {("FW", "T_x0041_"): 1}
    editor = BookEditor(file := InputFile("a.xlsx", workbook(write_struck_row)))
    editor[read_book(file).sheets[0]].set(0, 0, "T_x0041_")
    assert first_sheet(editor.to_bytes()).text(0, 0) == "T_x0041_"


def test_a_strict_workbook_is_read_and_stays_strict(save):
    def fill(book, sheet):
        sheet.write_row(0, 0, ["Operation", "Load (kg/h)", "Max outlet (ppm)"])
        sheet.write_row(1, 0, ["A", 1, 100])

    usual, strict = "http://schemas.openxmlformats.org/", "http://purl.oclc.org/ooxml/"
    spaces = [(f"{usual}spreadsheetml/2006", f"{strict}spreadsheetml")]
    spaces.append((f"{usual}officeDocument/2006", f"{strict}officeDocument"))
    run("design", save("a.xlsx", respelled(workbook(fill), *spaces)), "--in-place")
    assert waterplug.read("a.xlsx").freshwater == pytest.approx(10)
    archive = zipfile.ZipFile("a.xlsx")
    written = b"".join(map(archive.read, archive.namelist())).decode()
    assert not [old for old, _ in spaces if old in written]
