"""Logs as sites keep them. Each layout holds the same two months."""

import datetime

import pytest
from support import run

import waterplug

# 10 and 12 m3/h, in 744 and 672 h.
LAYOUTS = {
    "a row for each reading": "Period,From,To,Flow (m3/h)\n2026-01,F,A,10\n2026-01,A,P,\n"
    "2026-02,F,A,12",
    "a column for each period": "From,To,Jan 2026 (m3/h),Feb 2026 (m3/h)\nF,A,10,12\nA,P,,",
    "volumes": "Monthly consumption in m3\nFrom,To,Jan-26,Feb-26,Total\nF,A,7440,8064,15504\n"
    "A,P,-,n/a,",
    "a row of units": "From,To,Jan,Feb\n,,m3/d,m3/d\nF,A,240,288\nA,P,,",
    "a column of units": "From,To,Unit,Jan,Feb\nF,A,m3/d,240,288\nA,P,m3/d,,",
    "a row for each period": "Month,F -> A (m3/h),A → P (m3/h),Output (t)\nJan 2026,10,,5\n"
    "Feb 2026,12,,6\nAverage,11,,5",
    "ends in rows": "Flows in m3/h\nFrom,F,A\nTo,A,P\nUncertainty,2%,\nJanuary,10,\nFebruary,12,",
    "tags": "Meter,From,To,Accuracy (%)\nM1,F,A,2\n,A,P,\n\nMonth,M1 (m3/h)\nJan,10\nFeb,12",
    "tags in rows": "Meter,From,To\nM1,F,A\n,A,P\n\nDate,Meter,Volume (m3)\n"
    "31/01/2026,M1,7440\n28/02/2026,M1,8064",
    "totals, newest first": "Date,From,To,Totaliser (m3)\n1 Mar 2026,F,A,15604\n"
    "1 Feb 2026,F,A,7540\n1 Jan 2026,F,A,100\n,A,P,",
    "a rollover": "Running totals (m3)\nDate,F -> A,A -> P\n12/31/2025,95000,\n"
    "1/31/2026,2440,\n2/28/2026,10504,",
    "hours": "Period,From,To,Volume (m3),Hours\nEarly,F,A,7440,744\nLate,F,A,8064,672\n,A,P,,",
    "year and month": "Year,Month,From,To,Volume (kL)\n2026,1,F,A,7440\n2026,2,F,A,8064\n"
    "2026,2,A,P,",
    "German": "Datum;Von;Nach;Zählerstand (m³)\n01.01.2026;F;A;0,0\n01.02.2026;F;A;7.440,0\n"
    "01.03.2026;F;A;15.504,0\n;A;P;",
    "French": "Consommation (m3)\nDe;Vers;janv. 2026;févr. 2026\nF;A;7 440;8 064\nA;P;;",
    "Chinese": "月份,From,To,用水量（m3）\n2026年1月,F,A,7440\n2026年2月,F,A,8064\n,A,P,",
}  # fmt: skip
FIRSTS = [datetime.datetime(2026, month, 1) for month in (1, 2)]
LIST = [["From", "To", "Volume (m3)"], ["A", "P"]]
BOOKS = {
    "dates as headers": {
        "Volumes, m3": [["From", "To", *FIRSTS], ["F", "A", 7440, 8064], ["A", "P"]]
    },
    "a sheet for each": {
        "Jan 2026": [*LIST, ["F", "A", 7440]],
        "Feb 2026": [*LIST, ["F", "A", 8064]],
    },
    "tags on another sheet": {
        "Log": [["Date", "M1 (m3/h)"], [FIRSTS[0], 10], [FIRSTS[1], 12]],
        "Meters": [["Tag", "From", "To"], ["M1", "F", "A"], [None, "A", "P"]],
    },
}


def rates(found):
    return [(p.hours, *(round(each.flow, 9) for each in p.estimates)) for p in found.periods]


@pytest.mark.parametrize("layout", LAYOUTS | BOOKS)
def test_a_layout_by_its_guess_and_by_its_map(save, layout):
    path = save("log.xlsx", BOOKS[layout]) if layout in BOOKS else save("log.csv", LAYOUTS[layout])
    assert rates(waterplug.reconcile(path)) == [(744, 10, 10), (672, 12, 12)]
    assert "waterplug reconcile" in run("show", path, exit_code=1).stderr
    run("init", path, "--map", "log.map.yaml")
    assert rates(waterplug.reconcile(path)) == [(744, 10, 10), (672, 12, 12)]


def test_yaml(save):
    rows = "- {from: F, to: A, flow: 240, uncertainty: 2%}\n- {from: A, to: P}\n"
    rows += "- {to: P, flow: 240, uncertainty: 4.8}"
    path = save("m.yaml", f"units: {{flow: t/d}}\nconnections:\n{rows}\n")
    first, *_ = waterplug.reconcile(path).periods[0].estimates
    assert first[1:5] == pytest.approx((10, 0.2, 10, 0.2 / 2**0.5))
    assert "waterplug reconcile" in run("check", path, exit_code=1).stdout


def test_a_workbook_with_its_own_limits(save):
    limits = [
        ["Operation", "Load (kg/h)", "Max outlet (ppm)", "Water loss (t/h)"],
        ["Wash", 1, 500, 2],
    ]
    meters = [["From", "To", "Flow (t/h)"], ["FW", "Wash", 10], ["Wash", "WW"]]
    found = waterplug.reconcile(save("site.xlsx", {"Limits": limits, "Meters": meters}))
    assert found.to_network().flows == {("FW", "Wash"): 10, ("Wash", "WW"): 8}


TOTALS = "Date,F -> A (m3),A -> P (m3)\n01/01/2026,100,10\n01/02/2026,{},754\n01/03/2026,{},1426\n"


def test_what_can_be_read_in_two_ways_is_named(save):
    path = save("log.csv", TOTALS.format(844, 1516))
    with pytest.raises(
        waterplug.InputError, match=r"'01/02/2026' may mean 2026-02-01 or 2026-01-02"
    ):
        waterplug.reconcile(path)
    with pytest.raises(waterplug.InputError, match="each period's volume, or a running total"):
        waterplug.reconcile(path, dates="dmy")
    assert rates(waterplug.reconcile(path, dates="dmy", values="totals")) == [
        (744, 1, 1),
        (672, 1, 1),
    ]
    assert rates(waterplug.reconcile(path, dates="mdy", values="totals")) == [
        (24, 31, 31),
        (24, 28, 28),
    ]


def test_a_missing_total_leaves_two_periods_unmetered(save):
    found = waterplug.reconcile(
        save("log.csv", TOTALS.format("", 1516)), dates="dmy", values="totals"
    )
    assert [(p.name, p.estimates[0].reading) for p in found.periods] == [
        ("2026-01", None),
        ("2026-02", None),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TOTALS.format(844, 820), "log.csv:4:2: .* falls from 844 to 820"),
        (TOTALS.format(844, 1516).replace("01/03", "31/02"), "'31/02/2026' is no date"),
        ("From,To,Volume (m3)\nF,A,5\n", "nothing says over how long"),
        ("Period,From,To,Total (m3)\nJan,F,A,5\n,F,A,6\n", "log.csv:3:1: .*has no period"),
    ],
)
def test_bad_logs(save, text, words):
    with pytest.raises(waterplug.InputError, match=words):
        waterplug.reconcile(save("log.csv", text), dates="dmy", values="totals")


def test_the_suspect_that_recurs_and_choices_by_period(save):
    path = save("log.csv", "From,To,P1,P2,P3\nF,A,9,9,9\nA,B,9,5,6\nB,P,9,9,9\n")
    (first,) = waterplug.reconcile(path).recurring
    assert (first.meter.name, first.size, first.periods) == (
        "A -> B",
        pytest.approx(-3.5),
        ("P2", "P3"),
    )
    assert not waterplug.reconcile(path, set_aside=["A -> B @ P2", "p3"]).has_suspects
    assert len(waterplug.reconcile(path, periods="P1").periods) == 1


def test_a_list_with_uncertainties_is_still_a_network_with_its_map(save):
    path = save("m.csv", "From,To,Flow (t/h),Accuracy (%)\nF,A,50,1\nA,P,40,1\n")
    run("init", path, "--map", "m.map.yaml")
    assert waterplug.read(path).flows == {("F", "A"): 50, ("A", "P"): 40}
    assert waterplug.reconcile(path).periods[0].estimates[0].reading_uncertainty == 0.5
    run("init", path)


def test_a_stream_tables_components_are_no_periods(save):
    path = save("s.csv", "Stream,From,To,Water (t/h),Salt (t/h)\nS1,,A,9,0.1\nS2,A,,9,0.1\n")
    assert [each.name for each in waterplug.reconcile(path).periods] == [None]
