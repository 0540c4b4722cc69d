from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest
from support import SAMPLES, random_network

import waterplug


@pytest.mark.parametrize("seed", range(5))
def test_round_trips_whatever_the_units(seed):
    network = replace(random_network(seed), units=waterplug.Units(flow="gpm"))
    assert waterplug.from_dataframe(network.to_dataframe(), network) == network
    for limits in (None, network):
        again = waterplug.from_networkx(network.to_networkx(), limits)
        assert (again.nodes, again.forbidden) == (network.nodes, network.forbidden)
        assert set(map(repr, again.connections)) == set(map(repr, network.connections))


def test_a_matrix_and_a_limits_table():
    matrix = pd.read_csv(SAMPLES / "example2_matrix.csv", index_col=0)
    expected = waterplug.read(SAMPLES / "example2.yaml")
    assert waterplug.from_dataframe(matrix, SAMPLES / "example2.yaml").flows == expected.flows
    limits = waterplug.from_dataframe(pd.read_csv(SAMPLES / "example1.limits.csv"))
    assert limits.by_name["U2"].pickup("a") == pytest.approx(7.5)


def test_an_edited_frame_edits_the_file(tmp_path):
    network = waterplug.read(SAMPLES / "example1.yaml")
    frame = network.to_dataframe()
    frame.loc[0, "flow"] = 35
    waterplug.write(waterplug.from_dataframe(frame, network), tmp_path / "new.yaml")
    original = (SAMPLES / "example1.yaml").read_text()
    assert (tmp_path / "new.yaml").read_text() == original.replace("U1, flow: 34}", "U1, flow: 35}")


def test_bad_frames_and_graphs_are_refused():
    limits = SAMPLES / "example1.yaml"
    with pytest.raises(waterplug.InputError, match=r"DataFrame:2.*unknown node 'U9'"):
        waterplug.from_dataframe(pd.DataFrame({"from": ["FW"], "to": ["U9"], "flow": [1]}), limits)
    with pytest.raises(waterplug.InputError, match="has no 'flow'"):
        waterplug.from_networkx(nx.DiGraph([("FW", "U1")]), limits)
    with pytest.raises(waterplug.InputError, match="no directions"):
        waterplug.from_networkx(nx.Graph([("FW", "U1")]), limits)


def test_a_balance_as_a_frame():
    frame = waterplug.Balance(waterplug.read(SAMPLES / "example2.yaml")).to_dataframe()
    assert frame.loc["Distillation", ["inflow", "H2S in", "H2S out"]].tolist() == [45, 0, 400]
