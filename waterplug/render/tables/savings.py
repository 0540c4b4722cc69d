"""The rows of a retrofit's table, and the words round it, for the terminal and the report."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from waterplug.model.network import Network, Pair
from waterplug.model.tolerances import INPUT_TOLERANCE
from waterplug.model.wording import counted, figure, listed
from waterplug.render.formatting import NO_VALUE, in_currency, money, number, per
from waterplug.studies.retrofit import Retrofit


class Saving(NamedTuple):
    """What one network of a retrofit takes to build, and what it saves.

    ``water`` is in t/h. ``yearly`` is the fall in operating cost, and ``net`` that in annual cost,
    which has a share of the ``capital`` too. Each is 0 where there are no costs.
    """

    network: Network
    pipes: list[Pair]
    treatments: list[str]
    water: float
    capital: float
    yearly: float
    net: float

    @property
    def remark(self) -> str:
        """What is to be done where nothing is to be built."""
        if self.pipes or self.treatments:
            return ""
        return "only the flows change" if self.water or self.yearly else "nothing to gain"


def savings(retrofit: Retrofit) -> list[Saving]:
    data = retrofit.to_dict()
    before = data["before"]

    def saving(network: Network, point: dict[str, Any]) -> Saving:
        keys = ("freshwater", "operating_cost", "annual_cost")
        falls = {key: (before.get(key) or 0.0) - (point.get(key) or 0.0) for key in keys}
        # With nothing built, so small a fall comes from the rounding of the input's flows.
        if not point["new"] and all(
            abs(fall) <= INPUT_TOLERANCE * abs(before.get(key) or 0.0)
            for key, fall in falls.items()
        ):
            falls = dict.fromkeys(keys, 0.0)
        water, yearly, net = falls.values()
        pipes = [(tail, head) for tail, head in point["pipes"]]
        capital = point.get("capital") or 0.0
        return Saving(network, pipes, point["treatments"], water, capital, yearly, net)

    return list(map(saving, retrofit.points, data["points"]))


def saving_columns(before: Network, rows: list[Saving]) -> dict[str, list[str]]:
    """The figures of the table, under their headings."""
    columns = {"New": [str(len(row.pipes)) for row in rows]}
    if before.freshwater or any(row.network.freshwater for row in rows):
        columns[f"Freshwater ({before.units.flow})"] = [
            number(row.network.freshwater, before.units, digits=5) for row in rows
        ]
        saved = "Water saved" if before.has_costs else "Saved"
        columns[saved] = [share_saved(row.water, before.freshwater) for row in rows]
    if before.has_costs:
        columns[in_currency("Capital", before)] = [money(row.capital) for row in rows]
        columns[f"Saving ({per(before, 'year')})"] = [money(round(row.yearly, 2)) for row in rows]
        columns["Payback (years)"] = [payback(row.capital, row.yearly) for row in rows]
    return columns


def share_saved(saved: float, whole: float) -> str:
    return f"{saved / whole:z.1%}" if whole else NO_VALUE


def payback(capital: float, yearly: float) -> str:
    """In years, with no interest."""
    return figure(capital / yearly, 2) if capital > 0 and yearly > 0 else NO_VALUE


def saving_remarks(retrofit: Retrofit, rows: list[Saving]) -> Iterator[str]:
    best, most = len(rows[-1].pipes), retrofit.settings.get("new", 0)
    if rows[0].pipes and (lacking := retrofit.before.lacking_flows):
        yield (
            f"No flows were found for {listed(lacking)} on the pipes that are built. The fewest "
            f"new connections found to serve every scenario are {len(rows[0].pipes)}."
        )
        if any(retrofit.before.shares[name] for name in lacking):
            yield "Savings count from the plant as it is, with the base's figures for that time."
    if best < most:
        found = f"{best} saved the most" if best else "none would save anything"
        if best and len(rows) == 1 and retrofit.before.lacking_flows:
            found = "more would save nothing"
        yield f"With up to {counted(most, 'new connection')} allowed, {found}."
