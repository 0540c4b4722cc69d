"""The flows, their intervals and the suspects."""

import json
from pathlib import Path

import numpy as np
import pytest
from meters.sites import by_bounded_least_squares, incidence, metered, random_site
from scipy.linalg import null_space
from support import run

import waterplug

HEAD = "From,To,Flow (t/h),Uncertainty (t/h)\n"
LIMITS = """waterplug: 1
contaminants: [Salt]
freshwater: {Mains: {concentration: {Salt: 100}}}
operations: {Tower: {load: {Salt: 0.1}, water_loss: 6, max_out: {Salt: 900}, max_flow: 30}}
treatments: {RO: {recovery: 0.75, rejection: {Salt: 0.9}}}
demands: {Boiler: {flow: 15, max_in: {Salt: 20}}}
discharges: {Sewer: {}}
"""


@pytest.fixture
def solve(save):
    return lambda rows, **options: waterplug.reconcile(save("m.csv", HEAD + rows), **options)


def flows_of(found, key="flow"):
    return [getattr(each, key) for each in found.periods[0].estimates]


def named(found):
    return [[each.meter.name for each in faults] for faults in found.periods[0].suspects]


def test_the_bypass_of_narasimhan_and_jordache(solve):
    ends = ["F,A", "A,B", "A,C", "B,D", "C,D", "D,P"]
    read = [101.91, 64.45, 34.65, 64.2, 36.44, 98.88]
    found = solve("".join(f"{pair},{flow},1.96\n" for pair, flow in zip(ends, read, strict=True)))
    assert flows_of(found) == pytest.approx([100.22, 64.5, 35.72, 64.5, 35.72, 100.22])
    assert flows_of(found, "uncertainty") == pytest.approx([1.96 / 3**0.5] * 6)
    assert (found.periods[0].degrees, named(found)) == (4, [])


@pytest.mark.parametrize("seed", range(30))
def test_against_dense_bounded_least_squares(seed):
    """Large errors and few meters make bounds bind, also on sums of unknown flows."""
    random, truth = np.random.default_rng(seed), random_site(seed, 7)
    frame = metered(truth, random, [pair for pair in truth if random.random() < 0.4], 1.5)
    (period,) = waterplug.reconcile(frame).periods
    flows, statistic = by_bounded_least_squares(frame)
    assert period.statistic == pytest.approx(statistic, abs=1e-4, rel=1e-5)
    is_read = frame.iloc[:, 2].notna().to_numpy()
    freedoms = null_space(np.vstack([incidence(frame), np.eye(len(frame))[is_read]]))
    for each, flow, free in zip(period.estimates, flows, freedoms, strict=True):
        assert each.flow == (None if free @ free > 1e-12 else pytest.approx(flow, abs=1e-3))


def test_the_intervals_cover_the_truth_95_times_in_100(tmp_path):
    import pandas as pd

    random, truth = np.random.default_rng(0), random_site(0, 8)
    unmetered = [pair for pair in truth if pair[1] == "WW"][:3]
    log = pd.concat(metered(truth, random, unmetered).assign(Period=f"P{n}") for n in range(200))
    periods = waterplug.reconcile(log).periods
    hits = [
        abs(e.flow - truth[e.meter.pair]) <= e.uncertainty for p in periods for e in p.estimates
    ]
    assert 0.935 < np.mean(hits) < 0.965
    assert np.mean([bool(each.suspects) for each in periods]) < 0.06


@pytest.mark.parametrize("seed", range(6))
def test_no_result_depends_on_units_or_row_order(seed):
    random, truth = np.random.default_rng(seed), random_site(seed, 9)
    frame = metered(truth, random, [pair for pair in truth if random.random() < 0.2])
    frame.iloc[seed, 2] *= 1.8
    other = frame.sample(frac=1, random_state=seed)
    other.iloc[:, 2:] *= 1000 / 60
    other.columns = ["From", "To", "Flow (L/min)", "Uncertainty (L/min)"]
    first, second = (waterplug.reconcile(each).periods[0] for each in (frame, other))
    for one, same in zip(sorted(first.estimates), sorted(second.estimates), strict=True):
        assert [x or 0 for x in one[1:5]] == pytest.approx([x or 0 for x in same[1:5]])
        assert one.support == same.support
    ties = [{frozenset(s.meter for s in faults) for faults in p.suspects} for p in (first, second)]
    assert ties[0] == ties[1]
    assert [each[:3] for each in first.new_meters] == [each[:3] for each in second.new_meters]


def test_support_and_the_next_meter(solve):
    found = solve("F,A,10,1\nA,B,10,1\nB,P,4,1\nB,C,,\nC,D,,\nD,Q,,\nC,Q,,\n")
    assert flows_of(found, "support") == [*["checked"] * 2, *["unchecked"] * 2, *["unknown"] * 3]
    assert found.periods[0].new_meters == ((("C", "D"), 3, 0, 0.0),)
    with pytest.raises(waterplug.InfeasibleError, match="do not fix C -> D"):
        found.to_network()
    assert solve("F,A,10,1\nA,P,4,1\nA,Q,,\n").periods[0].new_meters[0][:3] == (("A", "Q"), 0, 2)


def test_a_meter_beside_an_estimate_and_one_on_a_whole_node(solve):
    found = solve("F,A,10,1\nF,A,15,7\nA,P,,\nF,B,,\nB,P,,\nF,,30.1,0\n")
    assert flows_of(found) == pytest.approx([10.1, 10.1, 10.1, 20, 20, 30.1])


def test_meters_in_a_row_tie_and_a_leak_never_takes_water_in(solve):
    assert named(solve("F,A,50,1\nA,P,40,1\n")) == [["F -> A"], ["A -> P"], ["leak at A"]]
    assert named(solve("F,A,40,1\nA,P,50,1\n")) == [["F -> A"], ["A -> P"]]
    assert named(solve("F,A,50,1\nA,P,80,1\nA,Q,,\n")) == [["F -> A"], ["A -> P"]]


def test_a_leak_and_a_meter_with_their_sizes(solve):
    rows = "F,A,50,1\nA,B,50,1\nB,C,42,1\nC,D,42,1\nD,E,30,1\nE,G,42,1\nG,P,42,1\n"
    ((meter, leak),) = solve(rows).periods[0].suspects
    assert (meter.meter.name, leak.meter.name) == ("D -> E", "leak at B")
    assert (meter.size, leak.size) == pytest.approx((-12, 8))
    network = solve(rows, set_aside="d->e", leaks="B").to_network()
    assert network.by_name["B"].water_loss == pytest.approx(8)
    assert not [each for each in waterplug.check(network) if each.severity == "error"]


def test_a_meter_stuck_at_zero_is_not_exact(save):
    found = waterplug.reconcile(save("m.csv", "From,To,Flow\nF,A,9\nA,B,0\nB,C,9\nC,P,9\n"))
    assert named(found) == [["A -> B"]]


def test_many_faults_in_a_large_site():
    random, truth = np.random.default_rng(1), random_site(1, 150)
    frame, wrong = metered(truth, random, share=0.01), list(range(21, 500, 60))
    frame.iloc[wrong, 2] += 15
    offered = [
        {s.meter.pair for s in each} for each in waterplug.reconcile(frame).periods[0].suspects
    ]
    assert {list(truth)[n] for n in wrong} in offered


def test_a_recovery_holds_and_stated_values_are_readings(save, solve):
    save("m.limits.yaml", LIMITS)
    found = solve("Mains,RO,,\nRO,Boiler,,\nRO reject,Sewer,,\nMains,Tower,10,0\nTower,Sewer,,\n")
    assert flows_of(found)[:5] == pytest.approx([20, 15, 5, 10, 4])
    assert found.account() == pytest.approx((30, 9, 21, 0))
    assert waterplug.stress(found.to_network()).stops
    found = solve("Mains,Tower,10,0\nTower,Sewer,1,0\n")
    assert named(found) == [["water_loss of Tower"], ["leak at Tower"]]
    network = solve("Mains,Tower,10,0\nTower,Sewer,1,0\n", set_aside="limits").to_network()
    assert network.by_name["Tower"].water_loss == 9


def test_a_reject_is_no_supply_even_with_no_limits(solve):
    found = solve("Mains,RO,20,1\nRO,Boiler,15,1\nRO reject,Drain,,\n")
    assert found.account()[:3] == pytest.approx((20, 5, 15))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("F,A,5,1\nA,P,5,-1\n", "m.csv:3:4: error schema: an uncertainty cannot be negative"),
        ("F,A,5,0\nA,B,5,1\nB,P,7,0\n", r"m.csv:2:3: .* F -> A \(5 t/h\) and B -> P .* 2 t/h is"),
        ("F,A,5,0\nA,P,7,0\nA,Q,,\nA,R,1,1\n", r"F -> A \(5 t/h\) and A -> P \(7 t/h\): 2 t/h"),
        ("F,Tank,5,1\nTank,P,5,1\nTnak,,5,1\n", "m.csv:4:1: .* 'Tnak'.*\n.*did you mean 'Tank'"),
        ("F,A,5,1\n,F,5,1\n", "m.csv:3:2: .*no connection enters F"),
        ("F,A,,\n", "no readings"),
    ],
)
def test_bad_readings(solve, rows, words):
    with pytest.raises(waterplug.InputError, match=words):
        solve(rows)


def test_the_command_writes_nothing_while_there_are_suspects(save):
    save("m.csv", HEAD + "F,A,50,1\nA,P,40,1\n")
    result = run(
        "reconcile", "m.csv", "-o", "out.yaml", "--json", "--report", "r.html", exit_code=1
    )
    (period,) = json.loads(result.stdout)["periods"]
    assert period["suspects"][1:] == [[{"from": "A", "to": "P"}], [{"leak": "A"}]]
    assert not Path("out.yaml").exists()
    assert "cannot tell these apart" in Path("r.html").read_text(encoding="utf-8")
    run("reconcile", "m.csv", "-o", "out.csv", "--set-aside", "A -> P")
    assert waterplug.read("out.csv").flows == {("F", "A"): 50, ("A", "P"): 50}
    assert "did you mean" in run("reconcile", "m.csv", "--set-aside", "A > P", exit_code=2).stderr


def test_periods_become_scenarios(save):
    limits = save("m.limits.yaml", LIMITS.replace("flow: 15", "flow: 15.2"))
    rows = (
        "Mains,RO,20,20.4\nRO,Boiler,,\nRO reject,Sewer,,\nMains,Tower,10,12\nTower,Sewer,4,5.8\n"
    )
    save("m.csv", "From,To,Jan (t/h),Feb (t/h)\n" + rows)
    run("reconcile", "m.csv", "--scenarios", "-o", "year.yaml", "--limits", limits)
    network = waterplug.read("year.yaml")
    assert dict(network.shares) == pytest.approx({"base": 31 / 59, "Feb": 28 / 59})
    assert not [each for each in waterplug.check(network) if each.severity == "error"]


def test_init_works_out_loads_and_removals_on_the_reconciled_flows(save):
    rows = "Mains,Wash,10.2,10\nWash,Bio,9.8,510\nBio,Sewer,,51\n"
    save("m.csv", "From,To,Flow (t/h),COD (mg/L)\n" + rows)
    run("init", "m.csv", "--uncertainty", "1")
    nodes = waterplug.read("m.limits.yaml").by_name
    assert nodes["Mains"].concentration == {"COD": 10}
    assert (nodes["Wash"].load, nodes["Wash"].max_in) == ({"COD": 5}, {})
    assert nodes["Bio"].removal == {"COD": 0.9}


def test_init_takes_tagged_meters_with_samples_for_no_stream_table(save):
    rows = "M1,Mains,Wash,10.2,1,10\nM2,Wash,Sewer,9.8,1,510\nM3,Mains,,10,1,\n"
    run("init", save("m.csv", "Meter,From,To,Flow (t/h),Uncertainty (t/h),COD (mg/L)\n" + rows))
    assert waterplug.read("m.limits.yaml").by_name["Wash"].load == {"COD": 5}


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.yaml"])
def test_periods_keep_their_shares_with_no_limits(save, name):
    rows = "Mains,RO,20,0\nRO,Boiler,15,\nRO reject,Drain,,0\nMains,Drain,1,2\n"
    save("m.csv", "From,To,Jan (t/h),Feb (t/h)\n" + rows)
    run("reconcile", "m.csv", "--scenarios", "-o", name)
    network = waterplug.read(name)
    assert network.shares["Feb"] == pytest.approx(28 / 59)
    assert network.by_scenario["Feb"].flows == {("Mains", "Drain"): 2}


def test_two_tagged_meters_on_one_connection_get_a_notice(save, caplog):
    waterplug.reconcile(save("m.csv", "Meter,From,To,Flow\nM1,F,A,5\nM2,F,A,5\n,A,P,\n"))
    assert "m.csv:3:2: notice: F -> A has several readings" in caplog.text
