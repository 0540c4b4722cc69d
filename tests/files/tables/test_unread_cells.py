"""With no map, a cell is used, is harmless, or is quoted in a warning."""

from pathlib import Path

import openpyxl
import pytest

import waterplug

DEMANDS = "Demand,Flow (t/h),Max COD (mg/L)\nDrum,12,25\nPit,28,120\n\n"
SOURCES = "Source,Flow (t/h),COD (mg/L)\nPress,30,200\nDrip,10,40\n"
OPERATIONS = (
    "Operation,Load (kg/h),Max inlet (ppm),Max outlet (ppm)\nRinse,2,0,100\nWash,8,100,500\n"
)
NODES = {"Drum", "Pit", "Press", "Drip"}


def warnings(network):
    return " ".join(f.message for f in waterplug.check(network) if f.rule == "unread-limit")


@pytest.mark.parametrize(
    ("rows", "quoted"),
    [
        ("Total,40,\n", ""),
        ("Gesamt,40,160\n", ""),
        (",40,\n", ""),
        ("Average,20,120\n", ""),
        ("Razem,40,240\n", "'Razem' sums the rows above"),
        ("Days per year,240\n", "'Days per year, 240' is not read"),
        ("\nAll flows are in thousands\n", "in thousands' is not read"),
        ("\nWerte in m3/Tag\n", "m3/Tag' is not read"),
        ("All streams,40,\n", "'All streams' sums the rows above"),
        ("Yhteensä,40,160\n", "'Yhteensä' sums the rows above"),
        ("\nShifts a week,15\n", "'Shifts a week, 15' is not read"),
        ("\n# Days per year,240\n", ""),
        ("\nThe permit allows 250 mg/L\n", "allows 250 mg/L' is not read"),
        ("\nFrom the site survey\n", ""),
        ("Plant output,240,t/d\n", "'Plant output, 240, t/d' is not read"),
        ("Throughput,900,pieces/shift\n", "pieces/shift' is not read"),
        ("Flows are daily\n", "'Flows are daily' is not read"),
    ],
)
def test_a_total_or_a_note_is_no_source(load, rows, quoted):
    network = load("a.csv", DEMANDS + SOURCES + rows)
    assert set(network.by_name) == NODES
    assert quoted in warnings(network) if quoted else not warnings(network)


def test_a_total_may_stand_above_its_rows(load):
    network = load(
        "a.csv", DEMANDS + SOURCES.replace("Press", "Whole site,40,\nPress") + "Output,9,t/d\n"
    )
    assert set(network.by_name) == NODES
    assert "'Whole site' sums the rows below" in warnings(network)


def test_a_footnote_may_have_a_remark_of_its_own(load):
    text = OPERATIONS.replace("\n", ",Remarks\n", 1) + "* from the supplier,,,,ask again\n"
    assert set(load("a.csv", text).by_name) == {"Rinse", "Wash"}


def test_a_source_as_large_as_those_above_stays_one(load):
    network = load("a.csv", DEMANDS + SOURCES + "Vat,40,900\n")
    assert network.by_name["Vat"].concentration == {"COD": 900}


def test_an_operation_with_limits_of_its_own_is_no_total(load):
    rows = "A,2,0,100\nB,2,100,500\nC,4,50,300\n"
    assert "C" in load("a.csv", OPERATIONS.partition("\n")[0] + "\n" + rows).by_name


def test_a_note_right_under_the_operations_does_not_pass_in_silence(load):
    assert "'Factor' is read as a node" in warnings(load("a.csv", OPERATIONS + "Factor,1.2\n"))
    assert not warnings(load("a.csv", OPERATIONS + "Factor,1.2,-,-\n"))
    for note in ("\nFactor,1.2\n", "# Factor,1.2\n"):
        assert set(load("a.csv", OPERATIONS + note).by_name) == {"Rinse", "Wash"}


@pytest.mark.parametrize(
    "text",
    [
        "Flow (t/h),A,WW,Razem\nFW,2,,2\nA,,2,2\nRazem,2,2,4\n",
        "From,To,Flow (t/h)\nFW,A,2\nA,WW,2\n\nShifts,3\n",
    ],
)
def test_totals_and_notes_among_flows(load, text):
    network = load("a.csv", text)
    assert network.flows == {("FW", "A"): 2, ("A", "WW"): 2}
    assert warnings(network)


def test_nothing_is_pure_or_free_by_omission(load):
    assert "Vat has no figure for COD" in warnings(load("a.csv", DEMANDS + SOURCES + "Vat,7,\n"))
    assert not warnings(load("a.csv", DEMANDS + SOURCES + "Vat,7,0\n"))
    supplies = "Name,Kind,Price (EUR/m3)\nMains,freshwater,2\nWell,freshwater,\n\n"
    assert "Well has no price" in warnings(load("a.csv", supplies + OPERATIONS))


def test_a_footnote_that_gives_a_unit_is_used(load):
    network = load("a.csv", OPERATIONS.replace(" (kg/h)", "") + "\nLoads are in kg/d\n")
    assert network.by_name["Wash"].load["C"] == pytest.approx(8 / 24)


def test_yearly_amounts_flow_in_the_stated_hours(load):
    calendar = "\nSetting,Value\nHours per day,16\nDays per year,250\n"
    network = load("a.csv", (DEMANDS + SOURCES).replace("t/h", "1000 m3/year") + calendar)
    assert network.economics.hours == 4000
    assert network.by_name["Drum"].flow == pytest.approx(3)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Hours per day,25", "at most 24"),
        (
            "Hours per day,16\nDays per year,250\nOperating hours,6000",
            "not the 6000 operating hours",
        ),
    ],
)
def test_a_calendar_that_cannot_be_is_named(load, rows, cause):
    with pytest.raises(waterplug.InputError, match=cause):
        load("a.csv", f"{OPERATIONS}\nSetting,Value\n{rows}\n")


def test_a_matrix_of_capacities_is_no_flows(load):
    rows = [line.split(",") for line in OPERATIONS.splitlines()]
    network = load(
        "a.xlsx",
        {"Limits": rows, "Capacities": [["t/h", "Wash", "WW"], ["Rinse", 7, 9], ["FW", 30]]},
    )
    assert not network.connections
    assert sorted(pipe.max_flow for pipe in network.pipes) == [7, 9, 30]


def test_a_number_format_gives_the_unit_of_a_capacity(load, save, caplog):
    rows = [line.split(",") for line in OPERATIONS.splitlines()]
    pipes = [["From", "To", "Max flow (t/h)"], ["Rinse", "Wash", 48]]
    book = openpyxl.load_workbook(save("a.xlsx", {"Limits": rows, "Pipes": pipes}))
    book["Pipes"]["C2"].number_format = '0 "m3/d"'
    assert load("a.xlsx", book).pipes[0].max_flow == pytest.approx(2)
    assert "under a header in t/h show m3/d" in caplog.text


def test_a_number_format_gives_the_unit_of_a_length_or_a_price(load, save):
    rows = [["Name", "Kind", "Flow (t/h)", "Price (€/m3)", "X", "Y"]]
    rows += [["Mains", "freshwater", None, 200, 100, 0], ["Well", "freshwater", None, 3, 0, 0]]
    rows += [["Pit", "demand", 5, None, 0, 0]]
    pipes = [["From", "To", "Length"], ["Mains", "Pit", 2]]
    book = openpyxl.load_workbook(save("a.xlsx", {"Limits": rows, "Pipes": pipes}))
    for cell, unit in (("D2", "€/100 m3"), ("D3", "€"), ("E2", "ft"), ("F2", "north")):
        book["Limits"][cell].number_format = f'0 "{unit}"'
    book["Pipes"]["C2"].number_format = '0 "km"'
    network = load("a.xlsx", book)
    assert [network.by_name[name].price for name in ("Mains", "Well")] == [2, 3]
    assert network.by_name["Mains"].position == (30.48, 0)
    assert network.pipes[0].length == 2000


def test_one_decimal_point_among_commas_does_not_settle_a_column_in_silence(load, caplog):
    load("a.csv", "Source;Flow (t/h);TDS (mg/L)\nA;1,5;850.0\nB;2,5;3.200\n")
    assert "'3.200' is read as 3.200; if it means 3200" in caplog.text


def test_the_report_repeats_what_is_not_read(load):
    result = waterplug.design(load("a.csv", OPERATIONS + "\nThe permit allows 250 mg/L\n"))
    waterplug.write_report(result, "a.html")
    assert "allows 250 mg/L" in Path("a.html").read_text(encoding="utf-8")
