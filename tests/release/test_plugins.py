"""Outside plugins: a real one installed with pip, and faulty ones."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from support import SAMPLES, run

import waterplug
from waterplug import registry
from waterplug.evolve import pipeline
from waterplug.io import detection


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs a module in the example plugin's folder, with that plugin installed."""
    folder = tmp_path_factory.mktemp("plugin")
    shutil.copytree(SAMPLES / "plugin", folder / "source")
    environment = os.environ | {"PYTHONPATH": str(folder / "site")}

    def call(*arguments):
        command = [sys.executable, "-P", "-m", *map(str, arguments)]
        done = subprocess.run(
            command, cwd=folder / "source", env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    call(
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        folder / "site",
        ".",
    )
    return call


def test_the_example_plugin_works_from_the_command_line(python):
    assert "[waterplug_example]" in python("waterplug", "plugins")
    assert "warning split-outlet: Rinse splits 3 ways" in python(
        "waterplug", "check", "laundry.arrows"
    )
    flags = "--method", "paper", "--json", "-o", "simple.arrows"
    steps = json.loads(python("waterplug", "simplify", "laundry.arrows", *flags))["steps"]
    assert [(s["strategy"], s["removed"]) for s in steps] == [("one-outfall", [["Rinse", "River"]])]
    assert "split-outlet" not in python("waterplug", "check", "simple.arrows")


def test_the_example_stream_table_holds_the_same_network(python):
    shown = [python("waterplug", "show", f"laundry.{end}") for end in ("csv", "arrows")]
    assert shown[0] == shown[1]


def test_the_example_plugin_passes_the_format_suite(python):
    assert " passed" in python("pytest", "-q", "test_formats.py").splitlines()[-1]


@pytest.fixture
def install(monkeypatch):
    def add(hook, *items):
        plugin = type("Faulty", (), {hook: waterplug.hookimpl(lambda self: items)})()
        extended = registry.Registry([plugin])
        for module in (pipeline, detection):
            monkeypatch.setattr(module, "installed", lambda: extended)
        return extended

    return add


def strategy(propose, name="faulty"):
    return type("Outside", (waterplug.Strategy,), {"name": name, "stage": 1, "propose": propose})()


def meddle(self, network, context):
    network.flows["FW", "Desalter"] = 1


@pytest.mark.parametrize(
    ("propose", "message"),
    [
        (lambda *_: 1 / 0, "'faulty' failed: ZeroDivisionError"),
        (lambda *_: sys.exit(3), "'faulty' failed: SystemExit"),
        (meddle, "'faulty' failed: TypeError"),
        (lambda *_: ["nonsense"], "not a Move"),
        (lambda *_: [waterplug.Move({("FW", "Mars"): 1}, "")], "from FW to Mars"),
        (lambda *_: [waterplug.Move({("FW", "Desalter"): float("nan")}, "")], "a flow of nan"),
        (
            lambda *_: [waterplug.Move({("FW", "Desalter"): 0}, "")],
            "infeasible moves of the strategy 'faulty'",
        ),
    ],
)
def test_a_faulty_strategy_is_named_and_cannot_corrupt_the_result(install, propose, message):
    flags = "simplify", SAMPLES / "example2.yaml", "--method", "paper", "--extra-freshwater", "3%"
    expected = run(*flags).stdout
    install("waterplug_strategies", strategy(propose))
    result = run(*flags)
    assert message in result.stderr
    assert result.stdout == expected


def test_a_taken_name_stays_with_its_owner(install):
    extended = install("waterplug_strategies", strategy(lambda *_: [], "search"))
    assert type(extended.strategies["search"]).__name__ == "Search"
    assert "plugin Faulty claims the strategy name 'search'" in extended.problems[0]


def test_a_plugin_that_fails_to_import_spares_the_others(tmp_path, monkeypatch):
    (info := tmp_path / "broken-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: broken\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[waterplug]\nbroken = broken_plugin\n")
    (tmp_path / "broken_plugin.py").write_text("import no_such_module\n")
    monkeypatch.syspath_prepend(tmp_path)
    found = registry.Registry()
    assert "yaml" in found.formats
    assert found.problems[0].startswith("plugin broken_plugin could not be loaded: ModuleNotFound")


def test_a_format_that_writes_another_network_writes_nothing(install, tmp_path):
    class Lossy(type(registry.installed().formats["json"])):
        name, default_for = "lossy", (".lossy",)

        def recognise(self, file):
            raise RuntimeError("no")

        def create(self, network, extension):
            return super().create(network, extension).replace(b"52.163", b"52.2")

    install("waterplug_formats", Lossy())
    result = run("convert", SAMPLES / "example2.yaml", tmp_path / "out.lossy", exit_code=2)
    assert "the format 'lossy' failed: RuntimeError" in result.stderr
    assert "FW -> Desalter would differ" in result.stderr
    assert list(tmp_path.iterdir()) == []
