"""Flows, money and a network's totals in words and figures, the same in every output."""

from __future__ import annotations

import math
from collections.abc import Collection

from waterplug.formats.origin import origin_of
from waterplug.model.costs import Costs
from waterplug.model.economics import Cost
from waterplug.model.kinds import Kind
from waterplug.model.network import Network, Node
from waterplug.model.scenarios import scenario_words
from waterplug.model.units import Quantity, Units
from waterplug.model.wording import counted, figure, percent

NO_VALUE = "–"
_MOST_FIXED_OUTLETS = 3


def number(value: float | None, units: Units, quantity: Quantity = "flow", digits: int = 4) -> str:
    """A value in the network's own units, without their name."""
    if value is None or math.isnan(value):
        return NO_VALUE
    return "∞" if math.isinf(value) else figure(units.from_model(value, quantity), digits)


def span(flows: Collection[float], units: Units, digits: int = 4) -> str:
    """``9.4–20``, or one figure where the least and the most print alike."""
    ends = (number(flow, units, digits=digits) for flow in (min(flows), max(flows)))
    return (" to " if min(flows) < 0 else "–").join(dict.fromkeys(ends))


def flowing(network: Network) -> dict[str, Network]:
    """The base and each scenario that has flows, by name."""
    views = network.by_scenario.items()
    return {name: view for name, view in views if name not in network.lacking_flows}


def with_own_unit(contaminant: str, units: Units) -> str:
    """A contaminant's name, and its unit if it has one of its own."""
    own = units.contaminants.get(contaminant)
    return f"{contaminant} ({own})" if own else contaminant


def change_from(old: float, new: float, least: float = 1e-4) -> str:
    """``+2.6%``, or ``0%`` under the ``least`` share; empty with nothing to compare with."""
    if not old or not math.isfinite(new / old):
        return ""
    share = new / old - 1
    return "0%" if abs(share) < least else f"{'+' if share > 0 else '−'}{percent(abs(share))}"


def money(amount: float) -> str:
    """In whole units from 1,000 up."""
    return figure(amount) if math.isfinite(amount) else NO_VALUE


def per(network: Network, measure: str) -> str:
    """``EUR/t``, or ``per t`` where no currency is named."""
    currency = network.economics.currency
    return f"{currency}/{measure}" if currency else f"per {measure}"


def in_currency(heading: str, network: Network) -> str:
    """``Capital (EUR)``, or the heading alone where no currency is named."""
    currency = network.economics.currency
    return f"{heading} ({currency})" if currency else heading


def yearly(amount: float, network: Network) -> str:
    return f"{money(amount)} {per(network, 'year')}"


def annual_cost(network: Network) -> float:
    return Costs(network).annual_cost


def cost_rows(*networks: Network) -> dict[str, list[float]]:
    """The annual cost of each network under each heading, and then in all."""
    costs = list(map(Costs, networks))
    rows = {name.capitalize(): [c.breakdown[name] for c in costs] for name in costs[0].breakdown}
    return {**rows, "Annual cost": [each.annual_cost for each in costs]}


def cost_law(cost: Cost, network: Network, exponent: float | None = None) -> str:
    """``capital 4,000 + 12 × F^0.6 EUR, 0.02 EUR/t to run``; ``exponent`` replaces its own."""
    power = cost.exponent if exponent is None else exponent
    scaled = f"{figure(cost.scale, 6)} × F" + ("" if power == 1 else f"^{figure(power, 6)}")
    terms = [text for n, text in ((cost.fixed, figure(cost.fixed, 6)), (cost.scale, scaled)) if n]
    parts = [f"capital {' + '.join(terms)} {network.economics.currency}".strip()] if terms else []
    if cost.per_tonne:
        parts.append(f"{figure(cost.per_tonne, 6)} {per(network, 't')} to run")
    return ", ".join(parts)


def title_of(network: Network, scenario: str | None = None) -> str:
    origin = origin_of(network)
    title = network.name or (
        origin.file.path.stem.removesuffix(".limits") if origin else "Water network"
    )
    return f"{title}, in {scenario_words(scenario)}" if scenario else title


def wastewater(network: Network) -> float:
    """Water sent to all discharges, in t/h: with scenarios, its mean by share."""
    discharges = {node.name for node in network.of_kind(Kind.DISCHARGE)}
    return sum(
        share * sum(flow for (_, head), flow in view.flows.items() if head in discharges)
        for share, view in network.weighted
    )


def has_supply(network: Network) -> bool:
    """A network that only treats effluent has none, and no freshwater to speak of."""
    return bool(network.of_kind(Kind.FRESHWATER))


def totals_of(network: Network, scenario: str | None = None) -> list[str]:
    """Those of one ``scenario`` have no capital, which belongs to them all."""
    count = counted(len(network.peak_flows), "connection")
    if scenario:
        view, share = network.by_scenario[scenario], network.shares[scenario]
        totals = [f"{figure(100 * share)}% of the year"]
        if scenario in network.lacking_flows:
            return [*totals, "no flows"]
        totals += [f"{len(view.flows):,} of {count}", *_water_totals(view)]
        if network.has_costs:
            totals.append(f"operating cost {yearly(Costs(view).operating_cost, network)}")
        return totals
    totals = [count, *_water_totals(network)]
    if network.scenarios:
        totals[:2] = f"{count} for {counted(len(network.shares), 'scenario')}", f"mean {totals[1]}"
    if network.has_costs and network.connections:
        totals.append(f"cost {yearly(annual_cost(network), network)}")
    return totals


def _water_totals(network: Network) -> list[str]:
    """Without limits, nothing says that what comes in is fresh, or that what goes out is waste."""
    show = network.units.show
    coming, going = ("freshwater", "wastewater") if network.has_limits else ("feeds", "products")
    return [
        *([f"{coming} {show(network.freshwater, digits=5)}"] if has_supply(network) else []),
        f"{going} {show(wastewater(network), digits=5)}",
        f"throughput {show(network.throughput, digits=5)}",
    ]


def treatment_traits(node: Node, units: Units) -> list[str]:
    """What sets a treatment apart from one that only removes a share."""
    traits = [f"recovery {figure(100 * node.recovery)}%"] if node.recovery else []
    if len(node.outlet) > _MOST_FIXED_OUTLETS:
        traits.append(counted(len(node.outlet), "fixed outlet"))
    else:
        for name, ppm in node.outlet.items():
            traits.append(f"{name} to {units.of(name).show(ppm, 'concentration')}")
    return [*traits, "built"] if node.built else traits
