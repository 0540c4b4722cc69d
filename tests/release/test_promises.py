"""What a release promises to keep: its public surface, and that its files still open."""

import dataclasses
import inspect
import json
import re
from importlib.machinery import PathFinder
from pathlib import Path

import click
import pytest
from support import ROOT, SAMPLES, run

import waterplug
from waterplug import Kind, Node, formats, hookspecs
from waterplug.cli import main
from waterplug.registry import installed

HERE = Path(__file__).parent
FIXTURES = HERE.parent / "fixtures" / "format-1"


# Members of public classes that only waterplug itself is meant to use.
INTERNAL = {
    "Balance": {"excess", "is_dry", "is_unbuilt", "through"},
    "Document": {"flow_lists", "locate"},
    "Format": {"writes"},
    "InputFile": {"at_offset", "check_encoding", "decoded", "line_starts", "load"},
    "Network": {"lacking_flows", "origin", "owners", "reading_faults", "weighted"},
    "Node": {"flow_needed", "given"},
    "ReadContext": {"find_limits"},
}
KIT_INTERNAL = {
    "Book": "delimited is_xlsx",
    "NameIndex": "add exact",
    "Panel": "blocks cell number repeated_headers slot_count unit_slot",
    "Series": "known_size size",
    "Sheet": "decimal_mark fault numbers separator shown_units unusable usual_mark",
    "SheetChanges": "columns emptied list_rows pinned rows totals values",
    "StreamFormat": "table",
    "StreamTable": "has_topology is_informal solutes unweighed",
    "UniqueNames": "numbered",
}
# The kit makes these; an adapter is only handed them.
HANDED_OUT = {"Book", "Line", "SheetChanges", "StreamTable"}


def parameters(name, function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if each.kind is each.KEYWORD_ONLY else position
        default = (
            "" if each.default is each.empty or callable(each.default) else f" = {each.default!r}"
        )
        if not each.name.startswith("_"):
            yield f"{name}({place}: {each.name}{default})"


def keys(prefix, data):
    if isinstance(data, list) and data:
        yield from keys(f"{prefix}[]", data[0])
    elif isinstance(data, dict) and not prefix.endswith(("ppm", "limit")):
        for key, value in data.items():
            yield f"{prefix}.{key}"
            yield from keys(f"{prefix}.{key}", value)


def kit_surface():
    for name in formats.__all__:
        thing, hidden = getattr(formats, name), KIT_INTERNAL.get(name, "").split()
        yield name
        if inspect.isfunction(thing):
            yield from parameters(name, thing)
        elif inspect.isclass(thing):
            members = dict(vars(thing))
            if dataclasses.is_dataclass(thing):
                members |= dict.fromkeys(each.name for each in dataclasses.fields(thing))
            elif "__init__" in members:
                source = inspect.getsource(thing.__init__)
                members |= dict.fromkeys(re.findall(r"self\.(\w+)", source))
            if name not in HANDED_OUT and ("__init__" in members or "_fields" in members):
                lines = parameters(name, thing)
                yield from (line for line in lines if re.search(r": (\w+)", line)[1] not in hidden)
            for member in members:
                if not member.startswith("_") and member not in hidden:
                    yield f"{name}.{member}"
                    if callable(value := getattr(thing, member, None)):
                        yield from parameters(f"{name}.{member}", value)


def surface():
    yield from (f"kit {line}" for line in kit_surface())
    for name in waterplug.__all__:
        thing = getattr(waterplug, name)
        yield name
        if inspect.isfunction(thing):
            yield from parameters(name, thing)
        elif inspect.isclass(thing):
            if dataclasses.is_dataclass(thing) or inspect.isfunction(vars(thing).get("__init__")):
                yield from parameters(name, thing)
            for member, value in vars(thing).items():
                if not member.startswith("_") and member not in INTERNAL.get(name, ()):
                    yield f"{name}.{member}"
                    if inspect.isfunction(value):
                        yield from parameters(f"{name}.{member}", value)
    yield from (f"hook {name}" for name in vars(hookspecs) if name.startswith("waterplug_"))
    for group in ("formats", "strategies", "rules"):
        yield from (f"{group} {name}" for name in getattr(installed(), group))
    context = click.Context(main)
    for name in main.list_commands(context):
        options = main.get_command(context, name).params
        yield from (
            f"command {name} {flag}" for each in options for flag in each.opts if flag[0] == "-"
        )
    paper = "--method", "paper", "--extra-freshwater", "3%", "--json"
    for command, *flags in [
        ("simplify", *paper),
        ("tradeoff", *paper),
        ("retrofit", "--new", "1", "--json"),
        ("show", "--json"),
        ("streams", "--json"),
        ("check", "--format", "json"),
    ]:
        yield from keys(
            f"json {command} ", json.loads(run(command, SAMPLES / "example2.yaml", *flags).stdout)
        )
    # This one has obstacles of both sorts.
    limits = HERE.parent / "benchmarks" / "networks" / "sorin_bedard_1999.yaml"
    yield from keys("json target ", json.loads(run("target", limits, "--json").stdout))


def test_the_public_surface_is_the_pinned_one():
    """A line that is gone breaks users' programs. A new one is a new promise: pin it on purpose."""
    assert set(surface()) == set((HERE / "surface.txt").read_text().splitlines())


def test_every_public_name_is_documented():
    assert [name for name in waterplug.__all__ if not getattr(waterplug, name).__doc__] == []


def test_the_manual_names_everything_in_the_kit():
    code = " ".join(re.findall(r"`([^`]+)`", (ROOT / "docs" / "format-kit.md").read_text("utf-8")))
    inherited = set(vars(waterplug.Format))
    names = {line.rpartition(".")[2] for line in kit_surface() if "(" not in line}
    assert names - inherited - set(re.findall(r"\w+", code)) == set()


@pytest.mark.parametrize("name", ["site.yaml", "site.json", "site.xlsx", "site.csv"])
def test_format_1_opens_whole(name):
    network = waterplug.read(FIXTURES / name)
    assert (network.name, network.contaminants) == ("Site", ("COD", "Salt"))
    assert (network.forbidden, network.molar_masses) == ((("Tower", "Rinse"),), {"Salt": 58.44})
    loose = {"COD": 1000, "Salt": 1000}
    rinse = {"max_in": {"COD": 0, "Salt": 10}, "max_out": {"COD": 100, "Salt": 10}}
    assert network.nodes == (
        Node("Well", Kind.FRESHWATER, {"Salt": 10}, max_flow=100, streams=("W1", "W2")),
        Node("Rinse", Kind.OPERATION, limiting_flow=20, **rinse),
        Node(
            "Tower",
            Kind.OPERATION,
            load={"Salt": 1},
            max_out=loose,
            min_flow=5,
            max_flow=30,
            water_loss=5,
        ),
        Node("Condensate", Kind.SOURCE, {"COD": 40}, flow=10),
        Node("Hose", Kind.DEMAND, flow=5, max_in={"COD": 50}),
        Node(
            "Filter",
            Kind.TREATMENT,
            removal={"COD": 0.75},
            flow=20,
            max_in={"COD": 200},
            max_out={"COD": 30},
        ),
        Node("River", Kind.DISCHARGE, max_in=loose, max_flow=50),
    )
    assert [(*c.pair, c.flow, c.locked) for c in network.connections] == [
        ("Well", "Rinse", 20, True),
        ("Rinse", "Filter", 20, False),
        ("Filter", "Tower", 20, False),
        ("Condensate", "Hose", 5, False),
        ("Condensate", "Tower", 5, False),
        ("Tower", "River", 20, False),
    ]
    assert waterplug.check(network) == []


def test_a_checkout_finds_its_adapters_without_an_editable_install():
    for name in ("waterplug.adapters", "waterplug.schemas"):
        assert PathFinder.find_spec(name, waterplug.__path__)
