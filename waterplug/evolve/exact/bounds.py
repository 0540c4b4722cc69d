"""Bounds on concentrations, by propagation. Spatial branch and bound needs them to be finite."""

from __future__ import annotations

import numpy as np

from waterplug.model.arrays import Floats, Limits


def dirtiest_outlets(limits: Limits) -> Floats:
    """For each outlet, concentrations in ppm that no feasible network exceeds; maybe infinite.

    Water is dirtiest where it comes in, or at an outlet that adds a load or concentrates. No other
    outlet can make it dirtier, so the worst of those bounds every inlet.
    """
    share, loss = limits.share[:, None], limits.water_loss[:, None]
    least_in = limits.min_flow[limits.owner, None]
    least_out = share * least_in - loss

    def leaving(inlet: Floats) -> Floats:
        """The balance is monotone in the inflow, so its ends are the worst cases."""
        kept = limits.retained * np.where(limits.retained > 0, inlet, 0.0)
        with np.errstate(divide="ignore", invalid="ignore"):
            at_least_flow = (np.where(least_in > 0, kept * least_in, 0.0) + limits.load) / least_out
        is_unbounded = (least_out <= 0) & ((limits.load > 0) | (loss > 0))
        worst = np.maximum(kept / share, np.where(least_out > 0, at_least_flow, 0.0))
        bound = limits.supplied + np.where(is_unbounded, np.inf, worst)
        return np.where(limits.is_fed[:, None], np.minimum(bound, limits.max_out), limits.supplied)

    max_in = limits.max_in[limits.owner]
    dirties = (limits.load > 0) | (limits.retained > share) | (loss > 0) | (limits.supplied > 0)
    worst = np.where(dirties, leaving(max_in), 0.0).max(axis=0, initial=0.0)
    return leaving(np.minimum(max_in, worst))
