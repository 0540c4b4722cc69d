"""Families of variables: those that share a name and differ in their indices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice

from waterplug.formats.names import NameIndex
from waterplug.formats.solvers.indices import JOINT, MOST_CUTS, NodeIndex, cut_text
from waterplug.formats.solvers.routes import ANY, Route
from waterplug.formats.solvers.variables import Variable

Families = dict[str, list[Variable]]


def families_of(
    variables: Iterable[Variable], nodes: NodeIndex, routes: Sequence[Route]
) -> Families:
    """A label with no brackets, such as ``F_FW_P1``, is given a name and an index first."""
    asked = NameIndex({route.name for route in routes})
    families = defaultdict(list)
    for variable in variables:
        if not variable.indices and not asked.find(variable.name):
            variable = _with_index(variable, nodes, asked)
        families[variable.name].append(variable)
    return dict(families)


def nonzero(family: Iterable[Variable]) -> list[Variable]:
    return [variable for variable in family if variable.value]


def is_declared_binary(family: Iterable[Variable]) -> bool:
    return any(variable.unit == "binary" for variable in family)


def is_binary(family: Sequence[Variable]) -> bool:
    """Whether the file declares switches, or the values are 1 and 0 to a solver's tolerance."""
    if is_declared_binary(family):
        return True
    values = {round(variable.value or 0, 4) for variable in family}
    return 1 in values and values <= {0, 1} and not any(variable.unit for variable in family)


def _with_index(variable: Variable, nodes: NodeIndex, asked: NameIndex) -> Variable:
    label = variable.label
    joints = islice(JOINT.finditer(label), MOST_CUTS)
    splits = [(label[: joint.start()], label[joint.end() :]) for joint in joints]
    if not nodes.limits:
        fitting = (split for split in reversed(splits) if asked.find(split[0]))
    else:
        fitting = (
            (name, index)
            for name, index in [(ANY, label), *splits]
            if (name != ANY and nodes.named(index))
            or any(all(map(nodes.named, ends)) for ends in cut_text(index, 2))
        )
    found = next(fitting, None)
    return replace(variable, name=found[0], indices=found[1:]) if found else variable
