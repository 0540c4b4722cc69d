"""The exact method as a strategy."""

from __future__ import annotations

from collections.abc import Iterator
from importlib.util import find_spec

from waterplug.evolve.exact.minlp import Superstructure
from waterplug.evolve.job import job_of
from waterplug.evolve.lp.slp import polished
from waterplug.model.errors import UsageError
from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.strategy import Context, Move, Strategy

MOST_CANDIDATES = 15_000


def require_scip() -> None:
    if find_spec("pyscipopt") is None:
        raise UsageError("the exact method needs SCIP: install waterplug with its extra [exact]")


class Exact(Strategy):
    """Hands the best network so far to SCIP, and keeps its bound and any better network."""

    name = "exact"
    description = "Prove the fewest connections with SCIP, or bound them"
    stage = 50
    methods = ("exact",)
    thorough = True

    def propose(self, network: Network, context: Context) -> Iterator[Move]:
        job = job_of(context)
        if context.stopped:
            job.lower_bound = 0
            return
        if job.problem.plausible.sum() > MOST_CANDIDATES:
            notice(f"no proof was tried: the limit is {MOST_CANDIDATES:,} possible connections")
            return
        start = job.arrays(network.flows)
        model = Superstructure(job.problem, start, job.budget)
        found = model.solve(job, start)
        job.lower_bound = model.lower_bound
        # SCIP's tolerances are wider than ours, so its flows are solved again.
        if found and (exact := polished(job.problem, found, job.effort)):
            yield Move(job.changes_to(network, exact), "Rewire the network as SCIP found best.")
