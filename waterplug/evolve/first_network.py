"""A first feasible network from limits alone, by multistart."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace

import numpy as np

from waterplug.evolve.effort import Effort
from waterplug.evolve.lp.multistart import random_start
from waterplug.evolve.objective import Freshwater
from waterplug.evolve.problem import Problem
from waterplug.evolve.search.chain import Schedule
from waterplug.evolve.search.chain_pair import ChainPair
from waterplug.model.arrays import Flows

_MOST_STARTS, _MOST_WORK = 30, 6e6
_KERNEL_WORK_PER_INLET = 3e3


def first_network(problem: Problem, effort: Effort, seed: int) -> Flows | None:
    """Starts by HiGHS, which can take any size, take turns with the kernel's, which are quicker.

    The first start holds each outlet at its limit, which for one contaminant and no treatment gives
    the least freshwater outright.
    """
    random, began = np.random.default_rng(seed), effort.work
    with closing(ChainPair(Freshwater(problem), problem.locked, effort, seed)) as pair:
        pair.forget()
        for number in range(starts := min(3 * problem.size, _MOST_STARTS)):
            restricted = _with_some_treatments(problem, random, number)
            # The search can break recycles afterwards, so the last starts need not avoid them.
            if not problem.allows_recycles and number < 0.7 * starts:
                restricted = _in_some_order(restricted, random, number)
            found = random_start(restricted, effort, random, at_limits=number < 2)
            if found and problem.holds(found):
                return found
            if pair.fits_one_window:
                pair.run_round(Schedule(), _KERNEL_WORK_PER_INLET * problem.size)
                for chain in pair.chains:
                    if chain.is_feasible and problem.holds(chain.flows()):
                        return chain.flows()
            if effort.stopped or effort.work - began > _MOST_WORK:
                break
    return None


def _with_some_treatments(problem: Problem, random: np.random.Generator, number: int) -> Problem:
    """First none of the optional treatments, then all, and then a random choice."""
    rows = np.flatnonzero(problem.limits.is_treatment)
    chosen = rows[random.random(len(rows)) < (min(number, 1) if number < 2 else random.random())]
    return problem.as_used(Flows(chosen, chosen, random.uniform(1, 2, len(chosen))))


def _in_some_order(problem: Problem, random: np.random.Generator, number: int) -> Problem:
    """Water only goes on to nodes that take dirtier water, so it cannot come back. Treatments are
    last at first, and then anywhere."""
    limits = problem.limits
    dirtiness = np.minimum(limits.max_in / problem.concentration_scale, 1e3).sum(axis=1)
    rank = np.argsort(np.argsort(dirtiness, kind="stable")) / len(problem)
    anywhere = random.random(len(rank)) * 1.5 + (number < 2)
    rank = np.where(limits.is_treatment, anywhere, np.where(limits.has_outlet, rank, np.inf))
    given = np.where(limits.is_fed, rank[limits.owner], -np.inf)
    return replace(problem, allowed=problem.allowed & (given[:, None] < rank))
