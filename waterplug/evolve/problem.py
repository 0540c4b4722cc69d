"""Everything that an evolved network must respect, as arrays, and a quick test of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from waterplug.evolve.implied_limits import Implied
from waterplug.model.arrays import Floats, Flows, Indices, Limits, Mask, peak_of, sum_by
from waterplug.model.misses import Misses
from waterplug.model.recycles import components, recycles
from waterplug.model.tariff import Tariff
from waterplug.model.tolerances import EXACT, ROUND_OFF


def lowest_allowed(least_flow: float) -> float:
    """The flow below which a connection is too small, allowing for arithmetic."""
    return least_flow * (1 - ROUND_OFF)


@dataclass(frozen=True, eq=False)
class Problem:
    """The constraints of a run: the limits, and which connections there may be.

    ``allowed[i, j]`` says whether outlet i may feed node j, and ``existing`` whether it does in the
    input. ``locked`` flows never change, and no other may be less than ``least_flow`` or more than
    its ``capacity``. At most one row of each group in ``one_of`` takes water, and the connections
    marked ``acyclic`` form no recycle. ``implied`` labels what is ours among all these.

    It is of one scenario. ``JointProblem`` is of several.
    """

    limits: Limits
    allowed: Mask
    existing: Mask
    locked: Flows
    least_flow: float = 0.0
    capacity: Floats | None = None
    one_of: tuple[list[int], ...] = ()
    acyclic: Mask | None = None
    tariff: Tariff | None = None
    implied: Implied = ()
    tolerance: float = EXACT

    def __len__(self) -> int:
        return len(self.limits)

    @property
    def scenarios(self) -> tuple[Problem, ...]:
        return (self,)

    @property
    def shares(self) -> tuple[float, ...]:
        return (1.0,)

    def parts(self, flows: Flows) -> list[Flows]:
        """Each scenario's own part of stacked flows."""
        return flows.unstacked(len(self), len(self.scenarios))

    def peak(self, flows: Flows) -> Flows:
        """The pipes that stacked flows need, each with its largest flow."""
        return peak_of(self.parts(flows))

    def ends(self, flows: Flows) -> tuple[Indices, Indices]:
        """The rows that stacked flows join, whatever their scenarios."""
        return flows.tails % len(self), flows.heads % len(self)

    def pipes_of(self, flows: Flows) -> Mask:
        """For each pair, whether stacked flows use it."""
        pipes = np.zeros(self.allowed.shape, dtype=bool)
        pipes[self.ends(flows)] = True
        return pipes

    def keys(self, flows: Flows) -> Indices:
        """One number for each connection: its cell in ``allowed``, flattened."""
        return flows.tails * len(self) + flows.heads

    def locked_rates(self, flows: Flows) -> Floats:
        """The flow at which each connection is locked, or 0."""
        return self.locked.at(flows.tails, flows.heads)

    def capacities(self, flows: Flows) -> Floats | float:
        return np.inf if self.capacity is None else self.capacity[flows.tails, flows.heads]

    def as_used(self, flows: Flows) -> Problem:
        """The problem with the choice of treatments made as in ``flows``, so that it is smooth."""
        limits, inflow = self.limits, sum_by(flows.heads, flows.rates, len(self))
        unused = limits.is_optional & (inflow <= 0)
        for group in self.one_of:
            unused[sorted(group, key=lambda row: (-inflow[row], unused[row]))[1:]] = True
        if not (unused.any() or limits.is_optional.any()):
            return self
        min_flow, water_loss = (
            np.where(unused & limits.is_optional, 0.0, values)
            for values in (limits.min_flow, limits.water_loss)
        )
        max_flow = np.where(unused, min_flow, limits.max_flow)
        chosen = replace(limits, min_flow=min_flow, max_flow=max_flow, water_loss=water_loss)
        return replace(self, limits=replace(chosen, is_optional=limits.is_optional & unused))

    def is_locked(self, flows: Flows) -> Mask:
        return self.locked_rates(flows) > 0

    def floors(self, flows: Flows) -> Floats:
        """Lower bounds that keep every connection from becoming too small, unless it is so."""
        return np.where(self.too_small(flows), 0.0, self.least_flow)

    def closed(self, flows: Flows) -> Flows:
        """The plausible connections that ``flows`` lacks, at a flow of 0. All may open together."""
        closed = self.plausible.copy()
        if self.acyclic is not None:
            closed &= self.following(self.ranks(flows))
        closed[flows.tails, flows.heads] = False
        tails, heads = np.nonzero(closed)
        return Flows(tails, heads, np.zeros(len(tails)))

    def ranks(self, flows: Flows) -> Floats:
        """An order of the rows that the acyclic flows follow, and else the cleanest first."""
        dirtiest_first = np.argsort(-self.dirtiness, kind="stable").tolist()
        groups = components(dirtiest_first, self._acyclic_edges(flows)[1])
        return np.argsort(np.concatenate(groups)).astype(float)

    def following(self, rank: Floats) -> Mask:
        """The pairs that can close no barred recycle, if water only goes to a higher rank."""
        assert self.acyclic is not None
        forward: Mask = ~self.acyclic | (rank[self.limits.owner, None] < rank)
        return forward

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

    def new_connections(self, flows: Flows) -> int:
        return int((~self.existing[self.peak(flows)[:2]]).sum())

    def annual_cost(self, flows: Flows) -> float:
        if self.tariff is None:
            return 0.0
        if not any(own.tariff and own.tariff.load_price.any() for own in self.scenarios):
            return self.cost_at(flows, None)
        outlet = self.concentrations(flows)
        return np.inf if outlet is None else self.cost_at(flows, outlet)

    def cost_at(self, flows: Flows, outlet: Floats | None) -> float:
        """The annual cost with these concentrations, which only a price on load needs."""
        assert self.tariff is not None
        return self.tariff.annual_cost(flows, self.limits.load if outlet is None else outlet)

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
        takes_any = np.isinf(np.minimum(limits.max_in, limits.max_load)).all(axis=1)
        is_open: Mask = self.is_discharge & np.isinf(limits.max_flow) & takes_any
        return is_open

    @cached_property
    def plausible(self) -> Mask:
        """The allowed connections, less those that would carry a contaminant where none may go."""
        limits = self.limits
        carries = ((limits.load > 0) | (limits.supplied > 0)).astype(np.float32)
        takes_none = np.minimum(limits.max_in, limits.max_load) == 0
        spoils: Mask = carries @ takes_none.T.astype(np.float32) > 0
        return self.allowed & ~spoils

    @cached_property
    def _needed_flows(self) -> Floats:
        """For each row, about the least t/h that it runs on; 0 where nothing tells."""
        limits = self.limits
        ceiling = np.where(limits.max_out > 0, limits.max_out, np.inf)
        needed = (limits.load / ceiling).max(axis=1, initial=0) + np.abs(limits.water_loss)
        known: Floats = np.maximum(needed, limits.min_flow) * ~limits.is_optional
        return known

    @cached_property
    def flow_scale(self) -> float:
        """A typical node's flow in t/h. A max_flow far over the need may only stand for none."""
        need, most = self._needed_flows, self.limits.max_flow
        sizes = np.nan_to_num(np.where(need > 0, np.minimum(most, 10 * need), most), posinf=0)
        return float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0

    @cached_property
    def nominal_flows(self) -> Floats:
        """For each row, a guess at its flow in t/h if it is used."""
        limits, known = self.limits, self._needed_flows
        sizes = known[known > 0]
        guess = np.where(known > 0, known, 2 * np.median(sizes) if len(sizes) else self.flow_scale)
        guess = np.clip(
            guess, limits.min_flow, np.where(limits.max_flow > 0, limits.max_flow, guess)
        )
        nominal: Floats = guess[limits.owner] * limits.share
        return nominal

    @cached_property
    def greatest_flow(self) -> float:
        """In t/h, far more than any network that a plant would build sends through a connection."""
        finite = self.limits.max_flow[np.isfinite(self.limits.max_flow) & self.limits.has_inlet]
        return max(200 * float(self.nominal_flows.sum()), 2 * float(finite.max(initial=0)))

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
    def dirtiness(self) -> Floats:
        """For each row, how dirty the water is that it may take."""
        shares: Floats = np.minimum(self.limits.max_in / self.concentration_scale, 1e3).sum(axis=1)
        return shares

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

    def misses(self, flows: Flows) -> Floats:
        """For each row, its worst relative miss of any limit, or of its recycle's water balance."""
        outlet = self.concentrations(flows)
        if outlet is None:
            return np.full(len(self), np.inf)
        misses = Misses(self.limits, flows, outlet)
        worst = misses.worst
        for gap in misses.recycle_gaps(max(worst.max(initial=0), EXACT)):
            worst[gap.rows[0]] = gap.miss
        return worst

    def misses_at(self, flows: Flows, outlet: Floats) -> Floats:
        """The same for a solver's own flows, whose water balances and concentrations are known."""
        return Misses(self.limits, flows, outlet).worst

    def holds(self, flows: Flows) -> bool:
        return self.permits(flows) and bool(self.misses(flows).max(initial=0) <= self.tolerance)

    def too_small(self, flows: Flows) -> Mask:
        rates = self.peak(flows).at(*self.ends(flows)) if self.least_flow else flows.rates
        return rates < lowest_allowed(self.least_flow)

    def beyond_ports(self, flows: Flows) -> Mask:
        """The connections of a node that has more inlets, or more outlets, than it may."""
        (tails, heads), pipes = self.ends(flows), self.peak(flows)
        outlets, inlets = (np.bincount(ends, minlength=len(self)) for ends in pipes[:2])
        over: Mask = (outlets > self.limits.max_outlets)[tails] | (inlets > self.limits.max_inlets)[
            heads
        ]
        return over

    def into_rivals(self, flows: Flows) -> Mask:
        """The feeds of treatments that rule each other out, in one scenario or in several."""
        heads = self.ends(flows)[1]
        rivals = [row for group in self.one_of if np.isin(group, heads).sum() > 1 for row in group]
        return np.isin(heads, rivals)

    def in_recycle(self, flows: Flows) -> Mask:
        """The connections of a recycle that may not be."""
        inside, edges = self._acyclic_edges(flows)
        label = {row: number for number, group in enumerate(recycles(edges)) for row in group}
        inside[inside.copy()] = [label.get(tail, -1) == label.get(head) for tail, head in edges]
        return inside

    def _acyclic_edges(self, flows: Flows) -> tuple[Mask, list[tuple[int, int]]]:
        """Which connections may be in no recycle, and the nodes that those join."""
        if self.acyclic is None:
            return np.zeros(len(flows.rates), dtype=bool), []
        tails, heads, _ = flows.where(chosen := self.acyclic[flows.tails, flows.heads])
        return chosen, list(zip(self.limits.owner[tails].tolist(), heads.tolist(), strict=True))

    def flawed(self, flows: Flows) -> Mask:
        """The connections that the search may pass through, but that no result may have."""
        as_built = self.too_small(flows) | self.beyond_ports(flows) | self.into_rivals(flows)
        return as_built | self.in_recycle(flows)

    def permits(self, flows: Flows) -> bool:
        """Whether the connections are allowed, within capacity and at their locked flows, and no
        two treatments are used that rule each other out."""
        kept = flows.at(self.locked.tails, self.locked.heads)
        return bool(
            self.allowed[flows.tails, flows.heads].all()
            and (np.abs(kept - self.locked.rates) <= ROUND_OFF * kept).all()
            and (flows.rates <= self.capacities(flows) * (1 + self.tolerance)).all()
            and not (self.one_of and self.into_rivals(flows).any())
        )
