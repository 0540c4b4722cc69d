"""One Markov chain of the annealing, which runs in the kernel."""

from __future__ import annotations

import math
import weakref
from ctypes import POINTER, c_double
from typing import NamedTuple

import numpy as np

from waterplug.evolve.search.bindings import LINK, ScheduleStruct, StatusStruct, kernel
from waterplug.evolve.search.plant import Plant
from waterplug.model.arrays import Floats, Flows, Mask

# The kernel counts its work in about nanoseconds, and ``Effort`` in about microseconds.
_KERNEL_WORK = 1e3


class Kink(NamedTuple):
    """A term of the energy with one slope up to its ``budget``, and another beyond it."""

    budget: float = 0.0
    within: float = 1.0
    beyond: float = 1.0


class Shares(NamedTuple):
    """Each neighbourhood's share of the work. They add up to 1."""

    walk: float = 1.0
    thin: float = 0.0
    rebuild: float = 0.0
    kick: float = 0.0


class Schedule(NamedTuple):
    """The energy, count + expense / price with a kink in each, and how a chain lowers it.

    ``temperature``, and the ``leeway`` by which a large change may be worse and still be worked on,
    are in connections. The price changes by the factor e in 1 / ``adaptation`` of work, to hold the
    chain at its budget: of expense if that is positive, and of count if it is negative.
    """

    count: Kink = Kink()  # type: ignore[assignment]
    expense: Kink = Kink()
    temperature: float = 0.0
    leeway: float = 0.0
    adaptation: float = 0.0
    shares: Shares = Shares()


class Chain:
    """A network that changes, and the least expense that it has had with each count."""

    def __init__(self, plant: Plant, seed: int) -> None:
        self._plant, self._last_run = plant, 0.0
        handle = POINTER(StatusStruct)()
        sizes = window_limit(plant), plant.usual_links
        kernel().chain_new(plant.structs, len(plant.structs), seed, *sizes, handle)
        self._handle, self._status = handle, handle.contents
        weakref.finalize(self, kernel().chain_free, handle).atexit = False  # it may yet run

    @property
    def price(self) -> float:
        """The expense that one connection is worth."""
        return float(self._status.price) * self._plant.expense_unit

    @price.setter
    def price(self, value: float) -> None:
        self._status.price = value / self._plant.expense_unit

    @property
    def is_feasible(self) -> bool:
        return bool(self._status.is_feasible)

    @property
    def count(self) -> int:
        return int(self._status.totals.count)

    @property
    def is_over_budget(self) -> bool:
        """Whether it was so throughout its last run."""
        return bool(self._status.work_over >= self._last_run > 0)

    @property
    def records(self) -> Floats:
        """By count; infinite where the chain has seen none, or one that another beats."""
        expenses = (c_double * self._status.room).from_address(self._status.expenses)
        return np.frombuffer(expenses) * self._plant.expense_unit

    def flows(self, count: int = -1) -> Flows:
        """The record with this count, or else the present network."""
        links = np.empty(self._status.room * len(self._plant.structs), dtype=LINK)
        size = kernel().chain_get(self._handle, count, links.ctypes, len(links))
        return self._plant.flows(links[:size])

    def go_to(self, flows: Flows, outlet: Floats, is_feasible: bool = True) -> None:
        """``outlet`` holds the concentrations. From flows that are not feasible, it rebuilds."""
        links, structs = self._plant.links(flows), self._plant.structs
        shape = len(structs) * structs[0].size, structs[0].contaminants
        outlet = np.ascontiguousarray(outlet, float).reshape(shape)
        kernel().chain_set(self._handle, links.ctypes, len(links), outlet.ctypes, is_feasible)

    def run(self, schedule: Schedule, work: float, territory: Mask | None = None) -> float:
        """Anneal for at least this much work, and say how much it was. Only connections among the
        nodes of ``territory``, supplies and discharges change."""
        began, nodes = self._status.work, None
        if territory is not None:
            nodes = territory.reshape(self._plant.structs[0].size).astype(bool).tobytes()
        kernel().chain_run(self._handle, self._struct(schedule), work * _KERNEL_WORK, nodes)
        self._last_run = 0.999 * float(self._status.work - began)
        return float(self._status.work - began) / _KERNEL_WORK

    def polish(self, schedule: Schedule, size: int, rounds: int) -> float:
        """Solve the flows of the present connections in one window exactly. Gives the work."""
        began = self._status.work
        kernel().chain_polish(self._handle, self._struct(schedule), size, rounds)
        return float(self._status.work - began) / _KERNEL_WORK

    def _struct(self, schedule: Schedule) -> ScheduleStruct:
        count, (budget, within, beyond), heat, leeway, adaptation, shares = schedule
        if not math.isfinite(budget):
            budget, beyond = 0.0, within
        expense = budget / self._plant.expense_unit, within, beyond
        return ScheduleStruct(count, expense, heat, leeway, adaptation / _KERNEL_WORK, shares)


def window_limit(plant: Plant) -> int:
    """The most inlets that a chain changes at once. Its tableaus grow with the contaminants."""
    return int(np.clip(400 // (plant.structs[0].contaminants + 2), 6, 64))
