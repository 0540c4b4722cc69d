"""Variables that state their own unit of measure."""

from __future__ import annotations

from dataclasses import replace

from waterplug.formats.solvers.variables import Variable
from waterplug.model.network import Network
from waterplug.model.units import Units, size_of, tidy


def scale_of(variable: Variable, units: Units) -> float:
    """How many of the network's unit of flow the variable's unit is; 1 if it states none."""
    size = size_of(variable.unit, "flow") if variable.unit else None
    return units.from_model(size, "flow") if size else 1.0


def units_of(limits: Network | None) -> Units:
    return limits.units if limits else Units()


def converted(variable: Variable, units: Units) -> Variable:
    """The variable with its value in the network's unit of flow."""
    if not variable.value or (scale := scale_of(variable, units)) == 1:
        return variable
    return replace(variable, value=tidy(variable.value * scale))
