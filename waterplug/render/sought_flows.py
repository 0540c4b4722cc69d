"""Flows for the scenarios that state none, so that there is something to show or draw."""

from __future__ import annotations

from waterplug.model.network import Network
from waterplug.model.notices import notice
from waterplug.model.wording import listed


def with_flows_to_show(network: Network) -> Network:
    """With flows sought on its pipes for each scenario that has none, and a notice of that."""
    if not (network.has_limits and network.peak_flows and (lacking := network.lacking_flows)):
        return network
    from waterplug.evolve.scenarios.flow_setting import with_flows_sought

    network, unserved = with_flows_sought(network)
    if found := [name for name in lacking if name not in unserved]:
        notice(f"no flows are stated for {listed(found)}; those shown were sought on these pipes")
    if unserved:
        notice(
            f"no flows were found on these pipes for {listed(unserved)}; "
            "'waterplug retrofit' seeks the pipes to add"
        )
    return network
