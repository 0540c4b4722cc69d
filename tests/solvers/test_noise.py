"""Solver noise is dropped with a notice, and a small flow that is meant stays."""

import pytest

import waterplug
from waterplug.model.errors import InputError

CHAIN = {("FW", "P1"): 20, ("P1", "P2"): 20, ("P2", "WW"): 20}
PLAIN = "F[FW,P1] 20\nF[P1,P2] 20\nF[P2,WW] 20\n"
NODES = "contaminants: [Salt]\noperations: {P1: {load: {}}, P2: {load: {}}, Lab: {load: {}}}\n"
LAB = {("FW", "Lab"): 1e-7, ("Lab", "WW"): 1e-7}


def network_file(flows):
    rows = (f"  - {{from: {a}, to: {b}, flow: {flow}}}\n" for (a, b), flow in flows.items())
    return f"waterplug: 1\n{NODES}connections:\n{''.join(rows)}"


@pytest.mark.parametrize("value", ["-1e-13", "-3e-07", "-1e-06", "8e-07", "0.000001"])
def test_noise_in_a_result_is_dropped(read, value, caplog):
    assert read(PLAIN + f"F[FW,P2] {value}\n").flows == CHAIN
    assert f"dropped 1 flow as solver noise, such as {float(value):g}" in caplog.text


def test_noise_makes_no_rival_and_no_unknown_node(read):
    assert read(PLAIN + "slack[FW,P1] 1e-9\nF[P1,P9] 1e-9\n").flows == CHAIN


def test_noise_does_not_build_a_treatment(read):
    limits = NODES + "treatments: {T: {removal: {}, optional: true}}\n"
    assert read(PLAIN + "F[P1,T] 5e-7\nF[T,WW] 5e-7\n", limits=limits).flows == CHAIN


def test_past_the_tolerance_a_flow_counts(read):
    assert read(PLAIN + "F[FW,P2] 2e-6\n").flows["FW", "P2"] == 2e-6
    with pytest.raises(InputError, match="sol:4"):
        read(PLAIN + "F[FW,P2] -2e-6\n")


def test_a_large_unit_costs_no_real_flow(read):
    text = PLAIN.replace(" 20", " 0.005") + "F[FW,P2] 5e-7\nF[P2,P1] -5e-7\n"
    flows = read(text, limits=NODES + "units: {flow: m3/s}\n").flows
    assert flows == pytest.approx(dict.fromkeys(CHAIN, 18) | {("FW", "P2"): 0.0018})


def test_all_the_water_of_a_small_operation_is_written_and_read_again(read, tmp_path):
    network = read(PLAIN, limits=NODES).with_flows(CHAIN | LAB)
    for name in ("new.sol", "other.yaml"):
        waterplug.write(network, tmp_path / name)
        assert waterplug.read(tmp_path / name).flows == CHAIN | LAB


def test_an_edit_sets_noise_to_zero(read, tmp_path):
    network = read(PLAIN + "F[FW,P2] -3e-07\n")
    waterplug.write(network.with_flows(dict.fromkeys(CHAIN, 21)), tmp_path / "new.sol")
    assert (tmp_path / "new.sol").read_text().endswith("F[FW,P2] 0\n")


def test_a_network_file_keeps_a_trickle_and_loses_negative_noise(saved):
    kept = CHAIN | {("FW", "P2"): 5e-7}
    path = saved(network_file(kept | {("P2", "P1"): -3e-7}), "plant.yaml")
    assert waterplug.read(path).flows == kept
