"""Each built-in rule, through the public function."""

from dataclasses import replace

import pytest
from support import ROOT, SAMPLES

from waterplug.checks.checker import check
from waterplug.io.reading import read
from waterplug.model.errors import UsageError
from waterplug.model.findings import Finding, Location
from waterplug.registry import installed

LAST = "  - {from: Scrubber, to: WW, flow: 20}\n"


def rules(findings):
    return [finding.rule for finding in findings]


def adding(*lines):
    return {LAST: LAST + "".join(f"  - {{{line}}}\n" for line in lines)}


def test_sound_network_has_no_findings(project):
    assert check(project.plant()) == check(read("plant.yaml")) == []


def test_finding_says_where_what_how_much_and_what_to_do(project):
    [finding] = check(project.over_limit())
    assert str(finding) == (
        "plant.yaml:12:15: error outlet-limit: Scrubber leaves with Salt at 204 ppm, "
        "2% over its limit of 200 ppm\n  hint: it needs at least 20.53 t/h and gets 20 t/h"
    )
    assert finding.miss == pytest.approx(0.02)


def test_findings_are_in_the_files_units(project):
    units = "waterplug: 1\nunits: {flow: kg/h, load: g/h, concentration: mg/L}"
    [finding] = check(project.plant({"waterplug: 1": units, "{Salt: 3}": "{Salt: 3.08}"}))
    assert "204 mg/L" in finding.message
    assert finding.hint == "it needs at least 20.53 kg/h and gets 20 kg/h"


def test_one_run_finds_everything_with_errors_first(project):
    edits = {
        "  WW: {}\n": "  WW: {max_flow: 15, max_in: {Salt: 90}}\n  Pond: {}\n"
        "forbidden: [{from: Washer, to: Scrubber}]\n",
        "operations:\n": "operations:\n  Quench: {load: {Salt: 2}, max_in: {Salt: 9}}\n",
    }
    assert rules(check(project.plant(edits))) == [
        "forbidden-connection",
        "dry-operation",
        "flow-limit",
        "discharge-limit",
        "unused-node",
    ]


@pytest.mark.parametrize(
    ("edits", "rule"),
    [
        ({"[Salt]": "[Salt"}, "syntax"),
        ({"flow: 20": "flow: -20"}, "schema"),
        ({"to: WW": "to: Sewer"}, "unknown-name"),
        ({"  WW: {}": "  WW: {}\n  WW: {}"}, "repeated-name"),
        ({"from: Scrubber, to: WW": "from: WW, to: Scrubber"}, "direction"),
        ({"waterplug: 1": "waterplug: 1\nunits: {flow: buckets}"}, "unit"),
    ],
)
def test_reading_faults_are_findings_whatever_is_selected(project, edits, rule):
    [finding] = check(project.plant(edits), select=["unused-node"])
    assert (finding.rule, finding.severity) == (rule, "error")
    assert finding.location.line
    with pytest.raises(UsageError, match="always an error"):
        check("plant.yaml", ignore=[rule])


def test_miss_too_large_for_a_number_is_still_a_finding(project):
    [finding] = check(project.plant({"{Salt: 200}": "{Salt: 1e-320}"}))
    assert (finding.rule, finding.miss) == ("outlet-limit", None)


def test_missing_file_raises(project):
    with pytest.raises(UsageError, match=r"gone\.yaml"):
        check("gone.yaml")


def test_network_built_by_a_program_is_validated(project):
    network = read(project.plant())
    assert rules(check(network.with_flows({**network.flows, ("FW", "Washer"): -1}))) == ["schema"]


def test_readers_findings_come_first_and_obey_the_tolerance(project):
    found = (
        Finding("mass-balance", "rounding", miss=0.0005),
        Finding("mass-balance", "a leak", miss=0.03),
        Finding("own-rule", "from an outside format", severity="warning"),
    )
    network = replace(read(project.over_limit()), findings=found)
    assert rules(check(network)) == ["mass-balance", "outlet-limit", "own-rule"]
    assert rules(check(network, tolerance="4%")) == ["own-rule"]
    assert rules(check(network, ignore=["mass-balance"])) == ["outlet-limit", "own-rule"]


def test_without_limits_only_the_mass_balance_is_checked(project):
    assert rules(check(project.flows())) == ["no-limits"]
    assert rules(check("plant.csv", select=["outlet-limit"])) == ["no-limits"]
    assert rules(check(project.flows({"WW,20": "WW,25"}))) == ["water-balance", "no-limits"]


def test_limits_file_is_checked_for_its_names_and_not_for_dryness(project, caplog):
    assert check(project.limits()) == check(project.limits(name="site.yaml")) == []
    assert "no flows to check" in caplog.text
    assert rules(check(project.limits({"{Salt: 50}": "{Slat: 50}"}))) == ["unknown-name"]


def test_network_that_lost_its_connections_is_dry(project):
    project.limits({"discharges:": "connections: []\ndischarges:"}, "emptied.yaml")
    assert rules(check("emptied.yaml"))[:2] == ["dry-operation"] * 2
    project.limits()
    assert "dry-operation" in rules(check(project.flows({",10": ",0", ",20": ",0"})))


def test_miss_is_placed_in_the_network_and_names_the_limits_file(project):
    project.limits({"{Salt: 100}": "{Salt: 80}"})
    [finding] = check(project.flows())
    assert finding.location[:2] == ("plant.csv", 2)
    assert finding.hint.endswith("(see plant.limits.yaml:8:15)")


@pytest.mark.parametrize(
    ("unit", "stated", "passes"),
    [
        ("ppm", "33", True),
        ("ppm", "33.3", True),
        ("ppm", "33.33333", True),
        ("ppm", "34", False),
        ("ppm", "33.1", False),
        ("ppm", "30", False),
        ("ppm", "0", False),
        ("wt%", "0.003", True),
        ("wt%", "0.004", False),
        ("wt%", "0", False),
    ],
)
def test_stated_concentration_may_be_rounded_but_not_wrong(project, unit, stated, passes):
    project.write(
        "plant.yaml",
        f"""\
        waterplug: 1
        units: {{concentration: "{unit}"}}
        contaminants: [Salt]
        operations: {{Washer: {{load: {{Salt: 1}}, max_in: {{Salt: 0}}}}}}
        connections:
          - {{from: FW, to: Washer, flow: 30, concentration: {{Salt: 1e-20}}}}
          - {{from: Washer, to: WW, flow: 30, concentration: {{Salt: {stated}}}}}
        """.replace("        ", ""),
    )
    assert rules(check("plant.yaml")) == ([] if passes else ["stated-concentration"])


def test_trickle_in_the_published_refinery():
    [finding] = check(SAMPLES / "example2.yaml")
    assert (finding.rule, finding.severity) == ("trickle-connection", "warning")
    assert finding.message.startswith("Desalter -> Hydrodesulfurization carries only 0.067 t/h")
    assert check(SAMPLES / "example1.yaml") == []


def test_locked_trickle_is_meant():
    network = read(SAMPLES / "example2.yaml")
    locked = [replace(c, locked=c.flow < 1) for c in network.connections]
    assert check(replace(network, connections=locked)) == []


@pytest.mark.parametrize(("needs", "expected"), [("", ["self-recycle"]), ("min_flow: 15", [])])
def test_self_recycle_round_an_operation_is_needless_but_for_a_flow_limit(project, needs, expected):
    edits = adding("from: Washer, to: Washer, flow: 5") | {
        "  Washer:\n": f"  Washer:\n    {needs}\n"
    }
    assert rules(check(project.plant(edits))) == expected


@pytest.mark.parametrize(("limit", "expected"), [(100, ["self-recycle"]), (70, [])])
def test_self_recycle_round_a_treatment_may_be_what_meets_a_limit(project, limit, expected):
    # One pass gives 100 ppm. With the recycle, 40 c = 0.5 × (20 × 200 + 20 c), so c = 66.7.
    edits = adding("from: Filter, to: Filter, flow: 20", "from: Filter, to: WW, flow: 20") | {
        "from: Scrubber, to: WW": "from: Scrubber, to: Filter",
        "  WW: {}": f"  WW: {{max_in: {{Salt: {limit}}}}}",
        "discharges:": "treatments:\n  Filter: {removal: {Salt: 0.5}}\ndischarges:",
    }
    assert rules(check(project.plant(edits))) == expected


def test_unused_node(project):
    [finding] = check(project.with_unused_node())
    assert finding.message == "the discharge Pond has no connection"
    assert finding.location == Location("plant.yaml", 15, 3)


def test_freshwater_sent_straight_to_a_discharge(project):
    [finding] = check(project.plant(adding("from: FW, to: WW, flow: 5")))
    assert (finding.rule, finding.miss) == ("freshwater-to-discharge", pytest.approx(0.2))


def test_removable_connections_name_their_moves():
    found = check(SAMPLES / "example1.yaml", extend_select=["removable-connection"])
    assert set(rules(found)) == {"removable-connection"}
    assert any("U2 -> WW can go at no cost in freshwater, by loop" in f.message for f in found)
    assert check(SAMPLES / "example2.yaml", select=["removable-connection"]) == []


def test_budgets(project):
    assert check(project.plant(), max_connections=4, max_freshwater=20) == []
    pipes, water = check("plant.yaml", max_connections=3, max_freshwater="16000 kg/h")
    assert pipes.message == "the network has 4 connections, 1 over its budget of 3"
    assert water.message == "the network uses 20 t/h of freshwater, 25% over its budget of 16 t/h"
    assert pipes.location == water.location == Location("plant.yaml")


def test_margin(project):
    project.plant({"{Salt: 100}": "{Salt: 110}", "{Salt: 50}": "{Salt: 60}", "200": "240"})
    assert check("plant.yaml", min_margin="10%") == []
    [finding] = check("plant.yaml", min_margin=0.15)
    assert finding.message == (
        "Washer leaves with Salt at 100 ppm, with a margin of 10% to its limit of 110 ppm"
    )


def test_broken_limit_is_not_reported_again_for_its_margin(project):
    assert rules(check(project.over_limit(), min_margin="5%")) == ["outlet-limit", *["margin"] * 2]


def test_baseline_fails_only_on_a_rise(project):
    project.plant(name="old.yaml")
    project.plant(adding("from: FW, to: WW, flow: 5, locked: true"), "new.yaml")
    pipes, water = check("new.yaml", baseline="old.yaml")
    assert (pipes.hint, pipes.location.line) == ("new here: FW -> WW", 20)
    assert water.message == "the network uses 25 t/h of freshwater, 25% over the baseline's 20 t/h"
    assert check("old.yaml", baseline="new.yaml") == check("old.yaml", baseline="old.yaml") == []


def test_old_connection_list_borrows_the_limits(project):
    project.limits({"  FW: {}": "  FW: {}\nsources:\n  Rain: {flow: 5}"})
    project.flows({"WW,20\n": "WW,20\nRain,WW,5\n"}, "old.csv")
    project.flows({"WW,20\n": "WW,22\nRain,WW,5\n", "FW,Scrubber,10": "FW,Scrubber,12"})
    [finding] = check("plant.csv", baseline="old.csv")
    assert "10% over the baseline's 20 t/h" in finding.message


def test_unreadable_baseline_fails_and_leaves_the_rest_checked(project):
    found = check(project.over_limit(), baseline="gone.yaml")
    assert rules(found) == ["cannot-check", "outlet-limit"]


def test_manual_lists_every_rule():
    page = (ROOT / "docs/rules.md").read_text(encoding="utf-8")
    assert [name for name in installed().rules if f"| `{name}` |" not in page] == []
