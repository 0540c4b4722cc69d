"""Invented sites with known flows, and least squares worked out in another way."""

import numpy as np
import pandas as pd


def random_site(seed, nodes):
    """Each node draws on the mains and two recent nodes, and drains what it does not pass on."""
    random, flows, left = np.random.default_rng(seed), {}, {}
    for n in range(nodes):
        left[n] = flows["FW", f"U{n}"] = random.uniform(5, 40)
        for other in sorted({*random.integers(max(n - 30, 0), n, 2).tolist()} if n else ()):
            flows[f"U{other}", f"U{n}"] = flow = left[other] * random.uniform(0.2, 0.5)
            left[other], left[n] = left[other] - flow, left[n] + flow
    return flows | {(f"U{n}", "WW"): flow for n, flow in left.items()}


def metered(flows, random, unmetered=(), share=0.04):
    rows = [
        (
            *pair,
            np.nan if pair in unmetered else flow * (1 + random.normal(0, share / 1.96)),
            share * flow,
        )
        for pair, flow in flows.items()
    ]
    return pd.DataFrame(rows, columns=["From", "To", "Flow (t/h)", "Uncertainty (t/h)"])


def incidence(frame):
    inner = sorted({*frame["From"]} & {*frame["To"]})
    return np.array([(frame["To"] == n) * 1.0 - (frame["From"] == n) for n in inner])


def by_bounded_least_squares(frame):
    """The balances as heavily weighted rows of one dense problem. It gives the flows and χ²."""
    from scipy.optimize import lsq_linear

    readings, sigmas = frame.iloc[:, 2].to_numpy(), frame.iloc[:, 3].to_numpy() / 1.96
    is_read, balances = ~np.isnan(readings), incidence(frame)
    weights = np.diag(1 / sigmas)[is_read]
    sides = np.r_[(readings / sigmas)[is_read], np.zeros(len(balances))]
    flows = lsq_linear(
        np.vstack([weights, 1e5 * balances]), sides, (0, np.inf), "bvls", 1e-14, max_iter=999
    ).x
    return flows, np.sum(((flows - readings) / sigmas)[is_read] ** 2)
