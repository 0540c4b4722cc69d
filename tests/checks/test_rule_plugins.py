"""Outside rules: what they are handed, and that a faulty one harms nothing else."""

import json
import math
import sys
from types import SimpleNamespace

import pytest
from support import run

from waterplug import registry
from waterplug.checks.checker import check
from waterplug.hookspecs import hookimpl
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding, Location
from waterplug.rule import Rule


@pytest.fixture
def install(monkeypatch):
    def install(rule):
        class Outside:
            @hookimpl
            def waterplug_rules(self):
                return [rule]

        extended = registry.Registry([Outside()])
        monkeypatch.setattr(registry.installed(), "rules", extended.rules)
        monkeypatch.setattr(registry.installed(), "providers", extended.providers)

    return install


def salty(context):
    print("looking")
    for node in context.network.nodes:
        if context.balance.outlet[node.name]["Salt"] > 150:
            yield Finding("salty", f"{node.name} is salty", node.locate())


def test_outside_rule_has_its_severity_and_cannot_spoil_json(project, install):
    install(Rule("salty", "Too salty for carbon steel", salty, "warning"))
    [found] = json.loads(run("check", project.plant(), "--format", "json").stdout)["findings"]
    assert (found["message"], found["severity"], found["line"]) == (
        "Scrubber is salty",
        "warning",
        9,
    )
    assert check("plant.yaml", ignore=["salty"]) == []
    assert [finding.rule for finding in check(project.flows())] == ["no-limits"]


def test_opt_in_rule_waits_to_be_selected(project, install):
    install(Rule("salty", "Too salty for carbon steel", salty, opt_in=True))
    run("check", project.plant())
    run("check", "plant.yaml", "--extend-select", "salty", exit_code=1)


def raising_ours(context):
    raise InputError("no data")


@pytest.mark.parametrize(
    "rule",
    [
        *(
            Rule("faulty", "", check)
            for check in (
                lambda context: 1 / 0,
                lambda context: sys.exit(0),
                raising_ours,
                list,
                lambda context: 7,
                lambda context: False,
                lambda context: ["too salty"],
                lambda context: [Finding("faulty", None)],
                lambda context: [Finding("faulty", "where?", "line 3")],
                lambda context: [Finding("faulty", "where?", Location(3))],
                lambda context: [Finding("faulty", "how much?", miss=math.nan)],
                lambda context: [Finding("faulty", "how much?", miss="2%")],
            )
        ),
        Rule("faulty", "", lambda context: [], "fatal"),
        SimpleNamespace(name="faulty", description="", check=lambda context: []),
    ],
)
def test_faulty_rule_is_named_and_spares_the_others(project, install, rule):
    install(rule)
    result = run("check", project.over_limit(), "--format", "json", exit_code=2)
    assert "the rule 'faulty' failed" in result.stderr
    found = json.loads(result.stdout)["findings"]
    assert [finding["rule"] for finding in found] == ["outlet-limit", "cannot-check"]
    run("check", "plant.yaml", "--ignore", "faulty", exit_code=1)
