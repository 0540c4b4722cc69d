"""The superstructure, with every possible connection, as a MINLP for SCIP.

minimise Σ switch, subject to flow ≤ most × switch, the balances, the limits and the budget
"""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.job import Job
from waterplug.evolve.problem import Problem
from waterplug.model.arrays import Flows

# SCIP's limits are this much looser than ours, so that rounding cannot fake a proof.
_SLACK = 1e-6
# Without a time limit, SCIP visits this many branches, divided by the candidate connections.
_BRANCHES = 2_000_000


class Superstructure:
    """A flow and a switch for each possible connection, and a concentration for each outlet.

    A concentration need only be at least the true one, since dirtier water never helps.
    """

    def __init__(self, problem: Problem, start: Flows, budget: float) -> None:
        import pyscipopt

        self._problem, self._sum = problem, pyscipopt.quicksum
        scip: Any = pyscipopt.Model()
        self._scip = scip
        scip.hideOutput()
        limits, unit = problem.limits, problem.flow_scale
        possible = problem.plausible.copy()
        possible[start.tails, start.heads] = True
        locked = {(i, j): rate / unit for i, j, rate in zip(*problem.locked, strict=True)}
        takes = limits.max_flow / unit * (1 + _SLACK)
        gives = takes - limits.water_loss / unit
        gives[limits.is_freshwater] = np.minimum(gives, budget / unit * (1 + _SLACK))[
            limits.is_freshwater
        ]

        self._flow: dict[tuple[int, int], Any] = {}
        self._switch: dict[tuple[int, int], Any] = {}
        self._into, self._out_of = defaultdict(list), defaultdict(list)
        for tail, head in np.argwhere(possible).tolist():
            pair = tail, head
            most = locked.get(pair, max(min(gives[tail], takes[head]), 0))
            flow = self._flow[pair] = scip.addVar(lb=locked.get(pair, 0), ub=_finite(most))
            switch = self._switch[pair] = scip.addVar(vtype="B", obj=1)
            if math.isfinite(most):
                scip.addCons(flow <= most * switch)
            else:
                scip.addConsIndicator(flow <= 0, switch, activeone=False)
            if problem.least_flow:
                scip.addCons(flow >= problem.least_flow / unit * (1 - _SLACK) * switch)
            self._out_of[tail].append(pair)
            self._into[head].append(pair)
        fresh = (flow for (tail, _), flow in self._flow.items() if limits.is_freshwater[tail])
        scip.addCons(self._sum(fresh) <= budget / unit * (1 + _SLACK))
        self._add_qualities(gives)
        self._through: dict[int, Any] = {}
        for node in range(len(problem)):
            self._add_node(node, takes[node])

    def _add_qualities(self, gives: Any) -> None:
        limits, scale = self._problem.limits, self._problem.concentration_scale
        self._quality: Any = (limits.supplied / scale).astype(object)
        least = limits.load / np.maximum(gives * self._problem.flow_scale, 1e-300)[:, None] / scale
        most = limits.max_out / scale * (1 + _SLACK)
        for at in map(
            tuple, np.argwhere(np.broadcast_to(limits.is_equipment[:, None], most.shape))
        ):
            self._quality[at] = self._scip.addVar(lb=min(least[at], most[at]), ub=_finite(most[at]))

    def _add_node(self, node: int, most: float) -> None:
        scip, limits, unit = self._scip, self._problem.limits, self._problem.flow_scale
        into, out_of = self._into[node], self._out_of[node]
        least, loss = limits.min_flow[node] / unit * (1 - _SLACK), limits.water_loss[node] / unit
        through = self._through[node] = scip.addVar(lb=least, ub=_finite(most))
        loaded = limits.load[node].any()
        for has_port, pairs, rate, needed in (
            (
                limits.has_inlet[node],
                into,
                through,
                least > 0 or loss > 0 or (loaded and loss == 0),
            ),
            (limits.has_outlet[node], out_of, through - loss, least > loss or loaded),
        ):
            if has_port:
                scip.addCons(self._sum(self._flow[pair] for pair in pairs) == rate)
                if needed and pairs:
                    scip.addCons(self._sum(self._switch[pair] for pair in pairs) >= 1)
        for k, scale in enumerate(self._problem.concentration_scale if into else ()):
            carried = self._sum(self._flow[pair] * self._quality[pair[0], k] for pair in into)
            if math.isfinite(limit := limits.max_in[node, k] / scale):
                scip.addCons(carried <= limit * (1 + _SLACK) * through)
            if limits.is_equipment[node]:
                leaving = limits.retained[node, k] * carried + limits.load[node, k] / unit / scale
                scip.addCons(leaving <= self._quality[node, k] * (through - loss))

    def solve(self, job: Job, start: Flows) -> Flows | None:
        """A network better than ``start``, if any."""
        scip, effort = self._scip, job.effort
        meets_request = not any(job.shortfall(start))
        # A solver that rejects a verified network cannot be trusted to rule out others.
        self._trusted = not meets_request or self._warm_start(start)
        if effort.seconds_left is None:
            scip.setParam("limits/totalnodes", max(_BRANCHES // max(len(self._flow), 1), 1))
        else:
            scip.setParam("limits/time", max(effort.seconds_left, 0.01))
        scip.setParam("randomization/randomseedshift", job.request.seed % 2**31)
        scip.setObjIntegral()
        self._heed(effort)
        scip.optimize()
        if not scip.getNSols():
            return None
        best = scip.getBestSol()
        used = [
            p
            for p, switch in self._switch.items()
            if best[switch] > 0.5 and best[self._flow[p]] > 1e-9
        ]
        if meets_request and len(used) >= len(start.rates):
            return None
        tails, heads = np.array(used, dtype=np.intp).reshape(-1, 2).T
        return Flows(
            tails, heads, np.array([best[self._flow[p]] for p in used]) * self._problem.flow_scale
        )

    @property
    def lower_bound(self) -> int:
        """After ``solve``: no network has fewer connections."""
        bound = self._scip.getDualbound()
        return max(math.ceil(bound - 1e-4), 0) if self._trusted and abs(bound) < 1e9 else 0

    def _heed(self, effort: Effort) -> None:
        """Stop at Ctrl-C. SCIP's own handler would print into the command's output."""
        from pyscipopt.scip import PY_SCIP_EVENTTYPE as EVENTS

        def look(scip: Any, _: Any) -> None:
            if effort.interrupted:
                scip.interruptSolve()

        self._scip.setParam("misc/catchctrlc", False)
        self._scip.attachEventHandlerCallback(
            look, [EVENTS.NODESOLVED, EVENTS.LPSOLVED, EVENTS.ROWADDEDSEPA]
        )

    def _warm_start(self, start: Flows) -> bool:
        scip, problem, unit = self._scip, self._problem, self._problem.flow_scale
        solution = scip.createSol()
        for tail, head, rate in zip(*start, strict=True):
            solution[self._flow[tail, head]], solution[self._switch[tail, head]] = rate / unit, 1
        for node, variable in self._through.items():
            ends = start.heads if problem.limits.has_inlet[node] else start.tails
            solution[variable] = start.rates[ends == node].sum() / unit
        outlet = problem.limits.concentrations(start) / problem.concentration_scale
        for node in np.flatnonzero(problem.limits.is_equipment).tolist():
            for variable, value in zip(self._quality[node], outlet[node], strict=True):
                solution[variable] = value
        holds = bool(scip.checkSol(solution, printreason=False, original=True))
        scip.addSol(solution)
        return holds


def _finite(bound: float) -> float | None:
    return float(bound) if math.isfinite(bound) else None
