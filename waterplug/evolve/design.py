"""``waterplug.design``."""

from __future__ import annotations

from dataclasses import replace

from waterplug.evolve.effort import Progress
from waterplug.evolve.impossible_limits import impossible_limits
from waterplug.evolve.job import Job
from waterplug.evolve.lp.multistart import first_network
from waterplug.evolve.pipeline import Pipeline
from waterplug.evolve.preparation import require_limits, running
from waterplug.evolve.repair import refusal
from waterplug.evolve.request import Request
from waterplug.evolve.results import result_of
from waterplug.evolve.sizing import problem_of, sized
from waterplug.model.errors import InfeasibleError, UsageError
from waterplug.model.kinds import Kind
from waterplug.model.margin import with_margin
from waterplug.model.network import Network, Node
from waterplug.model.result import Result, Step


def design(
    limits: Network,
    *,
    extra_freshwater: str | float = 0,
    method: str = "search",
    min_flow: str | float = 0,
    margin: str | float = 0,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Result:
    """Design a network from limits alone: the least freshwater, then the fewest connections.

    Connections in ``limits`` are ignored. With no freshwater or no discharge declared, a pure
    supply ``FW`` or an open sink ``WW`` is added. ``extra_freshwater`` counts from the least
    freshwater found. ``method`` is ``"search"`` or ``"exact"``, and the other arguments are those
    of ``simplify``. Raises ``InfeasibleError``, naming the nodes at fault, if no network is found.
    """
    settings = {key: value for key, value in locals().items() if key not in ("limits", "progress")}
    require_limits(limits)
    request = Request.of(settings, limits.units)
    if method == "paper":
        raise UsageError("the paper's method needs a network to start from; use search or exact")
    bare = _with_usual_ends(replace(limits, connections=()))
    limited = with_margin(sized(bare), request.margin)
    if found := impossible_limits(limited):
        raise InfeasibleError(*found)

    with running(request, progress) as effort:
        problem = problem_of(limited, request)
        flows = first_network(problem, effort, seed)
        if flows is None:
            raise refusal(bare, request, "no network was found for these limits")
        job = Job(flows.onto(limited), problem, request, effort, freshwater=None)
        first = Step("design", "Solve for a first network of little freshwater.", bare, job.network)
        return result_of(bare, [first, *Pipeline(job).run()], job, settings)


def _with_usual_ends(network: Network) -> Network:
    def end(name: str, kind: Kind) -> list[Node]:
        return [] if network.of_kind(kind) or name in network.by_name else [Node(name, kind)]

    nodes = (*end("FW", Kind.FRESHWATER), *network.nodes, *end("WW", Kind.DISCHARGE))
    return replace(network, nodes=nodes)
