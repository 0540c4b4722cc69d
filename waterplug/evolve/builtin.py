"""The built-in strategies, offered through the same hook as anyone's."""

from __future__ import annotations

from typing import TYPE_CHECKING

from waterplug.hookspecs import hookimpl

if TYPE_CHECKING:
    from waterplug.strategy import Strategy


@hookimpl
def waterplug_strategies() -> list[Strategy]:
    # Imported here, so that commands which evolve nothing never load the solver.
    from waterplug.evolve.exact.strategy import Exact
    from waterplug.evolve.min_flow import MinFlow
    from waterplug.evolve.paper.loop_breakage import LoopBreakage
    from waterplug.evolve.paper.path_relaxation import PathRelaxation
    from waterplug.evolve.paper.two_source_shift import TwoSourceShift
    from waterplug.evolve.search.strategy import Search

    return [LoopBreakage(), TwoSourceShift(), MinFlow(), PathRelaxation(), Search(), Exact()]
