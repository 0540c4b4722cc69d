"""A gap in a cooling loop is measured against its blowdown, not against what circulates."""

import pytest
from pytest import approx
from support import run

import waterplug

LIMITS = """\
contaminants: [Salt]
freshwater: {FW: {concentration: {Salt: 200}}}
operations: {Tower: {load: {Salt: 0.5}, water_loss: 8}}
discharges: {WW: {}}
"""


def loop(water=0.0, salt=0.0, circulating=10_000):
    """10 t/h of make-up and 2 of blowdown. The mixer makes ``water`` t/h and ``salt`` kg/h."""
    purge = 2 + water
    each = (2.5 + salt) / purge
    rows = [
        ("FW", "", "MX", 10, 2),
        ("warm", "MX", "Tower", circulating + 10 + water, circulating * each + 2 + salt),
        ("dose", "", "Tower", 0, 0.5),
        ("vapour", "Tower", "", 8, 0),
        ("cold", "Tower", "SP", circulating + purge, (circulating + purge) * each),
        ("back", "SP", "MX", circulating, circulating * each),
        ("WW", "SP", "", purge, purge * each),
    ]
    lines = (",".join(map(str, row)) for row in rows)
    return "\n".join(["Stream,From,To,Water (t/h),Salt (kg/h)", *lines, ""])


@pytest.mark.parametrize(
    ("gap", "finding"),
    [
        ({"water": 0.5}, "block-amount: the recycle through MX, Tower and SP gains 0.5 t/h of wa"),
        ({"water": -0.5}, "loses 0.5 t/h of water, most of it at MX: 25% of what leaves"),
        ({"salt": -0.5}, "loses 0.5 kg/h of Salt, most of it at MX: 20% of what leaves"),
        ({"salt": 0.5}, "p.csv:3:1: error block-quality: the recycle"),
    ],
)
def test_a_gap_at_a_junction_is_found(save, gap, finding):
    save("p.limits.yaml", LIMITS)
    path = save("p.csv", loop(**gap))
    assert finding in run("check", path, exit_code=1).output
    run("simplify", path, "--method", "paper", exit_code=1)


def test_an_understated_load_is_found(save):
    save("p.limits.yaml", LIMITS.replace("0.5", "0.1"))
    output = run("check", save("p.csv", loop()), exit_code=1).output
    assert "gains 0.4 kg/h of Salt, most of it at Tower" in output


def test_a_recycle_of_junctions_alone(save):
    save("p.limits.yaml", "contaminants: []\nfreshwater: {FW: {}}\ndischarges: {WW: {}}\n")
    rows = "FW,,Tank,10\nup,Tank,Pump,10010\nback,Pump,Tank,10000\nWW,Pump,,12\n"
    output = run("check", save("p.csv", "Stream,From,To,Water (t/h)\n" + rows), exit_code=1).output
    assert "gains 2 t/h of water, most of it at Pump" in output


def test_a_gap_is_found_without_limits(save):
    output = run("check", save("p.csv", loop(water=0.5)), exit_code=1).output
    assert "mass-balance: the recycle through MX, Tower and SP gets 10.0" in output


def test_the_rounding_of_a_circulating_stream_is_no_gap(save):
    save("p.limits.yaml", LIMITS)
    run("check", save("p.csv", loop().replace("10010.0,12502.0", "10010.04,12502.04")))


def test_init_sees_the_small_changes_in_a_large_recycle(save):
    path = save("p.csv", loop(circulating=30_000))
    assert "does not pass" not in run("init", path).output
    tower = waterplug.read(path).by_name["Tower"]
    assert (tower.water_loss, tower.load) == (approx(8), approx({"Salt": 0.5}))
