"""The exact method as a strategy."""

from __future__ import annotations

import math
from collections.abc import Iterator
from importlib.util import find_spec

from waterplug.evolve.exact.minlp import Superstructure
from waterplug.evolve.job import Job, JointMove, job_of
from waterplug.evolve.objective import AnnualCost
from waterplug.evolve.search.chain_pair import polished
from waterplug.model.errors import UsageError
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.strategy import Context, Move, Strategy

MOST_CANDIDATES = 15_000


def require_scip() -> None:
    if find_spec("pyscipopt") is None:
        raise UsageError("the exact method needs SCIP: install waterplug with its extra [exact]")


class Exact(Strategy):
    """Hands the best network so far to SCIP, and keeps its bounds and any better network.

    Where the aim is the least annual cost, SCIP bounds that first, and then the count.
    """

    name = "exact"
    description = "Prove the fewest connections with SCIP, or bound them"
    stage = 50
    methods = ("exact",)
    thorough = True

    def propose(self, network: Network, context: Context) -> Iterator[Move]:
        job = job_of(context)
        if context.stopped:
            job.proven_bound = 0
            return
        if sum(own.plausible.sum() for own in job.problem.scenarios) > MOST_CANDIDATES:
            notice(f"no proof was tried: the limit is {MOST_CANDIDATES:,} possible connections")
            return
        if job.baseline is None and isinstance(job.objective, AnnualCost):
            with job.effort.shortened(0.6):
                job.proven_cost = _improve(job, network, None)
        job.proven_bound = math.ceil(_improve(job, network, job.budget) - 1e-4)
        if best := job.front.best_for(job.budget):
            words = "Rewire the network as SCIP found best."
            yield JointMove(job.changes_to(network, best), words, stacked=best)


def _improve(job: Job, network: Network, budget: float | None) -> float:
    """Offer SCIP's network to the front, and give its lower bound."""
    start = job.front.best_for(budget or 0.0) or job.stacked(network)
    model = Superstructure(job.objective, start, budget)
    found = model.solve(job.effort, job.seed, from_start=not any(job.shortfall(start)))
    # SCIP's tolerances are wider than ours, so its flows are solved again.
    if found and (exact := polished(job.objective, found)):
        job.front.offer(exact)
    return model.lower_bound
