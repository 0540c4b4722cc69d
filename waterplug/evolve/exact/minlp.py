"""The superstructure, with every possible connection, as a MINLP for SCIP.

minimise Σ switch, or the expense
subject to flow ≤ most × switch, the balances and limits of each scenario, and the budget
"""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.exact.balances import Rows, ScenarioBalances
from waterplug.evolve.exact.scip_model import SLACK, ScipModel
from waterplug.evolve.objective import AnnualCost, Objective
from waterplug.model.arrays import Flows, peak_of, stack, sum_by
from waterplug.model.tariff import CostTerms, Tariff
from waterplug.model.tolerances import ROUND_OFF

# Without a time limit, SCIP visits this many branches, divided by the candidate flows.
_BRANCHES = 2_000_000


class Superstructure:
    """A switch for each possible pipe, and the balances of each scenario on those that are on.

    With a ``budget`` it minimises the count, and without one the expense. Every variable is given
    its value in ``start``, which is feasible, or has no flows.
    """

    def __init__(self, objective: Objective, start: Flows, budget: float | None) -> None:
        from pyscipopt import scip

        self._objective, self._problem, self._budget = objective, objective.problem, budget
        self._start, self._model, self._unit = start, ScipModel(), objective.problem.flow_scale
        self._scip = self._model.scip
        # Each better network is kept at once, in case SCIP is too slow to stop.
        self._scip.attachEventHandlerCallback(self._keep, [scip.PY_SCIP_EVENTTYPE.BESTSOLFOUND])
        self._best: Flows | None = None
        self._bound = 0.0

    def _build(self, effort: Effort) -> bool:
        """False if it was stopped before the end."""
        objective, problem, model, budget = (
            self._objective,
            self._problem,
            self._model,
            self._budget,
        )
        most = math.inf if budget is None else budget
        is_cost = isinstance(objective, AnnualCost)
        most_water, most_cost = (objective.cap, most) if is_cost else (most, objective.cap)
        scenarios = zip(problem.scenarios, problem.parts(self._start), problem.shares, strict=True)
        self._scenarios = [
            ScenarioBalances(
                model, own, part, self._unit, most_water / share if share else math.inf
            )
            for own, part, share in scenarios
        ]
        self._add_pipes()
        for balances, own in zip(self._scenarios, problem.scenarios, strict=True):
            for row in range(len(problem)):
                if effort.stopped:
                    return False
                balances.add_node(row)
            if own.acyclic is not None:
                balances.add_order(own.acyclic)
        self._add_treatments()

        weighted = list(zip(problem.shares, self._scenarios, problem.scenarios, strict=True))
        fresh = model.sum(share * each.freshwater() for share, each, _ in weighted)
        expenses = {False: (fresh, self._unit, most_water)}
        if problem.tariff and (is_cost or math.isfinite(most_cost)):
            scale = (len(self._start.rates) and problem.annual_cost(self._start)) or 1.0
            running = (
                w * each.operating_cost(own.tariff) for w, each, own in weighted if w and own.tariff
            )
            cost = model.sum(running) + problem.tariff.annual_factor * self._capital(problem.tariff)
            expenses[True] = cost / scale, scale, most_cost
        for expense, size, limit in expenses.values():
            if math.isfinite(limit):
                model.add(expense <= limit / size * (1 + SLACK))
        aim, self._aim_unit, _ = expenses[is_cost]
        if budget is not None:
            aim, self._aim_unit = model.sum(self._switch.values()), 1.0
        self._scip.setObjective(aim)
        return True

    def _add_pipes(self) -> None:
        problem, model = self._problem, self._model
        self._pipes = peak_of([each.every for each in self._scenarios])
        pairs = zip(*(column.tolist() for column in self._pipes), strict=True)
        self._switch: dict[Rows, Any] = {(a, b): model.switch(rate > 0) for a, b, rate in pairs}
        least = problem.least_flow / self._unit
        is_alone, in_full = len(self._scenarios) == 1, defaultdict(list)
        for each, own in zip(self._scenarios, problem.scenarios, strict=True):
            for (pair, flow), rate in zip(
                each.flow.items(), each.every.rates.tolist(), strict=True
            ):
                each.switch[pair] = self._switch[pair]
                if own.acyclic is not None and not is_alone:  # a recycle is one scenario's
                    each.switch[pair] = model.switch(rate > 0)
                    model.add(each.switch[pair] <= self._switch[pair])
                model.hold(flow, each.switch[pair], least * is_alone, each.most[pair])
                if least and not is_alone:  # one scenario that reaches the least flow is enough
                    in_full[pair].append(full := model.switch(rate >= least * (1 - SLACK)))
                    model.add(flow >= least * (1 - SLACK) * full)
        for pair, switches in in_full.items():
            model.add(self._switch[pair] <= model.sum(switches))
        for end, limits in enumerate((problem.limits.max_outlets, problem.limits.max_inlets)):
            for row in np.flatnonzero(np.isfinite(limits)).tolist():
                if ports := [switch for pair, switch in self._switch.items() if pair[end] == row]:
                    model.add(model.sum(ports) <= limits[row])

    def _add_treatments(self) -> None:
        problem, model, each = self._problem, self._model, self._scenarios
        inflows = [sum_by(own.every.heads, own.every.rates, len(problem)) for own in each]
        self._inflow = np.max(inflows, axis=0)
        self._built = {
            row: model.greatest([own.used[row] for own in each], self._inflow[row] > 0, "B")
            for row in each[0].used
        }
        for group in problem.one_of:
            model.add(model.sum(self._built[row] for row in group) <= 1)

    def _capital(self, tariff: Tariff) -> Any:
        """Linear, with a variable for each power of a largest flow."""
        model, each, parts = self._model, self._scenarios, []

        def add(terms: CostTerms, at: int, flows: list[Any], switch: Any, present: float) -> None:
            fixed, scale, exponent, _ = (float(term[at]) for term in terms)
            parts.append(fixed * switch)
            if scale:
                power = largest = model.greatest(flows, present)
                if exponent != 1:
                    model.add(largest**exponent <= (power := model.variable(present**exponent)))
                parts.append(scale * self._unit**exponent * power)

        pipes = tariff.pipes(*self._pipes[:2])
        for at, (pair, switch) in enumerate(self._switch.items()):
            flows = [own.flow[pair] for own in each if pair in own.flow]
            add(pipes, at, flows, switch, self._pipes.rates[at])
        for row, switch in self._built.items():
            add(
                tariff.treatments,
                row,
                [own.through[row] for own in each],
                switch,
                self._inflow[row],
            )
        return model.sum(parts)

    def solve(self, effort: Effort, seed: int, from_start: bool) -> Flows | None:
        """The best network that SCIP finds, within its own tolerances."""
        effort.waits_for(lambda: self._solve(effort, seed, from_start), self._cancel)
        return self._best

    @property
    def lower_bound(self) -> float:
        """After ``solve``: no network has less of what was minimised."""
        return self._bound

    def _solve(self, effort: Effort, seed: int, from_start: bool) -> None:
        scip, is_trusted = self._scip, True
        if not self._build(effort):
            return
        if from_start:
            solution = scip.createSol()
            for variable, value in self._model.start:
                solution[variable] = float(value)
            # A solver that rejects a verified network cannot be trusted to rule out others.
            is_trusted = scip.checkSol(solution, printreason=False, original=True)
            scip.addSol(solution)
        if effort.seconds_left is None:
            flows = sum(len(each.flow) for each in self._scenarios)
            scip.setParam("limits/totalnodes", max(_BRANCHES // max(flows, 1), 1))
        else:
            scip.setParam("limits/time", max(effort.seconds_left, 0.01))
        scip.setParam("limits/gap", 10 * SLACK)
        scip.setParam("randomization/randomseedshift", seed % 2**31)
        scip.setParam("misc/catchctrlc", False)  # its handler would print into the output
        if effort.interrupted:
            return
        scip.optimizeNogil()
        if is_trusted and abs(bound := scip.getDualbound()) < 1e15:
            self._bound = max(bound, 0.0) * self._aim_unit
        if scip.getNSols() and not effort.interrupted:
            self._keep()

    def _keep(self, *_: Any) -> None:
        best, parts = self._scip.getBestSol(), []
        for each in self._scenarios:
            rates = np.array([best[f] * (best[each.switch[p]] > 0.5) for p, f in each.flow.items()])
            parts.append(each.every._replace(rates=rates * self._unit).where(rates > ROUND_OFF))
        self._best = stack(parts, len(self._problem))

    def _cancel(self) -> None:
        """Only ``interruptSolve`` reaches an NLP solve, but in other stages it prints errors."""
        self._scip.setParam("limits/time", 0)
        if self._scip.getStageName() == "SOLVING":
            self._scip.interruptSolve()
