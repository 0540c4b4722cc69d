"""Each simulator's layout, and its traps, against flows worked out by hand."""

import io
import random
import zipfile

import openpyxl
import pytest
from pytest import approx
from support import SAMPLES, run

import waterplug
from waterplug.formats import molar_mass
from waterplug.model.errors import InputError, UsageError

FOLDER = SAMPLES / "streams"
LIMITS, TOPOLOGY = FOLDER / "plant.limits.yaml", FOLDER / "topology.csv"
TABLES = ["aspen.csv", "aspen.rep", "biosteam.csv", "dwsim.dwxml", "stream_list.csv"]
BARE_TABLES = ["hysys.xlsx", "idaes.csv"]
PLANT = {
    ("FW", "Washer"): 20,
    ("FW", "Scrubber"): 26,
    ("FW", "Desalter"): 12,
    ("Washer", "Scrubber"): 5,
    ("Washer", "Desalter"): 12,
    ("Washer", "Stripper"): 3,
    ("Scrubber", "Stripper"): 37,
    ("Stripper", "Scrubber"): 8,
    ("Stripper", "WW"): 32,
    ("Desalter", "WW"): 24,
}


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("name", TABLES + BARE_TABLES)
def test_every_sample_is_the_same_plant(name):
    flags = ["--topology", TOPOLOGY] if name in BARE_TABLES else []
    network = waterplug.read(FOLDER / name, limits=LIMITS, topology=TOPOLOGY if flags else None)
    assert network.flows == approx(PLANT, rel=1e-4)
    (brine,) = (c for c in network.connections if c.from_node == "Desalter")
    assert brine.stated == approx({"Phenol": 2200 / 24, "NaCl": 30000 / 24}, rel=1e-4)
    run("check", FOLDER / name, "--limits", LIMITS, "--strict", *flags)


ASPEN = """\
,My title,,,,,,,
,Stream Name,Units,7,B,NOFLOW,,Stream Name,Q1
,Description,,,,,,Description,
,From,,,P1,P1,,From,P1
,To,,P1,,,,To,
,MIXED Substream,,,,,,QCALC,5
,Phase,,Liquid Phase,,,,,
,Mole Flows,MMscfd,1,1,,,,
,H2O,MMscfd,1,1,,,,
,Mass Flows,lb/hr,2000,2000,,,,
,H2O,lb/hr,1998,1998,,,,
,SALT,lb/hr,2,2,,,,
,Volume Flow,l/min,15,15,,,,
,Vapor Phase,,,,,,,
,Mass Flows,lb/hr,,100,,,,
,H2O,lb/hr,,100,,,,
,<add properties>,,,,,,,
"""


def test_aspen_table_off_the_corner_with_phases_and_a_heat_table(save, streams_of):
    streams = streams_of(save("a.csv", ASPEN))
    assert list(streams) == ["7", "B", "NOFLOW"]
    assert streams["B"] == {
        "name": "B",
        "from": "P1",
        "to": None,
        "flow": approx(0.90718474),
        "ppm": approx({"H2O": 999000, "SALT": 1000}),
    }
    assert streams["NOFLOW"]["flow"] is None


def test_a_missing_flow_is_a_finding(save):
    assert "a.csv:2:6: error missing-flow" in run("check", save("a.csv", ASPEN), exit_code=1).output


@pytest.mark.parametrize("unit", ["tons/day", "cum/hr", "Mlb/hr", ""])
def test_an_unknown_unit_of_mass_flow_is_refused(save, unit):
    output = run("streams", save("a.csv", ASPEN.replace("lb/hr", unit)), exit_code=1).output
    assert "a.csv:1" in output and "error unit" in output


@pytest.mark.parametrize("total", ["", "Total Stream\nMass Flows;kg/hr;110,5\n"])
def test_aspen_substreams_add_up(save, streams_of, total):
    text = (
        f";;S1\nFrom\nTo;;B1\n{total}MIXED Substream\nMass Flows;kg/hr;100\nWATER;kg/hr;100\n"
        "CISOLID Substream\nMass Flows;kg/hr;10,5\nSAND;kg/hr;10,5\n"
    )
    stream = streams_of(save("a.csv", text))["S1"]
    assert (stream["flow"], stream["ppm"]["SAND"]) == approx((0.1105, 1e6 * 10.5 / 110.5))


def test_older_aspen_table_with_units_in_the_labels(save, streams_of):
    text = (
        "\tS1\tS2\nFrom\t\tB1\nTo\tB1\t\nSubstream: MIXED\nMole Flow kmol/hr\n  WATER\t10\t10\n"
        "  NACL\t0.1\t0.1\nTotal Flow kmol/hr\t10.1\t10.1\nTotal Flow kg/hr\t185.997\t185.997\n"
        "Total Flow l/min\t3\t3\nTemperature C\t25\t25\n"
    )
    stream = streams_of(save("a.txt", text))["S2"]
    assert stream["flow"] == approx(0.185997)
    assert stream["ppm"] == approx({"WATER": 968579, "NACL": 31421}, rel=1e-4)


REPORT = """\
 STREAM SECTION....................................... 3
  ID       TYPE  ALIAS          NAME
   W        C     H2O            WATER
   PH       C     C6H6O          PHENOL
\f ASPEN PLUS   PLAT: WIN32     VER: 24.0                   05/25/2012  PAGE 3
                                 STREAM SECTION

 STREAM ID               1          2
 FROM :                  ----       B1
 TO   :                  B1         $C-1
 TOTAL STREAM:
   KG/HR               1.8209+04  1.8109+04
   WATT               -4.8847+08  4.0489+06
 SUBSTREAM: MIXED
 COMPONENTS: KMOL/HR
   W                   1000.0000  1000.0000
\f ASPEN PLUS   PLAT: WIN32     VER: 24.0                   05/25/2012  PAGE 4
                                 STREAM SECTION

 1 2 (CONTINUED)

 STREAM ID               1          2

   PH                     1.0000     1.0000
 TOTAL FLOW:
   KMOL/HR             1001.0000  1001.0000
   KG/HR               1.8109+04  1.8109+04
   L/HR                1.8000+04  1.8000+04
 *** VAPOR PHASE   ***
     W                   MISSING     0.2100
 SUBSTREAM: NC           STRUCTURE: NON CONVENTIONAL
 COMPONENTS: KG/HR
   ASH                  100.0000     0.0
 TOTAL FLOW:
   KG/HR                100.0000     0.0

 STREAM ID               Q1
 FROM :                  B1
 TO   :                  ----
 CLASS:                  HEAT
 Q        KCAL/HR       4.8840+06
                      STREAM SECTION (HIERARCHY: H)
 STREAM ID               1
 FROM :                  $C-1
 TO   :                  B1
 SUBSTREAM: MIXED
 COMPONENTS: KG/HR
   W                   1.8015+04
   PH                    94.1130
"""


def test_aspen_report_with_page_breaks_solids_and_a_hierarchy(save, streams_of):
    streams = streams_of(save("a.rep", REPORT))
    assert [(name, s["from"], s["to"]) for name, s in streams.items()] == [
        ("1", None, "B1"),
        ("2", "B1", "$C-1"),
        ("H.1", "$C-1", "H.B1"),
    ]
    assert streams["1"]["flow"] == approx(18.209)
    shares = {"W": 18015.28, "PH": 94.113, "ASH": 100}
    assert streams["1"]["ppm"] == approx({k: 1e6 * v / 18209 for k, v in shares.items()}, rel=1e-4)


def test_biosteam_stacked_tables_each_have_their_components(save, streams_of):
    text = (
        ",a,b,c\nSource,-,U1,U1\nSink,U1,-,U2\nflow (tonne/hr),3,1,2\nComposition:\nWater,1,1,1\n"
        ",,,\n,d\nSource,U2\nSink,-\nflow (kg/hr),2000\nComposition [%]:\nOil,1\nWater,99\n"
    )
    streams = streams_of(save("b.csv", text))
    assert [s["flow"] for s in streams.values()] == [3, 1, 2, 2]
    assert streams["d"]["ppm"] == approx({"Oil": 10000, "Water": 990000})


def test_hysys_joins_its_sheets_by_name_and_names_an_unknown_molar_mass(tmp_path, save, streams_of):
    path = workbook(
        tmp_path / "h.xlsx",
        Compositions=[
            [None, "\x7f?", "2 @COL1", 2],
            [],
            ["Comp Mole Frac (H2O)", None, 1, 0.99],
            ["Comp Mole Frac (Gunk)", None, 0, 0.01],
        ],
        Material_Streams=[
            [None, "\x7f?", 2, "2 @COL1", "idle"],
            [],
            ["Molar Flow", "kgmole/h", 100, 100, "<empty>"],
            ["Mass Flow", "kg/h", 1883.51, 1801.51, "<empty>"],
        ],
    )
    streams = streams_of(path)
    assert streams["2"]["flow"] == approx(1.88351)
    assert streams["2"]["ppm"] == approx({"H2O": 1e6 * 1783.51 / 1883.51}, rel=1e-4)
    assert streams["idle"]["flow"] is None

    topology = save("t.csv", "Stream,From,To\n2 @COL1,,U\n2,U,\n")
    limits = "contaminants: [Gunk]\noperations: {U: {load: {Gunk: 100}}}\n"
    flags = ("--topology", topology, "--limits", save("l.yaml", limits))
    assert "molar mass of Gunk is unknown" in run("check", path, *flags, exit_code=1).output
    save("l.yaml", limits + "molar_masses: {gunk: 100}\n")
    assert streams_of(path, *flags)["2"]["ppm"]["Gunk"] == approx(1e8 / 1883.51, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "mass"),
    [("WATER", 18.015), ("NACL", 58.443), ("Ca_2+", 40.078), ("SO4--", 96.06), ("CO", 28.010),
     ("Carbon dioxide", 44.01), ("C2H5OH", 46.068), ("n-Butane", 58.12), ("C3", None),
     ("C", None), ("TDS", None)],
)  # fmt: skip
def test_built_in_molar_masses(name, mass):
    assert molar_mass(name) == (mass and approx(mass, rel=1e-4))


IDAES = {
    "concentrations": ",Units,s1\nVolumetric Flowrate,meter ** 3 / second,0.01\n"
    "Mass Concentration H2O,kilogram / meter ** 3,999\n"
    "Mass Concentration tds,kilogram / meter ** 3,1\n",
    "no water": ",Units,s1\nflow_vol,meter ** 3 / second,0.00999\n"
    "conc_mass_comp tds,kilogram / meter ** 3,1.001001\n",
    "transposed": ",temperature,flow_mass_comp H2O,flow_mass_comp tds\n"
    "Units,kelvin,kilogram / second,kilogram / second\ns1,298,9.99,0.01\n",
    "generated": ",\"('flow_mass_phase_comp', 'Liq', 'H2O')\",\"('flow_mass_phase_comp', 'Liq', "
    "'tds')\",pressure\ns1,9.99,0.01,\n",
    "phases": ",Units,s1\n\"flow_mass_phase_comp ('Liq', 'H2O')\",kilogram / second,8.99\n"
    "\"flow_mass_phase_comp ('Liq', 'tds')\",kilogram / second,0.01\n"
    "\"flow_mass_phase_comp ('Vap', 'H2O')\",kilogram / second,1\n",
    "printed": """\
                                           Units               s1 Feed Outlet
flow_mass_phase_comp ('Liq', 'H2O')  kilogram / second     9.9900      1.0000
flow_mass_phase_comp ('Liq', 'tds')  kilogram / second 1.0000e-02           -
temperature                                     kelvin     298.15      298.15
""",
}


@pytest.mark.parametrize("form", IDAES)
def test_idaes_forms(save, streams_of, form):
    stream = streams_of(save("i.csv", IDAES[form]))["s1"]
    assert (stream["flow"], stream["ppm"]["tds"]) == approx((36, 1000))


def test_a_table_without_topology_asks_for_it_and_checks_it(save):
    table = FOLDER / "idaes.csv"
    assert "--topology" in run("check", table, exit_code=1).output
    wrong = save("t.csv", TOPOLOGY.read_text().replace("BRINE", "BRIME"))
    output = run("streams", table, "--topology", wrong, exit_code=1).output
    assert "t.csv:3:1" in output and "did you mean 'BRINE'" in output


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Mass flow (kg/h),Water (kg/h),Salt (kg/h)", "10010,10000,10"),
        ("Water [t/h],Salt [g/h]", "10,10000"),
        ("Flow (m3/h),Salt (mg/L)", "10,1000"),
        ("Water (t/h),Salt (ppm)", "10,1000"),
        ("Total mass flow (t/h),Salt (wt%)", "10.01,0.0999001"),
        ("Mass flow (t/h),Salt (mass fraction),Notes", "10.01,0.000999001,new pipe"),
    ],
)
def test_plain_list(save, streams_of, header, values):
    stream = streams_of(save("p.csv", f"Stream,From,To,{header}\nS1,,U1,{values}\n"))["S1"]
    assert (stream["flow"], stream["ppm"]["Salt"]) == approx((10.01, 999.001))


def test_a_connection_list_with_names_stays_a_connection_list(save, streams_of):
    path = save("c.csv", "Stream,From,To,Flow (t/h)\nS1,FW,U1,5\nS2,U1,WW,5\n")
    assert waterplug.read(path).origin.format.name != "stream-list"
    assert streams_of(path)["FW -> U1"]["flow"] == 5


def zipped(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("bb586320-fa2c-4583-835a-f3cb47fdca6b.xml", content)
    return buffer.getvalue()


def test_dwsim_zipped_and_with_entities(tmp_path, save, streams_of):
    (tmp_path / "d.dwxmz").write_bytes(zipped((FOLDER / "dwsim.dwxml").read_bytes()))
    assert streams_of(tmp_path / "d.dwxmz")["FW"]["flow"] == approx(58)
    entity = '<!DOCTYPE a [<!ENTITY b "c">]><DWSIM_Simulation_Data>&b;</DWSIM_Simulation_Data>'
    assert "entities" in run("streams", save("d.dwxml", entity), exit_code=1).output


@pytest.mark.parametrize("name", ["aspen.rep", "dwsim.dwxml"])
def test_read_only_formats_say_so(tmp_path, name):
    result = run("convert", FOLDER / name, tmp_path / name, "--limits", LIMITS, exit_code=2)
    assert "read-only" in result.output and not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", [*TABLES, "idaes.csv"])
def test_damage_gives_only_our_own_errors(tmp_path, name):
    chance, whole = random.Random(name), (FOLDER / name).read_text()
    refused = 0
    for _ in range(15):
        text = whole
        for _ in range(3):
            at = chance.randrange(len(text))
            junk = chance.choice(["", ",", "\n", "-", "1e400", "nan", '"'])
            text = text[:at] + junk + text[at + chance.randrange(20) :]
        (tmp_path / name).write_text(text)
        try:
            refused += bool(waterplug.read(tmp_path / name, topology=TOPOLOGY).findings)
        except (InputError, UsageError):
            refused += 1
    assert refused
