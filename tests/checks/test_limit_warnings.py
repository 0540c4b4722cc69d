"""Limits that bind nothing are never passed in silence, whatever the format."""

from dataclasses import replace

import pytest
from support import ROOT, run

import waterplug
from waterplug import Kind, Network, Node
from waterplug.model.limit_warnings import limit_warnings

POND = "Name,Kind,Flow (t/h),COD (mg/L),pH\nFiltrate,source,12,40,7\nPond,demand,12,100,6.5-8.5\n"


def plant(emitted, limited):
    nodes = (
        Node("Rinse", Kind.SOURCE, flow=30, concentration=emitted),
        Node("Tower", Kind.DEMAND, flow=30, max_in=limited),
    )
    return Network(("TDS", "Salt", "Oil"), nodes).with_flows({("Rinse", "Tower"): 30})


@pytest.mark.parametrize(
    ("emitted", "limited", "rules"),
    [
        ({"Salt": 400}, {"TDS": 200}, ["unbound-limit", "unprotected-node"]),
        ({"Salt": 400, "Oil": 1}, {"TDS": 200, "Oil": 2}, ["unbound-limit"]),
        ({"Salt": 400}, {}, ["unprotected-node"]),
        ({"Salt": 400, "Oil": 1, "TDS": 0}, {"TDS": 200, "Oil": 2}, []),
        ({"Oil": 1}, {"TDS": 200, "Oil": 2}, []),
        ({"Salt": 400, "Oil": 1}, {"Oil": 2}, []),
        ({}, {}, []),
    ],
)
def test_the_guards(emitted, limited, rules):
    findings = waterplug.check(network := plant(emitted, limited))
    assert [(f.rule, f.severity) for f in findings] == [(rule, "warning") for rule in rules]
    assert limit_warnings(network) == findings
    if "unbound-limit" in rules:
        assert "'TDS' is limited but never emitted, while 'Salt' is emitted" in findings[0].message


def test_a_table_that_lists_its_contaminants_is_only_warned_of(tmp_path):
    network = replace(plant({"Salt": 400}, {"TDS": 200}), connections=())
    waterplug.write(network, tmp_path / "a.limits.csv")
    assert limit_warnings(waterplug.read(tmp_path / "a.limits.csv"))[0].rule == "unbound-limit"


def test_published_networks_get_no_warning():
    for path in (ROOT / "tests" / "benchmarks" / "networks").glob("[ops][lor]*.yaml"):
        assert limit_warnings(waterplug.read(path)) == []


def test_ph_stays_in_sight(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.limits.csv").write_text(POND)
    (tmp_path / "a.csv").write_text("From,To,Flow\nFiltrate,Pond,12\n")
    for name in ("a.csv", "a.limits.csv"):
        assert "warning unread-limit: 'pH' is not read" in run("check", name).stdout
    run("check", "a.csv", "--strict", exit_code=1)
    run("check", "a.csv", "--strict", "--ignore", "unread-limit")
    for name in ("b.yaml", "c.csv", "d.xlsx"):
        assert f"the limits of {name} lack it" in run("convert", "a.csv", name).stderr
    assert "lack it" in run("design", "a.limits.csv", "-o", "f.yaml").stderr
    assert "lack it" not in run("convert", "a.limits.csv", "e.limits.csv").stderr

    (tmp_path / "a.limits.csv").write_text(POND.replace("pH", "# pH"))
    run("check", "a.csv", "--strict")
