"""Whether the rest of a plant can run with one node stopped."""

from __future__ import annotations

from waterplug.evolve.effort import Effort
from waterplug.evolve.objective import Freshwater
from waterplug.evolve.scenarios.flow_setting import cheapened, flows_near
from waterplug.model.arrays import Flows
from waterplug.studies.stress.case import Case, Feasibility
from waterplug.studies.stress.result import Stoppage


def stoppage_verdict(stopped: Case, name: str, effort: Effort, seed: int) -> Feasibility:
    if stopped.is_dense:
        region = stopped.region(name)
        found = flows_near(region.problem, region.flows, effort)
        if found and stopped.problem.holds(flows := region.put_back(found)):
            return Feasibility(flows)
    return stopped.verdict(stopped.start, effort, seed)


def ridden_out(stopped: Case, name: str, flows: Flows, effort: Effort, seed: int) -> Stoppage:
    """With the least freshwater found from these flows."""
    flows = cheapened(Freshwater(stopped.problem), flows, effort, seed)
    return Stoppage(name, True, stopped.problem.freshwater(flows), flows=stopped.named(flows))
