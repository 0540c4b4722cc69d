"""Partition crossover: pools what two chains did to the same network."""

from __future__ import annotations

import numpy as np

from waterplug.evolve.problem import Problem
from waterplug.evolve.search.energy import Energy
from waterplug.model.arrays import Floats, Flows, Indices, Mask


def merged(problem: Problem, base: Flows, first: Flows, second: Flows, energy: Energy) -> Flows:
    """The connections in which the two differ fall into groups that share only freshwater and
    discharges, so water still balances whichever chain each group is taken from. A group that both
    chains changed goes to the better one."""
    keys = np.unique(np.concatenate([problem.keys(flows) for flows in (base, first, second)]))
    old, ours, theirs = (problem.rates_in(flows, keys) for flows in (base, first, second))
    tails, heads = np.divmod(keys, len(problem))
    differing = np.flatnonzero(_differ(ours, theirs))
    labels = _groups(problem, tails[differing], heads[differing])
    by_us, by_them = (set(labels[_differ(old, new)[differing]].tolist()) for new in (ours, theirs))

    result, rates = first, ours
    for label in sorted(by_them):
        group, trial = differing[labels == label], rates.copy()
        trial[group] = theirs[group]
        flows = Flows(tails, heads, trial).where(trial > 0)
        wins = label not in by_us or energy.score(problem, flows) < energy.score(problem, result)
        if wins and problem.holds(flows):
            result, rates = flows, trial
    return result


def _differ(first: Floats, second: Floats) -> Mask:
    return np.abs(first - second) > 1e-11 * second


def _groups(problem: Problem, tails: Indices, heads: Indices) -> Indices:
    """For each connection, the lowest node that it is linked to other than through a hub."""
    is_hub = problem.is_hub
    tails, heads = np.where(is_hub[tails], heads, tails), np.where(is_hub[heads], tails, heads)
    labels = np.arange(len(problem))
    while not np.array_equal(labels[tails], labels[heads]):
        lowest = np.minimum(labels[tails], labels[heads])
        np.minimum.at(labels, tails, lowest)
        np.minimum.at(labels, heads, lowest)
    return labels[tails]
