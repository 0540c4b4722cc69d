"""``waterplug.simplify``."""

from __future__ import annotations

from waterplug.evolve.effort import Progress
from waterplug.evolve.pipeline import Pipeline
from waterplug.evolve.preparation import prepare, require_limits, running
from waterplug.evolve.request import Request
from waterplug.evolve.results import result_of
from waterplug.model.feasibility import INPUT_TOLERANCE
from waterplug.model.network import Network
from waterplug.model.result import Result


def simplify(
    network: Network,
    *,
    extra_freshwater: str | float = 0,
    method: str = "search",
    new_connections: bool = True,
    min_flow: str | float = 0,
    margin: str | float = 0,
    tolerance: str | float = INPUT_TOLERANCE,
    repair: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Result:
    """Evolve a network to fewer connections. The result's ``after`` meets every limit within 1e-6.

    ``extra_freshwater`` is ``"3%"``, a flow in the network's own unit, or ``"40 gpm"``.
    ``method`` is ``"search"``, ``"paper"`` or ``"exact"``. No connection of the result carries
    less than ``min_flow``, and it stays within its limits with every load and source
    concentration higher by ``margin`` (``"10%"`` or 0.1). The input may miss its limits by
    ``tolerance``; beyond that it raises ``InfeasibleError``, unless ``repair`` is set.

    The same arguments give the same result, unless ``time_limit`` (seconds) is set. Ctrl-C gives
    back the best network so far. ``progress`` is called with the share of the effort spent, the
    best connection count and its freshwater in t/h.
    """
    settings = {key: value for key, value in locals().items() if key not in ("network", "progress")}
    require_limits(network)
    request = Request.of(settings, network.units)
    with running(request, progress) as effort:
        job, steps = prepare(network, request, effort)
        return result_of(network, steps + Pipeline(job).run(), job, settings)
