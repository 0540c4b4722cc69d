"""What a report says of a result: what it was allowed, what lies beyond, and what is proven."""

from __future__ import annotations

import math
from collections.abc import Iterator

from waterplug.model.result import Result
from waterplug.model.wording import counted
from waterplug.render.money import annual_cost, yearly
from waterplug.render.plot import change_from


def outlook(result: Result) -> list[str]:
    return [" ".join([*_allowances(result), _next_step(result)]), " ".join(_trust(result))]


def _allowances(result: Result) -> Iterator[str]:
    network, cost_limit = result.after, result.cost_limit
    if math.isfinite(result.freshwater_limit):
        most = network.units.show(result.freshwater_limit, digits=5)
        yield f"Freshwater was allowed up to {most}."
    if cost_limit is not None and math.isfinite(cost_limit):
        yield f"The cost was allowed up to {yearly(cost_limit, network)}."


def _next_step(result: Result) -> str:
    after, fewer = result.after, result.one_fewer
    if fewer is None:
        return (
            "This run found no network with fewer connections; "
            "‘waterplug tradeoff’ searches for them, and gives what each would take."
        )

    def compared(text: str, old: float, new: float) -> str:
        return f"{text} ({change})" if (change := change_from(old, new)) else text

    needs = after.units.show(fewer.freshwater, digits=5)
    needs = compared(needs, after.freshwater, fewer.freshwater)
    if after.has_costs:
        old, new = annual_cost(after), annual_cost(fewer)
        needs += f" and costs {compared(yearly(new, after), old, new)}"
    count = counted(len(fewer.connections), "connection")
    return f"The best network found with {count} needs {needs}."


def _trust(result: Result) -> Iterator[str]:
    proof, aim = result.proof, result.settings.get("objective")
    yield f"The rule-of-thumb target is {counted(result.target, 'connection')}."
    if aim == "cost":
        yield "This result is the cheapest found; it is not proven to be the cheapest."
    elif aim == "freshwater":
        yield "This result has the least freshwater found; that is not proven to be the least."
    elif not proof:
        yield "This result is the best found; it is not proven to have the fewest."
    if proof and proof.optimal:
        yield "This result is proven to have the fewest connections within the allowance."
    elif proof:
        yield (
            "This result is not proven to have the fewest connections, but no network within the "
            f"allowance can have fewer than {proof.lower_bound}."
        )
