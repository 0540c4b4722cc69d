"""The result of ``simplify`` and of ``design``."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TYPE_CHECKING, Any

from waterplug.evolve.implied_limits import Implied
from waterplug.evolve.job import Job
from waterplug.evolve.lower_bound import fewest_connections
from waterplug.evolve.refusals.shortfall import refuse_shortfall
from waterplug.evolve.superstructure import joint_problem_of
from waterplug.evolve.verification import answers, finished
from waterplug.model.arrays import Flows
from waterplug.model.changes import Change, Step, changes_between
from waterplug.model.costs import scenario_totals, totals
from waterplug.model.display import Displayable
from waterplug.model.network import Network
from waterplug.model.scenarios import at_peak
from waterplug.model.topology import target

if TYPE_CHECKING:
    import pandas as pd

# A bargain saves more than this share of the connections for each share more of the expense.
_BARGAIN_RATE = 5


@dataclass(frozen=True)
class Proof:
    """What the exact method established: no network has fewer than ``lower_bound`` connections.

    ``optimal`` is true only if the result has that many. Where the aim was the least annual cost,
    no network costs less than ``cost_bound``.
    """

    lower_bound: int
    optimal: bool
    cost_bound: float | None = None


@dataclass(frozen=True)
class Result(Displayable):
    """A network before and after ``simplify`` or ``design``, and how it got there.

    ``freshwater_limit`` in t/h and ``cost_limit`` are the most that the result was allowed; where
    there was no such limit they are infinite and None. ``one_fewer`` is the best network found with
    fewer connections still, whatever the allowance, and ``bargain`` one with several fewer for
    little more. No network has fewer than ``lower_bound``, and for a design none takes less
    than ``freshwater_bound`` t/h. ``settings`` holds the keyword arguments that repeat the run.

    ``implied_limits`` are those that waterplug set where the file has none. A ``proof`` holds
    under them, and so does the ``lower_bound`` that it gives; the other bounds hold without.
    ``lost_stoppages`` are the nodes whose stoppage the input rides out, and the result may not.
    """

    before: Network = field(repr=False)
    after: Network = field(repr=False)
    steps: tuple[Step, ...]
    freshwater_limit: float
    settings: Mapping[str, Any] = field(default_factory=dict)
    one_fewer: Network | None = field(default=None, repr=False)
    proof: Proof | None = None
    interrupted: bool = False
    _: KW_ONLY
    cost_limit: float | None = None
    lower_bound: int = 0
    bargain: Network | None = field(default=None, repr=False)
    freshwater_bound: float | None = None
    implied_limits: Implied = field(default=(), repr=False)
    lost_stoppages: tuple[str, ...] = ()

    @property
    def target(self) -> int:
        """Outlets + inlets − 1: of the input, or of a design."""
        return target(at_peak(self.before if self.before.connections else self.after))

    @property
    def changes(self) -> list[Change]:
        """The connections to remove, add and re-rate."""
        return changes_between(self.before, self.after)

    def to_dataframe(self) -> pd.DataFrame:
        """The changes: ``action``, ``from``, ``to``, and ``before`` and ``after`` in t/h."""
        import pandas as pd

        columns = ["action", "from", "to", "before", "after"]
        return pd.DataFrame(self.to_dict()["changes"], columns=columns)

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints. Flows are in t/h."""
        return {
            "before": totals(self.before),
            "after": totals(self.after),
            "target": self.target,
            "lower_bound": self.lower_bound,
            **({} if self.before.connections else {"freshwater_bound": self.freshwater_bound}),
            "freshwater_limit": self.freshwater_limit
            if math.isfinite(self.freshwater_limit)
            else None,
            **({"cost_limit": self.cost_limit} if self.after.has_costs else {}),
            "steps": [step.to_dict() for step in self.steps],
            "changes": [
                {"action": action, "from": tail, "to": head, "before": before, "after": after}
                for action, (tail, head), before, after in self.changes
            ],
            **({"scenarios": scenario_totals(self.after)} if self.after.scenarios else {}),
            "one_fewer": self.one_fewer and totals(self.one_fewer),
            "bargain": self.bargain and totals(self.bargain),
            "proof": self.proof and vars(self.proof),
            "implied_limits": [each._asdict() for each in self.implied_limits],
            "lost_stoppages": list(self.lost_stoppages),
            "interrupted": self.interrupted,
            "settings": dict(self.settings),
        }


def result_of(
    original: Network, steps: list[Step], job: Job, settings: Mapping[str, Any]
) -> Result:
    flows = job.stacked(job.reached(steps))
    refuse_shortfall(flows, job)
    (after,) = answers([flows], original, job)
    steps = [*steps[:-1], *(replace(last, after=after) for last in steps[-1:])]
    count, bound = len(after.peak_flows), job.proven_bound
    # A bound that a verified network beats is the solver's mistake, and proves nothing.
    proof = Proof(bound, bound == count) if bound is not None and bound <= count else None
    cheapest = job.front.least_expense
    if proof and job.proven_cost is not None and job.proven_cost <= cheapest * (1 + 1e-5):
        proof = replace(proof, cost_bound=min(job.proven_cost, cheapest))
    fewer, bargain = job.front.cheapest_under(count), _bargain(flows, job)
    fewest = max(map(fewest_connections, joint_problem_of(job.network, job.request).scenarios))
    return Result(
        before=original,
        after=after,
        # What a step gained may be too little to outlast the rounding.
        steps=tuple(step for step in steps if changes_between(step.before, step.after)),
        freshwater_limit=job.freshwater_limit,
        settings=settings,
        one_fewer=finished(fewer, original, job) if fewer else None,
        proof=proof,
        interrupted=job.effort.interrupted,
        cost_limit=job.cost_limit if math.isfinite(job.cost_limit) else None,
        lower_bound=max(fewest if fewest <= count else 0, proof.lower_bound if proof else 0),
        implied_limits=job.implied_limits(after),
        bargain=finished(bargain, original, job) if bargain else None,
    )


def _bargain(flows: Flows, job: Job) -> Flows | None:
    """The knee of the front beyond the result, if it saves several connections for little."""
    pipes = job.objective.count
    count, expense = pipes(flows), job.objective.expense(flows)

    def gain(other: Flows) -> float:
        extra = job.objective.expense(other) / expense - 1
        return 1 - pipes(other) / count - _BARGAIN_RATE * extra

    fewer = [other for other in job.front.points() if expense and pipes(other) <= count - 2]
    return max((other for other in fewer if gain(other) > 0), key=gain, default=None)
