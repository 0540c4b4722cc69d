"""Limits that bind nothing. With them a network can pass every check, and still be unsafe."""

from __future__ import annotations

from collections.abc import Iterator

from waterplug.model.findings import Finding
from waterplug.model.kinds import Kind
from waterplug.model.network import Network
from waterplug.model.wording import listed

UNREAD_LIMIT = "unread-limit"


def limit_warnings(network: Network) -> list[Finding]:
    """Every warning that the limits may not say what was meant, the reader's among them."""
    return [*unread_limits(network), *unbound_limits(network), *unprotected_nodes(network)]


def unread_limits(network: Network) -> list[Finding]:
    """The limits in the network's files that the model cannot hold, such as a range of pH."""
    return [finding for finding in network.findings if finding.rule == UNREAD_LIMIT]


def mismatched(network: Network) -> tuple[list[str], list[str]]:
    """The contaminants that are only limited, and those only emitted, if there are both.

    A concentration or load that is stated as 0 is taken as meant, and a price as a limit.
    """
    present, nodes = _present(network), network.nodes
    stated = {name for node in nodes for name in (*node.concentration, *node.load)}
    limited = {name for node in nodes for name in (*node.max_in, *node.max_out)}
    priced = {name for node in nodes for name in node.load_price}
    absent = limited - stated - set(present)
    idle = [name for name in network.contaminants if name in absent]
    free = [name for name in present if name not in limited and name not in priced]
    return (idle, free) if idle and free else ([], [])


def unbound_limits(network: Network) -> Iterator[Finding]:
    idle, free = mismatched(network)
    if not idle:
        return
    node = next(node for node in network.nodes if idle[0] in (*node.max_in, *node.max_out))
    yield Finding(
        "unbound-limit",
        f"{_subject(idle)} limited but never emitted, while {_subject(free)} emitted but never "
        "limited",
        node.locate("max_in" if idle[0] in node.max_in else "max_out", idle[0]),
        "if they are one contaminant, give it one name; as it stands, the limit binds nothing",
        severity="warning",
    )


def unprotected_nodes(network: Network) -> Iterator[Finding]:
    present = _present(network)
    for node in network.of_kind(Kind.OPERATION, Kind.DEMAND) if present else ():
        if not any(name in node.max_in or name in node.max_out for name in present):
            yield Finding(
                "unprotected-node",
                f"no limit protects the {node.kind} {node.name} from {listed(present, 4)}",
                node.locate(),
                "it may be given water of any quality; state the most that its inlet can take",
                severity="warning",
            )


def _present(network: Network) -> list[str]:
    """The contaminants that something puts into the water."""
    return [
        name
        for name in network.contaminants
        if any(
            node.concentration.get(name) or node.outlet.get(name) or node.pickup(name) > 0
            for node in network.nodes
        )
    ]


def _subject(names: list[str]) -> str:
    return f"{listed(repr(name) for name in names)} {'is' if len(names) == 1 else 'are'}"
