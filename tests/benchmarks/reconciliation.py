"""The tables on meters in docs/benchmark.md. For Linux.

python tests/benchmarks/reconciliation.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.linalg import null_space
from scipy.stats import norm

import waterplug

sys.path.insert(0, str(Path(__file__).parent.parent))
from compare import print_table
from meters.sites import incidence, metered, random_site

PERIODS, NODES = 300, 8


def serial_elimination(frame):
    """Drop the reading that fails the measurement test worst, at 5% (Šidák), until none does."""
    balances, dropped = incidence(frame), []
    readings, variances = frame.iloc[:, 2].to_numpy(), (frame.iloc[:, 3].to_numpy() / 1.96) ** 2
    while len(dropped) < len(balances):
        checks = null_space(balances[:, dropped].T).T @ balances if dropped else balances
        weights = checks.T @ np.linalg.pinv(checks * variances @ checks.T) @ checks
        is_checked = weights.diagonal() > 1e-12
        scores = abs(weights @ readings) / np.sqrt(np.where(is_checked, weights.diagonal(), np.inf))
        if scores.max() < norm.isf((1 - 0.95 ** (1 / is_checked.sum())) / 2):
            break
        dropped.append(int(scores.argmax()))
    return {tuple(frame.iloc[n, :2]) for n in dropped}


def trial(seed, meters, leaks):
    """A fault is of 5 to 10 standard deviations of the balance that shows it best."""
    random, flows = np.random.default_rng(seed), random_site(0, NODES)
    frame = metered(flows, random)
    balances, variances = incidence(frame), (frame.iloc[:, 3].to_numpy() / 1.96) ** 2
    spreads, faults = np.sqrt(abs(balances) @ variances), set()
    for n in random.choice(len(frame), meters + leaks, replace=False)[:meters]:
        frame.iloc[n, 2] += random.uniform(5, 10) * spreads[balances[:, n] != 0].min()
        faults.add(tuple(frame.iloc[n, :2]))
    for n in random.choice(NODES, leaks, replace=False):
        frame.iloc[list(flows).index(("FW", f"U{n}")), 2] += random.uniform(5, 10) * spreads[n]
        faults.add((f"U{n}", None))
    return frame, faults


def detection(meters, leaks):
    trials = [trial(seed, meters, leaks) for seed in range(PERIODS)]
    log = pd.concat(frame.assign(Period=f"P{n}") for n, (frame, _) in enumerate(trials))
    periods = waterplug.reconcile(log).periods
    ours = [[{s.meter[:2] for s in each} for each in p.suspects] or [set()] for p in periods]
    serial = [[serial_elimination(frame)] for frame, _ in trials]
    for offers in (ours, serial):
        pairs = list(zip(offers, trials, strict=True))
        yield f"{np.mean([any(offer) for offer in offers]):.0%}"
        yield f"{np.mean([faults in offer for offer, (_, faults) in pairs]):.0%}"
        if offers is ours:
            yield f"{np.mean(list(map(len, offers))):.1f}"


def whole_command(nodes, faults):
    random, flows = np.random.default_rng(0), random_site(0, nodes)
    frame = metered(flows, random, {pair for pair in flows if random.random() < 0.1})
    frame.iloc[random.choice(len(frame), faults), 2] += 40
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(path := Path(folder, "site.csv"), index=False)
        began, command = time.monotonic(), [sys.executable, "-m", "waterplug", "reconcile", path]
        usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)[2]
    seconds, megabytes = time.monotonic() - began, usage.ru_maxrss / 1024
    return f"{len(frame):,}", faults, f"{seconds:.1f} s", f"{megabytes:.0f} MB"


if __name__ == "__main__":
    sizes = [whole_command(nodes, faults) for faults in (0, 5) for nodes in (500, 5000)]
    print_table(["Connections", "Faulty meters", "Time", "Memory"], sizes)
    cases = {
        "None": (0, 0),
        "One meter": (1, 0),
        "Two": (2, 0),
        "Three": (3, 0),
        "A meter and a leak": (1, 1),
    }
    headings = ["Faults", "Alarm", "Right", "Offered", "Serial: alarm", "Serial: right"]
    print_table(headings, [(name, *detection(*case)) for name, case in cases.items()])
