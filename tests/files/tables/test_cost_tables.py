"""Prices, treatments and pipes in tables: read as they are typed, and written without loss."""

import re
from dataclasses import replace

import pytest

import waterplug
from waterplug.io.frames_and_graphs import to_dataframes
from waterplug.io.read_back import same_limits
from waterplug.model.costs import Costs
from waterplug.model.economics import Cost, Economics, Pipe

PLANT = """\
waterplug: 1
name: Works
units: {flow: m3/d, contaminants: {EC: mS/cm}}
contaminants: [COD, EC]
economics: {currency: CURRENCY, hours: 6000, interest: 0.08, years: 12}
piping: {fixed: 400, scale: 9, exponent: 0.6, per_tonne: 0.02,
         per_metre: {fixed: 60, scale: 12, per_tonne: 0.0001}}
freshwater:
  Mains: {price: 1.9, concentration: {EC: 0.2}, position: [0, -5.5]}
sources:
  Rinse: {flow: 480, price: 0.1, concentration: {COD: 90, EC: 2}, position: [40, 70]}
demands:
  Boiler: {flow: 480, max_in: {COD: 30, EC: 0.5}, position: [170, 100]}
treatments:
  Bio: {outlet: {COD: 30}, removal: {EC: 0.1}, optional: true, built: true, position: [1, 1]}
  RO: {recovery: 0.75, rejection: {COD: 0.95, EC: 0.97}, reject: Brine, optional: true,
       cost: {fixed: 30000, scale: 14000, exponent: 0.7, per_tonne: 0.35}, position: [165, 160]}
  NF: {recovery: 0.8, rejection: {COD: 0.5}, optional: true, position: [2, 2]}
discharges:
  Sewer: {price: 1.2, load_price: {COD: 0.6}, position: [120, 190]}
one_of: [[Bio, RO], [RO, NF]]
pipes:
  - {from: Mains, to: Boiler, length: 300, max_flow: 200, built: true}
  - {from: Brine, to: Sewer, length: 0}
  - {from: NF reject, to: Sewer, built: true}
forbidden: [{from: Brine, to: Boiler}, {from: Brine, to: RO}]
connections:
  - {from: Mains, to: Boiler, flow: 120}
  - {from: Rinse, to: RO, flow: 480}
  - {from: RO, to: Boiler, flow: 360}
  - {from: Brine, to: Sewer, flow: 120}
"""


@pytest.fixture
def plant(load):
    return load("plant.yaml", PLANT.replace("CURRENCY", "EUR"))


@pytest.mark.parametrize("currency", ["EUR", "$", "k€", "doubloons", "''"])
@pytest.mark.parametrize(
    "files",
    [
        [("a.xlsx", None)],
        [("a.limits.csv", None), ("a.csv", "matching-matrix")],
        [("a.limits.xlsx", None), ("a.tsv", None)],
    ],
)
def test_nothing_is_lost(load, currency, files):
    network = load("plant.yaml", PLANT.replace("CURRENCY", currency))
    for name, format in files:
        assert len(waterplug.write(network, name, format=format)) == 1
    again = waterplug.read(name)
    assert again == network
    assert Costs(again).annual_cost == pytest.approx(Costs(network).annual_cost)


def test_dataframes_hold_it_all(plant):
    frames = to_dataframes(plant)
    assert list(frames) == ["Limits", "Economics", "Pipes", "Connections"]
    assert waterplug.from_dataframe(frames) == plant
    frames["Limits"].loc[0, "Price (EUR/m3)"] = 2.5
    assert waterplug.from_dataframe(frames).by_name["Mains"].price == 2.5


def test_an_edit_keeps_the_costs_and_gives_a_reject_its_row(plant):
    waterplug.write(plant, "a.xlsx")
    waterplug.write(plant, "a.csv", format="matching-matrix")
    for name in ("a.xlsx", "a.csv"):
        changed = waterplug.read(name).with_flows({**plant.flows, ("NF reject", "Sewer"): 1})
        waterplug.write(changed, name)
        assert waterplug.read(name).flows == changed.flows
        assert same_limits(waterplug.read(name), plant)


def test_a_lock_at_zero_is_written_or_named(plant, caplog):
    shut = replace(plant, locked_shut=[("Rinse", "Boiler")])
    for name in ("a.csv", "b.xlsx"):
        waterplug.write(shut, name)
        assert waterplug.read(name) == shut
    assert "locked" not in caplog.text
    waterplug.write(shut, "c.csv", format="matching-matrix")
    assert "cannot mark connections as locked" in caplog.text


def test_the_same_limits_in_other_words(plant):
    def changed(name, **values):
        nodes = [replace(n, **values) if n.name == name else n for n in plant.nodes]
        return replace(plant, nodes=nodes)

    alike = [
        replace(plant, pipes=plant.pipes[::-1], one_of=[("NF", "RO"), ("RO", "Bio")]),
        replace(plant, units=replace(plant.units, contaminants={"EC": "µS/cm"})),
        changed("NF", rejection={"COD": 0.5, "EC": 0}),
        changed("Sewer", load_price={"COD": 0.6, "EC": 0}),
    ]
    unlike = [
        replace(plant, pipes=plant.pipes[1:]),
        replace(plant, one_of=plant.one_of[1:]),
        replace(plant, economics=replace(plant.economics, hours=8000)),
        replace(plant, piping=Cost()),
        replace(plant, units=replace(plant.units, contaminants={"EC": "NTU"})),
        changed("RO", cost=Cost(1)),
        changed("RO", position=(165, 161)),
    ]
    assert [same_limits(plant, other) for other in alike] == [True] * len(alike)
    assert [same_limits(plant, other) for other in unlike] == [False] * len(unlike)


def table(header, cell, kind="freshwater", below=""):
    removal = "0.5" if kind == "treatment" else ""
    rows = f"A,{kind},,{removal},{cell}\nB,demand,1,,\n"
    return f"Name,Kind,Flow (m3/d),Removal COD,{header}\n{rows}\n{below}"


FACTOR = "Setting,Value\nAnnual factor,0.1\n"


@pytest.mark.parametrize(
    ("header", "cell", "kind", "key", "value"),
    [
        ("Price (€/m3)", "1.9", "freshwater", "price", 1.9),
        ("Price", "€1.90", "freshwater", "price", 1.9),
        ("Water cost [$/1000 gal]", "3.785411784", "freshwater", "price", 1),
        ("Tariff (Rs/kL)", "45", "freshwater", "price", 45),
        ("Price per m³ (£)", "2", "freshwater", "price", 2),
        ("Cost ($/ML)", "900", "freshwater", "price", 0.9),
        ("price usd/t", "2", "discharge", "price", 2),
        ("COD charge (€/kg)", "0.6", "discharge", "load_price", {"COD": 0.6}),
        ("Load price COD ($/lb)", "0.45359237", "discharge", "load_price", {"COD": 1}),
        ("Capital cost (k€)", "30", "treatment", "cost", Cost(fixed=30000)),
        ("CAPEX (M$)", "1.5", "treatment", "cost", Cost(fixed=1.5e6)),
        ("Price (€/m3)", "0.4", "treatment", "cost", Cost(per_tonne=0.4)),
        ("Scale cost (EUR at 1 t/h)", "9", "treatment", "cost", Cost(scale=9)),
        ("Recovery (%)", "75", "treatment", "recovery", 0.75),
        ("Fixed outlet COD (g/L)", "0.03", "treatment", "outlet", {"COD": 30}),
        ("Optional?", "Yes", "treatment", "optional", True),
        ("X (ft),Y (km)", "-100,2", "freshwater", "position", (-30.48, 2000)),
    ],
)
def test_costs_as_they_are_typed(load, header, cell, kind, key, value):
    network = load("a.csv", table(header, cell, kind, FACTOR))
    assert getattr(network.by_name["A"], key) == value


@pytest.mark.parametrize(
    "settings",
    [
        "Setting,Value\nCurrency,€\nOperating hours (h/y),6000\nInterest (%),8\nYears,10\n"
        "Pipe cost (EUR/ft),30.48\nPumping cost (€/m3),0.02\n",
        "Economics\nParameter,Value,Unit\nHours,6000,h\nDiscount rate,8,%\nPlant life,10,years\n"
        "Piping cost per metre,100,€\nPipe cost,0.02,€/m3\n",
        "Currency,€\nAnnual operating hours,6000\nInterest rate,8%\nLifetime,10\n"
        "Pipe fixed cost per m,100\nPipe operating cost,0.02\n",
    ],
)
@pytest.mark.parametrize("is_above", [False, True])
def test_settings(load, settings, is_above):
    limits = table("Price", 1)
    network = load("a.csv", f"{settings}\n{limits}" if is_above else limits + settings)
    assert network.economics == Economics("€", 6000, interest=0.08, years=10)
    assert network.piping == Cost(per_tonne=0.02, per_metre=Cost(fixed=100))
    assert list(network.by_name) == ["A", "B"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("Price", -1), "2:5: error schema: freshwater.A.price must be at least 0"),
        (table("Price (€)", 1, below=FACTOR), "1:5: error unit: '€'"),
        (table("Scale cost (€)", 1, "treatment", FACTOR), "the flows here are in m3/d"),
        (table("Recovery", 75, "treatment"), "2:5: .*write a share"),
        (table("Price", 1, below=FACTOR + "Intrest,0.1\n"), "7:1: .*did you mean 'Interest'"),
        (table("Price", 1, below=FACTOR + "Water price,2\n"), "unknown setting 'Water price'"),
        (table("Price", 1, below=FACTOR + "Hours (h/week),80\n"), "'h/week' is no unit of Hours"),
        (table("Price", 1, below=FACTOR + "Hours,9000\n"), "7:2: .*at most 8,784"),
        (table("Price", 1, below="From,To,Length\nA,C,5\n"), "6:2: .*unknown node 'C'"),
        (table("Price", 1, below="From,To,Length\nA,B,-5\n"), "6:3: .*at least 0"),
        (table("Price", 1, below="From,To,Length\nA,B,5\nA,B,6\n"), "listed twice"),
        (table("Price", 1, below="From,To,Built,Lenght\nA,B,x,5\n"), "did you mean 'Length'"),
        (table("Price", 1, below="From,To,Lenght (m)\nA,B,5\n"), "did you mean 'Length'"),
        (table("Price", 1, below="Distance (furlong),B\nA,5\n"), "no known unit of length"),
        ("From,To,Length (m),Max flow (t/h)\nFW,WW,5,9\n", "it has only pipes"),
        ("Distance (m),A,WW\nFW,5,9\nA,,4\n", "it has only pipes"),
        ("Distances\n,A,WW\nFW,5,9\nA,,4\n", "it has only pipes"),
    ],
)
def test_bad_costs_are_refused_where_they_stand(refusal, text, cause):
    assert re.search(cause, refusal("a.csv", text), re.DOTALL)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("Price (cents/m3)", 1), "1:5: .*'cents/m3' is no known unit of Price"),
        (table("Price (€/year)", 1), "1:5: .*'€/year'"),
        (table("Prise (€/m3)", 1), "'Prise' is not read.*did you mean 'Price'"),
        (table("Standing charge", 1), "'Standing charge' is not read"),
        (table("Cost", 1), "may be by the tonne, or be capital"),
        (table("Price (€/m3)", "$1"), "2:5: .*this is in \\$, and other sums are in €"),
        (table("Fixed cost", 1), "2:5: .*'Fixed cost' is for treatment nodes"),
        (table("Fixed cost", 1, "treatment"), "2:5: .*nothing says how much of it is paid"),
        (table("Optional", "maybe", "treatment"), "2:5: .*must be yes, no or empty"),
        (table("One of", 1, "treatment"), "2:5: .*alone in the group '1'"),
        (table("X (m)", 1), "2:5: .*an X but no Y"),
        (table("Position", '"1, 2"'), "two columns, 'X \\(m\\)'"),
    ],
)
def test_a_cost_that_cannot_be_used_is_a_warning(load, text, cause):
    network = load("a.csv", text)
    (warning,) = network.findings
    assert warning.rule == "unread-limit"
    assert re.search(cause, str(warning), re.DOTALL)
    assert not network.has_costs


LIMITS = [["Name", "Kind", "Load (kg/h)"], ["Well", "freshwater"], ["P", "operation", 1]]
LIMITS += [["Q", "operation", 2]]
FLOWS = [["From", "To", "Flow"], ["Well", "P", 3]]
NAMES = ["Well", "P", "Q"]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Site": [["Distance (m)", "P", "Q"], ["Well", 10, 20], ["P", None, 30]]},
        {"Distances": [[None, *NAMES], ["Well", "-"], ["P", 10, "-"], ["Q", 20, 30, "-"]]},
        {
            "Site": [
                ["Pipe lengths in km"],
                ["From/To", "P", "Q"],
                ["Well", 0.01, 0.02],
                ["Q", 0.03],
            ]
        },
        {"Site": [["m", "P", "Q"], ["Well", 10, 20], ["P", None, 30], ["Q", 0]]},
    ],
)
def test_a_triangle_of_distances_holds_both_ways(load, sheets):
    network = load("a.xlsx", {"Limits": LIMITS, **sheets, "Flows": FLOWS})
    lengths = {("Well", "P"): 10, ("Well", "Q"): 20, ("P", "Q"): 30, ("Q", "P"): 30}
    assert {pipe.pair: pipe.length for pipe in network.pipes} == lengths
    assert network.flows == {("Well", "P"): 3}


def test_distances_pipes_and_prices_on_their_own_sheets(load):
    sheets = {
        "Limits": LIMITS,
        "Distances": [[None, "P", "Q"], ["P", None, 30], ["Q", 45]],
        "Pipes": [["From", "To", "Capacity (m3/d)", "Existing"], ["P", "Q", 48, True]],
        "Tariffs": [["Supply", "Price ($/m3)"], ["Well", 2]],
        "Site": [["Unit", "X", "Y"], ["Well", 0, 1], ["P", 2, 3]],
    }
    network = load("a.xlsx", sheets)
    assert set(network.pipes) == {Pipe("P", "Q", 30, 2, True), Pipe("Q", "P", 45)}
    assert (network.by_name["Well"].price, network.by_name["P"].position) == (2, (2, 3))
    assert network.connections == ()


def test_a_group_title_gives_its_unit(load):
    network = load(
        "a.csv", "Name,Kind,Load,Position (km),\n,,,X,Y\nP,operation,1,2,3\nW,freshwater\n"
    )
    assert network.by_name["P"].position == (2000, 3000)


def test_costs_that_are_not_read_are_named(load):
    flows = [[*FLOWS[0], "Cost (€)"], [*FLOWS[1], 9]]
    book = {"Limits": LIMITS, "Flows": flows, "Shop": [["Item", "Price"], ["Valve", 9]]}
    messages = [finding.message for finding in waterplug.check(load("a.xlsx", book))]
    assert "the column 'Cost' is ignored in a list of connections" in messages
    assert "the sheet 'Shop' is not read; it has 'Valve, 9'" in messages
