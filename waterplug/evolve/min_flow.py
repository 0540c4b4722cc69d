"""Gets rid of connections under the least flow, for ``--min-flow``."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from waterplug.evolve.job import job_of
from waterplug.evolve.lp.slp import solve_slp
from waterplug.evolve.lp.subproblem import Subproblem
from waterplug.evolve.paper.routes import removable
from waterplug.evolve.problem import lowest_allowed
from waterplug.model.network import Network
from waterplug.model.wording import arrow
from waterplug.strategy import Context, Move, Strategy


class MinFlow(Strategy):
    """For each connection that is too small, proposes to close it, or else to enlarge it."""

    name = "min-flow"
    description = "Close or enlarge a connection under --min-flow, and re-solve the flows nearby"
    stage = 18

    def propose(self, network: Network, context: Context) -> Iterator[Move]:
        job = job_of(context)
        problem, least, show = job.problem, job.problem.least_flow, network.units.show
        if not least:
            return
        flows = job.arrays(network.flows)
        for small in removable(network):
            if small.flow >= lowest_allowed(least):
                return
            tail, head = (job.index[name] for name in small.pair)
            region = Subproblem.around(
                problem, flows, np.isin(np.arange(len(problem)), [tail, head])
            )
            this, floors = region.is_connection(tail, head), region.problem.floors(region.flows)
            for verb, low, high in (("Close", 0.0, 0.0), ("Enlarge", least, np.inf)):
                lower, upper = np.where(this, low, floors), np.where(this, high, np.inf)
                found = solve_slp(
                    region.problem, region.flows, job.effort, lower=lower, upper=upper
                )
                if found and found.feasible:
                    yield Move(
                        job.changes_to(network, region.put_back(found.flows)),
                        f"{verb} {arrow(small.pair)}, whose {show(small.flow)} is under the least "
                        "flow, and re-solve the flows nearby.",
                    )
