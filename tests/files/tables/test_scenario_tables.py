"""Scenarios in tables: a column of them, or a column or a sheet for each."""

from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from support import run

import waterplug
from waterplug import Pipe
from waterplug.model.scenarios import surviving


def rows(text):
    def cell(text):
        return float(text) if text[:1].isdigit() else text or None

    return [list(map(cell, line.split(","))) for line in text.split("\n")]


def book(**sheets):
    return {name.replace("_", " "): rows(text) for name, text in sheets.items()}


HEAD = "Operation,Load (kg/h),Max inlet (ppm),Max outlet (ppm)\n"
USUAL, SUMMER = HEAD + "Washer,2,50,400\nRinse,1,0,100", HEAD + "Washer,3,50,400\nRinse,1,0,100"
SHARES = "Scenario,Share (%),Stopped\nSummer,30,"
LIMITS = {
    "a column of them": book(
        Limits=f"Scenario,{HEAD},Washer,2,50,400\n,Rinse,1,0,100\nsummer,Washer,3,,"
    ),
    "a column for each": book(
        Limits="Operation,Load (kg/h),Load Summer (g/h),Max inlet (ppm),Max outlet (ppm)\n"
        "Washer,2,3000,50,400\nRinse,1,,0,100"
    ),
    "under a title": book(
        Limits="Operation,Load (kg/h),,Max inlet (ppm),Max outlet (ppm)\n,Base,Summer,,\n"
        "Washer,2,3,50,400\nRinse,1,1,0,100"
    ),
    "a rate": book(Limits=f"{HEAD[:-1]},Rate Summer\nWasher,2,50,400,1.5\nRinse,1,0,100,"),
    "a table for each": book(Limits=f"{USUAL}\n\nSummer\n{SUMMER}"),
    "rows under a node": book(
        Limits=f"{HEAD[:-1]},Season\nWasher,2,50,400\n,3,,,Summer\nRinse,1,0,100"
    ),
    "a sheet for each": book(Limits_Summer=SUMMER, Limits=USUAL),
}
BASE = {("FW", "Washer"): 5, ("FW", "Rinse"): 10, ("Washer", "WW"): 5, ("Rinse", "WW"): 10}
HOT = {("FW", "Rinse"): 10, ("Rinse", "Washer"): 10, ("Washer", "WW"): 10}
WIDE = "FW,Washer,5,\nFW,Rinse,10,10\nWasher,WW,5,10\nRinse,WW,10,-\nRinse,Washer,,10"


def listed(flows, lead=""):
    return "".join(f"\n{lead}{a},{b},{flow}" for (a, b), flow in flows.items())


LIST, MATRIX = "From,To,Flow (t/h)", "Flow (t/h),Washer,Rinse,WW\n"
FLOWS = {
    "a column of them": book(Flows=f"Case,{LIST}{listed(BASE, ',')}{listed(HOT, 'Summer,')}"),
    "a column for each": book(Flows=f"{LIST},Summer (t/h)\n{WIDE}\nTotal,,30,30"),
    "with no units": book(Flows=f"From,To,Flow,Flow Summer\n{WIDE}"),
    "with a name for the base": book(Flows=f"From,To,Normal (t/h),Summer (t/h)\n{WIDE}"),
    "under a title": book(Flows=f"{LIST},\n,,Base,Summer\n{WIDE}"),
    "under their names": book(Flows=f",,Base,Summer\n{LIST},Flow (t/h)\n{WIDE}"),
    "a sheet for each": book(Summer_flows=LIST + listed(HOT), Flows=LIST + listed(BASE)),
    "a matrix for each": book(
        Flows=f"{MATRIX}FW,5,10,\nWasher,,,5\nRinse,,,10",
        Summer=f"{MATRIX}FW,,10,\nWasher,,,10\nRinse,10,,",
    ),
}
PLANT = book(Scenarios=SHARES) | LIMITS["a column of them"]


def flows_of(network):
    return {name: dict(view.flows) for name, view in network.by_scenario.items()}


def loads_of(network):
    views = network.by_scenario.items()
    return {name: [v.by_name[n].pickup("C") for n in ("Washer", "Rinse")] for name, v in views}


def by_map(name):
    run("init", name, "--map", Path(name).with_suffix(".map.yaml"))
    return waterplug.read(name)


@pytest.mark.parametrize("layout", LIMITS)
def test_limits_by_scenario(load, layout):
    network = load("plant.xlsx", book(Scenarios=SHARES) | LIMITS[layout])
    assert network.shares == {"base": 0.7, "Summer": 0.3}
    assert loads_of(network) == {"base": [2, 1], "Summer": [3, 1]}
    assert list(network.scenarios[0].changes) == ["Washer"]
    assert not network.findings
    assert by_map("plant.xlsx") == network


@pytest.mark.parametrize("is_mapped", [False, True])
@pytest.mark.parametrize("layout", FLOWS)
def test_flows_by_scenario_are_read_and_edited(load, layout, is_mapped):
    network = load("plant.xlsx", PLANT | FLOWS[layout] | book(Notes="mine"))
    network = by_map("plant.xlsx") if is_mapped else network
    assert flows_of(network) == {"base": BASE, "Summer": HOT}
    assert not network.findings
    new = network.with_flows(HOT).with_flows({**BASE, ("Washer", "Washer"): 1}, "Summer")
    new = surviving(new, ["Washer"]).with_flows(
        {("FW", "Rinse"): 9, ("Rinse", "WW"): 9}, "Washer stopped"
    )
    new = replace(new, pipes=(Pipe("Washer", "Rinse", built=True),))
    waterplug.write(new, "plant.xlsx")
    again = waterplug.read("plant.xlsx")
    assert (flows_of(again), again.pipes) == (flows_of(new), new.pipes)
    assert again.scenarios[1].stopped == ("Washer",)
    assert openpyxl.load_workbook("plant.xlsx")["Notes"]["A1"].value == "mine"


YAML = """\
contaminants: [C]
operations: {Washer: {load: {C: 2}}, Rinse: {load: {C: 1}}}
scenarios: {Summer: {share: 0.3}}
"""


def test_a_wide_list_shares_its_rows_and_keeps_its_totals(save, load):
    save("plant.limits.yaml", YAML)
    network = load("plant.csv", f"{LIST},Summer (t/h)\n{WIDE}\nTotal,,30,30\n")
    new = network.with_flows({("FW", "Rinse"): 12, ("Rinse", "Washer"): 12, ("Washer", "WW"): 12})
    assert waterplug.write(new, "plant.csv") == [Path("plant.csv")]
    assert Path("plant.csv").read_text() == (
        f"{LIST},Summer (t/h)\nFW,Rinse,12,10\nWasher,WW,12,10\nRinse,Washer,12,10\nTotal,,36,30\n"
    )


def test_a_plain_list_gains_a_column_and_a_limits_table_gains_rows(save, load):
    limits = save("plant.limits.csv", USUAL + "\n")
    new = surviving(load("plant.csv", LIST + listed(BASE) + "\n"), ["Rinse"])
    new = new.with_flows({("FW", "Washer"): 5, ("Washer", "WW"): 5}, "Rinse stopped")
    waterplug.write(replace(new, pipes=(Pipe("Rinse", "Washer", built=True),)), "plant.csv")
    assert Path("plant.csv").read_text().splitlines()[::3] == [
        f"{LIST},Scenario",
        "Washer,WW,5,",
        "Washer,WW,5,Rinse stopped",
    ]
    assert limits.read_text().startswith(USUAL)
    again = waterplug.read("plant.csv")
    assert (again.scenarios, again.pipes[0].pair) == (new.scenarios, ("Rinse", "Washer"))


def test_the_first_scenario_stands_for_a_base_that_is_not_given(load, caplog):
    sheets = book(Scenarios="Season,Share\nWinter,0.7\nSummer,0.3", Winter=USUAL, Summer=SUMMER)
    sheets |= book(Flows=f"From,To,Winter (t/h),Summer (t/h)\n{WIDE}")
    network = load("plant.xlsx", sheets)
    assert "'Winter' is read as the base scenario" in caplog.text
    assert loads_of(network) == {"base": [2, 1], "Summer": [3, 1]}
    assert flows_of(network) == {"base": BASE, "Summer": HOT}
    assert by_map("plant.xlsx") == network


def test_another_limiting_flow_is_a_rate(load):
    head = "Operation,Limiting flow (t/h),Max inlet (ppm),Max outlet (ppm)\nRinse,10,0,100\n"
    sheets = book(
        Scenarios=SHARES, Limits=f"{head}Washer,20,0,100", Summer=f"{head}Washer,30,0,100"
    )
    assert loads_of(load("plant.xlsx", sheets)) == {"base": [2, 1], "Summer": [3, 1]}


@pytest.mark.parametrize(
    ("scenario", "share", "stopped"),
    [
        ("Szenario", "Anteil", "Stillstand"),
        ("Escenario", "Proporción", "Parado"),
        ("Cenário", "Proporção", "Parado"),
        ("Scénario", "Part", "À l'arrêt"),
        ("工况", "占比", "停运"),
    ],
)
def test_scenarios_in_other_languages(load, scenario, share, stopped):
    sheets = book(S=f"{scenario},{share},{stopped}\nX1,0.1,Washer; Rinse", Limits=USUAL)
    (only,) = load("plant.xlsx", sheets).scenarios
    assert (only.name, only.share, only.stopped) == ("X1", 0.1, ("Washer", "Rinse"))


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        (book(Winter=USUAL, Summer=SUMMER), "columns Scenario and Share"),
        (book(Limits=USUAL) | FLOWS["a sheet for each"], "columns Scenario and Share"),
        (book(Limits=USUAL, F=f"From,To,A (t/h),B (t/h)\n{WIDE}"), "columns Scenario and Share"),
        (book(Limits=USUAL) | FLOWS["a column for each"], "table of scenarios"),
        (PLANT | book(F=f"Scenario,{LIST}{listed(BASE, ',')}{listed(HOT, 'Sumer,')}"), "'Summer'?"),
        (book(Scenarios=SHARES, Limits=USUAL, Summer=f"{SUMMER}\nWahser,1,0,9"), "'Washer'?"),
        (book(Scenarios=SHARES, Limits=USUAL, Summer=f"{HEAD}Rinse,1,any,100"), "cannot lift"),
        (
            book(Limits=f"Case,{HEAD}Base,Washer,2,,400\n,Rinse,1,,100\nHot,Washer,3\n,Rinse,,20"),
            "this row has no scenario",
        ),
        (book(Scenarios=f"{SHARES}Dryer", Limits=USUAL), "Scenarios!C2: error unknown-name"),
        (book(Scenarios=f"{SHARES}\nBase,50", Limits=USUAL, Summer=SUMMER), "add up to 0.8"),
    ],
)
def test_refusals_name_the_cause_or_the_way(refusal, sheets, words):
    assert words in refusal("plant.xlsx", sheets)


def test_what_is_not_declared_is_no_scenario(load):
    network = load("a.xlsx", book(Limits=USUAL, F=f"{LIST},Summer (t/h){listed(BASE)},7"))
    assert flows_of(network) == {"base": BASE}
    assert "table of scenarios" in network.findings[0].hint
    titled = load("c.xlsx", PLANT | book(F=f"Site,,Summer\n{LIST}{listed(BASE)}"))
    assert flows_of(titled) == {"base": BASE, "Summer": {}}
    tagged = load("b.xlsx", book(Limits=USUAL, F=f"Scenario,{LIST}{listed(BASE, 'As built,')}"))
    assert flows_of(tagged) == {"base": BASE}


@pytest.mark.parametrize("table", ["Season,Share\nWet,60\nDry,70", "Mode,Offline\nNight,yes"])
def test_a_faulty_table_that_no_other_speaks_of_is_left_out(load, table):
    network = load("a.xlsx", book(Limits=USUAL, Site=table))
    assert not network.scenarios
    assert "this table is not read" in network.findings[0].message


def test_limits_on_loads_and_ports(load):
    network = load(
        "plant.limits.csv",
        "Name,Kind,Load COD (kg/d),Max inlet COD (ppm),Max load COD (kg/d),Max inlets,Max outlets\n"
        "Washer,operation,48,50,,2,1\nSewer,discharge,,900,120,,\n",
    )
    washer, sewer = network.nodes
    assert (washer.max_in, washer.max_inlets, washer.max_outlets) == ({"COD": 50}, 2, 1)
    assert (sewer.max_in, sewer.max_load) == ({"COD": 900}, {"COD": 5})
    unitless = load("old.csv", "Operation,Max load,Max inlet,Max outlet\nWasher,2,50,400\n")
    assert unitless.nodes[0].load == {"C": 2}


def test_a_scenarios_name_alone_heads_a_demands_flow(load):
    text = f"Demand,Flow (t/h),Summer (t/d),Max COD (ppm)\nTower,10,360,50\n\n{SHARES}\n"
    assert load("plant.csv", text).scenarios[0].changes == {"Tower": {"flow": 15}}


def test_a_limits_file_that_cannot_mark_built_pipes_stays_as_it_is(save, load):
    """The network was read with other limits, so those beside the new file are not its to edit."""
    network = load("old.xlsx", book(Limits=USUAL, F=LIST + listed(BASE)))
    limits = save("plant.limits.csv", USUAL + "\n")
    waterplug.write(replace(network, pipes=(Pipe("Washer", "Rinse", built=True),)), "plant.csv")
    assert limits.read_text() == USUAL + "\n"
    assert waterplug.read("plant.csv").flows == BASE
