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
from waterplug.model.scenarios import scenario_name
from waterplug.render.flowsheet.diagram import (
    Diagram,
    before_and_after,
    changes_diagram,
    diagram_of,
    focused,
)
from waterplug.render.flowsheet.dot import dot_graph
from waterplug.render.flowsheet.legend import before_and_after_page, flowsheet_page
from waterplug.render.flowsheet.painting import flowsheet_panels
from waterplug.render.flowsheet.sankey.painting import sankey_page
from waterplug.render.flowsheet.site_plan import site_panels
from waterplug.render.formatting import title_of, totals_of
from waterplug.render.graphics.export import (
    PICTURE_FORMATS,
    encode,
    encode_graph,
    format_to_draw,
    write_picture,
)
from waterplug.render.graphics.svg import to_svg
from waterplug.render.sought_flows import with_flows_to_show

_MOST_CONNECTIONS = {"graphviz": 500, "site": 1000}  # past these, a layout takes minutes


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
    layout: Literal["flowsheet", "graphviz", "site", "sankey"] = "flowsheet",
    scenario: str | None = None,
) -> Drawing:
    """Draw a network, feasible or not, and write it to a .svg, .png, .pdf or .dot ``path``.

    ``against`` is an older network: what changed since is drawn in one flowsheet, or with
    ``separate`` in two. ``concentrations`` puts each node's concentrations and limits inside it.
    ``direction`` is the way the water runs. ``focus`` names the nodes whose connections to draw.
    ``layout`` may be Graphviz's own, a ``site`` plan with each node at its position, or a
    ``sankey`` diagram. Labels are in the network's own units.

    With scenarios, all their pipes are drawn, with the range of their flows or with the flows of
    one ``scenario``. Flows are sought for a scenario that has none.
    """
    format = None if path is None else format_to_draw(Path(path), (*PICTURE_FORMATS, "dot"))
    if direction not in ("right", "down"):
        raise UsageError(f"the direction must be 'right' or 'down', not '{direction}'")
    if layout not in ("flowsheet", "graphviz", "site", "sankey"):
        known = "'flowsheet', 'graphviz', 'site' or 'sankey'"
        raise UsageError(f"the layout must be {known}, not '{layout}'")
    if layout == "sankey" and (against or concentrations or focus or direction == "down"):
        raise UsageError(
            "a Sankey diagram shows the flows of one whole network, from left to right"
        )
    if layout == "site" and direction == "down":
        raise UsageError("a site plan has no direction: its nodes are at their positions")
    if layout in ("site", "sankey") and format == "dot":
        what = "a site plan" if layout == "site" else "a Sankey diagram"
        raise UsageError(f"a DOT file holds no layout; draw {what} to .svg, .png or .pdf")
    if layout == "graphviz" and separate:
        raise UsageError("Graphviz's layout holds one flowsheet; draw each network on its own")
    if separate and against is None:
        raise UsageError("separate flowsheets need an older network to draw against")
    if separate and format == "dot":
        raise UsageError("a DOT file holds one flowsheet; draw separate ones to .svg, .png or .pdf")
    if concentrations and not network.has_limits:
        notice("concentrations are left out: they need a limits file ('waterplug init' starts one)")

    scenario = scenario_name(network, scenario)
    if scenario and against and against.scenarios and scenario not in against.shares:
        raise UsageError(f"the older network has no scenario '{scenario}'")
    network = with_flows_to_show(network)
    if layout == "sankey":
        view, totals = (
            network.by_scenario[scenario] if scenario else network,
            totals_of(network, scenario),
        )
        page = sankey_page(view, title_of(network, scenario), " · ".join(totals))
        if path is not None:
            write_picture(page, Path(path))
        return Drawing(to_svg(page))
    if against is None:
        diagrams = [diagram_of(network, concentrations, scenario=scenario)]
    else:
        compared = with_flows_to_show(against), network, concentrations, scenario
        diagrams = before_and_after(*compared) if separate else [changes_diagram(*compared)]
    if names := [focus] if isinstance(focus, str) else list(focus):
        diagrams = focused(diagrams, names)

    most = _MOST_CONNECTIONS.get(layout)
    if most and max(max(len(each.pipes), len(each.boxes)) for each in diagrams) > most:
        raise UsageError(
            f"the {layout} layout takes at most {most:,} connections or nodes; "
            "focus on a part of the network, or use the flowsheet layout"
        )

    down = direction == "down"
    if layout == "graphviz":
        svg, content = _by_graphviz(diagrams[0], down, format)
    else:
        panels = site_panels(diagrams) if layout == "site" else flowsheet_panels(diagrams, down)
        page = before_and_after_page(panels) if separate else flowsheet_page(panels[0])
        svg, content = to_svg(page), encode(page, format) if format in PICTURE_FORMATS else b""
    if format == "dot":
        content = dot_graph(diagrams[0], down).source.encode()
    if path is not None:
        write_files({Path(path): content})
    return Drawing(svg)


def _by_graphviz(diagram: Diagram, down: bool, format: str | None) -> tuple[str, bytes]:
    graph = dot_graph(diagram, down)
    svg = encode_graph(graph, "svg")
    svg = svg[svg.index(b"<svg") :]
    return svg.decode(), encode_graph(graph, format) if format in ("png", "pdf") else svg
