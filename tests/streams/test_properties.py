"""Qualities with a unit of their own and no mass, such as conductivity."""

import pytest
from pytest import approx
from support import run

import waterplug

TABLE = """\
Stream,From,To,Mass flow (t/h),Water (t/h),EC (mS/cm),Hardness (mg/L as CaCO3)
FW,,MX,30,30,0.5,100
Sea,,MX,10,10,40,6000
Use,MX,,40,40,10.375,1575
"""
LIMITS = """\
contaminants: [EC, Hardness]
units: {contaminants: {EC: µS/cm, Hardness: mg/L as CaCO3}}
freshwater:
  FW: {concentration: {EC: 500, Hardness: 100}}
  Sea: {concentration: {EC: 40000, Hardness: 6000}}
demands: {Use: {flow: 40, max_in: {EC: 11000}}}
"""


@pytest.mark.parametrize("header", ["EC (mS/cm)", "EC [mS/cm]", "EC mS/cm", "EC（dS/m）"])
def test_a_property_has_no_mass_and_keeps_its_unit(save, streams_of, header):
    path = save("p.csv", TABLE.replace("EC (mS/cm)", header))
    sea = streams_of(path)["Sea"]
    assert (sea["flow"], sea["ppm"]) == (10, {"Water": 1e6})
    assert sea["properties"]["EC"] == {"value": approx(40000), "unit": "µS/cm"}
    assert "EC 40,000 µS/cm; Hardness 6,000 ppm as CaCO3" in run("streams", path).stdout
    run("check", path)


def test_findings_are_in_the_limits_unit(save):
    save("p.limits.yaml", LIMITS)
    run("check", save("p.csv", TABLE), "--strict")
    output = run("check", save("p.csv", TABLE.replace("10.375", "9")), exit_code=1).output
    assert "have EC at 10,375 µS/cm, and Use has 9,000 µS/cm" in output


def test_a_unit_that_does_not_convert_is_not_compared(save):
    save("p.limits.yaml", LIMITS.replace("EC: µS/cm, ", "").replace("EC: 500", "EC: 320"))
    output = run("check", save("p.csv", TABLE)).output
    assert "warning unit: EC is in mS/cm here, but in ppm in the limits" in output


def test_init_keeps_the_units(save):
    path = save("p.csv", TABLE)
    run("init", path)
    run("check", path)
    network = waterplug.read(path)
    assert network.units.contaminants == {"EC": "mS/cm", "Hardness": "mg/L as CaCO3"}
    assert network.by_name["Sea"].concentration == {"EC": 40000, "Hardness": 6000}


def test_an_edit_recomputes_it(save, tmp_path):
    save("p.limits.yaml", LIMITS)
    network = waterplug.read(save("p.csv", TABLE))
    waterplug.write(network.with_flows({("FW", "Use"): 36, ("Sea", "Use"): 4}), tmp_path / "o.csv")
    assert "Use,MX,,40,40,4.45,690" in (tmp_path / "o.csv").read_text()


@pytest.mark.parametrize("format", ["stream-list", "aspen-table", "biosteam", "hysys", "idaes"])
def test_only_a_plain_table_is_given_it(save, tmp_path, streams_of, format):
    wash = "operations: {Wash: {load: {EC: 4}}}\nconnections:\n"
    wash += "- {from: FW, to: Wash, flow: 40}\n- {from: Wash, to: Use, flow: 40}\n"
    out = tmp_path / "o.csv"
    told = run("convert", save("p.yaml", LIMITS + wash), out, "--to", format).stderr
    streams = streams_of(out).values()
    assert [stream["flow"] for stream in streams] == approx([40, 40])
    assert waterplug.read(out).units.of("EC").concentration == "µS/cm"
    run("check", out)
    if format == "stream-list":
        assert [stream["properties"]["EC"]["value"] for stream in streams] == approx([500, 600])
    else:
        assert "leave out EC and Hardness" in told
