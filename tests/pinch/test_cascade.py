"""Each contaminant's targets, against the textbook cases and against hand calculation."""

import math

import pytest
from support import ROOT

import waterplug

NETWORKS = ROOT / "tests" / "benchmarks" / "networks"


def alone(network):
    return waterplug.target(network, obstacles=0).contaminants[0]


@pytest.mark.parametrize(
    ("name", "freshwater", "wastewater", "pinch"),
    [
        ("wang_smith_1994", 90, 90, (100,)),
        ("olesen_polley_1997", 157.143, 157.143, (100,)),
        ("polley_polley_2000", 70, 50, (150,)),
        ("sorin_bedard_1999", 200, 120, (100, 180)),
        ("prakash_shenoy_2005_hybrid", 155, 135, (100,)),
    ],
)
def test_textbook_targets(name, freshwater, wastewater, pinch):
    found = alone(waterplug.read(NETWORKS / f"{name}.yaml"))
    assert (found.freshwater, found.wastewater) == pytest.approx((freshwater, wastewater), 1e-5)
    assert (found.pinch, found.set_by) == (pinch, "pinch")


def test_the_cascade_of_polley_and_polley():
    found = waterplug.target(waterplug.read(NETWORKS / "polley_polley_2000.yaml"), obstacles=0)
    table = found.to_dataframe()
    assert list(table.concentration) == [0, 20, 50, 100, 150, 200, 250, math.inf]
    assert list(table.net_flow) == [70, 20, -30, -10, 60, -10, 50, 0]
    assert list(table.surplus) == [0, 1.4, 2, 0.5, 0, 3, 2.5, 2.5]


WASH = "operations: {Wash: {load: {C: 4}, max_in: {C: 50}, max_out: {C: 100}}}"
LOOP = "operations: {Wash: {load: {C: 4}, flow: 80, max_in: {C: 50}}}"
CASES = {
    "an impure supply": (f"freshwater: {{Well: {{concentration: {{C: 20}}}}}}\n{WASH}", 50, (100,)),
    "a capped clean supply, and 2 kg/h left for the well": (
        f"freshwater: {{Well: {{concentration: {{C: 50}}}}, FW: {{max_flow: 20}}}}\n{WASH}",
        20 + 40,
        (100,),
    ),
    "a fixed flow that its own water can make up": (LOOP, 40, (100,)),
    "a max_flow that asks for a cleaner inlet": (
        """sources: {S: {flow: 100, concentration: {C: 50}}}
        operations: {Wash: {load: {C: 4}, max_flow: 50, max_in: {C: 50}, max_out: {C: 100}}}""",
        30,
        (50,),
    ),
    "no max_in": ("operations: {Wash: {load: {C: 4}, max_out: {C: 100}}}", 40, (100,)),
    "a cooling tower at four cycles": (
        """freshwater: {FW: {concentration: {C: 100}}}
        operations: {Tower: {load: {}, water_loss: 30, max_out: {C: 400}}}""",
        40,
        (400,),
    ),
    "a gain that is cleaner than the limiting data say": (
        """operations: {U: {load: {C: 0.1}, water_loss: -10, max_in: {C: 90}, max_out: {C: 100}}}
        demands: {D: {flow: 20, max_in: {C: 4}}}""",
        12,
        (10,),
    ),
    "regeneration of 10 t/h at the pinch": (
        f"{WASH}\ntreatments: {{T: {{removal: {{C: 0.8}}, max_flow: 10}}}}",
        40 - 8,
        (100,),
    ),
    "a fixed outlet": (
        f"{WASH}\ntreatments: {{T: {{outlet: {{C: 30}}, max_flow: 10}}}}",
        40 - 7,
        (100,),
    ),
    "a membrane": (
        f"{WASH}\ntreatments: {{T: {{recovery: 0.5, rejection: {{C: 0.8}}, max_flow: 10}}}}",
        40 - 4,
        (100,),
    ),
    "the better of two alternatives": (
        f"""{WASH}\none_of: [[A, B]]
        treatments: {{A: {{removal: {{C: 0.8}}, max_flow: 10, optional: true}}, \
        B: {{removal: {{C: 0.5}}, max_flow: 10, optional: true}}}}""",
        40 - 8,
        (100,),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_by_hand_and_by_design(case, plant, little_effort):
    text, freshwater, pinch = CASES[case]
    found = alone(network := plant(text))
    assert (found.freshwater, found.pinch) == (pytest.approx(freshwater), pinch)
    assert waterplug.design(network).after.freshwater == pytest.approx(freshwater, 1e-3)


@pytest.mark.parametrize(
    ("text", "flows", "pinch", "set_by"),
    [
        (f"{WASH}\nsources: {{S: {{flow: 90, concentration: {{C: 10}}}}}}", (0, 90), (), "nothing"),
        (f"{WASH}\ntreatments: {{T: {{removal: {{C: 0.6}}}}}}", (0, 0), (), "nothing"),
        (f"{WASH}\ndemands: {{D: {{flow: 70, max_in: {{C: 99}}}}}}", (70, 0), (), "water-balance"),
        (f"{WASH}\ndischarges: {{WW: {{max_in: {{C: 80}}}}}}", (50, 50), (100,), "discharge"),
        (
            """operations: {Rinse: {load: {C: 1}, flow: 9, max_in: {C: 0}}}
            treatments: {T: {removal: {C: 0.99}}}""",
            (9, 9),
            (0,),
            "pure-water",
        ),
    ],
)
def test_what_sets_the_target(text, flows, pinch, set_by, plant):
    found = alone(plant(text))
    assert (found.freshwater, found.wastewater) == pytest.approx(flows)
    assert (found.pinch, found.set_by) == (pinch, set_by)


def test_an_operation_with_no_max_out_needs_next_to_nothing(plant, caplog):
    found = waterplug.target(plant("operations: {Wash: {load: {C: 4}, max_in: {C: 50}}}"))
    assert (found.freshwater, found.best) == (0, None)
    assert "nothing says how much water Wash needs" in caplog.text
