"""BioSTEAM writes a table, waterplug simplifies it, and BioSTEAM simulates what was written."""

import runpy
from importlib.util import find_spec

import pytest
from pytest import approx
from support import SAMPLES, run

import waterplug
from waterplug.model.balance import Balance

FOLDER = SAMPLES / "streams"


@pytest.mark.skipif(not find_spec("biosteam"), reason="needs the extra 'loops'")
def test_biosteam_agrees_with_the_simplified_network(tmp_path, streams_of):
    model = runpy.run_path(str(FOLDER / "biosteam_model.py"))
    table, out = tmp_path / "plant.csv", tmp_path / "simple.csv"
    model["write_table"](table)
    limits = ("--limits", FOLDER / "plant.limits.yaml")
    run("simplify", table, "-o", out, "--extra-freshwater", "15%", *limits)
    network, streams = waterplug.read(out), streams_of(out)
    assert len(network.connections) < 10

    def setting(stream):
        """Only the feeds and the split ratios are carried over. BioSTEAM works out the rest."""
        if stream["from"] is None:
            return [stream["flow"] * stream["ppm"][name] / 1000 for name in model["CHEMICALS"]]
        return stream["flow"] / sum(
            s["flow"] for s in streams.values() if s["from"] == stream["from"]
        )

    built = model["simulated"]([(n, s["from"], s["to"], setting(s)) for n, s in streams.items()])
    balance, compared = Balance(network), set()
    for name, stream in streams.items():
        masses = dict(zip(model["CHEMICALS"], built[name].imass[model["CHEMICALS"]], strict=True))
        assert sum(masses.values()) == approx(1000 * stream["flow"], rel=1e-6)
        if stream["from"] in network.by_name and (stream["to"] or name == "WW"):
            found = {c: 1e6 * masses[c] / masses["Water"] for c in network.contaminants}
            assert found == approx(balance.outlet[stream["from"]], rel=1e-6)
            compared.add(stream["from"])
    assert compared == {"Washer", "Scrubber", "Desalter", "Stripper"}
