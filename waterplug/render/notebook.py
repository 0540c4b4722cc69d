"""How a network, and the outcome of each study, show in a notebook."""

from __future__ import annotations

from waterplug.model.network import Network
from waterplug.render.flowsheet.draw import draw
from waterplug.render.flowsheet.sankey.painting import MOST_BANDS, sankey_page
from waterplug.render.formatting import title_of, totals_of
from waterplug.render.graphics.svg import to_svg
from waterplug.render.plots.composite_curves import bound_text, composite_page
from waterplug.render.plots.pareto_fronts import plot_page
from waterplug.render.plots.stress_bars import stress_page
from waterplug.render.text.meter_summary import meter_lines
from waterplug.render.text.stress_summary import stress_lines
from waterplug.studies.reconcile.result import Reconciliation
from waterplug.studies.result import Result
from waterplug.studies.retrofit import Retrofit
from waterplug.studies.stress.result import Stress
from waterplug.studies.target.result import Target
from waterplug.studies.tradeoff import Tradeoff


def mime_bundle(
    thing: Network | Result | Tradeoff | Retrofit | Target | Stress | Reconciliation,
) -> dict[str, str]:
    """A picture, and a few words for where pictures cannot be shown."""
    if isinstance(thing, Reconciliation):
        bundle, sketch = {"text/plain": "\n".join(meter_lines(thing))}, thing.sketch()
        is_drawn = 0 < len(sketch.flows) <= MOST_BANDS / 2
        return bundle | ({"image/svg+xml": to_svg(sankey_page(sketch))} if is_drawn else {})
    if isinstance(thing, Stress):
        return {
            "image/svg+xml": to_svg(stress_page(thing)),
            "text/plain": "\n".join(stress_lines(thing)),
        }
    if isinstance(thing, Target):
        words = f"{title_of(thing.limits, thing.scenario)}: {bound_text(thing)}"
        return {"image/svg+xml": to_svg(composite_page(thing)), "text/plain": words}
    if isinstance(thing, Tradeoff | Retrofit):
        svg, networks = to_svg(plot_page(thing)), thing.points
    elif isinstance(thing, Network):
        svg, networks = draw(thing).svg, (thing,)
    elif thing.before.connections:
        svg = draw(thing.after, against=thing.before, separate=True).svg
        networks = thing.before, thing.after
    else:
        svg, networks = draw(thing.after).svg, (thing.after,)
    lines = [title_of(networks[-1]), *(", ".join(totals_of(network)) for network in networks)]
    return {"image/svg+xml": svg, "text/plain": "\n".join(lines)}
