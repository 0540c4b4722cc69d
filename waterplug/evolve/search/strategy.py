"""The search as a strategy."""

from __future__ import annotations

from collections.abc import Iterator

from waterplug.evolve.job import job_of
from waterplug.evolve.lp.slp import polished
from waterplug.evolve.search.annealing import anneal
from waterplug.model.network import Network
from waterplug.strategy import Context, Move, Strategy


class Search(Strategy):
    """Anneals, and proposes the best network within the budget as one move."""

    name = "search"
    description = "Re-solve every flow and open new connections, by simulated annealing"
    stage = 40
    methods = ("search", "exact")
    thorough = True

    def propose(self, network: Network, context: Context) -> Iterator[Move]:
        job = job_of(context)
        anneal(job, job.arrays(network.flows))
        best = job.front.best_for(job.budget)
        if best and (finer := polished(job.problem, best, job.effort)):
            job.front.offer(finer)
        if best := job.front.best_for(job.budget):
            changes = job.changes_to(network, best)
            words = "Re-solve every flow for the least freshwater and throughput."
            if changes.keys() != network.flows.keys() or not all(changes.values()):
                words = "Rewire the network and re-solve its flows. The changes only hold together."
            yield Move(changes, words)
