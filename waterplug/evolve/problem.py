"""Everything that an evolved network must respect, as arrays, and a quick test of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from waterplug.model.arrays import Floats, Flows, Indices, Limits, Mask, sum_by

# Relative misses below this are arithmetic. It leaves room for rounding within 1e-6.
EXACT = 5e-7
# The solvers aim well inside that, so that their answers can be pieced together.
CONVERGED = 2e-8


def lowest_allowed(least_flow: float) -> float:
    """The flow below which a connection is too small, allowing for arithmetic."""
    return least_flow * (1 - 1e-9)


@dataclass(frozen=True, eq=False)
class Problem:
    """The constraints of a run: the limits, and which connections there may be.

    ``allowed[i, j]`` says whether outlet i may feed node j, and ``existing`` whether it does in the
    input. ``locked`` flows never change, and no other may be less than ``least_flow``.
    """

    limits: Limits
    allowed: Mask
    existing: Mask
    locked: Flows
    least_flow: float = 0.0

    def __len__(self) -> int:
        return len(self.limits)

    def keys(self, flows: Flows) -> Indices:
        """One number for each connection: its cell in ``allowed``, flattened."""
        return flows.tails * len(self) + flows.heads

    def rates_in(self, flows: Flows, keys: Indices) -> Floats:
        """The flow of each connection in ``keys``, and 0 for those that ``flows`` lacks."""
        if not len(flows.rates):
            return np.zeros(len(keys))
        known = self.keys(flows)
        order = np.argsort(known)
        at = order[np.minimum(np.searchsorted(known[order], keys), len(order) - 1)]
        return np.where(known[at] == keys, flows.rates[at], 0.0)

    def locked_rates(self, flows: Flows) -> Floats:
        """The flow at which each connection is locked, or 0."""
        return self.rates_in(self.locked, self.keys(flows))

    def is_locked(self, flows: Flows) -> Mask:
        return self.locked_rates(flows) > 0

    def floors(self, flows: Flows) -> Floats:
        """Lower bounds that keep every connection from becoming too small, unless it is so."""
        return np.where(self.too_small(flows), 0.0, self.least_flow)

    def closed(self, flows: Flows) -> Flows:
        """The plausible connections that ``flows`` lacks, at a flow of 0."""
        closed = self.plausible.copy()
        closed[flows.tails, flows.heads] = False
        tails, heads = np.nonzero(closed)
        return Flows(tails, heads, np.zeros(len(tails)))

    def spans(self, flows: Flows) -> Floats:
        """For each connection, the most it could carry without changing a node's throughput."""
        limits, typical = self.limits, self.flow_scale
        idle = np.where(limits.max_flow > 0, np.minimum(limits.max_flow, typical), typical)
        given, taken = (sum_by(ends, flows.rates, len(self)) for ends in (flows.tails, flows.heads))
        given, taken = (
            np.where(self.is_hub, np.inf, np.where(x > 0, x, idle)) for x in (given, taken)
        )
        span = np.minimum(given[flows.tails], taken[flows.heads])
        return np.where(np.isfinite(span), span, typical)

    def freshwater(self, flows: Flows) -> float:
        return float(flows.rates[self.limits.is_freshwater[flows.tails]].sum())

    def throughput(self, flows: Flows) -> float:
        return float(flows.rates[self.limits.is_equipment[flows.heads]].sum())

    @cached_property
    def size(self) -> int:
        """The number of inlets whose feed has to be chosen."""
        return max(int((self.limits.has_inlet & ~self.is_discharge).sum()), 1)

    @cached_property
    def is_hub(self) -> Mask:
        """Freshwater supplies and discharges: their flow is free to change."""
        return self.limits.is_freshwater | self.is_discharge

    @cached_property
    def is_discharge(self) -> Mask:
        """Sinks that take whatever comes, unlike a demand with its fixed flow."""
        return ~self.limits.has_outlet & (self.limits.min_flow < self.limits.max_flow)

    @cached_property
    def is_open_sink(self) -> Mask:
        """Discharges with no limit at all."""
        limits = self.limits
        return self.is_discharge & np.isinf(limits.max_flow) & np.isinf(limits.max_in).all(axis=1)

    @cached_property
    def plausible(self) -> Mask:
        """The allowed connections, less those that would carry a contaminant where none may go."""
        limits = self.limits
        carries = ((limits.load > 0) | (limits.supplied > 0)).astype(np.float32)
        spoils: Mask = carries @ (limits.max_in == 0).T.astype(np.float32) > 0
        return self.allowed & ~spoils

    @cached_property
    def flow_scale(self) -> float:
        """A typical node's flow in t/h."""
        sizes = np.where(np.isfinite(self.limits.max_flow), self.limits.max_flow, 0)
        return float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0

    @cached_property
    def concentration_scale(self) -> Floats:
        """A typical concentration of each contaminant in ppm."""
        limits = self.limits
        known = np.concatenate([limits.max_in, limits.max_out, limits.supplied])
        counts = ((known > 0) & np.isfinite(known)).sum(axis=0)
        logarithms = np.log(np.where((known > 0) & np.isfinite(known), known, 1.0))
        scale: Floats = np.exp(logarithms.sum(axis=0) / np.maximum(counts, 1))
        return scale

    @cached_property
    def _sizes(self) -> tuple[Floats, Floats]:
        """What inlet and outlet misses are shares of."""
        limits = self.limits
        inlet, outlet = (
            np.where((limit > 0) & np.isfinite(limit), limit, limits.yardstick)
            for limit in (limits.max_in, limits.max_out)
        )
        return inlet, outlet

    def concentrations(self, flows: Flows) -> Floats | None:
        """Every outlet's concentrations, or None where a loop has no way out."""
        try:
            outlet = self.limits.solved(flows)
        except np.linalg.LinAlgError:
            outlet = self.limits.concentrations(flows)
        return outlet if -1e-6 <= outlet.min(initial=0) <= outlet.max(initial=0) < 1e12 else None

    @cached_property
    def cautious_outlet(self) -> Floats:
        """Each outlet at its limit, or at a guess on the dirty side where it has none."""
        limits = self.limits
        fed = np.where(np.isfinite(limits.max_in), limits.max_in, self.concentration_scale)
        guess = limits.retained * fed[limits.owner] / limits.share[:, None]
        guess += limits.load / self.flow_scale + limits.supplied
        guess = np.where(np.isfinite(limits.max_out), limits.max_out, guess)
        return np.where(limits.is_fed[:, None], guess, limits.supplied)

    def guess_where_dry(self, flows: Flows, outlet: Floats) -> Floats:
        """``outlet``, with a guess for equipment that has no water and so no concentrations."""
        dry = sum_by(flows.tails, flows.rates, len(self)) <= 0
        return np.where(dry[:, None], self.cautious_outlet, outlet)

    def tolerance_for(self, outlet: Floats, tails: Indices, heads: Indices) -> Floats:
        """The share of an inlet's water that an outlet could give, were the rest pure."""
        shares = (self.limits.max_in[heads] + 1e-9) / (outlet[tails] + 1e-9)
        least: Floats = shares.min(axis=-1, initial=1.0)
        return least

    def _quality_misses(self, flows: Flows, outlet: Floats) -> Floats:
        """For each node, its worst relative miss of an inlet or outlet limit."""
        limits, (inlet_size, outlet_size) = self.limits, self._sizes
        inflow = sum_by(flows.heads, flows.rates, len(self))
        shares = flows.rates / np.maximum(inflow[flows.heads], 1e-300)
        inlet = sum_by(flows.heads, shares[:, None] * outlet[flows.tails], len(self))
        excess = np.maximum(
            (inlet - limits.max_in) / inlet_size, (outlet - limits.max_out) / outlet_size
        )
        worst: Floats = excess.max(axis=1, initial=0.0)
        return worst

    def water_misses(self, flows: Flows) -> Floats:
        """For each node, its worst relative miss of its water balance or a flow limit."""
        limits = self.limits
        inflow = sum_by(flows.heads, flows.rates, len(self))
        outflow = sum_by(flows.tails, flows.rates, len(self))
        through = np.where(limits.has_inlet, inflow, outflow)
        due = limits.share * inflow[limits.owner]
        imbalance = np.abs(due - limits.water_loss - outflow) * limits.is_fed
        outside = np.maximum(through - limits.max_flow, limits.min_flow - through)
        dry = (outflow <= 0) & limits.load.any(axis=1)
        misses: Floats = dry + np.maximum(
            imbalance / np.maximum(np.where(outflow > 0, outflow, due), 1e-300),
            outside / np.maximum(through, 1e-300),
        )
        return misses

    def misses(self, flows: Flows) -> Floats:
        """For each node, its worst relative miss of any limit."""
        outlet = self.concentrations(flows)
        if outlet is None:
            return np.full(len(self), np.inf)
        return self.misses_at(flows, outlet)

    def misses_at(self, flows: Flows, outlet: Floats) -> Floats:
        return np.maximum(self.water_misses(flows), self._quality_misses(flows, outlet))

    def holds(self, flows: Flows) -> bool:
        return bool(self.misses(flows).max(initial=0) <= EXACT)

    def too_small(self, flows: Flows) -> Mask:
        return flows.rates < lowest_allowed(self.least_flow)

    def permits(self, flows: Flows) -> bool:
        """Whether every connection is allowed, and every locked one is at its flow."""
        kept = self.rates_in(flows, self.keys(self.locked))
        return bool(
            self.allowed[flows.tails, flows.heads].all()
            and (np.abs(kept - self.locked.rates) <= 1e-9 * kept).all()
        )
