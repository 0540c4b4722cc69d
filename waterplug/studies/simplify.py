"""``simplify``: the fewest connections within an allowance."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from waterplug.evolve.effort import Progress
from waterplug.evolve.pipeline import Pipeline
from waterplug.evolve.preparation import prepare, running
from waterplug.evolve.request import Arguments, Request
from waterplug.model.network import Network
from waterplug.model.tolerances import INPUT_TOLERANCE
from waterplug.studies.inputs import (
    NONE_EXTRA,
    allowance_meant,
    as_asked,
    objective_meant,
    validated,
)
from waterplug.studies.result import Result, result_of
from waterplug.studies.stress.comparison import lost_stoppages

MOST_COMPARED_INLETS = 30


def simplify(
    network: Network,
    *,
    objective: str | None = None,
    extra_freshwater: str | float | None = NONE_EXTRA,
    extra_cost: str | float | None = None,
    method: str = "search",
    new_connections: bool = True,
    recycle: bool = True,
    min_flow: str | float = 0,
    margin: str | float = 0,
    tolerance: str | float = INPUT_TOLERANCE,
    repair: bool = False,
    survive: str | Iterable[str] = (),
    max_inlets: int | None = None,
    max_outlets: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Result:
    """Evolve a network to fewer connections. The result's ``after`` meets every limit within 1e-6.

    ``extra_freshwater`` is ``"3%"``, a flow in the network's own unit, or ``"40 gpm"``, and
    ``extra_cost`` is ``"1%"`` or a yearly sum. With costs and neither of them, the annual cost may
    not rise. An ``objective`` of ``"cost"`` or ``"freshwater"`` seeks the least of that first.
    ``recycle=False`` lets no water come back to where it has been.

    ``method`` is ``"search"``, ``"paper"`` or ``"exact"``. No connection of the result carries
    less than ``min_flow``, and it stays within its limits with every load and source
    concentration higher by ``margin`` (``"10%"`` or 0.1). The input may miss its limits by
    ``tolerance``; beyond that it raises ``InfeasibleError``, unless ``repair`` is set.

    One set of pipes serves all of the network's scenarios, and the stoppage of each node in
    ``survive``, or of ``"all"``. ``max_inlets`` and ``max_outlets`` hold for all equipment.

    The same arguments give the same result, unless ``time_limit`` (seconds) is set. Ctrl-C gives
    back the best network so far. ``progress`` is called with the share of the effort spent, the
    best connection count and its freshwater in t/h.
    """
    objective = objective_meant(objective, validated(network), "connections", "freshwater", "cost")
    extra_freshwater = allowance_meant(extra_freshwater, applies=not network.has_costs)
    settings = Arguments(
        objective=objective, extra_freshwater=extra_freshwater, extra_cost=extra_cost,
        method=method, new_connections=new_connections, recycle=recycle, min_flow=min_flow,
        margin=margin, tolerance=tolerance, repair=repair, time_limit=time_limit, seed=seed,
    )  # fmt: skip
    network = as_asked(network, settings, survive, max_inlets, max_outlets)
    request = Request.of(settings, network)
    with running(request, progress) as effort:
        job, steps = prepare(network, request, effort)
        result = result_of(job.before, steps + Pipeline(job).run(), job, settings)
        if job.problem.size > MOST_COMPARED_INLETS:
            return result
        lost = lost_stoppages(result.before, result.after, effort, seed)
    return replace(result, lost_stoppages=lost)
