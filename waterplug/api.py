"""The public functions that work on a network. Each validates it, and hands it on."""

from __future__ import annotations

from typing import Any

from waterplug.evolve.design import design as run_design
from waterplug.evolve.effort import Progress
from waterplug.evolve.retrofit import retrofit as run_retrofit
from waterplug.evolve.simplify import simplify as run_simplify
from waterplug.evolve.tradeoff import tradeoff as run_tradeoff
from waterplug.formats.origin import origin_of
from waterplug.io.reading import validate_if_changed
from waterplug.model.errors import InputError, UsageError
from waterplug.model.feasibility import INPUT_TOLERANCE
from waterplug.model.findings import Finding
from waterplug.model.limit_warnings import limit_warnings
from waterplug.model.network import Network
from waterplug.model.notices import warn
from waterplug.model.result import Result, Tradeoff
from waterplug.model.retrofit import Retrofit
from waterplug.model.target import Target
from waterplug.pinch.analysis import target as run_target
from waterplug.pinch.analysis import with_freshwater_bound

DEFAULT_NEW = 10


class _DefaultZero(int):
    """A default allowance. It limits freshwater only in a network with no costs."""


class _DefaultText(str):
    """The same, as text."""


_NONE_EXTRA, _TWICE_AS_MUCH = _DefaultZero(), _DefaultText("100%")


def simplify(
    network: Network,
    *,
    objective: str | None = None,
    extra_freshwater: str | float | None = _NONE_EXTRA,
    extra_cost: str | float | None = None,
    method: str = "search",
    new_connections: bool = True,
    recycle: bool = True,
    min_flow: str | float = 0,
    margin: str | float = 0,
    tolerance: str | float = INPUT_TOLERANCE,
    repair: bool = False,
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

    The same arguments give the same result, unless ``time_limit`` (seconds) is set. Ctrl-C gives
    back the best network so far. ``progress`` is called with the share of the effort spent, the
    best connection count and its freshwater in t/h.
    """
    settings = _settings(locals(), _valid(network), "connections", "freshwater", "cost")
    return run_simplify(network, settings, progress)


def tradeoff(
    network: Network,
    *,
    objective: str | None = None,
    extra_freshwater: str | float | None = _TWICE_AS_MUCH,
    extra_cost: str | float | None = None,
    method: str = "search",
    new_connections: bool = True,
    recycle: bool = True,
    min_flow: str | float = 0,
    margin: str | float = 0,
    tolerance: str | float = INPUT_TOLERANCE,
    repair: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Tradeoff:
    """The least annual cost found for each connection count, or else the least freshwater.

    The curve goes as far as the ``objective``'s allowance, which is 100% if not given. ``method``
    is ``"search"`` or ``"paper"``, and the other arguments are those of ``simplify``. A count is
    left out if fewer connections do as well.
    """
    settings = _settings(locals(), _valid(network), "cost", "freshwater")
    if settings["objective"] == "cost" and extra_cost is None:
        settings["extra_cost"] = "100%"
    elif settings["objective"] == "freshwater" and settings["extra_freshwater"] is None:
        settings["extra_freshwater"] = "100%"
    return run_tradeoff(network, settings, progress)


def design(
    limits: Network,
    *,
    objective: str | None = None,
    extra_freshwater: str | float | None = _NONE_EXTRA,
    extra_cost: str | float | None = None,
    method: str = "search",
    recycle: bool = True,
    min_flow: str | float = 0,
    margin: str | float = 0,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Result:
    """Design a network from limits alone: the least annual cost if there are costs, or else the
    least freshwater; and then the fewest connections. ``objective`` chooses another aim.

    Connections in ``limits`` are ignored. With no discharge declared, an open sink ``WW`` is added,
    and with no freshwater and no costs a pure supply ``FW``. Allowances count from the least
    found. ``method`` is ``"search"`` or ``"exact"``, and the other arguments are those of
    ``simplify``. Raises ``InfeasibleError``, naming the nodes at fault, if no network is found.
    """
    settings = _settings(locals(), _valid(limits), "cost", "freshwater", "connections")
    return with_freshwater_bound(run_design(limits, settings, progress))


def retrofit(
    network: Network,
    *,
    new: int = DEFAULT_NEW,
    objective: str | None = None,
    recycle: bool = True,
    min_flow: str | float = 0,
    margin: str | float = 0,
    tolerance: str | float = INPUT_TOLERANCE,
    repair: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Retrofit:
    """The most that 0, 1, 2 ... ``new`` connections can save: annual cost, or else freshwater.

    The network's connections and running treatments are built. They cost no capital, and may be
    re-rated within their capacity or left dry. The other arguments are those of ``simplify``.
    """
    settings = _settings(locals(), _valid(network), "cost", "freshwater")
    if new is None:
        raise UsageError("new must be a number of connections")
    return run_retrofit(network, settings, progress)


def target(
    network: Network,
    *,
    obstacles: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Target:
    """Water pinch analysis, a lower bound on freshwater, and the limits that stand in the way.

    Connections are ignored, and a supply and a discharge are implied as in ``design``.
    ``obstacles`` is how many limits to name: by default 5 for up to 15 inlets or with a
    ``time_limit``, and otherwise none. Only that search heeds the last three arguments, which are
    those of ``simplify``. Raises ``InfeasibleError`` if it proves that no network meets the limits.
    """
    settings = {"obstacles": obstacles, "time_limit": time_limit, "seed": seed}
    return run_target(_valid(network), settings, progress)


def _settings(arguments: dict[str, Any], network: Network, *objectives: str) -> dict[str, Any]:
    """The keyword arguments that repeat a run. The first objective that applies is the default."""
    settings = {k: v for k, v in arguments.items() if k not in ("network", "limits", "progress")}
    usual = next(name for name in objectives if name != "cost" or network.has_costs)
    objective = settings["objective"] = settings["objective"] or usual
    if objective not in objectives:
        raise UsageError(
            f"'{objective}' is not an objective here; choose from {', '.join(objectives)}"
        )
    if isinstance(extra := settings.get("extra_freshwater"), _DefaultZero | _DefaultText):
        is_free = network.has_costs or (objective != usual and "limits" in arguments)
        settings["extra_freshwater"] = None if is_free else str(extra) if extra else 0
    return settings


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
    for finding in limit_warnings(network):
        warn(finding)
    return network
