"""A problem and its objective in the form that the kernel takes."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from waterplug.evolve.objective import AnnualCost, Objective
from waterplug.evolve.problem import Problem
from waterplug.evolve.search.bindings import LINK, PlantStruct, Role, RouteFlag
from waterplug.model.arrays import Floats, Flows, Mask
from waterplug.model.economics import Cost
from waterplug.model.tariff import Tariff
from waterplug.model.tolerances import EXACT, ROUND_OFF

_LINKS_PER_ROW = 12


class Plant:
    """The kernel's arrays, in units of a typical flow and of what such a flow costs.

    ``start`` is a network of the problem, which may have no flows. It sets the unit of cost, and
    ``usual_links``, for which a chain has room at first. ``structs`` has one for each scenario.
    """

    def __init__(self, objective: Objective, start: Flows) -> None:
        problem = self.problem = objective.problem
        # A power of two, so that scaling changes no digit.
        unit = self.flow_unit = 2.0 ** round(math.log2(np.median(problem.nominal_flows)))
        cost_unit = 1.0
        if problem.tariff and len(start.rates):
            cost_unit = (
                2 * unit * problem.annual_cost(start) / problem.peak(start).rates.sum() or 1.0
            )
        is_cost = isinstance(objective, AnnualCost)
        self.expense_unit, cap_unit = (cost_unit, unit) if is_cost else (unit, cost_unit)
        self.usual_links = len(problem.peak(start).rates) + _LINKS_PER_ROW * len(problem)
        self._arrays: list[Any] = []
        self.structs = (PlantStruct * len(problem.scenarios))()
        greatest = max(
            2 * start.rates.max(initial=0), *(p.greatest_flow for p in problem.scenarios)
        )
        for struct, own, share in zip(self.structs, problem.scenarios, problem.shares, strict=True):
            struct.least_flow, struct.greatest_flow = problem.least_flow / unit, greatest / unit
            struct.exact, struct.round_off, struct.weight = EXACT, ROUND_OFF, share
            struct.expense_is_cost, struct.cap = is_cost, objective.cap / cap_unit
            struct.forbids_recycles = any(each.acyclic is not None for each in problem.scenarios)
            self._set(struct, route=_routes(own, objective.counts_only_new))
            self._add_limits(struct, own)
            if own.tariff and (is_cost or math.isfinite(objective.cap)):
                self._add_costs(struct, own.tariff, cost_unit)

    def links(self, flows: Flows) -> Any:
        links = np.empty(len(flows.rates), dtype=LINK)
        links["tail"], links["head"], links["flow"] = *flows[:2], flows.rates / self.flow_unit
        return links

    def flows(self, links: Any) -> Flows:
        """In the order of their outlets, as a person would list them."""
        tails, heads = links["tail"].astype(np.intp), links["head"].astype(np.intp)
        flows = Flows(tails, heads, links["flow"] * self.flow_unit)
        return flows.where(np.lexsort((heads, tails)))

    def _add_limits(self, struct: PlantStruct, problem: Problem) -> None:
        limits, size, unit = problem.limits, len(problem), self.flow_unit
        seconds = np.flatnonzero(limits.owner != np.arange(size))
        reject = np.full(size, -1)
        reject[limits.owner[seconds]] = seconds
        struct.size, struct.contaminants = limits.load.shape
        struct.has_port_limits = bool(np.isfinite([limits.max_inlets, limits.max_outlets]).any())
        put = partial(self._set, struct)
        put(role=_roles(problem), owner=limits.owner, reject=reject, alike=limits.first_alike)
        put(share=limits.share, water_loss=limits.water_loss / unit)
        put(min_flow=limits.min_flow / unit, max_flow=limits.max_flow / unit)
        put(max_inlets=limits.max_inlets, max_outlets=limits.max_outlets)
        put(retained=limits.retained, load=limits.load / unit, supplied=limits.supplied)
        put(max_in=limits.max_in, max_out=_outlet_limits(problem), max_load=limits.max_load / unit)
        put(nominal_flow=problem.nominal_flows / unit, typical=problem.concentration_scale)
        put(yardstick=limits.yardstick)
        put(load_price=np.zeros(limits.load.shape), treatment=np.zeros((size, 4)))
        if problem.capacity is not None:
            put(capacity=problem.capacity / unit)

    def _add_costs(self, struct: PlantStruct, tariff: Tariff, cost_unit: float) -> None:
        unit = self.flow_unit
        per_capital, per_flow = tariff.annual_factor / cost_unit, tariff.hours * unit / cost_unit

        def annual(terms: Any, exponent: Any) -> tuple[Any, ...]:
            scale = terms.scale * unit**exponent * per_capital
            return terms.fixed * per_capital, scale, exponent, terms.per_tonne * per_flow

        each, rows, price = tariff.piping, np.arange(struct.size), tariff.price * per_flow
        per_metre = Cost(*annual(each.per_metre or Cost(), each.exponent))
        piping = replace(Cost(*annual(each, each.exponent)), per_metre=per_metre)
        tariff, pipes = replace(tariff, piping=piping), np.empty((len(rows), len(rows), 4))
        for tail in rows:  # a row at a time, to spare memory
            *capital, per_tonne = tariff.pipes(np.full_like(rows, tail), rows)
            pipes[tail] = np.column_stack([*capital, per_tonne + price[tail] + price])
        treatments = np.column_stack(annual(tariff.treatments, tariff.treatments.exponent))
        self._set(struct, pipe=pipes, treatment=treatments, load_price=tariff.load_price * per_flow)
        struct.has_costs = True
        if each.per_metre:
            lengths = [tariff.lengths(np.full_like(rows, tail), rows) for tail in rows]
            self._set(struct, length=np.nan_to_num(lengths))

    def _set(self, struct: PlantStruct, **tables: Any) -> None:
        """Point members of the structure at arrays of their type, which live as long as it does."""
        for name, values in tables.items():
            pointer = type(getattr(struct, name))
            self._arrays.append(array := np.ascontiguousarray(values, dtype=pointer._type_))
            setattr(struct, name, array.ctypes.data_as(pointer))


def _outlet_limits(problem: Problem) -> Floats:
    """What no limit restrains still needs water to be in, or a purge could dwindle for ever."""
    limits = problem.limits
    is_loaded = limits.load > 0
    is_restrained = is_loaded & np.isfinite(np.minimum(limits.max_in, limits.max_out))
    concentrates = (limits.retained > limits.share[:, None]) | (limits.water_loss > 0)[:, None]
    unlimited = (is_loaded & ~is_restrained.any(axis=1, keepdims=True)) | concentrates
    pure = np.maximum(1e6, 1e3 * problem.concentration_scale)
    return np.where(unlimited & np.isinf(limits.max_out), pure, limits.max_out)


def _roles(problem: Problem) -> Any:
    limits = problem.limits
    masks: dict[Role, Mask] = {
        Role.HAS_INLET: limits.has_inlet,
        Role.HAS_OUTLET: limits.has_outlet,
        Role.FRESHWATER: limits.is_freshwater,
        Role.DISCHARGE: problem.is_discharge,
        Role.TREATMENT: limits.is_treatment,
        Role.IS_OPTIONAL: limits.is_optional,
    }
    return sum(int(role) * mask for role, mask in masks.items())


def _routes(problem: Problem, counts_only_new: bool) -> Any:
    routes = (problem.plausible | (problem.allowed & problem.existing)).astype(np.uint8)
    routes[problem.existing] |= int(RouteFlag.EXISTING)
    routes[~problem.existing if counts_only_new else ...] |= int(RouteFlag.COUNTED)
    routes[problem.locked[:2]] |= int(RouteFlag.LOCKED)
    if problem.acyclic is not None:
        routes[problem.acyclic] |= int(RouteFlag.ACYCLIC)
    for group in problem.one_of:  # no treatment is its own rival
        routes[np.ix_(group, group)] |= int(RouteFlag.RIVALS)
        routes[group, group] ^= int(RouteFlag.RIVALS)
    return routes
