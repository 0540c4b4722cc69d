"""The network, its balances and its topology. Imports nothing else of waterplug."""
