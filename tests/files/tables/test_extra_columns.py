"""What engineers keep beside their limits must neither stop a file nor change its network."""

import pytest

import waterplug

OPERATIONS = """\
Operation,Load (kg/h),Max inlet (ppm),Max outlet (ppm)
Rinse,2,0,100
Wash,8,100,500
"""
KINDS = """\
Name,Kind,Flow (t/h),Contaminant,Concentration (ppm),Max inlet (ppm),Removal
Mains,freshwater,,COD,5,,
Condensate,source,20,COD,100,,
Boiler,demand,12,COD,,50,
Filter,treatment,,COD,,,0.9
"""
FLOWS = "From,To,Flow (t/h)\nFW,Rinse,20\nRinse,Wash,20\nWash,WW,20\n"


def with_column(table, header, *cells):
    first, *rows = table.splitlines()
    return "\n".join([f"{first},{header}", *(f"{r},{cells[n % 2]}" for n, r in enumerate(rows))])


def sheets(**tables):
    return {name: [row.split(",") for row in text.splitlines()] for name, text in tables.items()}


def essence(network):
    return network.nodes, network.connections, network.pipes, network.economics, network.piping


def warnings(network):
    return [f for f in waterplug.check(network) if f.rule == "unread-limit"]


@pytest.mark.parametrize("table", [OPERATIONS, KINDS], ids=["operations", "kinds"])
@pytest.mark.parametrize(
    ("header", "cells", "is_warned_of"),
    [
        ("Built", (1987, 2004), True),
        ("Existing", ("yes", "planned"), True),
        ("Optional", ("maybe", "no"), True),
        ("Alternative", ("dry cleaning", "none"), True),
        ("Cost", (12000, 5000), True),
        ("Cost centre", (4711, 4712), True),
        ("Capex (k€)", (10, 20), True),
        ("Price", (2, "TBD"), True),
        ("Recovery (%)", (80, 70), True),
        ("X", (1, 2), True),
        ("Coordinates", ('"51.2, 4.4"', '"51.3, 4.5"'), True),
        ("Conductivity (µS/cm)", (100, 200), True),
        ("Production (t/y)", (100, 200), True),
        ("Min run time (h)", (2, 3), True),
        ("Batch time (min)", (20, 30), True),
        ("Quantity", (2, 1), True),
        ("Volume (m3)", (16, 24), True),
        ("Added", (2019, 2020), True),
        ("Quality", ("soft", "any"), False),
        ("Salt", ("yes", "no"), False),
        ("Host", ("a", "b"), False),
        ("Area", ("Process", "Treatment"), False),
        ("Water source", ("fresh", "process"), False),
    ],
)
def test_a_column_for_other_ends(load, table, header, cells, is_warned_of):
    network = load("a.csv", with_column(table, header, *cells))
    assert essence(network) == essence(load("b.csv", table))
    assert bool(warnings(network)) == is_warned_of


@pytest.mark.parametrize(
    ("name", "table", "is_warned_of"),
    [
        ("Costs", "Operation,Cost (EUR)\nRinse,1200\nWash,4000", True),
        ("Economics", "Parameter,Value\nInterest rate,8%", True),
        ("Economics", "Parameter,Value,Unit\nOperating hours,80,h/week", True),
        ("Settings", "Setting,Value\nOperating hours,8000\nWater price,1.2", True),
        ("Pipes", "From,To,Length (m)\nRinse,Wash,20\nRinse,Sump,4", True),
        ("Pipes", "From,To,Installed\nRinse,Wash,1999", True),
        ("Distances", ",Rinse,Wash,Gate\nRinse,0,20,50\nWash,20,0,n/a", True),
        ("Layout", "Name,X,Y\nRinse,1,2\nWash,3,4\nOffice,5,6", True),
        ("Effluent", "Month,Flow (m3/d),COD (mg/L)\nJan,20,90\nFeb,21,95", True),
        ("Meters", "Name,Flow (t/h)\nRinse,20\nWash,21", True),
        ("Cover", "Water audit,\nPrepared for,the dye house", False),
        ("# Meters", "Name,Flow (t/h)\nRinse,20\nWash,21", False),
    ],
)
def test_a_sheet_for_other_ends(load, name, table, is_warned_of):
    network = load("a.xlsx", sheets(Data=OPERATIONS, Net=FLOWS, **{name: table}))
    assert essence(network) == essence(load("b.xlsx", sheets(Data=OPERATIONS, Net=FLOWS)))
    assert bool(warnings(network)) == is_warned_of


def test_only_the_faulty_cost_is_left_out_and_each_warning_comes_once(load, save):
    limits = "Name,Kind,Load (kg/h),Price (€/m3),X,Floor\nFW,freshwater,,2,1,\nP,operation,1,,,3\n"
    save("a.limits.csv", limits)
    network = load("a.csv", "From,To,Flow (t/h)\nFW,P,1\nP,WW,1\n")
    assert network.by_name["FW"].price == 2
    labels = [finding.message.split("'")[1] for finding in warnings(network)]
    assert labels == ["X", "Floor"]
