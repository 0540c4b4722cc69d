"""The public functions that evolve a network. Each validates it, and hands it to ``evolve``."""

from __future__ import annotations

from typing import Any

from waterplug.evolve.design import design as run_design
from waterplug.evolve.effort import Progress
from waterplug.evolve.simplify import simplify as run_simplify
from waterplug.evolve.tradeoff import tradeoff as run_tradeoff
from waterplug.formats.origin import origin_of
from waterplug.io.reading import validate_if_changed
from waterplug.model.errors import InputError, UsageError
from waterplug.model.feasibility import INPUT_TOLERANCE
from waterplug.model.findings import Finding
from waterplug.model.network import Network
from waterplug.model.result import Result, Tradeoff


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
    settings = _settings(locals())
    return run_simplify(_valid(network), settings, progress)


def tradeoff(
    network: Network,
    *,
    extra_freshwater: str | float = "100%",
    method: str = "search",
    new_connections: bool = True,
    min_flow: str | float = 0,
    margin: str | float = 0,
    tolerance: str | float = INPUT_TOLERANCE,
    repair: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Tradeoff:
    """The least freshwater found for each connection count, up to ``extra_freshwater``.

    ``method`` is ``"search"`` or ``"paper"``. The other arguments are those of ``simplify``.
    A count is left out if fewer connections need no more freshwater.
    """
    settings = _settings(locals())
    return run_tradeoff(_valid(network), settings, progress)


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
    settings = _settings(locals())
    return run_design(_valid(limits), settings, progress)


def _settings(arguments: dict[str, Any]) -> dict[str, Any]:
    """The keyword arguments that repeat a run."""
    return {k: v for k, v in arguments.items() if k not in ("network", "limits", "progress")}


def _valid(network: Network) -> Network:
    if not isinstance(network, Network):
        raise UsageError(f"expected a Network, not {type(network).__name__}; see waterplug.read")
    origin = origin_of(network)
    if not network.has_limits:
        name = origin.file.path if origin else "FILE"
        raise InputError(
            Finding(
                "no-limits",
                "this holds only flows; changing them takes each operation's load and limits",
                origin.file.at() if origin else None,
                f"run 'waterplug init {name}' for a starter limits file, or give one with --limits",
            )
        )
    validate_if_changed(network)
    return network
