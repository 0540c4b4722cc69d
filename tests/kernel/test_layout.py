"""The kernel's files depend on each other one way, and bindings.py mirrors them exactly."""

import ctypes
import re

import networkx as nx
import numpy as np
import pytest
from kernel.plants import SOURCES

from waterplug.evolve.search import bindings
from waterplug.evolve.search.chain import Kink, Schedule, Shares

CODE = {
    path.name: re.sub(r"/\*.*?\*/", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
    for path in sorted(SOURCES.rglob("*.[ch]"))
}
ALL_CODE = "\n".join(CODE.values())
STRUCTURES = {
    name.removesuffix("Struct"): each
    for name, each in vars(bindings).items()
    if "Struct" in name[1:]
} | {"Link": np.ctypeslib.as_ctypes_type(bindings.LINK)}
SCALARS = {ctypes.c_int: "int", ctypes.c_double: "double", ctypes.c_ubyte: "unsigned char"}


def test_neither_includes_nor_calls_go_round():
    """A file and its header count as one."""
    uses = nx.DiGraph()
    homes = {
        function: name[:-2]
        for name, code in CODE.items()
        for function in re.findall(r"^(?!static)\w[\w ]*[ *](\w+)\([^;{]*\) \{", code, re.MULTILINE)
    }
    for name, code in CODE.items():
        called = (homes.get(word) for word in re.findall(r"\w+", code) if name.endswith(".c"))
        inlined = (homes.get(word) for word in re.findall(r"^ .*?(\w+)\(", code, re.MULTILINE))
        others = {*re.findall(r'(\w+)\.h"', code), *called, *inlined} - {name[:-2], None}
        uses.add_edges_from((name[:-2], other) for other in others)
    assert {("balances", "window"), ("slope_scaling", "slp"), ("visits", "kicks")} <= {*uses.edges}
    assert list(nx.simple_cycles(uses)) == []


def members_in_c(name):
    (body,) = re.findall(r"typedef struct \{([^}]*)\} " + name + ";", ALL_CODE)
    return re.findall(r"(\w+)(?:\[\w+\])?[,;]", body)


def types_in_c(kind):
    """Those that a member with this ctypes type may have."""
    if kind is ctypes.c_void_p:
        return ["double *"]
    if kind in SCALARS or kind in STRUCTURES.values():
        return [SCALARS.get(kind) or kind.__name__.removesuffix("Struct")]
    element = SCALARS[kind._type_]
    return [f"{element} *", f"const {element} *", *["const Cost *"] * (element == "double")]


def test_the_structures_are_laid_out_as_in_c(cc, tmp_path):
    claims = ["offsetof(Chain, status) == 0", "sizeof(Cost) == 4 * sizeof(double)"]
    for name, structure in STRUCTURES.items():
        assert [member for member, _ in structure._fields_] == members_in_c(name)
        claims.append(f"sizeof({name}) == {ctypes.sizeof(structure)}")
        for member, kind in structure._fields_:
            place, value = getattr(structure, member), f"(({name} *)0)->{member}"
            types = ", ".join(f"{each}: 1" for each in types_in_c(kind))
            claims.append(f"offsetof({name}, {member}) == {place.offset}")
            claims.append(f"sizeof({value}) == {place.size}")
            claims.append(f"_Generic({value}, {types}, default: 0)")
    lines = ['#include "chain.h"', *(f'_Static_assert({claim}, "");' for claim in claims)]
    (tmp_path / "layout.c").write_text("\n".join(lines))
    cc("-fsyntax-only", tmp_path / "layout.c")


def enumerators(name):
    (body,) = re.findall(r"enum " + name + r" \{([^}]*)\}", ALL_CODE)
    return {key: int(value or 0) for key, value in re.findall(r"(\w+)(?: = (-?\d+))?", body)}


@pytest.mark.parametrize(
    ("flags", "name"), [(bindings.Role, "Role"), (bindings.RouteFlag, "Route")]
)
def test_the_flags_are_those_of_c(flags, name):
    assert {flag.name: flag.value for flag in flags} == enumerators(name)


def test_what_is_passed_by_position_is_in_the_order_of_c():
    assert [*Kink._fields] == members_in_c("Kink")
    assert [*Schedule._fields] == members_in_c("Schedule")
    assert members_in_c("Cost") == ["fixed", "scale", "exponent", "linear"]
    assert [*map(str.upper, Shares._fields)] == [*enumerators("Neighbourhood")][:-1]
    assert [*bindings.ERRORS] == [*enumerators("Error").values()]


def test_the_functions_take_what_they_do_in_c():
    names = {**SCALARS, ctypes.c_uint64: "uint64_t"}
    exported = re.findall(r"^EXPORT \w+ (\w+)\(([^)]*)\)", ALL_CODE, re.MULTILINE)
    assert exported
    for name, arguments in exported:
        in_c = ["*" if "*" in each else each.split()[0] for each in arguments.split(",")]
        assert [names.get(kind, "*") for kind in getattr(bindings.kernel(), name).argtypes] == in_c
