"""``waterplug check`` on several files, and its four output formats."""

import json
import subprocess
import sys
from pathlib import Path

from support import SAMPLES, run


def test_clean_run_prints_only_a_summary_on_stderr(project):
    result = run("check", project.plant(), "./plant.yaml", project.plant(name="other.yaml"))
    assert (result.stdout, result.stderr) == ("", "no findings in 2 files\n")


def test_missing_file_does_not_hide_the_others(project):
    result = run("check", "gone.yaml", project.over_limit(), exit_code=2)
    assert "cannot read gone.yaml" in result.stderr
    assert result.stdout.startswith("plant.yaml:12:15: error outlet-limit")


def test_named_file_that_is_no_network_is_a_finding(project):
    result = run("check", project.write("ci.yaml", "jobs: {}\n"), exit_code=1)
    assert result.stdout.startswith("ci.yaml: error unknown-format")


def test_folder_stands_for_the_networks_in_it(project):
    project.write("ci.yaml", "jobs: {}\n")
    project.write("waterplug.toml", 'exclude = ["old"]')
    project.write("env/pyvenv.cfg", "")
    for name in ("site/plant.yaml", "old/plant.yaml", "env/plant.yaml", ".cache/plant.yaml"):
        project.over_limit(name)
    data = json.loads(run("check", ".", "--format", "json", exit_code=1).stdout)
    assert data["files"] == ["waterplug.toml", "site/plant.yaml"]
    run("check", "old/plant.yaml", exit_code=1)


def test_fault_in_a_shared_limits_file_is_reported_once(project):
    limits = project.limits({"max_in": "max_inn"}, "site.yaml")
    files = [project.flows(name="a.csv"), project.flows(name="b.csv"), limits]
    assert run("check", *files, "--limits", limits, exit_code=1).stdout.count("error") == 1


def test_same_miss_in_two_networks_is_reported_for_each(project):
    limits = project.limits({"{Salt: 100}": "{Salt: 80}"})
    files = [project.flows(name="a.csv"), project.flows(name="b.csv")]
    lines = run("check", *files, "--limits", limits, exit_code=1).stdout.splitlines()
    assert [line[:7] for line in lines[::2]] == ["a.csv:2", "b.csv:2"]


def test_json(project):
    data = json.loads(run("check", project.over_limit(), "--format", "json", exit_code=1).stdout)
    assert round(data["findings"][0].pop("miss"), 9) == 0.02
    assert data == {
        "passed": False,
        "files": ["plant.yaml"],
        "errors": 1,
        "warnings": 0,
        "findings": [
            {
                "rule": "outlet-limit",
                "severity": "error",
                "message": "Scrubber leaves with Salt at 204 ppm, 2% over its limit of 200 ppm",
                "hint": "it needs at least 20.53 t/h and gets 20 t/h",
                "file": "plant.yaml",
                "line": 12,
                "column": 15,
                "sheet": None,
                "cell": None,
            }
        ],
    }


def test_json_of_a_run_that_could_not_read_is_no_pass(project):
    data = json.loads(run("check", "gone.yaml", "--format", "json", exit_code=2).stdout)
    assert (data["passed"], data["findings"][0]["rule"]) == (False, "cannot-check")


def test_github_annotation_is_one_escaped_line(project, tmp_path):
    path = tmp_path / project.over_limit("a,b.yaml")
    [line] = run("check", path, "--format", "github", exit_code=1).stdout.splitlines()
    assert line.startswith("::error file=a%2Cb.yaml,line=12,col=15,title=waterplug outlet-limit::")
    assert line.endswith(
        "2%25 over its limit of 200 ppm%0A  hint: it needs at least 20.53 t/h and gets 20 t/h"
    )


def sarif_run(*files, exit_code):
    log = json.loads(run("check", *files, "--format", "sarif", exit_code=exit_code).stdout)
    assert log["version"] == "2.1.0"
    [only] = log["runs"]
    return only


def test_sarif(project):
    found = sarif_run(project.over_limit("my plant.yaml"), project.with_unused_node(), exit_code=1)
    rules, results = found["tool"]["driver"]["rules"], found["results"]
    assert [(rules[r["ruleIndex"]]["id"], r["ruleId"], r["level"]) for r in results] == [
        ("outlet-limit", "outlet-limit", "error"),
        ("unused-node", "unused-node", "warning"),
    ]
    line = Path("my plant.yaml").read_text().splitlines()[11]
    assert results[0]["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "my%20plant.yaml"},
        "region": {"startLine": 12, "startColumn": 15, "endLine": 12, "endColumn": len(line) + 1},
    }
    texts = ("shortDescription", "fullDescription", "help")
    assert all(rule[key]["text"] for rule in rules for key in texts)


def test_sarif_gives_a_finding_on_the_whole_file_its_first_line(project):
    [result] = sarif_run(project.plant(), "--max-connections", "1", exit_code=1)["results"]
    region = result["locations"][0]["physicalLocation"]["region"]
    assert [region[key] for key in ("startLine", "startColumn", "endLine")] == [1, 1, 1]


def test_sarif_tells_a_clean_run_from_one_that_stopped(project):
    clean = sarif_run(project.plant(), exit_code=0)
    assert (clean["results"], clean["invocations"]) == ([], [{"executionSuccessful": True}])
    assert sarif_run("gone.yaml", exit_code=2)["invocations"] == [{"executionSuccessful": False}]


def test_cell_of_a_workbook_is_not_passed_off_as_a_line(project):
    run("convert", project.over_limit(), "plant.xlsx")
    [finding] = json.loads(run("check", "plant.xlsx", "--format", "json", exit_code=1).stdout)[
        "findings"
    ]
    [result] = sarif_run("plant.xlsx", exit_code=1)["results"]
    assert result["message"]["text"].startswith(f"{finding['sheet']}!{finding['cell']}: Scrubber")
    assert set(result["locations"][0]["physicalLocation"]["region"].values()) == {1}
    assert "line=" not in run("check", "plant.xlsx", "--format", "github", exit_code=1).stdout


def test_check_imports_no_heavy_library():
    script = (
        "import sys; from waterplug.cli import main;"
        "main(['check', *sys.argv[1:]], standalone_mode=False); print(*sys.modules)"
    )
    files = [SAMPLES / "example1.yaml", SAMPLES / "example1.csv"]
    done = subprocess.run([sys.executable, "-c", script, *files], capture_output=True, text=True)
    assert "no findings in 2 files" in done.stderr
    heavy = {"pandas", "networkx", "openpyxl", "xlrd", "highspy", "graphviz", "jinja2"}
    assert heavy.intersection(done.stdout.split()) == set()
