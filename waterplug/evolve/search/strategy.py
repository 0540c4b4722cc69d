"""The search as a strategy."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import closing

from waterplug.evolve.job import Job, JointMove, job_of
from waterplug.evolve.objective import AnnualCost
from waterplug.evolve.search.annealing import Annealer
from waterplug.model.arrays import Flows
from waterplug.model.network import Network
from waterplug.strategy import Context, Move, Strategy

# A design also looks this far beyond its budget, for a bargain.
_BARGAIN_RANGE = 0.05
# A result tells of networks with up to this many fewer connections.
_MOST_FEWER = 40


class Search(Strategy):
    """Anneals, and proposes the best network within the budget as one move."""

    name = "search"
    description = "Re-solve every flow and open new connections, by simulated annealing"
    stage = 40
    methods = ("search", "exact")
    thorough = True

    def propose(self, network: Network, context: Context) -> Iterator[Move]:
        job = job_of(context)
        if not job.stopped:
            _search(job, job.stacked(network))
        if best := job.front.best_for(job.budget):
            least = "cost" if isinstance(job.objective, AnnualCost) else "freshwater"
            words = f"Re-solve every flow for the least {least} and throughput."
            if best.onto(network).peak_flows.keys() != network.peak_flows.keys():
                words = "Rewire the network and re-solve its flows. The changes only hold together."
            yield JointMove(job.changes_to(network, best), words, stacked=best)


def _search(job: Job, start: Flows) -> None:
    request, is_cost = job.request, isinstance(job.objective, AnnualCost)
    minimises = job.baseline is None
    length = 1 if not (request.whole_front or minimises) else 3 if is_cost else 1.7
    time_share = 0.25 if request.method == "exact" else 0.97
    annealer = Annealer(
        job.objective, start, job.effort, job.seed, length, time_share, job.budget_for
    )
    with closing(annealer.pair) as pair:
        annealer.remove_flaws(0.5)
        if request.whole_front:
            annealer.minimise(0.25 if is_cost else 0.05)
            least = min(pair.least_expense, job.baseline or 0.0) if is_cost else job.baseline or 0.0
            annealer.sweep(1, least, job.budget)
        elif minimises:
            if is_cost:
                # Where pipes cost money, the cheapest network has few to spare.
                annealer.minimise(0.4 if any(job.allowance) else 0.8)
            else:
                annealer.minimise(0.3)
                annealer.descend(0.6)
            annealer.thin_out(0.75, job.lower_bound)
            if math.isfinite(budget := annealer.budget):
                annealer.sweep(0.85, budget, budget * (1 + _BARGAIN_RANGE))
            annealer.look_beyond(1)
        else:
            annealer.thin_out(0.98, job.lower_bound)
            annealer.look_beyond(1)
        annealer.offer(job.front, _polished_counts(annealer, job))


def _polished_counts(annealer: Annealer, job: Job) -> list[int]:
    """The counts whose records the result may need."""
    pair = annealer.pair
    if job.baseline is None:
        pair.polish(pair.fewest_within(0) or 0, thoroughly=True)
    pair.polish(pair.fewest_within(annealer.budget) or 0, thoroughly=True)
    best, least = pair.fewest_within(annealer.budget) or 0, pair.fewest_within(0)

    def wanted() -> list[int]:
        near = range(best - _MOST_FEWER, best + 4)
        return [n for n in pair.counts if job.request.whole_front or n in near or n == least]

    for count in [] if pair.is_shared else wanted():
        if not job.stopped:
            pair.polish(count)
    return wanted()
