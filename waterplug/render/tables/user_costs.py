"""The table of what water costs each user."""

from __future__ import annotations

from waterplug.model.network import Network
from waterplug.model.wording import figure
from waterplug.render.formatting import money, number, per
from waterplug.render.tables.sections import Section, TableColumn
from waterplug.studies.allocation import HEADINGS, user_costs


def user_cost_section(network: Network) -> Section | None:
    """Its last row is the total, which is the operating cost. None if nothing costs anything."""
    users = sorted(user_costs(network) if network.has_costs else (), key=lambda each: -each.total)
    if not any(each.total for each in users):
        return None

    def summed(title: str, sums: list[float]) -> TableColumn:
        return TableColumn(title, list(map(money, [*sums, sum(sums)])), per(network, "year"))

    tonnes = (each.total / each.flow / network.economics.hours for each in users)
    parts = {name.capitalize(): [each.costs[name] for each in users] for name in HEADINGS}
    columns = [
        TableColumn("User", [*(each.node for each in users), "All"], is_text=True),
        TableColumn(
            "Flow", [*(number(e.flow, network.units) for e in users), ""], network.units.flow
        ),
        *(summed(title, sums) for title, sums in parts.items() if any(sums)),
        summed("Total", [each.total for each in users]),
        TableColumn("Per tonne", [*(figure(cost, 3) for cost in tonnes), ""], per(network, "t")),
    ]
    return Section("What water costs each user", columns=columns)
