"""The kernel grows to fit what it is given, or refuses it. .ci/sanitize runs these again."""

import ctypes
from functools import cache
from itertools import count

import numpy as np
import pytest
from judge import assert_feasible
from kernel.plants import all_to_all, dense, every_key

import waterplug
from waterplug import Network, Node, UsageError
from waterplug.evolve.effort import Effort
from waterplug.evolve.objective import Freshwater
from waterplug.evolve.request import Request
from waterplug.evolve.search import annealing, bindings, plant
from waterplug.evolve.search.bindings import kernel
from waterplug.evolve.search.chain import Chain, Schedule, Shares
from waterplug.evolve.search.chain_pair import ChainPair, polished
from waterplug.evolve.superstructure import problem_of, with_usual_ends
from waterplug.model.arrays import Flows


@pytest.fixture(autouse=True)
def little_effort(monkeypatch):
    monkeypatch.setattr(annealing, "default_work", lambda size: 2e4)


def empty_plant(network):
    problem = problem_of(network, Request())
    return plant.Plant(Freshwater(problem), problem.locked)


def as_set(flows):
    return set(zip(*(column.tolist() for column in flows), strict=True))


def test_a_chain_grows_to_hold_a_dense_network():
    network = all_to_all(40)
    problem, flows = problem_of(network, Request()), Flows.of(network)
    pair = ChainPair(Freshwater(problem), problem.locked, Effort(), 0)
    assert len(pair.records) < len(flows.rates)
    pair.go_to(flows, pair.chains[1])
    assert pair.counts == [1600]
    assert as_set(pair.record(1600)) == as_set(pair.chains[1].flows()) == as_set(flows)
    assert problem.holds(polished(Freshwater(problem), flows))


def test_a_chain_grows_as_its_own_moves_need(monkeypatch):
    def rebuilt():
        chain = Chain(own := empty_plant(with_usual_ends(dense(5, 5, 8))), 0)
        chain.go_to(own.problem.locked, own.problem.cautious_outlet, is_feasible=False)
        chain.run(Schedule(temperature=1, leeway=3, shares=Shares(0.5, 0.2, 0.3)), 1e4)
        assert chain.is_feasible
        return as_set(chain.flows()), sorted(filter(np.isfinite, chain.records))

    with_room = rebuilt()
    monkeypatch.setattr(plant, "_LINKS_PER_ROW", 0)
    assert rebuilt() == with_room


@pytest.mark.parametrize(
    "limits",
    [
        Network(("C",), [Node("P", "operation", load={"C": 1}, max_out={"C": 50})]),
        Network((), [Node("S", "source", flow=3), Node("D", "demand", flow=5)]),
        dense(3, 3, 1),
        dense(2, 2, 200),
    ],
    ids=["one node", "no contaminant", "one contaminant", "200 contaminants"],
)
def test_the_smallest_and_the_widest_plants(limits):
    assert_feasible(waterplug.design(limits).after)


@pytest.mark.parametrize(
    "links",
    [
        [(-1, 2, 1)],
        [(0, 4, 1)],
        [(2, 3, 1)],
        [(0, 1, 1)],
        [(0, 2, -1)],
        [(0, 2, np.nan)],
        [(0, 2, np.inf)],
        [(0, 2, 1), (1, 2, 1), (0, 2, 1)],
    ],
)
def test_malformed_links_are_refused_and_change_nothing(links):
    network = all_to_all(2)
    chain, flows, outlet = Chain(empty_plant(network), 0), Flows.of(network), np.zeros((4, 1))
    chain.go_to(flows, outlet)
    with pytest.raises(UsageError, match="malformed"):
        chain.go_to(Flows(*map(np.array, zip(*links, strict=True))), outlet)
    assert as_set(chain.flows()) == as_set(flows)


def test_counts_and_arrays_of_the_wrong_size_are_refused():
    network = all_to_all(2)
    chain, flows = Chain(empty_plant(network), 0), Flows.of(network)
    chain.go_to(flows, np.zeros((4, 1)))
    for call in (
        lambda: chain.flows(-2),
        lambda: chain.flows(len(chain.records)),
        lambda: kernel().chain_get(chain._handle, -1, None, 3),
        lambda: kernel().chain_set(chain._handle, None, -1, None, True),
    ):
        with pytest.raises(UsageError, match="malformed"):
            call()
    with pytest.raises(ValueError, match="reshape"):
        chain.go_to(flows, np.zeros((3, 1)))
    with pytest.raises(ValueError, match="reshape"):
        chain.run(Schedule(), 1, np.ones(3, dtype=bool))


@pytest.mark.parametrize("table", ["owner", "reject", "alike"])
@pytest.mark.parametrize("index", [-2, 1, 10**6])
def test_a_plant_with_a_wrong_index_is_refused(table, index):
    wrong = empty_plant(every_key(0))
    getattr(wrong.structs[0], table)[0] = index
    with pytest.raises(UsageError, match="malformed"):
        Chain(wrong, 0)


def test_a_plant_that_is_too_large_is_refused():
    large = empty_plant(all_to_all(40))
    large.usual_links = 2**31 - 1
    with pytest.raises(UsageError, match="not enough memory"):
        Chain(large, 0)
    large.usual_links, large.structs[0].contaminants = 0, 20_000
    large.structs[0].alike = (ctypes.c_int * 20_000)()
    with pytest.raises(UsageError, match="not enough memory"):
        Chain(large, 0)


def test_any_allocation_may_fail(shim, monkeypatch):
    network = all_to_all(3)
    own, flows = empty_plant(network), Flows.of(network)
    monkeypatch.setattr(bindings, "_library_path", lambda: shim._name)
    monkeypatch.setattr("waterplug.evolve.search.chain.kernel", cache(kernel.__wrapped__))
    own.usual_links, left = 0, ctypes.c_long.in_dll(shim, "allocations_left")
    for allowed in count():
        left.value = allowed
        try:
            chain = Chain(own, 0)
            chain.go_to(flows, own.problem.concentrations(flows))
            chain.run(Schedule(), 100)
            break
        except UsageError as error:
            assert "not enough memory" in str(error)
        finally:
            left.value = -1
    assert allowed > 100
    assert own.problem.holds(chain.flows())
