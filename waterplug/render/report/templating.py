"""Filling in the HTML templates. Everything put into them is escaped."""

from __future__ import annotations

from functools import cache, partial
from importlib.metadata import version
from typing import Any

import jinja2

from waterplug.model.network import Network
from waterplug.model.wording import counted
from waterplug.render import formatting
from waterplug.render.formatting import number, title_of, totals_of
from waterplug.render.report.paper_sizes import PAPERS, printed_parts
from waterplug.render.tables.matrix import key_to_matrix, matching_matrix
from waterplug.render.text.network_summary import main_table, summary_sections


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("waterplug.render.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        annual_cost=formatting.annual_cost,
        change_from=formatting.change_from,
        counted=counted,
        has_supply=formatting.has_supply,
        key_to_matrix=key_to_matrix,
        matrix_parts=lambda network: printed_parts(matching_matrix(network)),
        money=formatting.money,
        papers=PAPERS,
        per=formatting.per,
        version=version("waterplug"),
        wastewater=formatting.wastewater,
        yearly=formatting.yearly,
    )
    return environment


def html_page(template: str, network: Network, **values: Any) -> str:
    """``network`` gives the page its title and its units of measure."""
    page, units = _environment().get_template(template), network.units
    flow = partial(number, units=units)
    return page.render(
        {"title": title_of(network), **values}, network=network, units=units, flow=flow
    )


def network_page(network: Network, scenario: str | None = None) -> str:
    """What ``show`` prints as HTML."""
    matrix, key = main_table(network, scenario)
    return html_page(
        "network.html",
        network,
        title=title_of(network, scenario),
        scenario=scenario,
        figures=totals_of(network, scenario),
        matrices=printed_parts(matrix) if matrix.body else [],
        key=key,
        sections=summary_sections(network, scenario),
    )
