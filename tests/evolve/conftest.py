from dataclasses import replace

import pytest
from support import SAMPLES

import waterplug
from waterplug.evolve.search import annealing


@pytest.fixture(scope="session")
def example1():
    return waterplug.read(SAMPLES / "example1.yaml")


@pytest.fixture(scope="session")
def example2():
    return waterplug.read(SAMPLES / "example2.yaml")


@pytest.fixture
def with_limits():
    """``with_limits(network, "A", "B", max_flow=60)`` sets limits on some nodes."""

    def change(network, *names, **limits):
        nodes = [replace(node, **limits) if node.name in names else node for node in network.nodes]
        return replace(network, nodes=nodes)

    return change


@pytest.fixture
def little_effort(monkeypatch):
    monkeypatch.setattr(annealing, "default_work", lambda size: 4e4)
