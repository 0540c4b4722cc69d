"""What a result was allowed, what is proven of it, and what fewer connections would cost."""

from __future__ import annotations

import math
from collections.abc import Iterator

from waterplug.evolve.implied_limits import Implied, in_words
from waterplug.model.kinds import Kind
from waterplug.model.network import Network
from waterplug.model.wording import counted, listed, percent, quoted_argument
from waterplug.render.formatting import annual_cost, change_from, yearly
from waterplug.studies.result import Result

_NO_GAP = 1e-4
_SLIGHT = 1e-6  # a smaller change is within the rounding of a result's flows


def conclusions(result: Result) -> list[str]:
    """A few short paragraphs, the same for a terminal and a report."""
    topics = (_allowances, _least_expense, _freshwater_gap, _fewest_connections, _removals)
    paragraphs = [paragraph for topic in topics for paragraph in topic(result)]
    paragraphs += _lost_stoppages(result)
    return paragraphs + our_limits(result.implied_limits, result.after, bool(result.proof))


def our_limits(implied: Implied, network: Network, is_proven: bool = False) -> list[str]:
    """Names the implied limits that bind; and all of them for a proof, which each may decide."""
    paragraphs = []
    if binding := in_words((each for each in implied if each.binds), network):
        paragraphs.append(
            f"Held to limits that waterplug set, where the file has none: {binding}. "
            "A max_flow or min_flow of your own may allow a better result."
        )
    if is_proven and implied:
        paragraphs.append(f"What is proven assumes {in_words(implied, network)}.")
    return paragraphs


def _allowances(result: Result) -> Iterator[str]:
    network, cost_limit = result.after, result.cost_limit
    if not _has_allowance(result):
        return
    if math.isfinite(result.freshwater_limit):
        most = network.units.show(result.freshwater_limit, digits=5)
        yield f"Freshwater was allowed up to {most}."
    if cost_limit is not None and math.isfinite(cost_limit):
        yield f"The cost was allowed up to {yearly(cost_limit, network)}."


def _least_expense(result: Result) -> Iterator[str]:
    after, proof, aim = result.after, result.proof, result.settings.get("objective")
    if proof and proof.cost_bound is not None:
        gap = 1 - proof.cost_bound / cost if (cost := annual_cost(after)) else 0.0
        bound = f"no network costs less than {yearly(proof.cost_bound, after)}"
        yield (
            f"This result is proven to be the cheapest: {bound}."
            if gap < _NO_GAP
            else f"This result is not proven to be the cheapest: {bound}, a gap of {percent(gap)}."
        )
    elif aim == "cost":
        yield "This result is the cheapest found; it is not proven to be the cheapest."
    elif aim == "freshwater" and result.freshwater_bound is None:
        yield "This result has the least freshwater found; that is not proven to be the least."


def _freshwater_gap(result: Result) -> Iterator[str]:
    after, bound = result.after, result.freshwater_bound
    if bound is None or not after.freshwater:
        return
    if after.freshwater <= bound * (1 + 1e-5):
        yield "No network takes less freshwater."
        return
    show, gap = after.units.show, after.freshwater - bound
    least = show(bound, digits=6)
    share = f" ({percent(gap / bound)})" if bound else ""
    weak = ", which treatment weakens" if after.of_kind(Kind.TREATMENT) else ""
    yield f"Freshwater is {show(gap)}{share} above its lower bound of {least}{weak}."


def _fewest_connections(result: Result) -> Iterator[str]:
    count, least = len(result.after.peak_flows), _lower_bound(result)
    spent = "cost" if result.settings.get("objective") == "cost" else "freshwater"
    scope = " within the allowance" if _has_allowance(result) else f" for this {spent}"
    scope = scope if result.proof else ""  # the solver's bound holds only so far
    if least >= count:
        subject = "Optimal: this result" if result.proof else "This result"
        yield f"{subject} is proven to have the fewest connections{scope}."
    else:
        bound = f", but no network{scope} can have fewer than {least}" if least else ""
        yield f"This result is not proven to have the fewest connections{bound}."


def _removals(result: Result) -> Iterator[str]:
    count, fewer, bargain = len(result.after.peak_flows), result.one_fewer, result.bargain
    if fewer:
        gone = count - len(fewer.peak_flows)
        removals = "One more removal" if gone == 1 else f"{gone} more removals"
        yield f"{removals} would cost {_price(fewer, result)}."
        if bargain and (most := count - len(bargain.peak_flows)) > gone:
            yield f"A bargain: {most} removals would cost {_price(bargain, result)}."
    elif _lower_bound(result) < count:
        tried = "The paper's moves" if result.settings.get("method") == "paper" else "The search"
        yield f"{tried} found no further removal; 'waterplug tradeoff' looks for dearer ones."


def _lost_stoppages(result: Result) -> Iterator[str]:
    if lost := result.lost_stoppages:
        flags = " ".join(f"--survive {quoted_argument(name)}" for name in lost)
        yield (
            f"The input's pipes ride out a stoppage of {listed(lost, len(lost))}, and no flows were "
            f"found that do so on these. To keep that, add {flags}."
        )


def _price(other: Network, result: Result) -> str:
    """How much more ``other`` takes of what the run was spending, and then its other figure."""
    after, aim = result.after, result.settings.get("objective")
    by_cost = aim == "cost" or (result.cost_limit is not None and aim != "freshwater")
    water = after.freshwater, other.freshwater
    costs = (annual_cost(after), annual_cost(other)) if after.has_costs else (0.0, 0.0)
    (old, new), besides = (costs, water) if by_cost else (water, costs)
    share = f" ({percent(abs(new / old - 1))})" if old else ""
    more = f"{share} {'less' if new < old else 'more'}"
    count, show = counted(len(other.peak_flows), "connection"), after.units.show
    if by_cost:
        price = f"{yearly(abs(new - old), after)}{more}: {count} at {yearly(new, after)}"
        aside = f", with freshwater at {show(water[1], digits=6)}"
    else:
        price = f"{show(abs(new - old))}{more} freshwater: {count} at {show(new, digits=6)}"
        aside = f", with the cost at {yearly(costs[1], after)}"
    if change := change_from(*besides, _SLIGHT):
        aside += f" ({change.replace('−', '-')})"  # a legacy console has no minus sign
    return price + aside if any(besides) else price


def _has_allowance(result: Result) -> bool:
    """Without one, a design's limit is only the least that was found."""
    given = (result.settings.get(key) for key in ("extra_freshwater", "extra_cost"))
    return bool(result.before.connections) or any(each not in (None, 0, "0") for each in given)


def _lower_bound(result: Result) -> int:
    return max(result.lower_bound, result.proof.lower_bound if result.proof else 0)
