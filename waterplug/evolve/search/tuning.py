"""The settings of the annealing's schedules. ``kernel/tuning.h`` has those of its moves.

Work is in about microseconds of one chain, and prices are shares of the expense for each inlet.
"""

from __future__ import annotations

from typing import NamedTuple

from waterplug.evolve.search.chain import Shares


class Cooling(NamedTuple):
    """A geometric fall of temperature, and the ``leeway`` and ``shares`` of a ``Schedule``."""

    hot: float
    cold: float
    leeway: float
    shares: Shares

    def at(self, done: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** done)


# One cooling takes this much work for each pair of inlets.
CYCLE_WORK = 2e3
# Several scenarios take their number to this power times the work of one, up to the most.
SCENARIO_POWER, MOST_WORK = 0.75, 45e6
STALE_CYCLES_PER_INLET = 2
LEAST_ROUND_WORK, ROUND_WORK = 2e3, 2e4
# From this many inlets, the chains share one network.
SHARED_FROM = 40
# Up to this many, they part again if this share of a cooling has found no slack in the budget.
ALWAYS_SHARED_FROM, TIGHT_AFTER = 150, 0.1

FEWEST_CONNECTIONS = Cooling(0.85, 0.11, 1.05, Shares(0.8, 0.13, 0.035, 0.035))
# After a cooling that removed nothing: the way out is more likely a rebuilt window.
STALLED = FEWEST_CONNECTIONS._replace(shares=Shares(0.45, 0.13, 0.32, 0.1))
FIRST_PRICE = 0.017
# The price changes by the factor e in the number of inlets over this much work.
ADAPTATION = 0.0018
# The expense counts this many times more beyond the budget, and as many times less within it.
KINK = 1.2
SOFT_SHARE, LAST_RIGIDITY = 0.89, 18.0
PATIENCE_PER_INLET, PATIENCE_SHARE = 1.4e3, 0.12
STIFFENING, RELAXING = 4.0, 0.42

LEAST_EXPENSE = Cooling(0.14, 0.015, 30, Shares(0.15, 0.08, 0.29, 0.48))
FREE_CONNECTION = 0.02
# In a larger plant, one descent would take longer than all the rest.
MOST_DESCENT_INLETS, DENSE_CONTAMINANTS = 300, 40

RETROFIT = Cooling(0.4, 0.12, 2, Shares(0.65, 0.2, 0.1, 0.05))
RETROFIT_PRICE, RETROFIT_ADAPTATION = 0.3, 1 / 300
RETROFIT_WITHIN, RETROFIT_BEYOND = 0.3, 1.5
