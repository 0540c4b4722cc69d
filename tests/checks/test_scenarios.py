"""The check of a plant that runs in several ways, and of its stoppages."""

import json
from dataclasses import replace

import pytest
from support import run

import waterplug
from waterplug import Finding, Rule, UsageError, check
from waterplug.checks.rule_selection import _over_scenarios
from waterplug.checks.settings import Settings

FLOWS = "connections:\n"
ALONE = "connections: [{from: FW, to: Washer, flow: 10}, {from: Washer, to: WW, flow: 10}]"


def with_scenarios(project, *lines, edits=None):
    text = "scenarios:\n" + "".join(f"  {line}\n" for line in lines)
    return project.plant({FLOWS: text + FLOWS, **(edits or {})})


def told(path, **options):
    return [(finding.rule, finding.message) for finding in check(path, **options)]


def test_a_finding_names_its_scenario_in_every_format(project):
    path = with_scenarios(
        project, f"Dirty: {{stopped: [Scrubber], changes: {{Washer: {{rate: 2}}}}, {ALONE}}}"
    )
    [(rule, message)] = told(path)
    assert rule == "outlet-limit"
    assert message.startswith("in the scenario Dirty, Washer leaves with Salt at 200 ppm")
    sarif = json.loads(run("check", path, "--format", "sarif", exit_code=1).stdout)
    assert message in sarif["runs"][0]["results"][0]["message"]["text"]


def test_what_is_built_is_judged_once_over_all_scenarios(project):
    line = f"Off: {{stopped: [Scrubber], {ALONE.replace('WW', 'Pond')}}}"
    pond = {"  WW: {}\n": "  WW: {}\n  Pond: {}\n"}
    assert told(with_scenarios(project, line, edits=pond)) == []
    path = with_scenarios(
        project, line, edits=pond | {"  Washer:\n": "  Washer:\n    max_outlets: 1\n"}
    )
    assert told(path, max_connections=4) == [
        ("port-limit", "Washer has 2 outlets, over its max_outlets of 1"),
        ("connection-budget", "the network has 5 connections, 1 over its budget of 4"),
    ]


def test_a_trickle_is_no_fault_if_another_scenario_fills_the_pipe(project):
    edits = {"Washer, flow: 10}": "Washer, flow: 10.01}\n  - {from: Washer, to: WW, flow: 0.01}"}
    assert [rule for rule, _ in told(project.plant(edits))] == ["trickle-connection"]
    assert told(with_scenarios(project, "Off: {stopped: [Scrubber]}", edits=edits)) == []


def test_a_scenario_with_no_flows_is_told_the_pipe_or_the_limit_that_it_lacks(project):
    path = with_scenarios(
        project,
        "Fine: {stopped: [Washer]}",
        "Off: {stopped: [Scrubber]}",
        "Dirty: {changes: {Scrubber: {rate: 2}}}",
        edits={"WW: {}": "WW: {max_load: {Salt: 5}}"},
    )
    off, dirty = check(path)
    assert off.message == (
        "the scenario Off cannot run on these pipes; it runs with 1 new pipe: Washer -> WW"
    )
    assert (
        "scenario Dirty cannot run" in dirty.message
        and "but for the max_load of WW" in dirty.message
    )
    assert dirty.location.line == off.location.line + 1


def test_freshwater_is_a_mean_with_the_flows_that_were_sought(project):
    # With the Washer off, 15 t/h carry the Scrubber's load.
    path = with_scenarios(project, "Off: {share: 0.5, stopped: [Washer]}")
    assert "uses 17.5 t/h" in told(path, max_freshwater=17)[0][1]


def test_a_margin_covers_a_permit_and_a_scenario_with_no_flows(project):
    edits = {"WW: {}": "WW: {max_load: {Salt: 4.2}}"}
    path = with_scenarios(project, "Same: {changes: {Washer: {rate: 1}}}", edits=edits)
    messages = "\n".join(message for _, message in told(path, min_margin="10%"))
    assert "WW receives Salt at 4 kg/h, with a margin of 5% to its limit of 4.2 kg/h" in messages
    assert "no flows were found that run the scenario Same" in messages


def test_an_outside_rule_is_handed_each_scenario_as_a_plain_network(project):
    def own(context):
        assert not context.network.scenarios
        yield Finding("own", "said of all")
        yield Finding("own", f"{context.balance.inflow['WW']:g} t/h")

    network = waterplug.read(with_scenarios(project, f"Off: {{stopped: [Scrubber], {ALONE}}}"))
    _, found = _over_scenarios(network, [Rule("own", "", own)], Settings())
    expected = ["said of all", "in the base scenario, 20 t/h", "in the scenario Off, 10 t/h"]
    assert [finding.message for finding in found] == expected


def test_survive_is_a_flag_and_a_setting(project):
    path = project.plant()
    assert told(path) == told(path, survive="washer") == []
    message = "with Scrubber stopped, the rest cannot run on these pipes; it runs with 1 new pipe"
    assert message in run("check", path, "--survive", "all", exit_code=1).stdout
    with pytest.raises(UsageError, match="did you mean 'Washer'"):
        check(replace(waterplug.read(path), origin=None), survive="Wsher")
    project.write("waterplug.toml", 'survive = ["Scrubber"]')
    assert [rule for rule, _ in told(path)] == ["stoppage"]
