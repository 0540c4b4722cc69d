"""A SCIP model whose variables each know their value in a starting network."""

from __future__ import annotations

import math
from typing import Any

from waterplug.model.tolerances import RESULT_TOLERANCE

# SCIP's limits are this much looser than ours, so that rounding cannot fake a proof.
SLACK = RESULT_TOLERANCE


class ScipModel:
    def __init__(self) -> None:
        from pyscipopt import scip

        self.scip: Any = scip.Model()
        self.scip.hideOutput()
        self.sum, self.add = scip.quicksum, self.scip.addCons
        self.start: list[tuple[Any, float]] = []

    def variable(
        self, value: float, least: float = 0.0, most: float = math.inf, kind: str = "C"
    ) -> Any:
        upper = float(most) if math.isfinite(most) else None
        self.start.append((variable := self.scip.addVar(lb=least, ub=upper, vtype=kind), value))
        return variable

    def switch(self, is_on: bool) -> Any:
        return self.variable(is_on, 0, 1, "B")

    def hold(self, flow: Any, switch: Any, least: float, most: float) -> None:
        """``flow`` is between ``least`` and ``most`` where the switch is on, and else 0."""
        if math.isfinite(most):
            self.add(flow <= most * switch)
        else:
            self.scip.addConsIndicator(flow <= 0, switch, activeone=False)
        if least:
            self.add(flow >= least * (1 - SLACK) * switch)

    def greatest(self, parts: list[Any], value: float, kind: str = "C") -> Any:
        """A variable that is at least each of the parts."""
        if len(parts) == 1:
            return parts[0]
        greatest = self.variable(value, 0, 1 if kind == "B" else math.inf, kind)
        for part in parts:
            self.add(part <= greatest)
        return greatest
