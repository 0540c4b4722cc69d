"""What every solver adapter reads: located variables, and what the solver said of them."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from waterplug.model.findings import Location

_BRACKET = re.compile(r"[][()]")
# linopy ends a name with the variable's number in the model: F(a,b)#12.
SERIAL = re.compile(r"(?<=[])])#\d+$")
_INDEX = re.compile(r"""(?:^|,)\s*(_?'[^']*'(?=\s*(?:,|$))|_?"[^"]*"(?=\s*(?:,|$))|[^,]*)""")


@dataclass(frozen=True)
class Variable:
    """One value of a model. ``F[FW,P1]`` is its ``label``, and has the name F and two indices.

    Indices are as written, with their quotes. ``value`` is None where the file has no finite
    number. ``slot`` tells the adapter where the value stands, for writing. ``clipped`` says that
    the last index may have been cut short to fit a column. Where the file says so, ``unit`` is the
    value's unit of measure, or ``binary`` for a variable that is declared so.
    """

    label: str
    name: str
    indices: tuple[str, ...]
    value: float | None
    location: Location
    slot: Any = None
    clipped: bool = False
    unit: str | None = None

    @classmethod
    def labelled(
        cls, label: str, value: float | None, location: Location, slot: Any = None
    ) -> Variable:
        """A variable whose name and indices are read from its label."""
        return cls(label, *split_label(label), value, location, slot)

    @classmethod
    def indexed(
        cls,
        name: str,
        indices: tuple[str, ...],
        value: float | None,
        location: Location,
        slot: Any = None,
    ) -> Variable:
        """A variable of a file that gives the name and the indices apart."""
        label = f"{name}({','.join(indices)})" if indices else name
        return cls(label, name, indices, value, location, slot)


class Status(NamedTuple):
    """A solver's verdict in its own words, such as ``Locally Infeasible``."""

    text: str
    location: Location


@dataclass
class Solution:
    """The outcome of one solve.

    ``dependents`` names what else the file holds that follows from the flows, such as ``the
    objective value``. ``complete`` is true where the file lists every variable, zeros included.
    """

    location: Location
    variables: list[Variable] = field(default_factory=list)
    statuses: list[Status] = field(default_factory=list)
    dependents: list[str] = field(default_factory=list)
    complete: bool = False


def split_label(label: str) -> tuple[str, tuple[str, ...]]:
    """The name and indices of ``F[a,b]``, ``F(a,b)``, ``F[a][b]`` or ``arc[a,b].flow``."""
    name, indices = "", list[str]()
    depth = start = 0
    for bracket in _BRACKET.finditer(label):
        opens = bracket[0] in "[("
        depth += 1 if opens else -1
        if opens and depth == 1:
            name += label[start : bracket.start()]
            start = bracket.end()
        elif not opens and depth == 0:
            inside = label[start : bracket.start()]
            if inside.startswith("(") and inside.endswith(")"):  # a printed tuple
                inside = inside[1:-1]
            indices += [index.strip() for index in _INDEX.findall(inside)]
            start = bracket.end()
    if depth or not indices:
        return label, ()
    return (name + label[start : len(SERIAL.sub("", label))]).rstrip("_"), tuple(indices)
