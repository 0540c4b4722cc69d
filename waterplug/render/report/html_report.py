"""One self-contained HTML page on a result, a trade-off, a retrofit, a stress test or an audit."""

from __future__ import annotations

import base64
import gzip
import hashlib
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from markupsafe import Markup

from waterplug.io.atomic import write_files
from waterplug.io.reading import files_behind
from waterplug.model.amounts import margin_from
from waterplug.model.costs import Costs
from waterplug.model.wording import counted
from waterplug.render.flowsheet.diagram import (
    Diagram,
    before_and_after,
    diagram_of,
    largest_flow,
    retrofit_diagram,
)
from waterplug.render.flowsheet.legend import flowsheet_page
from waterplug.render.flowsheet.painting import flowsheet_panels
from waterplug.render.flowsheet.sankey.painting import MOST_BANDS, sankey_page
from waterplug.render.formatting import NO_VALUE
from waterplug.render.graphics.svg import to_svg
from waterplug.render.plots.pareto_fronts import (
    SavingMeasure,
    TradeoffMeasure,
    saving_plot,
    tradeoff_plot,
)
from waterplug.render.plots.period_lines import period_plot
from waterplug.render.plots.stress_bars import stress_plot
from waterplug.render.report.paper_sizes import Paper, paper_for
from waterplug.render.report.tables import network_tables, setting_texts
from waterplug.render.report.templating import html_page
from waterplug.render.tables.matrix import step_matrix
from waterplug.render.tables.savings import Saving, payback, saving_columns, saving_remarks, savings
from waterplug.render.tables.user_costs import user_cost_section
from waterplug.render.text.conclusions import conclusions, our_limits
from waterplug.render.text.limits_listing import warnings_of
from waterplug.render.text.meter_summary import meter_sections, readings_section, verdict_section
from waterplug.render.text.stress_summary import rise_of, stress_sections
from waterplug.studies.reconcile.result import Reconciliation
from waterplug.studies.result import Result
from waterplug.studies.retrofit import Retrofit
from waterplug.studies.stress.result import Stress
from waterplug.studies.tradeoff import Tradeoff

_MOST_UNPACKED = 1_000_000  # characters of points; past this they are compressed
_MOST_ROWS = 5000  # of the readings of single periods
_WIDEST = 1200  # points; in a window of 1,300 px, or across A4, a wider picture's text is too small


class Figure(NamedTuple):
    """A flowsheet in a report, with the paper that it prints on and the scenarios that it has."""

    svg: Markup
    width: float
    paper: Paper
    scenarios: tuple[str, ...] = ()

    @property
    def is_wide(self) -> bool:
        return self.width > _WIDEST


def write_report(
    outcome: Result | Tradeoff | Retrofit | Stress | Reconciliation,
    path: str | Path,
    *,
    command: str | None = None,
) -> None:
    """Write a page that works offline and prints well, on the outcome of a study.

    ``command`` is the command line that repeats the run; without it, the page shows a Python call.
    """
    if isinstance(outcome, Reconciliation):
        function, template, values = "reconcile", "reconcile.html", _audit_values(outcome)
    elif isinstance(outcome, Tradeoff):
        function, template, values = "tradeoff", "tradeoff.html", _tradeoff_values(outcome)
    elif isinstance(outcome, Stress):
        function, template, values = "stress", "stress.html", _stress_values(outcome)
    elif isinstance(outcome, Retrofit):
        function, template, values = "retrofit", "retrofit.html", _retrofit_values(outcome)
    else:
        function = "simplify" if outcome.before.connections else "design"
        template, values = "result.html", _result_values(outcome)
    if isinstance(outcome, Reconciliation):
        before, files, first, ours = outcome.log.plant, list(outcome.log.files), "readings", []
    else:
        before, files, first = outcome.before, files_behind(outcome.before), "network"
        ours = list(our_limits(outcome.implied_limits, before))
    arguments = [first, *(f"{key}={value!r}" for key, value in outcome.settings.items())]
    page = html_page(
        template,
        before,
        outcome=outcome,
        before=before,
        command=command or f"waterplug.{function}({', '.join(arguments)})",
        inputs=[(f.path.name, hashlib.sha256(f.data).hexdigest()) for f in files],
        our_limits=ours,
        warnings=warnings_of(before) if before.has_limits else [],
        settings=setting_texts(outcome.settings, before),
        has_load_margin=margin_from(outcome.settings.get("margin", 0)) > 0,
        **values,
    )
    write_files({Path(path): page.encode(errors="replace")})


def _figures(diagrams: list[Diagram], titles: list[str]) -> list[Figure]:
    """Water runs down in flowsheets that are drawn whole and fit the page only that way."""
    panels = flowsheet_panels(diagrams)
    pages = list(map(flowsheet_page, panels, titles))
    if any(page.width > _WIDEST for page in pages) and not any(each.has_stubs for each in panels):
        turned = list(map(flowsheet_page, flowsheet_panels(diagrams, down=True), titles))
        pages = turned if all(page.width <= _WIDEST for page in turned) else pages
    return [
        Figure(Markup(to_svg(p)), p.width, paper_for(p.width, p.height), diagram.scenarios)
        for p, diagram in zip(pages, diagrams, strict=True)
    ]


def _result_values(result: Result) -> dict[str, Any]:
    before, after = result.before, result.after
    if not result.changes:
        titles, diagrams = ["The network"], [diagram_of(after)]
    elif before.connections:
        titles, diagrams = ["Before", "After"], before_and_after(before, after)
    else:
        titles, diagrams = ["The design"], [diagram_of(after)]
    return {
        "after": after,
        "is_unchanged": not result.changes,
        "conclusions": conclusions(result),
        "figures": _figures(diagrams, titles),
        **network_tables(before, after),
        "steps": [(step, step_matrix(step)) for step in result.steps],
    }


def _tradeoff_values(tradeoff: Tradeoff) -> dict[str, Any]:
    before, points = tradeoff.before, tradeoff.points
    largest = largest_flow(*points)
    diagrams = [diagram_of(point, largest=largest) for point in points]
    titles = [f"With {counted(len(point.peak_flows), 'connection')}" for point in points]
    pages = [
        html_page("point.html", point, figure=figure, **network_tables(before, point))
        for point, figure in zip(points, _figures(diagrams, titles), strict=True)
    ]
    simpler = (
        n for n, point in enumerate(points) if len(point.peak_flows) < len(before.peak_flows)
    )
    return {
        "plot": Markup(to_svg(tradeoff_plot(tradeoff))),
        "measure": TradeoffMeasure.of(tradeoff),
        **_choices(pages, next(simpler, 0)),
    }


def _retrofit_values(retrofit: Retrofit) -> dict[str, Any]:
    before, rows = retrofit.before, savings(retrofit)
    largest = largest_flow(*retrofit.points)

    def panel(row: Saving) -> str:
        diagram = retrofit_diagram(before, row.network, row.pipes, row.treatments, largest)
        [figure] = _figures([diagram], [f"With {counted(len(row.pipes), 'new connection')}"])
        tables = network_tables(before, row.network, is_retrofit=True)
        return html_page("point.html", row.network, figure=figure, **tables)

    columns = saving_columns(before, rows)
    if before.has_costs:
        steps = (payback(b.capital - a.capital, b.yearly - a.yearly) for a, b in pairwise(rows))
        columns["Step’s payback (years)"] = [NO_VALUE, *steps]
    gains = [row for row in rows if row.pipes or row.water or row.yearly] or rows
    return {
        "plot": Markup(to_svg(saving_plot(retrofit))),
        "measure": SavingMeasure.of(retrofit),
        "operating_cost": Costs(before).operating_cost,
        "headlines": [gains[0], *gains[1:][-1:]],
        "payback": payback,
        "rows": rows,
        "columns": columns,
        "remarks": list(saving_remarks(retrofit, rows)),
        **_choices(list(map(panel, rows)), len(rows) - 1),
    }


def _stress_values(stress: Stress) -> dict[str, Any]:
    plot, tried = stress_plot(stress), [each for each in stress.loads if each.headroom is not None]
    return {
        "plot": Markup(to_svg(plot)),
        "plot_width": plot.width,
        "sections": stress_sections(stress),
        "tightest": min(tried, key=lambda each: each.headroom or 0, default=None),
        "rise_of": rise_of,
    }


def _audit_values(found: Reconciliation) -> dict[str, Any]:
    sketch, units, figure = found.sketch(), found.log.plant.units, None
    unknown = sum(bool(meter.pair) for meter in found.fullest[0].unknown)
    if 0 < len(sketch.flows) <= MOST_BANDS / 2:
        count = len(found.fullest)
        which = f"The mean of {count:,} periods" if count > 1 else found.fullest[0].name
        page = sankey_page(sketch, "The reconciled flows", which or "From one set of readings")
        figure = Figure(Markup(to_svg(page)), page.width, paper_for(page.width, page.height))
    plot = period_plot(found) if len(found.periods) > 1 else None
    listed = sorted(found.periods if plot else (), key=lambda each: not each.suspects)
    shown = {each.name for each in listed[: _MOST_ROWS // len(found.mean)]}
    return {
        "account": found.account(),
        "sections": meter_sections(found),
        "figure": figure,
        "unknown": unknown,
        "plot": plot and Markup(to_svg(plot)),
        "plot_width": plot and plot.width,
        "periods": [
            (each.name, verdict_section(each, units), readings_section("", each.estimates, units))
            for each in found.periods
            if each.name in shown
        ],
        "users": None if unknown else user_cost_section(sketch),
    }


def _choices(pages: list[str], opening: int) -> dict[str, Any]:
    """A panel for each point, of which the reader sees one at a time."""
    bulky = sum(map(len, pages)) > _MOST_UNPACKED
    return {
        "opening": opening,
        "panels": list(map(Markup, pages)),
        "packed": {n: _packed(html) for n, html in enumerate(pages) if bulky and n != opening},
    }


def _packed(html: str) -> str:
    """Gzipped and in base 64, for the page's script to unpack."""
    return base64.b64encode(gzip.compress(html.encode(errors="replace"), mtime=0)).decode()
