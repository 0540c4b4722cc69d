"""Treatments and money, against hand calculation, and the faults that a file may have in them."""

from dataclasses import replace

import pytest

import waterplug
from waterplug import Balance, Costs, InputError, Units

PLANT = """\
waterplug: 1
contaminants: [COD, TDS]
economics: {currency: EUR, hours: 1000, interest: 0.1, years: 2}
piping: {fixed: 100, exponent: 0.5, per_tonne: 0.01, per_metre: {fixed: 2, scale: 1}}
freshwater:
  Mains: {price: 2, concentration: {TDS: 400}, position: [0, 0]}
operations:
  Wash: {flow: 16, load: {COD: 8}, position: [30, 40]}
demands:
  Boiler: {flow: 12, max_in: {TDS: 50}, position: [0, 10]}
treatments:
  Bio: {outlet: {COD: 20}, cost: {fixed: 1000, scale: 50, exponent: 0.5}, position: [30, 0]}
  RO: {recovery: 0.75, rejection: {TDS: 0.9}, built: true, position: [0, 20],
       cost: {fixed: 9999, per_tonne: 0.5}}
  Still: {removal: {TDS: 1}, optional: true, min_flow: 5, water_loss: 1, cost: {fixed: 7}}
discharges:
  Sewer: {price: 1, load_price: {TDS: 0.5}, position: [0, 120]}
one_of: [[RO, Still]]
pipes:
  - {from: Mains, to: Wash, built: true, max_flow: 20}
  - {from: RO, to: Boiler, length: 0}
connections:
  - {from: Mains, to: Wash, flow: 16}
  - {from: Wash, to: Bio, flow: 16}
  - {from: Bio, to: RO, flow: 16}
  - {from: RO, to: Boiler, flow: 12}
  - {from: RO reject, to: Sewer, flow: 4}
"""


@pytest.fixture
def read(tmp_path):
    def changed(old="", new=""):
        assert old in PLANT
        (path := tmp_path / "plant.yaml").write_text(PLANT.replace(old, new))
        return waterplug.read(path)

    return changed


def errors(network):
    return [(f.rule, f.message) for f in waterplug.check(network) if f.severity == "error"]


def test_a_fixed_outlet_and_a_membrane(read):
    """The reject has 16 × 400 − 12 × 40 g/h of TDS in 4 t/h. COD passes the membrane as it is."""
    outlet = Balance(network := read()).outlet
    assert outlet["Bio"] == pytest.approx({"COD": 20, "TDS": 400})
    assert outlet["RO"] == pytest.approx({"COD": 20, "TDS": 40})
    assert outlet["RO reject"] == pytest.approx({"COD": 20, "TDS": 1480})
    assert errors(network) == []


def test_the_annual_cost(read):
    costs, factor = Costs(read()), 0.1 * 1.1**2 / (1.1**2 - 1)
    pipes = (100 + 40 * (2 + 4)) + (100 + 50 * (2 + 4)) + 100 + (100 + 100 * (2 + 2))
    assert costs.breakdown == pytest.approx(
        {
            "water": 1000 * 16 * 2,
            "discharge": 1000 * (4 * 1 + 4 * 1.48 * 0.5),
            "treatment": factor * (1000 + 50 * 4) + 1000 * 16 * 0.5,
            "pipes": factor * pipes + 1000 * 0.01 * 64,
        }
    )
    assert costs.capital == pytest.approx(1200 + pipes)
    assert costs.annual_cost == pytest.approx(sum(costs.breakdown.values()))
    bill = costs.to_dataframe()
    assert bill["length"].tolist() == [70, 40, 50, 0, 100]
    assert bill["capital"].tolist() == pytest.approx([0, 340, 400, 100, 500])


@pytest.mark.parametrize("name", ["copy.yaml", "copy.json", "copy.csv"])
def test_a_cost_does_not_depend_on_the_files_units(read, name, tmp_path):
    network = read()
    waterplug.write(replace(network, units=Units("gpm", "ppb", "lb/h")), tmp_path / name)
    again = waterplug.read(tmp_path / name)
    assert Costs(again).annual_cost == pytest.approx(Costs(network).annual_cost)
    assert again.pipes[0].max_flow == pytest.approx(20)


def test_a_graph_and_a_dataframe_hold_it_all(read):
    network = read(
        "connections:\n", "connections:\n  - {from: RO, to: Wash, flow: 0, locked: yes}\n"
    )
    assert network.locked_shut == (("RO", "Wash"),)
    for again in (
        waterplug.from_networkx(network.to_networkx()),
        waterplug.from_dataframe(network.to_dataframe(), network),
    ):
        assert again.flows == network.flows
        assert replace(again, connections=()) == replace(network, connections=())


@pytest.mark.parametrize(
    ("old", "new", "rule", "words"),
    [
        ("max_flow: 20", "max_flow: 10", "pipe-capacity", "60% over the pipe's max_flow of 10 t/h"),
        ("[[RO, Still]]", "[[RO, Bio]]", "one-of", "RO and Bio are used"),
        ("optional: true, ", "", "water-balance", "Still gets 0 t/h, loses 1 t/h"),
        ("Sewer, flow: 4", "Sewer, flow: 0", "water-balance", "RO reject should give 4 t/h"),
    ],
)
def test_the_new_limits_are_checked(read, old, new, rule, words):
    assert words in dict(errors(read(old, new)))[rule]


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("price: 2", "price: -2", 6, "price must be at least 0"),
        ("price: 2", "price: .inf", 6, "must have a bound"),
        ("recovery: 0.75", "recovery: 75", 13, "recovery must be less than 1"),
        ("recovery: 0.75", "recovery: 0", 13, "recovery must be more than 0"),
        ("recovery: 0.75, ", "", 13, "a rejection but no recovery"),
        ("recovery: 0.75", "recovery: 0.75, removal: {COD: 0.5}", 13, "both a removal and"),
        ("recovery: 0.75", "recovery: 0.75, outlet: {COD: 5}", 13, "cannot have a fixed outlet"),
        ("recovery: 0.75", "recovery: 0.75, reject: Sewer", 13, "cannot be named 'Sewer'"),
        ("outlet: {COD: 20}, ", "", 12, "needs 'removal' or 'rejection' or 'outlet'"),
        (", position: [30, 0]", "", 12, "nothing gives the length of Wash -> Bio and Bio -> RO"),
        ("[30, 0]", "[30]", 12, "two numbers"),
        (", interest: 0.1, years: 2", "", 4, "how much of it is paid each year"),
        (", years: 2", "", 3, "interest but no years"),
        ("years: 2", "years: 2, annual_factor: 0.2", 3, "both annual_factor and interest"),
        ("scale: 1}}", "scale: 1, exponent: 0.9}}", 4, "an exponent of its own"),
        ("[[RO, Still]]", "[[RO, Wash]]", 18, "'Wash' is none"),
        ("from: RO, to: Boiler, length", "from: Mains, to: Wash, length", 21, "listed twice"),
        ("to: RO, flow", "to: RO reject, flow", 25, "an outlet of RO, so it cannot take water"),
    ],
)
def test_bad_input_is_located(read, old, new, line, words):
    with pytest.raises(InputError) as caught:
        read(old, new)
    assert [f.location.line for f in caught.value.findings if words in str(f)] == [line]


def test_with_costs_no_supply_is_implied(tmp_path):
    (path := tmp_path / "plant.yaml").write_text(
        "waterplug: 1\ndischarges: {WW: {price: 1}}\nconnections: [{from: FW, to: WW, flow: 1}]"
    )
    with pytest.raises(InputError, match="no supply is implied"):
        waterplug.read(path)


def test_a_contaminant_keeps_a_unit_of_its_own(tmp_path):
    (path := tmp_path / "plant.yaml").write_text(
        """\
waterplug: 1
units: {concentration: g/L, contaminants: {EC: mS/cm, Hardness: mg/L as CaCO3}}
contaminants: [EC, Hardness, COD]
freshwater: {FW: {concentration: {EC: 0.6, Hardness: 90, COD: 0.01}}}
demands: {Boiler: {flow: 1, max_in: {EC: 0.5, Hardness: 60, COD: 1}}}
connections: [{from: FW, to: Boiler, flow: 1}]
"""
    )
    network = waterplug.read(path)
    assert network.nodes[0].concentration == {"EC": 600, "Hardness": 90, "COD": 10}
    for name in ("copy.json", "copy.csv"):
        waterplug.write(network, tmp_path / name)
        assert [message for _, message in errors(tmp_path / name)] == [
            "Boiler receives EC at 0.6 mS/cm, 20% over its limit of 0.5 mS/cm",
            "Boiler receives Hardness at 90 mg/L as CaCO3, 50% over its limit of 60 mg/L as CaCO3",
        ]


def test_the_cost_budget_and_the_baseline(read):
    cheap = read("price: 2", "price: 1.5")
    network, cost = read(), Costs(read()).annual_cost
    assert waterplug.check(network, select=["cost-budget"], max_cost=cost) == []
    (over,) = waterplug.check(network, select=["cost-budget"], max_cost=cost / 1.25)
    assert (over.rule, over.miss) == ("cost-budget", pytest.approx(0.25))
    (risen,) = waterplug.check(network, select=["baseline"], baseline=cheap)
    assert (risen.miss, risen.hint) == (
        pytest.approx(8000 / (cost - 8000)),
        "it rose most in water",
    )
