"""Finds the flows among a solution's variables, and asks wherever there is a choice."""

from __future__ import annotations

import re
import shlex
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from waterplug.formats.document import Document
from waterplug.formats.names import NameIndex
from waterplug.formats.solvers.families import Families, families_of, is_binary, nonzero
from waterplug.formats.solvers.indices import NodeIndex, cuts, unquoted
from waterplug.formats.solvers.routes import ANY, FlowVariable, Route
from waterplug.formats.solvers.unmatched_variables import missing_routes, unexplained
from waterplug.formats.solvers.variables import Solution, Variable
from waterplug.model.errors import InfeasibleError, InputError, UsageError
from waterplug.model.findings import Finding, Location, suggest
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.model.wording import arrow, counted, listed

_FAILED = re.compile(r"infeasible|unbounded|no.?solution|non.?integer|error|fail|invalid", re.I)
_EXAMPLES = "--flow 'Fw: FW -> *', --flow 'x: P1 -> P2' or --flow 'F[*,*,summer]'"
_MOST_FINDINGS = 20
MAX_LABEL_LENGTH = 1000


class MappedSolution(NamedTuple):
    """A document's state. ``live`` runs parallel to its connections; ``idle`` are at zero."""

    solution: Solution
    families: Families
    live: list[FlowVariable]
    idle: list[FlowVariable]


def chosen_solution(solutions: Sequence[Solution], number: int | None) -> Solution:
    """The solve that was asked for, or the only one, unless the solver found it infeasible."""
    if number is not None and not 1 <= number <= len(solutions):
        raise UsageError(f"--flow @{number}: the file holds {counted(len(solutions), 'solve')}")
    if number is None and any(solution.variables for solution in solutions[:-1]):
        choices = listed(_described(n, each) for n, each in enumerate(solutions, start=1))
        message = f"the file holds {len(solutions)} solves: {choices}"
        hint = f"choose one, as in --flow @{len(solutions)}"
        raise _asking(message, solutions[1].location, hint)
    solution = solutions[(number or 0) - 1]
    for status in solution.statuses:
        if _FAILED.search(status.text):
            message = f"the solver reports '{status.text}', so the values are no solution"
            hint = "mend the model and solve it again, or run 'waterplug design' on the limits"
            raise InfeasibleError(Finding("solver-status", message, status.location, hint))
    return solution


def flow_document(solution: Solution, routes: Sequence[Route], limits: Network | None) -> Document:
    """The connections that the routes give. With no routes, the indices show which are flows."""
    for variable in solution.variables:
        if len(variable.label) > MAX_LABEL_LENGTH:
            message = f"this variable's name is over the limit of {MAX_LABEL_LENGTH:,} characters"
            raise InputError(Finding("too-large", message, variable.location))
    nodes = NodeIndex(limits, solution.variables)
    families = families_of(solution.variables, nodes, routes)
    taken = [_checked(route, families, nodes) for route in routes]
    taken = taken or _discovered(families, nodes, solution.location)
    readings = _read(taken, families, nodes)
    live = [reading for reading in readings if reading.variable.value]

    names = list(dict.fromkeys(route.name for route in taken))
    others = {name: family for name, family in families.items() if name not in names}
    if missing := missing_routes(others, live, nodes):
        message = f"the water does not balance on {listed(names)} alone"
        options = _flags(missing if routes else [*names, *missing])
        if not routes:
            raise _asking(message, solution.location, f"it does with {options}")
        notice(f"{message}; it does if you add {options}", solution.location)
    remarks = [] if routes else [f"took the flows from {listed(names)}"]
    if left_out := unexplained(others, live, nodes):
        remarks.append(f"left out {listed(left_out, 12)}; name any that is a flow with --flow")
    if remarks:
        notice("; ".join(remarks), solution.location)

    idle = [reading for reading in readings if not reading.variable.value]
    document = Document({"connections": []}, state=MappedSolution(solution, families, live, idle))
    for pair, variable, *_ in live:
        document.add_connection(*pair, variable.value or 0.0, variable.location)
    return document


def _asking(message: str, location: Location, hint: str) -> InputError:
    return InputError(Finding("flow-variable", message, location, hint))


def _flags(options: Sequence[str]) -> str:
    return " ".join(f"--flow {shlex.quote(option)}" for option in options)


def _described(number: int, solution: Solution) -> str:
    facts = [f"line {solution.location.line}", *(status.text for status in solution.statuses[-1:])]
    return f"@{number} ({', '.join(facts)})"


def _checked(route: Route, families: Families, nodes: NodeIndex) -> Route:
    """The route, with the variable's name as the file spells it."""
    name = NameIndex(families).find(route.name)
    if name is None:
        hint = suggest(route.name, families) or "it holds none"
        raise UsageError(f"--flow: the result has no variable '{route.name}'; {hint}")
    for end in route.ends:
        if end != ANY and not nodes.named(end):
            raise UsageError(f"--flow: no node is named '{end}'; {suggest(end, nodes.names)}")
    if all(map(route.passes_over, families[name])):
        raise UsageError(f"--flow: no variable fits {name}[{','.join(route.pattern)}]")
    return replace(route, name=name)


def _discovered(families: Families, nodes: NodeIndex, location: Location) -> list[Route]:
    """The variables that are indexed by two nodes, unless two of them rival for a connection."""
    pairs = {
        name: {r.pair for v in family if v.value != 0 for r in Route(name).readings(v, nodes)}
        for name, family in families.items()
    }
    found = {
        name: family
        for name, family in families.items()
        # With no limits, C[Dye_bath] looks like a connection until C[Rinse] shows that it is none.
        if pairs[name] and (nodes.limits or all(cuts(variable, 2) for variable in family))
    }
    if not found:
        raise _nothing_found(families, nodes, location)

    def are_rivals(names: Collection[str]) -> bool:
        overlap = sum(len(pairs[n]) for n in names) > len(set().union(*(pairs[n] for n in names)))
        # With no limits a contaminant passes for a node, and only a file of its own marks a flow.
        files = {families[name][0].location.file for name in names}
        return overlap or (not nodes.limits and len(files) < len(names))

    # Binaries have the indices of flows, and may be all that is found if the flows have a third.
    if are_rivals(found) or (all(map(is_binary, found.values())) and len(families) > 1):
        choices = [f"{n} (only 0 and 1)" if is_binary(f) else n for n, f in found.items()]
        likely = [name for name, family in found.items() if not is_binary(family)]
        example = _flags(likely[:1] if are_rivals(likely) else likely)
        hint = f"name each variable that is a flow, as in {example or _EXAMPLES}"
        message = f"the flows could be in {'any of ' * (len(found) > 1)}{listed(choices, 12)}"
        raise _asking(message, location, hint)
    return [Route(name) for name in found]


def _nothing_found(families: Families, nodes: NodeIndex, location: Location) -> InputError:
    examples = [used[0].label for family in families.values() if (used := nonzero(family))]
    if not examples:
        hint = "have the tool write the values of its variables, after a solve that succeeds"
        return _asking("the file holds no variable with a value other than 0", location, hint)
    hint = f"map the flows, as in {_EXAMPLES}"
    if nodes.limits:
        hint = f"the limits name {listed(nodes.names)}; use those names, or {hint}"
    message = f"no variable is indexed by two nodes; the file has {listed(examples)}"
    return _asking(message, location, hint)


def _read(routes: Sequence[Route], families: Families, nodes: NodeIndex) -> list[FlowVariable]:
    readings, findings = [], []
    for route in routes:
        for variable in families[route.name]:
            found = route.readings(variable, nodes)
            if not found and route.passes_over(variable):
                continue
            if variable.value is None:
                message = f"the value of {variable.label} is not a finite number"
                findings.append(Finding("syntax", message, variable.location))
            elif len(found) == 1:
                readings += found
            elif variable.value and len(findings) < _MOST_FINDINGS:
                findings.append(_unplaced(variable, route, found, nodes))
    if findings:
        raise InputError(*findings[:_MOST_FINDINGS])
    return readings


def _unplaced(
    variable: Variable, route: Route, found: list[FlowVariable], nodes: NodeIndex
) -> Finding:
    """Why a flow is not exactly one connection."""
    label, at = variable.label, variable.location
    if found:
        message = f"{label} could be {' or '.join(arrow(reading.pair) for reading in found[:6])}"
        hint = "rename one of these nodes" if nodes.limits else "name the nodes with --limits"
        return Finding("flow-variable", message, at, hint)
    strangers = [
        [unquoted(parts[n]) for _, n in route.sources if n is not None]
        for parts in filter(route.selects, cuts(variable, len(route.pattern)))
    ]
    strangers = [[text for text in texts if not nodes.named(text)] for texts in strangers]
    if unknown := min(filter(None, strangers), key=len, default=None):
        message = f"unknown node '{unknown[0]}' in {label}"
        return Finding("unknown-name", message, at, suggest(unknown[0], nodes.names))
    name, count = route.name, len(variable.indices)
    forms = (
        f"'{name}: P1 -> P2'",
        f"'{name}: FW -> *' or '{name}: * -> WW'",
        name,
        f"'{name}[{','.join((ANY, ANY, *variable.indices[2:]))}]'",
    )
    message = f"{label} has {count} {'index' if count == 1 else 'indices'}"
    hint = f"say where it flows, as in --flow {forms[min(count, 3)]}"
    return Finding("flow-variable", f"{message}, not {len(route.pattern)}", at, hint)
