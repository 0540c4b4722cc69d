"""Limits as textbooks and water audits lay them out: the right network, or the cause."""

import json
import re
from pathlib import Path

import openpyxl
import pytest

import waterplug
from waterplug import Kind, Node
from waterplug.io.limits_summary import limits_summary

FOLDER = Path(__file__).parent / "field_tables"
FRESHWATER = json.loads((FOLDER / "freshwater.json").read_text())


@pytest.mark.parametrize("name", FRESHWATER)
def test_the_least_freshwater_of_a_table(name, load):
    """The figures, in t/h, were worked out apart from waterplug."""
    content = (FOLDER / name).read_bytes()
    if name == "14_annual.csv":  # nothing in it says whether 26,000 is 26
        with pytest.raises(waterplug.InputError, match="'26,000' is ambiguous"):
            load(name, content)
        content = re.sub(rb'"(\d+),(\d+)"', rb"\1\2", content)
    result = waterplug.design(load(name, content), time_limit=0.05)
    assert result.after.freshwater == pytest.approx(FRESHWATER[name], rel=1e-4)


def streams(network):
    """Each source and demand, whatever its contaminant is called."""
    return [
        (node.kind.value, node.flow, *(node.concentration or node.max_in).values())
        for node in network.of_kind(Kind.SOURCE, Kind.DEMAND)
    ]


STREAMS = [("source", 15, 20), ("source", 20, 100), ("demand", 10, 0), ("demand", 30, 50)]
SINKS, SOURCES = "Boiler,10,0\nTower,30,50\n", "Condensate,15,20\nRinse,20,100\n"
BESIDE = "Boiler,10,0,,Condensate,15,20\nTower,30,50,,Rinse,20,100\n"
BOTH = "Boiler,10,0,15,20\nTower,30,50,20,100\n"
HEAD = "Name,Flow (t/h),Concentration (ppm)"
KINDS = "Boiler,{0},10,0\nTower,{0},30,50\nCondensate,{1},15,20\nRinse,{1},20,100\n"


@pytest.mark.parametrize(
    "limit",
    [
        "Max TDS (mg/L)", "TDS max. (mg/L)", "TDS limit (mg/L)", "Allowable TDS (mg/L)",
        "Max. permissible TDS at inlet (mg/L)", "TDS ≤ (mg/L)", "TDS (max) [ppm]", "MaxTDS (ppm)",
        "Required TDS (mg/L)", "Limit for TDS (mg/L)", "TDS (mg/L) max", "Upper limit TDS (g/m3)",
        "max_tds_mg_l", "Maximum concentration of TDS (mg/L)", "TDS spec (ppm)", "Max TDS",
        "Inlet TDS tolerance (mg/L)", "TDS - max (mg/L)", "TDS (max. mg/L)", "TDS in feed (ppm)",
    ],
)  # fmt: skip
def test_a_qualifier_is_no_part_of_a_name(load, limit):
    text = f"Demand,Flow (t/h),{limit}\n{SINKS}\nSource,Flow (t/h),Typical TDS (mg/L)\n{SOURCES}"
    network = load("a.csv", text)
    assert ([name.upper() for name in network.contaminants], streams(network)) == (["TDS"], STREAMS)


def rows(text):
    return [[int(c) if c.isdigit() else c for c in line.split(",")] for line in text.splitlines()]


LAYOUTS = {
    "titles beside": f"Demands,,,,Sources,,\n{HEAD},,{HEAD}\n{BESIDE}",
    "long titles beside":
        f"Plant water sinks (j),,,,Plant water sources (i)\n{HEAD},,{HEAD}\n{BESIDE}",
    "titles apart": f"Sinks,,,,Sources\n\n{HEAD},,{HEAD}\n{BESIDE}",
    "no gap": f"Sinks,,,Sources\n{HEAD},{HEAD}\n{BESIDE.replace(',,', ',')}",
    "titles stacked":
        f"Table 1: Sink data\n{HEAD}\n{SINKS}\nTable 2: Source data\n{HEAD}\n{SOURCES}",
    "titles with units": f"Sources (flows in t/h; ppm)\nName,Flow,Conc.\n{SOURCES}"
    f"Sinks (flows in t/h; ppm)\nName,Flow,Conc.\n{SINKS}",
    "processes under titles": f"Sinks\nProcess,Flow (t/h),C (ppm)\n{SINKS}"
    f"Sources\nProcess,Flow (t/h),C (ppm)\n{SOURCES}",
    "units rows":
        f"Sink,Flowrate,Max conc.\n,t/h,ppm\n{SINKS}Source,Flowrate,Conc.\n,t/h,ppm\n{SOURCES}",
    "numbers for names": "Sink j,Fj (t/h),Cj (ppm),Source i,Fi (t/h),Ci (ppm)\n"
    "1,10,0,1,15,20\n2,30,50,2,20,100\n",
    "symbols": "Sink,Gj (t/h),zj max (ppm),Source,Wi (t/h),yi (ppm)\n" + BESIDE.replace(",,", ","),
    "no titles": f"Unit,Flow (t/h),Max TDS (ppm)\n{SINKS}\nUnit,Flow (t/h),TDS (ppm)\n{SOURCES}",
    "no titles, sources first":
        f"Unit,Flow (t/h),TDS (ppm)\n{SOURCES}\nUnit,Flow (t/h),Max TDS (ppm)\n{SINKS}",
    "told by flows": f"Area,Water demand (m3/h),TDS (ppm)\n{SINKS}\n"
    f"Area,Wastewater generated (m3/h),TDS (ppm)\n{SOURCES}",
    "in and out": f"Process,Fin (t/h),Cin max (ppm),Fout (t/h),Cout (ppm)\n{BOTH}",
    "in and out by place": f"Unit,Intake (m3/h),COD (mg/L),Effluent (m3/h),COD (mg/L)\n{BOTH}",
    "in and out as groups":
        f"Process,Inlet,,Outlet,\n,Flow (t/h),COD (ppm),Flow (t/h),COD (ppm)\n{BOTH}",
    "sink and source as groups":
        f",Sink,,Source,\nProcess,Flow (t/h),C (ppm),Flow (t/h),C (ppm)\n{BOTH}",
    "three header rows":
        f"Unit,Water in,,Water out,\n,Flow,Max COD,Flow,COD\n,m3/h,mg/L,m3/h,mg/L\n{BOTH}",
    "flows then qualities":
        "Unit,Inlet flow (t/h),Outlet flow (t/h),Inlet COD (ppm),Outlet COD (ppm)\n"
    "Boiler,10,15,0,20\nTower,30,20,50,100\n",
    "category": "Name,Sink/Source,Flow (t/h),COD (ppm)\n" + KINDS.format("Sink", "Source"),
    "in or out": "Name,Direction,Flow (t/h),COD (ppm)\n" + KINDS.format("In", "Out"),
    "letters": "Name,Type,Flow (t/h),COD (ppm)\n" + KINDS.format("D", "S"),
    "consumers": "Name,Type,Flow (t/h),COD (ppm)\n" + KINDS.format("Consumer", "Producer"),
    "limit or actual": "Name,Type,Flow (t/h),Max COD (ppm)\n" + KINDS.format("sink", "source"),
    "limiting data": "Name,Type,Limiting flowrate (t/h),Limiting concentration (ppm)\n"
    + KINDS.format("sink", "source"),
    "groups":
        f"Type,{HEAD}\nSinks,Boiler,10,0\n,Tower,30,50\nSources,Condensate,15,20\n,Rinse,20,100\n",
    "tags": f"{HEAD}\nD1,10,0\nD2,30,50\nS1,15,20\nS2,20,100\n",
    "tags beside names": "Tag,Name,Flow (t/h),COD (ppm)\nSK1,Boiler,10,0\nSK2,Tower,30,50\n"
    "SR1,Condensate,15,20\nSR2,Rinse,20,100\nFW,Fresh water,∞,0\n",
    "headings left of the names":
        f"No.,{HEAD}\nA. Water users\n1,Boiler,10,0\n2,Tower,30,50\nTotal,,40\n"
    "B. Wastewater streams\n1,Condensate,15,20\n2,Rinse,20,100\nTotal,,35\n",
    "numbered headings": f"No.,{HEAD}\n1,Sinks\n1.1,Boiler,10,0\n1.2,Tower,30,50\n"
    "2,Sources\n2.1,Condensate,15,20\n2.2,Rinse,20,100\n",
    "wastewater as a heading": f"{HEAD}\nDemands\n{SINKS}Wastewater\n{SOURCES}",
    "turned": "Stream,Boiler,Tower,Condensate,Rinse\nType,Sink,Sink,Source,Source\n"
    "Flow (t/h),10,30,15,20\nCOD (mg/L),0,50,20,100\n",
    "turned tags": "Stream,SK1,SK2,SR1,SR2\nFlow (t/h),10,30,15,20\nCOD (mg/L),0,50,20,100\n",
    "turned in and out":
        "Parameter,Unit,Boiler,Tower\nInlet flow,t/h,10,30\nMax inlet COD,ppm,0,50\n"
    "Outlet flow,t/h,15,20\nOutlet COD,ppm,20,100\n",
    "turned and stacked": "Sink,Boiler,Tower\nFlow (t/h),10,30\nMax COD (ppm),0,50\n\n"
    "Source,Condensate,Rinse\nFlow (t/h),15,20\nCOD (ppm),20,100\n",
    "units in cells": "Name,Type,Flow,COD\nBoiler,sink,240 m3/d,Nil\nTower,sink,30 t/h,≤ 50 mg/L\n"
    "Condensate,source,15 t/h,20 mg/L\nRinse,source,20 t/h,0.1 g/L\n",
    "a column of flow units":
        "Name,Type,Flow,Unit,COD (ppm)\nBoiler,sink,240,m3/d,0\nTower,sink,30,t/h,50\n"
    "Condensate,source,15,t/h,20\nRinse,source,480,KLD,100\n",
    "mass fractions":
        "Sink,Flow (kg/h),Maximum inlet mass fraction\nBoiler,10000,0\nTower,30000,0.00005\n"
    "Source,Flow (kg/h),Mass fraction\nCondensate,15000,0.00002\nRinse,20000,0.0001\n",
    "a long table":
        "Name,Type,Flow (t/h),Parameter,Value,Unit\nBoiler,sink,10,COD,0,mg/L\n,,,pH,7-9,-\n"
    "Tower,sink,30,COD,50,mg/L\nCondensate,source,15,COD,20,mg/L\nRinse,source,20,COD,100,mg/L\n",
    "a row for each value": "Name,Type,Parameter,Value,Unit\n"
    + "".join(
        f"{name},{kind},Flow,{flow},t/h\n{name},{kind},COD,{cod},mg/L\n"
        for name, kind, flow, cod in rows(KINDS.format("sink", "source"))
    ),
    "limit and actual":
        "Name,Type,Flow (t/h),Max inlet COD (ppm),Outlet COD (ppm)\nBoiler,sink,10,0,\n"
    "Tower,sink,30,50,\nCondensate,source,15,,20\nRinse,source,20,,100\n",
    "two flows and no kinds":
        "Name,Demand (t/h),Supply (t/h),COD (ppm)\nBoiler,10,,0\nTower,30,,50\n"
    "Condensate,,15,20\nRinse,,20,100\n",
    "where it is drawn":
        "Water users\nUnit,Source,Flow (t/h),Max COD (ppm)\nBoiler,Well,10,0\nTower,Mains,30,50\n"
    "Effluents\nUnit,Sent to,Flow (t/h),COD (ppm)\nCondensate,ETP,15,20\nRinse,ETP,20,100\n",
    "a shorter list":
        f"Sink,F (t/h),C (ppm),,Source,F (t/h),C (ppm)\n{BESIDE}-,-,-,,Freshwater,?,0\n",
    "endings": f"{HEAD}\nBoiler in,10,0\nBoiler out,15,20\nTower in,30,50\nTower out,20,100\n",
    "an outlet below its inlet": "Process,Stream,Flow (t/h),COD (ppm)\nBoiler,Inlet,10,0\n"
    ",Outlet,15,20\nTower,Inlet,30,50\n,Outlet,20,100\n",
    "an unlimited source": f"Sinks\n{HEAD}\n{SINKS}Sources\n{HEAD}\n{SOURCES}Well,unlimited,5\n",
    "sheets": {"Sink data": rows(f"{HEAD}\n{SINKS}"), "Source data": rows(f"{HEAD}\n{SOURCES}")},
    "one sheet of no kind": {
        "Requirements": rows(f"Area,Flow (t/h),Max COD (ppm)\n{SINKS}"),
        "Sheet2": rows(f"Area,Flow (t/h),COD (ppm)\n{SOURCES}"),
    },
    "flows and qualities apart": {
        "Flows": rows("Name,Type,Flow (t/h)\n" + re.sub(r",\d+\n", "\n"
        "", KINDS.format("sink", "source"))),
        "Quality": rows("Name,COD (mg/L)\n" + re.sub(r",\d+,", ",", SINKS + SOURCES)),
    },
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_sources_and_demands_in_any_layout(load, layout):
    content = LAYOUTS[layout]
    network = load("a.csv" if isinstance(content, str) else "a.xlsx", content)
    assert (len(network.contaminants), streams(network)) == (1, STREAMS)


@pytest.mark.parametrize(
    "header",
    [
        "Operation,Contaminant Mass (g/h),Cin (ppm),Cout (ppm)",
        "Water user,COD load (g/h),Max inlet (ppm),Max outlet (ppm)",
        "Unit,Mass transferred (g/h),Inlet conc. max (ppm),Outlet conc. max (ppm)",
        "Process p,Δmp (g/h),Cin max (ppm),Cout max (ppm)",
        "Step,Contaminant mass flow (g/h),Influent limit (mg/L),Effluent limit (mg/L)",
        "Wastewater minimisation data\nProcess,Load (g/h),Limits (ppm),\n,,In,Out",
        "Process,Salt,,\n,Load (g/h),Max in (ppm),Max out (ppm)",
    ],
)
def test_operations_under_any_header(load, header):
    (node,) = load("a.csv", f"{header}\nSpray,12000,100,700\n").nodes
    values = [*node.load.values(), *node.max_in.values(), *node.max_out.values()]
    assert (node.kind, values, len({*node.load, *node.max_in})) == ("operation", [12, 100, 700], 1)


@pytest.mark.parametrize(
    "title", ["Water quality (mg/L)", "Boiler feed limits (mg/L)", "Lab results (mg/L)"]
)
def test_a_group_title_is_no_part_of_a_name(load, title):
    network = load("a.csv", f"Sink,Flow (t/h),{title},\n,,TDS,Oil in water\nTower,30,200,5\n")
    assert network.nodes[0].max_in == {"TDS": 200, "Oil": 5}


def test_names_that_look_like_qualifiers(load):
    names = ["F", "Sr", "Cr(VI)", "NH3-N", "Total hardness", "Lead", "Cl-", "M alkalinity"]
    header = ",".join(f"Max {name} (mg/L)" for name in names)
    assert load("a.csv", f"Sink,Flow (t/h),{header}\nA,1{',1' * 8}\n").contaminants == tuple(names)
    header = ",".join(f"{name} (mg/L)" for name in names)
    assert load("a.csv", f"Source,Flow (t/h),{header}\nA,1{',1' * 8}\n").contaminants == tuple(
        names
    )


def test_a_process_that_is_a_demand_and_a_source(load, save, caplog):
    save("a.limits.csv", LAYOUTS["in and out"])
    network = load("a.csv", "From,To,Flow\nFW,Boiler,10\nBoiler,Tower,15\n")
    assert list(network.flows) == [("FW", "Boiler"), ("Boiler outlet", "Tower")]
    assert network.by_name["Boiler"] == Node("Boiler", Kind.DEMAND, flow=10, max_in={"C": 0})
    assert "each is named like 'Boiler outlet'" in caplog.text


TOWER = "Sink,Flow (t/h),{}\nTower,30,200\n\nSource,Flow (t/h),{}\nRinse,40,400\n"
POND = "Name,Kind,Flow (t/h),COD (mg/L),{}\nPond,demand,12,100,{}\nFiltrate,source,20,40,\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TOWER.format("Max concentration (mg/L)", "COD (mg/L)"), "1:3: .*others name COD"),
        (TOWER.format("Chlorides (ppm)", "Cl (ppm)"),
         "'Chlorides' is limited but.*'Cl' is emitted"),
        (TOWER.format("Hardness (mg/L)", "Hardness (°dH)"), "in °dH here, and in mg/L elsewhere"),
        (TOWER.format("Max Boron (mg/L)", "Boron"), "unknown column 'Boron'"),
        (TOWER.format("Hardness (gpg)", "Hardness (gpg)"), "'gpg' is no known unit"),
        (f"Sinks\n{HEAD}\n{SINKS}Note: fresh water has 20 ppm\n", "5:1: .*freshwater's quality"),
        (f"Mains water (mg/L),120\nSinks\n{HEAD}\n{SINKS}", "1:1: .*freshwater's quality"),
        (POND.format("Silica (mg/L)", "NA"), "an empty cell is no limit"),
        (POND.format("Min DO (mg/L)", 5), "'Min DO' is a minimum"),
        (POND.format("Alkalinity minimum", 5), "'Alkalinity minimum' is a minimum"),
        (POND.format("DO (mg/L)", ">5"), "'DO >5' is a minimum"),
        (POND.format("Silica (mg/L)", "5-8"), "'5-8' is not a number"),
        (f"{HEAD}\nSinks\n{SINKS}Streams that we could recover\n{SOURCES}", "names no kind"),
        (f"Sources\n{HEAD}\nFresh water,999,0\n{SOURCES}",
         "flow of a freshwater node is worked out"),
        (f"Sinks\n{HEAD}\n{SINKS}\nOthers\n{HEAD}\n{SOURCES}", "whether Condensate is a source"),
        (f"Area,Flow (t/h),COD (ppm)\n{SINKS}", "nearest is limits-table.*which kind"),
        ("Process,Pickup,Inlet,Outlet\nSoak,3,0,100\n", "nearest is limits-table.*no known unit"),
        ("From,To,Litres\nA,B,3\n", "nearest is connection-list.*no Flow column"),
        (",A,B\nA,,3\nB,4,\n", "nearest is matching-matrix.*'Flow \\(t/h\\)'"),
        ("From,To,Flow (ml/d)\nFW,A,3\n", "write ML/d for megalitres"),
    ],
)  # fmt: skip
def test_what_cannot_be_read_is_refused_with_its_cause(refusal, text, cause):
    assert re.search(cause, refusal("a.csv", text), re.DOTALL)


def test_a_hint_gives_a_header_that_works(refusal, load):
    text = "Operation,{},Cin (ppm),Cout (ppm)\nSoak,3000,0,100\n"
    better = re.search("head it '(.*?)'", refusal("a.csv", text.format("Dirt (g/h)")))[1]
    assert load("a.csv", text.format(better)).nodes[0].load == {"C": 3}


def test_streams_with_no_ends_may_be_limits_with_no_kinds(refusal, caplog):
    assert "topology" in refusal("a.csv", f"Stream,Flow (t/h),COD (ppm)\n{SINKS}")
    assert "if this is a table of limits, nothing says which kind" in caplog.text


def test_a_supply_among_the_sources_gets_a_notice(load, caplog):
    load("a.csv", f"Sources\n{HEAD}\nBorewell,99,5\nNote: freshwater has 0 ppm\n")
    assert "a.csv:3:1: notice: Borewell is read as a source" in caplog.text


def test_a_sankey_list(load):
    network = load("a.csv", "source,target,value\nWell,Rinse,20\nRinse,ETP,20\n")
    assert network.flows == {("Well", "Rinse"): 20, ("Rinse", "ETP"): 20}


@pytest.mark.parametrize(
    ("unit", "size"),
    [
        ("KLD", 1 / 24), ("MLD", 1000 / 24), ("ML/d", 1000 / 24), ("Ml/day", 1000 / 24),
        ("MGD", 157.7255), ("MT/hr", 1), ("m3/week", 1 / 168), ("kL/month", 1 / 730),
        ("10³ m³/d", 1000 / 24), ("million gal/d", 157.7255),
        ("m³/a", 1 / 8760), ("ML per year", 1000 / 8760), ("kgal/yr", 3.785412 / 8760),
    ],
)  # fmt: skip
def test_the_units_of_water_audits(load, caplog, unit, size):
    network = load("a.csv", f"From,To,Flow ({unit})\nFW,WW,1\n")
    assert network.freshwater == pytest.approx(size, rel=1e-6)
    assert caplog.text.count("is spread evenly over") == bool(
        re.search("week|month|/a|year|yr", unit)
    )


def test_thousands_are_told_by_a_plain_number_in_their_column(load, caplog):
    network = load("a.csv", 'From,To,Flow\nFW,A,"26,000"\nFW,B,850\n')
    assert network.freshwater == 26850
    assert "'26,000' is read as 26000" in caplog.text


OWN_UNITS = (
    "Name,Kind,Flow (t/h),TDS (mg/L),Hardness (mg/L as CaCO3),EC (mS/cm),Hg (ppb),COD (mg/L)\n"
    "Well,source,20,300,400,0.5,2,9\nWasher,demand,12,900,100,1.5,5,50\n"
)


@pytest.mark.parametrize("name", ["b.limits.csv", "b.xlsx", "b.yaml"])
def test_a_contaminant_keeps_its_own_unit(load, name):
    network = load("a.csv", OWN_UNITS)
    assert list(network.by_name["Well"].concentration.values()) == [300, 400, 500, 0.002, 9]
    waterplug.write(network, name)
    again = waterplug.read(name)
    assert again == network
    own = {"Hardness": "mg/L as CaCO3", "EC": "mS/cm", "Hg": "ppb"}
    assert (again.units.concentration, again.units.contaminants) == ("mg/L", own)


def test_stated_concentrations_in_their_own_units(load, save, refusal):
    save("a.limits.csv", OWN_UNITS)
    text = "From,To,Flow,EC (µS/cm),Hardness (g/L as CaCO3)\nWell,WW,20,500,0.4\n"
    assert load("a.csv", text).connections[0].stated == {"EC": 500, "Hardness": 400}
    assert "a.csv:1:4: error unit: EC is in mg/L" in refusal("a.csv", text.replace("µS/cm", "mg/L"))


def test_a_long_table_with_units_in_its_names(load):
    text = (
        "Name,Kind,Flow (t/h),Contaminant,Concentration\nA,source,1,EC (mS/cm),2\n,,,Hg (ppb),3\n"
    )
    assert load("a.csv", text).nodes[0].concentration == {"EC": 2000, "Hg": 0.003}


def test_hidden_sheets_and_rows(load, caplog):
    book = openpyxl.Workbook()
    for sheet, name in ((book.active, "Rinse"), (book.create_sheet("old"), "Scrapped")):
        sheet.append(["Operation", "Load (kg/h)", "Max outlet (ppm)"])
        sheet.append([name, 2, 100])
    book["old"].sheet_state, book.active.row_dimensions[2].hidden = "hidden", True
    network = load("a.xlsx", book)
    assert list(network.by_name) == ["Rinse"]
    assert "hidden sheets are skipped: 'old'" in caplog.text
    assert "Sheet!A2: notice: hidden rows are read like any others: 2" in caplog.text
    assert limits_summary(network) == [
        "Limits from a.xlsx (sheet Sheet): 1 operation",
        "  C in ppm; flows in t/h; loads in kg/h",
    ]


def test_the_summary_follows_a_limits_file(load, save, example1):
    save("a.limits.csv", TOWER.format("Max EC (µS/cm)", "EC (µS/cm)"))
    assert limits_summary(load("a.csv", "From,To,Flow\nRinse,WW,40\n")) == [
        "Limits from a.limits.csv: 1 source and 1 demand",
        "  EC in µS/cm; flows in t/h",
    ]
    assert limits_summary(example1) == []


@pytest.mark.parametrize(
    "text",
    [
        "Area,Role,Flow,COD\nBoiler,Needs,10 t/h,max 50 mg/L\nRinse,Produces,20 t/h,100 mg/L\n",
        "Water users\nParameter,Unit,Boiler\nFlow,t/h,10\nCOD,mg/L,<50\n\n"
        "Effluents\nPARAMETER,UNIT,Rinse\nFlow,t/h,20\nCOD,mg/L,100\n",
        "Sink,Flow (t/h),Max conc (ppm),Max load (kg/h),Source,Flow (t/h),Conc (ppm),Load (kg/h)\n"
        "Boiler,10,50,0.5,Rinse,20,100,2\n",
        'Name,Kind,Flow (kg/h),COD (ppb)\nBoiler,demand,"10,000","50,000"\n'
        'Rinse,source,"20,000","100,000"\nFW,freshwater,,0\nSewer,discharge,,\nTap,source,0,20\n',
    ],
)
def test_a_boiler_that_can_take_half_its_water_from_a_rinse(load, text):
    result = waterplug.design(load("a.csv", text), time_limit=0.05)
    assert result.after.freshwater == pytest.approx(5)


def test_a_load_that_is_a_limit_of_its_own_is_refused(refusal):
    text = "Sink,Flow (t/h),Max conc (ppm),Max load (kg/h)\nBoiler,10,50,0.2\n"
    assert "divide it by the flow" in refusal("a.csv", text)
