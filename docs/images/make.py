"""Make the pictures in this folder: ``python docs/images/make.py``."""

from pathlib import Path

import waterplug
from waterplug.model.wording import counted
from waterplug.render.flowsheet import symbols
from waterplug.render.flowsheet.diagram import before_and_after, retrofit_diagram
from waterplug.render.flowsheet.legend import flowsheet_page, line_keys
from waterplug.render.flowsheet.painting import arrow, flowsheet_panels
from waterplug.render.formatting import change_from
from waterplug.render.graphics.captions import card, heading, keys_in_rows
from waterplug.render.graphics.colours import OUTLINE
from waterplug.render.graphics.export import write_picture
from waterplug.render.graphics.fonts import NAME_SIZE
from waterplug.render.graphics.shapes import Group, Picture, Text, stacked
from waterplug.render.graphics.svg import to_svg
from waterplug.render.plots.pareto_fronts import plot_page
from waterplug.render.tables.savings import savings

HERE = Path(__file__).parent
SAMPLES = HERE.parents[1] / "samples"
GAP = 90.0


def headline(before, after):
    """Before and after side by side, under the two figures that matter."""
    panels = flowsheet_panels(before_and_after(before, after), down=True)
    extra = change_from(before.freshwater, after.freshwater)
    sides = []
    for panel, network, name, more in zip(
        panels, (before, after), ("Before", "After"), ("", f" ({extra})"), strict=True
    ):
        title = f"{name}: {counted(len(network.connections), 'connection')}"
        water = f"{network.units.show(network.freshwater)} of freshwater{more}"
        sides.append(stacked([heading(title, water, 19), panel.picture], 16))
    left, right = sides
    width, x, y = left.width + GAP + right.width, left.width + GAP / 2, left.height / 2
    marks = [
        Group(left.marks),
        *arrow([(x - 24, y), (x + 24, y)], symbols.Water.REUSE, OUTLINE, 3),
        Text((x, y - 16), "simplify", NAME_SIZE, bold=True),
        Group(right.marks, (left.width + GAP, 0)),
    ]
    keys = keys_in_rows(list(line_keys(panels)), width)
    title = f"{before.name}, before and after waterplug simplify"
    return card(stacked([Picture(width, left.height, marks), keys], 14), title)


refinery = waterplug.read(SAMPLES / "example2.yaml")
simpler = waterplug.simplify(refinery, extra_freshwater="3%").after
waterplug.draw(refinery, HERE / "concentrations.svg", concentrations=True, direction="down")
waterplug.draw(simpler, HERE / "changes.svg", against=refinery)
waterplug.draw(simpler, HERE / "before-after.svg", against=refinery, separate=True)
write_picture(plot_page(waterplug.tradeoff(refinery)), HERE / "tradeoff.svg")
(HERE / "headline.svg").write_text(to_svg(headline(refinery, simpler)), encoding="utf-8")

cheapest = waterplug.design(waterplug.read(SAMPLES / "bottling.yaml")).after
write_picture(plot_page(waterplug.tradeoff(cheapest)), HERE / "cost-tradeoff.svg")

dairy = waterplug.retrofit(waterplug.read(SAMPLES / "dairy.csv"), new=3)
best = savings(dairy)[-1]
diagram = retrofit_diagram(dairy.before, best.network, best.pipes, best.treatments)
page = flowsheet_page(flowsheet_panels([diagram])[0], "With 3 new connections")
(HERE / "retrofit.svg").write_text(to_svg(page), encoding="utf-8")

cannery = waterplug.design(waterplug.read(SAMPLES / "cannery.yaml"), extra_freshwater="10%")
waterplug.draw(cannery.after, HERE / "seasons.svg")
waterplug.draw(cheapest, HERE / "sankey.svg", layout="sankey")
