"""A diagram as a plain DOT graph for other programs, with an edge for each connection."""

from __future__ import annotations

import graphviz

from waterplug.render.flowsheet import symbols
from waterplug.render.flowsheet.diagram import Diagram
from waterplug.render.flowsheet.symbols import Water
from waterplug.render.graphics.colours import FADED, GREY, RED, WHITE
from waterplug.render.graphics.graphviz_engine import label


def dot_graph(diagram: Diagram, down: bool) -> graphviz.Digraph:
    legend = ", ".join(f"{water.name.lower()} {water.line_style}" for water in Water)
    if any(pipe.is_occasional for pipe in diagram.pipes.values()):
        legend += "; double where only some scenarios use it"
    notes = (f"({number}) {note}" for number, note in enumerate(diagram.notes, 1))
    caption = label(
        diagram.title,
        diagram.totals,
        f"Flows in {diagram.flow_unit}: {legend}",
        *diagram.remarks,
        *notes,
    )
    font = {"fontname": "Helvetica"}
    graph = graphviz.Digraph(
        graph_attr={
            **font,
            "label": caption,
            "labelloc": "t",
            "ranksep": "0.7",
            "rankdir": "TB" if down else "LR",
        },
        node_attr={**font, "style": "filled", "fontsize": "12", "margin": "0.15"},
        edge_attr={**font, "fontsize": "11", "arrowsize": "0.6"},
    )
    # A name is never an id: DOT would read a colon in it as a port.
    ids = {name: f"n{number}" for number, name in enumerate(diagram.boxes, 1)}
    for name, box in diagram.boxes.items():
        colour, fill, shape = symbols.LOOKS[box.kind]
        rows = ("  ".join(cell.text for cell in row) for row in box.table)
        faults = [" ".join(f"({number})" for number in box.faults)] if box.faults else []
        graph.node(
            ids[name],
            label(name, *box.details, *rows, *faults),
            shape=shape,
            color=RED if box.faults else FADED if box.faded else colour,
            fontcolor=GREY if box.faded else None,
            fillcolor=WHITE if box.faded else fill,
            penwidth="2.5" if box.faults else "1",
            style="filled,dashed" if box.is_stopped else None,
        )
    for (tail, head, _), pipe in diagram.pipes.items():
        graph.edge(
            ids[tail],
            ids[head],
            label(pipe.label),
            color=f"{pipe.colour}:invis:{pipe.colour}" if pipe.is_occasional else pipe.colour,
            style=pipe.water.line_style,
            penwidth=f"{pipe.width**0.5 if pipe.is_occasional else pipe.width:.2f}",
            arrowhead="empty" if pipe.is_occasional else None,
            arrowsize="1.1" if pipe.is_occasional else None,
            fontcolor=FADED if pipe.is_dry else None,
        )
    return graph
