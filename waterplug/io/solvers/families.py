"""Variables gathered by name, for a model declares its flows a name at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice

from waterplug.io.names import NameIndex
from waterplug.io.solvers.indices import JOINT, MOST_CUTS, Nodes
from waterplug.io.solvers.routes import ANY, Route
from waterplug.io.solvers.variables import Variable

Families = dict[str, list[Variable]]


def families_of(variables: Iterable[Variable], nodes: Nodes, routes: Sequence[Route]) -> Families:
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


def is_binary(family: Iterable[Variable]) -> bool:
    return all(round(variable.value or 0, 5) in (0, 1) for variable in family)


def _with_index(variable: Variable, nodes: Nodes, asked: NameIndex) -> Variable:
    label = variable.label
    ways = [
        replace(variable, name=label[: joint.start()], indices=(label[joint.end() :],))
        for joint in islice(JOINT.finditer(label), MOST_CUTS)
    ]
    if not nodes.limits:
        return next((way for way in reversed(ways) if asked.find(way.name)), variable)
    for way in (replace(variable, name=ANY, indices=(label,)), *ways):
        one_node = way.name != ANY and nodes.named(way.indices[0])
        if one_node or Route(way.name).readings(way, nodes):
            return way
    return variable
