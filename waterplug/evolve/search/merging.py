"""Joins what two lanes did to the same network."""

from __future__ import annotations

import numpy as np

from waterplug.evolve.problem import EXACT, Problem
from waterplug.evolve.search.walk import Terms
from waterplug.model.arrays import Floats, Flows, Indices


def merged(problem: Problem, base: Flows, first: Flows, second: Flows, terms: Terms) -> Flows:
    """The connections in which the two differ fall into groups that share only freshwater and
    discharges, so water still balances whichever lane each group is taken from. A group that both
    lanes changed goes to the better one."""
    keys = np.unique(np.concatenate([problem.keys(flows) for flows in (base, first, second)]))
    old, ours, theirs = (_rates_at(keys, problem, flows) for flows in (base, first, second))
    tails, heads = np.divmod(keys, len(problem))
    differing = np.flatnonzero(~np.isclose(ours, theirs, rtol=1e-11, atol=0))
    labels = _groups(problem, tails[differing], heads[differing])

    result, rates = first, ours
    for label in np.unique(labels):
        group = differing[labels == label]
        if np.allclose(theirs[group], old[group], rtol=1e-11, atol=0):
            continue
        trial = rates.copy()
        trial[group] = theirs[group]
        flows = Flows(tails, heads, trial).where(trial > 0)
        contested = not np.allclose(ours[group], old[group], rtol=1e-11, atol=0)
        if contested and terms.score(problem, flows) >= terms.score(problem, result):
            continue
        if problem.misses(flows).max() <= EXACT:
            result, rates = flows, trial
    return result


def _rates_at(keys: Indices, problem: Problem, flows: Flows) -> Floats:
    rates = np.zeros(len(keys))
    rates[np.searchsorted(keys, problem.keys(flows))] = flows.rates
    return rates


def _groups(problem: Problem, tails: Indices, heads: Indices) -> Indices:
    """For each connection, the lowest node that it is linked to other than through a hub."""
    tails, heads = np.where(problem.is_hub[tails], heads, tails), np.where(problem.is_hub[heads], tails, heads)
    labels = np.arange(len(problem))
    while not np.array_equal(labels[tails], labels[heads]):
        lowest = np.minimum(labels[tails], labels[heads])
        np.minimum.at(labels, tails, lowest)
        np.minimum.at(labels, heads, lowest)
    return labels[tails]
