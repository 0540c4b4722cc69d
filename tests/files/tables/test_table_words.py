"""Headers in other languages, and names that are made of a header's words."""

import pytest

import waterplug
from waterplug import Kind, Network, Node

ROWS = "Baño,2,0,100\nTotal lavado,8,100,500\n"


@pytest.mark.parametrize(
    ("header", "total"),
    [
        ("用水单元,COD负荷 (kg/h),COD极限进口浓度 (mg/L),COD极限出口浓度 (mg/L)", "合计"),
        ("Proceso,Carga COD (kg/h),Entrada máx. COD (mg/L),Salida máx. COD (mg/L)", "Suma"),
        ("Operação,Carga de COD (kg/h),Entrada máx. COD (mg/L),Saída máx. COD (mg/L)", "Soma"),
        ("Prozess,COD-Fracht [kg/h],COD Zulauf max. [mg/l],COD Ablauf max. [mg/l]", "Gesamt"),
        ("Procédé,Charge COD (kg/h),Entrée max COD (mg/L),Sortie max COD (mg/L)", "Total"),
    ],
)
def test_a_table_in_another_language(load, header, total):
    english = "Operation,Load COD (kg/h),Max inlet COD (mg/L),Max outlet COD (mg/L)\n"
    network = load("a.csv", f"{header}\n{ROWS}{total},10,,\n")
    assert network.nodes == load("b.csv", english + ROWS).nodes
    assert network.by_name["Total lavado"].max_out == {"COD": 500}
    assert not list(waterplug.check(network))


@pytest.mark.parametrize(
    "text",
    [
        "Proceso,Carga,Entrada máx (ppm),Salida máx (ppm)\nA,48,0,100\n\nCargas en kg/día\n",
        "单位：千克/天\n用水单元,负荷,极限进口浓度（mg/L）,极限出口浓度（mg/L）\nA,48,0,100\n",
    ],
)
def test_a_note_in_another_language_gives_the_unit(load, text):
    assert load("a.csv", text).by_name["A"].load == {"C": pytest.approx(2)}


def test_a_short_name_is_not_taken_for_a_word(load):
    header = "Proceso,Caudal límite (t/h),Entrada máx. (ppm),,Salida máx. (ppm),\n,,A,Si,A,Si\n"
    assert load("a.csv", header + "Baño,20,0,5,100,50\n").by_name["Baño"].max_in == {
        "A": 0,
        "Si": 5,
    }
    assert load("b.csv", "De;A;Caudal (t/h)\nFW;A;2\nA;WW;2\n").flows == {
        ("FW", "A"): 2,
        ("A", "WW"): 2,
    }


NAMES = ["Chemical oxygen demand", "Odour", "SAR", "Waste oil", "Feed protein", "Cost", "Min oil"]


@pytest.mark.parametrize("name", [*NAMES, "In", "Cin"])
@pytest.mark.parametrize(
    "header",
    [
        "Process,Load {0} (kg/h),Max inlet {0} (ppm),Max outlet {0} (ppm)",
        "Process,{0} load (kg/h),{0} max inlet (ppm),{0} max outlet (ppm)",
        "name,load.{0},max_in.{0},max_out.{0}",
    ],
)
def test_a_contaminant_keeps_its_whole_name(load, header, name):
    node = load("a.csv", f"{header.format(name)}\nRinse,2,0,100\n").by_name["Rinse"]
    assert (node.load, node.max_in, node.max_out) == ({name: 2}, {name: 0}, {name: 100})


@pytest.mark.parametrize("name", [*NAMES, "Feed solids", "Lower alcohols", "Inlet gas"])
@pytest.mark.parametrize(
    "text",
    [
        "Source,{0}\nPress,30,200\n\nDemand,{0}\nPit,28,120\n",
        "Name,Kind,{0}\nPress,source,30,200\nPit,demand,28,120\n",
    ],
)
def test_so_does_a_column_of_sources_and_demands(load, text, name):
    network = load("a.csv", text.format(f"Flow (t/h),{name} (mg/L)"))
    assert network.by_name["Press"].concentration == {name: 200}
    assert network.by_name["Pit"].max_in == {name: 120}


@pytest.mark.parametrize("name", [*NAMES, "Price", "Feed solids", "Load In", "Mass", "Sr"])
def test_so_does_the_lower_row_of_a_header(load, name):
    header = f"Name,Limiting flow (t/h),Max inlet (ppm),,Max outlet (ppm),\n,,C,{name},C,{name}\n"
    node = load("a.csv", header + "Rinse,20,0,5,100,50\n").by_name["Rinse"]
    assert (node.max_in, node.max_out) == ({"C": 0, name: 5}, {"C": 100, name: 50})


@pytest.mark.parametrize("name", [*NAMES, "pH"])
@pytest.mark.parametrize("path", ["a.limits.csv", "a.xlsx"])
def test_what_waterplug_writes_is_read_by_its_exact_headers(path, name):
    nodes = (
        Node("FW", Kind.FRESHWATER),
        Node("m", Kind.SOURCE, flow=10, concentration={name: 5}),
        Node("Total", Kind.SOURCE, flow=10, concentration={name: 9}),
        Node("Pit", Kind.DEMAND, flow=20, max_in={name: 7}),
        Node("WW", Kind.DISCHARGE),
    )
    waterplug.write(Network(contaminants=(name,), nodes=nodes), path)
    assert waterplug.read(path).nodes == nodes


def test_an_index_that_is_headed_unlike_the_limits_is_left_out(load):
    header = "Process,Load (kg/h),Max inlet (ppm),Max outlet (ppm),Odour (ppm)\n"
    network = load("a.csv", header + "Rinse,2,0,100,3\n")
    assert network.contaminants == ("C",)
    assert "'Odour' is not read" in waterplug.check(network)[0].message


def test_a_permit_sheet_is_no_table_of_nodes(load):
    flows = [["From", "To", "Flow (t/h)"], ["FW", "A", 2], ["A", "WW", 2]]
    network = load(
        "a.xlsx", {"Flows": flows, "Permit": [["Parameter", "Limit (mg/L)"], ["COD", 125]]}
    )
    assert len(network.connections) == 2
