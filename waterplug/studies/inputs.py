"""What every question does with its arguments: validates the network, and fills in defaults."""

from __future__ import annotations

from collections.abc import Iterable

from waterplug.evolve.request import Arguments
from waterplug.formats.origin import origin_of
from waterplug.io.reading import validate_if_changed
from waterplug.model.errors import InputError, UsageError
from waterplug.model.findings import Finding
from waterplug.model.limit_warnings import limit_warnings
from waterplug.model.network import Network
from waterplug.model.notices import warn
from waterplug.model.scenarios import surviving
from waterplug.model.wording import quoted_argument


class _DefaultZero(int):
    """A default allowance. Its class tells it from the same value given on purpose."""


class _DefaultText(str):
    """The same, as text."""


NONE_EXTRA, TWICE_AS_MUCH = _DefaultZero(), _DefaultText("100%")


def allowance_meant(extra: str | float | None, applies: bool) -> str | float | None:
    """The allowance as given. A default one is a plain value where it ``applies``, or else None."""
    if isinstance(extra, _DefaultZero | _DefaultText):
        return (str(extra) if extra else 0) if applies else None
    return extra


def objective_meant(given: str | None, network: Network, *choices: str) -> str:
    """The objective as given, or else the first of the choices that the network can have."""
    objective = given or next(name for name in choices if name != "cost" or network.has_costs)
    if objective not in choices:
        raise UsageError(f"'{given}' is not an objective here; choose from {', '.join(choices)}")
    return objective


def as_asked(
    network: Network,
    settings: Arguments,
    survive: str | Iterable[str],
    max_inlets: int | None,
    max_outlets: int | None,
) -> Network:
    """With the stoppages to ``survive``. What is given here joins the ``settings``."""
    if names := (survive,) if isinstance(survive, str) else tuple(survive):
        settings["survive"] = names
    if max_inlets is not None:
        settings["max_inlets"] = max_inlets
    if max_outlets is not None:
        settings["max_outlets"] = max_outlets
    return surviving(network, names)


def validated(network: Network) -> Network:
    if not isinstance(network, Network):
        raise UsageError(f"expected a Network, not {type(network).__name__}; see waterplug.read")
    origin = origin_of(network)
    if not network.has_limits:
        name = quoted_argument(str(origin.file.path)) if origin else "FILE"
        message = "this holds only flows; changing them takes each operation's load and limits"
        hint = f"run 'waterplug init {name}' for a starter limits file, or give one with --limits"
        raise InputError(Finding("no-limits", message, origin.file.at() if origin else None, hint))
    validate_if_changed(network)
    for finding in limit_warnings(network):
        warn(finding)
    return network
