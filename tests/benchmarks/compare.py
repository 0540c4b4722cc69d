"""The paper's method, the search and SCIP side by side, as a Markdown table. For Linux and macOS.

    python tests/benchmarks/compare.py [--search-seconds 10] [--scip-seconds 30] [FILE ...]

Each run is a process of its own. SCIP gets the model of the exact method, with the input as its
warm start. Runs that use one core go two at a time; the search runs alone.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

NETWORKS = Path(__file__).with_name("networks")


class Run(NamedTuple):
    before: int
    after: int
    proven: bool
    seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.after}{'*' * self.proven} | {self.seconds:.1f} s, {self.megabytes:.0f} MB"


def measure(path, extra, method, seconds):
    began = time.monotonic()
    import waterplug
    from waterplug.registry import installed

    if method == "exact":
        for name in set(installed().strategies) - {"exact"}:
            del installed().strategies[name]
    result = waterplug.simplify(
        waterplug.read(path), extra_freshwater=extra, method=method, time_limit=seconds
    )
    peaks = (
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    megabytes = sum(peaks) / (2**20 if sys.platform == "darwin" else 2**10)
    counts = len(result.before.connections), len(result.after.connections)
    return Run(
        *counts, bool(result.proof and result.proof.optimal), time.monotonic() - began, megabytes
    )


def in_own_process(*case):
    command = [sys.executable, __file__, "--one", json.dumps(case)]
    return Run(*json.loads(subprocess.run(command, capture_output=True, check=True).stdout))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", default=sorted(map(str, NETWORKS.glob("*.yaml"))))
    parser.add_argument("--search-seconds", type=float, default=10)
    parser.add_argument("--scip-seconds", type=float, default=30)
    parser.add_argument("--one", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        print(json.dumps(measure(*json.loads(options.one))))
        return

    cases = [(path, extra) for path in options.files for extra in ("0%", "2%")]
    with ThreadPoolExecutor(2) as pool:
        paper = list(pool.map(lambda case: in_own_process(*case, "paper", None), cases))
        scip = list(
            pool.map(lambda case: in_own_process(*case, "exact", options.scip_seconds), cases)
        )
    search = [in_own_process(*case, "search", options.search_seconds) for case in cases]
    print("| Network | Allowance | Input | Paper | took | SCIP | took | Search | took |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    for (path, extra), *runs in zip(cases, paper, scip, search, strict=True):
        print(f"| {Path(path).stem} | {extra} | {runs[0].before} |", *(f"{run} |" for run in runs))
    totals = (f"**{sum(run.after for run in runs):,}** | |" for runs in (paper, scip, search))
    print(f"| **All** | | **{sum(run.before for run in paper):,}** |", *totals)


if __name__ == "__main__":
    main()
