"""Which variables are the flows where the user named none, and what to ask if that is unclear."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from waterplug.formats.names import usual_kind
from waterplug.formats.solvers.all_ones import FLOW_NAME, are_flows
from waterplug.formats.solvers.families import Families, is_binary, is_declared_binary, nonzero
from waterplug.formats.solvers.indices import JOINT, NodeIndex, cuts, unquoted
from waterplug.formats.solvers.noise import SOLVER_TOLERANCE
from waterplug.formats.solvers.routes import ANY, FlowVariable, Route
from waterplug.formats.solvers.unmatched_variables import is_balanced, missing_routes
from waterplug.formats.solvers.variables import Solution, Variable
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding, Location
from waterplug.model.kinds import Kind
from waterplug.model.notices import notice
from waterplug.model.units import concentration_basis
from waterplug.model.wording import listed, quoted_argument

_EXAMPLES = '--flow "Fw: FW -> *", --flow "x: P1 -> P2" or --flow "F[*,*,summer]"'
# Not every command has --limits, but each looks beside the file.
NAME_THE_NODES = "name the nodes in a limits file (NAME.limits.yaml beside this one)"
_NUMBERED = re.compile(r"[A-Za-z]{1,2}\d+")

Readings = dict[str, list[FlowVariable]]


def asking(message: str, location: Location, hint: str) -> InputError:
    return InputError(Finding("flow-variable", message, location, hint))


def flags(options: Iterable[str]) -> str:
    return " ".join(f"--flow {quoted_argument(option)}" for option in options)


def discovered(families: Families, nodes: NodeIndex, solution: Solution) -> list[Route]:
    """The variables that are indexed by two nodes, unless two of them rival for a connection."""
    found: Readings = {
        name: readings
        for name, family in families.items()
        if not concentration_basis(family[0].unit or "")
        and (readings := _readings(Route(name), (v for v in family if v.value != 0), nodes))
        # With no limits, C[Dye_bath] looks like a connection until C[Rinse] shows that it is none.
        and (nodes.limits or all(cuts(variable, 2) for variable in family))
    }
    for name in [name for name in found if _is_faint(families[name])]:
        if any(_overlap(found, (name, other)) for other in found if other != name):
            del found[name]
    switches = [name for name in found if is_binary(families[name])]
    names = [name for name in found if name not in switches]

    def balances(chosen: Iterable[str]) -> bool:
        flows = [reading for name in chosen for reading in found[name]]
        return bool(flows) and is_balanced(flows, nodes)

    def are_rivals(chosen: Collection[str]) -> bool:
        # With no limits a contaminant passes for a node, and only a file of its own marks a flow.
        files = {families[name][0].location.file for name in chosen}
        return _overlap(found, chosen) or (not nodes.limits and len(files) < len(chosen))

    # Flows may happen to be 1, which shows where the water balances only with them.
    doubtful = [name for name in switches if not is_declared_binary(families[name])]
    apart = [name for name in doubtful if not are_rivals([*names, name])]
    if not balances(names):
        tried = [[name] for name in doubtful if FLOW_NAME.fullmatch(name)]
        tried += [[*names, *more] for more in (*zip(apart), apart)] if names else []
        names = next((chosen for chosen in tried if balances(chosen)), names)
    is_alone = doubtful == list(families) and len(doubtful) == 1
    file = solution.location.file
    if is_alone and not names and are_flows(doubtful[0], found[doubtful[0]], nodes, file):
        names = doubtful
        message = f"only 0 and 1 stand in {names[0]}, which is read as flows"
        notice(f"{message}; if these are switches, write the whole solution", solution.location)
    if not names:
        raise _nothing_found(families, switches, nodes, solution)
    if are_rivals(names):
        raise _asking_among({name: found[name] for name in names}, families, nodes, solution)
    directions = {name: _direction(found[name], nodes) for name in names}
    if turned := [name for name in names if directions[name] < 0]:
        options = (name if directions[name] > 0 else f"{name}: * <- *" for name in names)
        message = f"in {listed(turned)}, water would run into a supply or out of a sink"
        hint = f"if the first index is where it goes to, use {flags(options)}"
        raise asking(message, solution.location, hint)
    return [Route(name) for name in names]


def pattern_for(variable: Variable, nodes: NodeIndex) -> str | None:
    """The --flow option for a variable that has two nodes among more indices."""
    for parts in (variable.indices, *cuts(variable, 3)):
        at_node = [bool(nodes.named(part)) for part in parts]
        if not nodes.limits:
            at_node = [position < 2 for position in range(len(parts))]
        if len(parts) > 2 and sum(at_node) == 2:
            pattern = (
                ANY if is_node else unquoted(p) for p, is_node in zip(parts, at_node, strict=True)
            )
            return f"{variable.name}[{','.join(pattern)}]"
    return None


def _readings(route: Route, variables: Iterable[Variable], nodes: NodeIndex) -> list[FlowVariable]:
    return [reading for variable in variables for reading in route.readings(variable, nodes)]


def _is_faint(family: list[Variable]) -> bool:
    return all(v.value is not None and abs(v.value) <= SOLVER_TOLERANCE for v in family)


def _overlap(found: Readings, names: Collection[str]) -> bool:
    pairs = [{reading.pair for reading in found[name]} for name in names]
    return sum(map(len, pairs)) > len(set().union(*pairs))


def _direction(readings: list[FlowVariable], nodes: NodeIndex) -> int:
    """1 if some connection can only run as it is indexed, else -1 if some can only run back."""
    if not nodes.limits:
        return 0
    owners = nodes.limits.owners

    def kind(name: str) -> Kind:
        return owners[name].kind if name in owners else usual_kind(name) or Kind.OPERATION

    def can_run(tail: str, head: str) -> bool:
        return kind(tail).has_outlet and kind(head).has_inlet

    ways = {can_run(*each.pair) - can_run(*each.pair[::-1]) for each in readings}
    return 1 if 1 in ways else min(ways)


def _asking_among(
    rivals: Readings, families: Families, nodes: NodeIndex, solution: Solution
) -> InputError:
    """The hint names a variable only if the water balances on it, and on no other."""
    others = {name: family for name, family in families.items() if name not in rivals}
    apart = [n for n in rivals if not any(_overlap(rivals, (n, o)) for o in rivals if o != n)]
    apart = apart if nodes.limits else []
    answers = []
    for name in (name for name in rivals if name not in apart):
        chosen = [name, *apart]
        flows = [reading for each in chosen for reading in rivals[each]]
        missing = missing_routes(others, flows, nodes)
        if missing.options or is_balanced(flows, nodes):
            answers.append(flags([*chosen, *missing.options]) + missing.remark)
    hint = "name each variable that is a flow with --flow"
    if len(answers) == 1:
        hint = f"name each variable that is a flow; the water balances with {answers[0]}"
    return asking(f"the flows could be in any of {listed(rivals, 12)}", solution.location, hint)


def _joined_name(variables: Iterable[Variable]) -> str | None:
    """F, if there is a label such as F_FW_P1, which only the limits could part for sure."""
    parted = (JOINT.split(variable.label) for variable in variables if not variable.indices)
    return next((parts[0] for parts in parted if len(parts) > 2 and parts[0]), None)


def _nothing_found(
    families: Families, switches: list[str], nodes: NodeIndex, solution: Solution
) -> InputError:
    at = solution.location
    used = [values for family in families.values() if (values := nonzero(family))]
    if not used:
        hint = "have the tool write the values of its variables, after a solve that succeeds"
        return asking("the file holds no variable with a value other than 0", at, hint)
    examples = [values[0] for values in used if not is_binary(values)]
    labels = listed(values[0].label for values in used if values[0].name not in switches)
    message = f"no variable is indexed by two nodes; the file has {labels}"
    if switches:
        message = f"only 0 and 1 stand in {listed(switches, 12)}, as in switches and not in flows"
        message += f"; the file also has {labels}" if labels else ""
    patterns = [p for variable in examples if (p := pattern_for(variable, nodes))]
    if patterns and nodes.limits:
        hint = f"choose the further indices, as in {' or '.join(flags([p]) for p in patterns[:3])}"
    elif switches and not examples:
        hint = "have the solver write its whole solution; a MIP start may hold only the integers"
        if ones := [name for name in switches if not is_declared_binary(families[name])]:
            options = " or ".join(flags([name]) for name in ones[:3])
            hint += f"; if the flows really are 1, say so with {options}"
    elif examples and all(_NUMBERED.fullmatch(variable.label) for variable in examples):
        hint = (
            "the variables have lost their names; keep them with symbolic_solver_labels=True in "
            "Pyomo or explicit_coordinate_names=True in linopy, or print each name and value"
        )
    elif nodes.limits:
        names = listed(nodes.names)
        hint = f"the limits name {names}; use those names, or map the flows, as in {_EXAMPLES}"
    elif joined := _joined_name(examples):
        hint = f"{NAME_THE_NODES}, or name the variable, as in {flags([joined])}"
    else:
        hint = f"{NAME_THE_NODES}, or map the flows, as in {_EXAMPLES}"
    return asking(message, at, hint)
