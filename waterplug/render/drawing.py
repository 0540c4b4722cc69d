"""``waterplug.draw``: from a network to a diagram, a layout, a picture and a file."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from waterplug.io.atomic import write_files
from waterplug.model.errors import UsageError
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.render.diagram import before_and_after, changes_diagram, diagram_of, focused
from waterplug.render.dot import to_dot
from waterplug.render.export import PICTURE_FORMATS, encode, format_to_draw
from waterplug.render.layout import lay_out
from waterplug.render.page import before_and_after_page, flowsheet_page
from waterplug.render.svg import to_svg


@dataclass(frozen=True)
class Drawing:
    """A flowsheet. It shows as a picture in a notebook, and ``svg`` is its text."""

    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


def draw(
    network: Network,
    path: str | Path | None = None,
    *,
    against: Network | None = None,
    separate: bool = False,
    concentrations: bool = False,
    direction: Literal["right", "down"] = "right",
    focus: str | Iterable[str] = (),
) -> Drawing:
    """Draw a network, feasible or not, and write it to a .svg, .png, .pdf or .dot ``path``.

    ``against`` is an older network: what changed since is drawn in one flowsheet, or with
    ``separate`` in two that have their nodes in the same places. ``concentrations`` puts each
    node's concentrations and limits inside it. ``direction`` is the way the water runs.
    ``focus`` names the nodes whose connections to draw. Labels are in the network's own units.
    """
    format = None if path is None else format_to_draw(Path(path), (*PICTURE_FORMATS, "dot"))
    if direction not in ("right", "down"):
        raise UsageError(f"the direction must be 'right' or 'down', not '{direction}'")
    if separate and against is None:
        raise UsageError("separate flowsheets need an older network to draw against")
    if separate and format == "dot":
        raise UsageError("a DOT file holds one flowsheet; draw separate ones to .svg, .png or .pdf")
    if concentrations and not network.has_limits:
        notice("concentrations are left out: they need a limits file ('waterplug init' starts one)")

    if against is None:
        diagrams = [diagram_of(network, concentrations)]
    elif separate:
        diagrams = before_and_after(against, network, concentrations)
    else:
        diagrams = [changes_diagram(against, network, concentrations)]
    if names := [focus] if isinstance(focus, str) else list(focus):
        diagrams = focused(diagrams, names)

    down = direction == "down"
    layout = lay_out(diagrams, down)
    page = (
        before_and_after_page(diagrams, layout) if separate else flowsheet_page(diagrams[0], layout)
    )
    if path is not None and format is not None:
        content = to_dot(diagrams[0], down).encode() if format == "dot" else encode(page, format)
        write_files({Path(path): content})
    return Drawing(to_svg(page))
