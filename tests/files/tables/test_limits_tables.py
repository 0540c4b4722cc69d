import pytest

import waterplug
from waterplug.model.kinds import Kind
from waterplug.model.network import Node

TWO = (
    Node(
        "P1", Kind.OPERATION, limiting_flow=45, max_in={"A": 0, "C": 5}, max_out={"A": 15, "C": 35}
    ),
    Node(
        "P2",
        Kind.OPERATION,
        limiting_flow=34,
        max_in={"A": 20, "C": 45},
        max_out={"A": 120, "C": 180},
    ),
)
GROUPED = "P1,45,0,5,15,35\nP2,34,20,45,120,180\n"
PAIRED = "P1,45,0,15,5,35\nP2,34,20,120,45,180\n"
LONG = "Operation,Limiting flow (t/h),Contaminant,Max inlet (ppm),Max outlet (ppm)\n"
ROWS = "P1,45,A,0,15\n,,C,5,35\nP2,34,A,20,120\n,,C,45,180\n"


@pytest.mark.parametrize(
    "text",
    [
        LONG + ROWS,
        "".join(
            ",".join(row.split(",")[::-1]) + "\n" for row in (LONG + ",,,,\n" + ROWS).splitlines()
        ),
        LONG + "P1,45,A,0,15\nP2,34,a,20,120\nP1,45,C,5,35\nP2,,C,45,180\n",
        "Table 1. Limiting data\n\n"
        + LONG
        + ROWS.replace("P2", LONG + "P2")
        + "Total,79\n* at 25 C\n",
        'No.,PROCESS,Flowrate,Component,"Cin,max",C_out^max,Note\n'
        "1,P1,45,A,0,15,old\n,,,C,5,35\n2,P2,34,A,20,120\n,,,C,45,180\n",
        "Unit,Limiting flow,Contaminant,Inlet limit,Outlet limit\n,t/h,,ppm,ppm\n" + ROWS,
        "Washer,F (kg/h),Contaminant,Max in (mg/L),Max out (wt%)\n"
        "P1,45000,A,0,0.0015\n,,C,5,0.0035\nP2,34000,A,20,0.012\n,,C,45,0.018\n",
        "Operation,Limiting flow,Max inlet A (ppm),Max inlet C (ppm),Max outlet A,Max outlet C\n"
        + GROUPED,
        "Process,Flow (t/h),A in (ppm),A out (ppm),C in (ppm),C out (ppm)\n" + PAIRED,
        "name,limiting_flow,max_in.A,max_in.C,max_out.A,max_out.C\n" + GROUPED,
        "Process,Flow (t/h),Cin (A) [ppm],Cin (C) [ppm],Cout (A) [ppm],Cout (C) [ppm]\n" + GROUPED,
        "Operation,Limiting flow (t/h),Max inlet (ppm),,Max outlet (ppm),\n,,A,C,A,C\n" + GROUPED,
        ",,Max inlet (ppm),,Max outlet (ppm),\nOperation,Limiting flow (t/h),A,C,A,C\n" + GROUPED,
        "Operation,Limiting flow,A,,C,\n,,Max in,Max out,Max in,Max out\n,t/h,ppm,ppm,ppm,ppm\n"
        + PAIRED,
        "Operation,Limiting flow,Max inlet,,Max outlet,\n,(t/h),(ppm),,(ppm),\n,,A,C,A,C\n"
        + GROUPED,
        "Operation,Limiting flow,Max inlet (ppm),,Max outlet (ppm),\n,(t/h),A,C,A,C\n" + GROUPED,
    ],
)
def test_textbook_layouts(load, text):
    network = load("a.csv", text)
    assert (network.contaminants, network.nodes) == (("A", "C"), TWO)


def test_a_single_contaminant(load):
    text = (
        "Process number,Mass load (g/h),Cin (ppm),Cout (ppm),Water flowrate (t/h)\n"
        "1,2000,0,100,20\n"
    )
    (node,) = load("a.csv", text).nodes
    limits = {"max_in": {"C": 0}, "max_out": {"C": 100}}
    assert node == Node("1", Kind.OPERATION, load={"C": 2}, limiting_flow=20, **limits)


@pytest.mark.parametrize(
    "content",
    [
        "Source,Flow (t/h),Concentration (ppm)\nS1,50,100\n\n"
        "Sink,Flow (t/h),Concentration (ppm)\nD1,70,20\n",
        "Sink,Flow (t/h),Conc. (ppm),Source,Flow (t/h),Conc. (ppm)\nD1,70,20,S1,50,100\n",
        "Stream,Flow (t/h),Conc. (ppm)\nSources\nS1,50,100\nDemands\nD1,70,20\n",
        "Name,Type,Flow (t/h),C (ppm)\nS1,Source,50,100\nD1,Sink,70,20\n",
        {
            "Sources": [["Name", "Flow (t/h)", "Concentration (ppm)"], ["S1", 50, 100]],
            "Demands": [["Name", "Flow (t/h)", "Max inlet (ppm)"], ["D1", 70, 20]],
        },
    ],
)
def test_sources_and_demands(load, content):
    assert load("a.csv" if isinstance(content, str) else "a.xlsx", content).nodes == (
        Node("S1", Kind.SOURCE, flow=50, concentration={"C": 100}),
        Node("D1", Kind.DEMAND, flow=70, max_in={"C": 20}),
    )


def test_columns_named_after_contaminants(load):
    text = "Name,Kind,Flow (t/h),A (ppm),B (ppm),C (ppm)\nS,source,5,1,2,3\nD,demand,5,4,-,6\n"
    source, demand = load("a.csv", text).nodes
    assert (source.concentration, demand.max_in) == ({"A": 1, "B": 2, "C": 3}, {"A": 4, "C": 6})


@pytest.mark.parametrize(
    ("header", "cell"), [("Removal", "0.9"), ("Removal (%)", "90"), ("Removal", "90 %")]
)
def test_the_whole_model(load, header, cell):
    columns = f"Fixed flow,Max flow,Water loss,Contaminant,Load,Concentration,{header}"
    text = f"""Name,Kind,{columns},Streams,Forbidden to
Well,Freshwater,,80,,CO,,5,,W1; W2,"RO, Total"
,,,,,Co,,6
Tower,operation,30,,2,CO,1.5
RO,treatment,,,,Co,,,{cell}
Total,discharge
"""
    network = load("a.csv", text)
    assert network.forbidden == (("Well", "RO"), ("Well", "Total"))
    assert network.nodes == (
        Node("Well", "freshwater", {"CO": 5, "Co": 6}, max_flow=80, streams=("W1", "W2")),
        Node("Tower", "operation", load={"CO": 1.5}, flow=30, water_loss=2),
        Node("RO", "treatment", removal={"Co": 0.9}),
        Node("Total", "discharge"),
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Max outlet", "Max outlt", "a.csv:1:5: error schema: unknown column 'Max outlt'"),
        ("Max outlet (ppm)", "Max outlt", "did you mean 'Max outlet'?"),
        ("Max outlet", "Ceiling", "start its header with # to have it ignored"),
        ("Contaminant", "Contaminat", "did you mean 'Contaminant'?"),
        ("Max outlet", "Max inlet", "columns 4 and 5 both give 'Max inlet'"),
        ("outlet (ppm)", "outlet (grains)", "a.csv:1:5: error unit: 'grains'"),
        (
            ",,C,5,35",
            ",,A,5,35",
            "a.csv:3:4: error repeated-name: operations.P1.max_in.A is given twice",
        ),
        (",,C,5,35", ",46,C,5,35", "operations.P1.limiting_flow is given twice"),
        (
            ",,C,5,35",
            ",,,5,35",
            "a.csv:3:3: error schema: this row gives a Max inlet but no contaminant",
        ),
        (",,C,5,35", ",,C,5,3,5", "this row has 6 cells"),
        (",,C,5,35", ",,C,n/a,35", "a.csv:3:4: error syntax: 'n/a' is not a number"),
        (",,C,5,35", ",,C,-5,35", "a.csv:3:4: error schema"),
        (",,C,5,35", ",,C,50,35", "imply a negative load of C"),
        ("P1,45", ",45", "a.csv:2:1: error schema: this row has no name"),
        ("P1,45", "P1,", "a.csv:2:1: error schema: operations.P1 needs 'load' or 'limiting_flow'"),
        (ROWS, "", "the table has no rows"),
    ],
)
def test_a_faulty_table_is_recognised_and_refused(refusal, old, new, message):
    assert message in refusal("a.csv", (LONG + ROWS).replace(old, new))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name,Kind,Flow (t/h)\nS,source,1\nD,demnd,1\n", "did you mean 'demand'?"),
        ("Name,Kind,Flow (t/h)\nS,source,1\nD,,1\n", "D has no kind"),
        ("Name,Kind,Flow (t/h)\nS,source,1\nS,treatment,1\n", "'S' is already a node"),
        ("Kind,Flow (t/h)\nsource,1\n", "no column of names"),
        ("Name,Kind,Removal\nT,treatment,90\n", "write a share: 0.9 for 90%"),
        ("Name,Kind,Flow (t/h),Load (kg/h)\nS,source,1,2\n", "unknown key 'load' in sources.S"),
        ("Process,Load A (kg/h),Max inlet A (ppm),Max outlt A (ppm)\nP,1,2,3\n", "Max outlt A"),
        ("Process,Load A (kg/h),Load B (kg/h),Max inlet (ppm)\nP,1,1,2\n", "names no contaminant"),
        ("Process,Unit,Load,Max in,Max out\nP,g/h,1,2,3\n", "the column 'Unit' holds units"),
    ],
)
def test_other_faults(refusal, text, message):
    assert message in refusal("a.csv", text)


def test_what_is_doubtful_gets_a_notice(load, caplog):
    rows = "P1,1,Salt,9\nP2,1,Salt,9\nP3,1,Slat,9\n"
    load("a.csv", "Process,Flow (t/h),Contaminant,Max out (ppm)\n" + rows)
    assert "a.csv:4:3: notice: only P3 has the contaminant 'Slat'; is it 'Salt'?" in caplog.text
    assert "read as its limiting flow" in caplog.text


def test_a_plain_table_given_as_limits_is_taken_for_limits(load, save):
    network = load("a.csv", "From,To,Flow\nFW,P,1\n", limits=save("b.csv", "Name,Load\nP,2\n"))
    assert network.by_name["P"].load == {"C": 2}


def test_a_first_row_with_no_numbers_is_no_part_of_the_header(load):
    network = load("a.csv", "Load (kg/h),Kind,Name\n,freshwater,Well\n2,operation,P\n")
    assert list(network.by_name) == ["Well", "P"]


def test_rows_that_only_look_like_a_total_or_a_header(load):
    network = load("a.csv", "Operation,Load,Max out (ppm)\nTotal condenser,1,9\nTotal load,1\n")
    assert list(network.by_name) == ["Total condenser"]
    rows = "Well,freshwater,F\n,,Cl,5\nRiver,freshwater,F\n,,Cl,7\n"
    network = load("a.csv", "Name,Kind,Contaminant,Concentration (ppm)\n" + rows)
    assert [node.concentration for node in network.nodes] == [{"Cl": 5}, {"Cl": 7}]


def test_the_units_of_removal_and_molar_mass_may_be_in_capitals(tmp_path):
    path = tmp_path / "plant.limits.csv"
    path.write_text(
        "NAME,KIND,CONTAMINANT,REMOVAL (FRACTION),MW (G/MOL)\nRO,treatment,Salt,0.9,58.4\n"
    )
    network = waterplug.read(path)
    assert (network.by_name["RO"].removal, network.molar_masses) == ({"Salt": 0.9}, {"Salt": 58.4})
