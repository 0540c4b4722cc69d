"""Rows and columns that authors add to a stream table, and that are no component."""

import pytest
from support import run

ASPEN = "Stream Name,Units,1,2\nDescription,,,\nFrom,,,B1\nTo,,B1,\n"


@pytest.mark.parametrize(
    "extra", ["Max flow (t/h)", "Capacity (t/h)", "Design flow (kg/h)", "Salt limit (ppm)"]
)
def test_a_rating_is_no_component(save, streams_of, extra):
    rows = "1,,W,10,30,0\n2,W,,10,30,2\n"
    path = save("a.csv", f"Stream,From,To,Water (t/h),{extra},Salt (kg/h)\n{rows}")
    stream = streams_of(path)["2"]
    assert (stream["flow"], set(stream["ppm"])) == (10.002, {"Water", "Salt"})
    assert f"{extra}: not read" in run("streams", path).stderr


@pytest.mark.parametrize(
    "header", ["Flow (m3/d),COD (mg/L),COD load (kg/d)", "Flow m3/d,COD mg/L,COD load kg/d"]
)
def test_a_load_column_belongs_to_its_contaminant(save, streams_of, header):
    path = save("a.csv", f"Stream,From,To,{header}\n1,,W,240,5,1.2\n2,W,,240,300,72\n")
    stream = streams_of(path)["2"]
    assert stream["flow"] == pytest.approx(10.003)
    assert stream["ppm"] == {"COD": pytest.approx(300 / 1.0003)}


def test_ph_below_the_fractions_is_no_component(save, streams_of):
    rows = "Mass Flows,kg/hr,9,9\nMass Fractions\nWATER,,0.9,0.9\nNACL,,0.1,0.1\npH,,7,7\n"
    assert set(streams_of(save("a.csv", ASPEN + rows))["1"]["ppm"]) == {"WATER", "NACL"}


def test_a_last_row_of_flows_starts_no_second_table(save):
    rows = "Mole Flows,kmol/hr,1,1\nMole Fractions\nH2O,,1,1\nMass Flows,kg/hr,18.015,18.015\n"
    assert not run("streams", save("a.csv", ASPEN + rows)).stderr


def test_molar_concentrations_are_not_dropped_silently(save):
    rows = "Volumetric Flowrate,meter ** 3 / second,1\nMolar Concentration NaOH,mole / liter,1\n"
    assert "molar concentrations" in run("streams", save("a.csv", ",Units,s1\n" + rows)).stderr


def test_an_unknown_amount_of_a_component_is_pointed_out(tmp_path):
    path = tmp_path / "plant.csv"
    path.write_text("Stream,From,To,Water (t/h),Salt (kg/h)\nFW,,Wash,20,n/a\nWW,Wash,,20,2\n")
    assert "plant.csv:2:5: notice: Salt in FW is 'n/a'" in run("streams", path).stderr
