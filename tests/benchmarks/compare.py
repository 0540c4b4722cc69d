"""The search beside its peers: the tables and the plot of docs/benchmark.md. For Linux and macOS.

    python tests/benchmarks/compare.py connections | costs | scenarios  [--keep FILE]

Each run is a process of its own. Those on one core go two at a time, and the search runs alone.
--keep saves each run in FILE as it ends, and skips those that are there already.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from quality_plot import write_quality_plot

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
SEARCH_SECONDS = (0.1, 0.3, 1, 3, 10)
# MINLPLib's best known values. Its waternd1 adds 0.001 to each flow before the power.
PUBLISHED = {
    "meyer04": 1086187.137,
    "meyer10": 1086187.137,
    "wastewater02": 130.7025443,
    "wastewater05": 229.7008394,
    "wastewater12": 1201.038462,
    "wastewater14": 513.0008681,
    "waternd1": 606763.1675,
    "watertreatnd": 348337.0417,
}


class Run(NamedTuple):
    figure: float | None
    proven: bool
    seconds: float
    megabytes: float

    def __str__(self):
        return "none" if self.figure is None else shown(self.figure) + "\\*" * self.proven


def shown(figure):
    return f"{figure:,.0f}" if figure >= 1e4 or figure % 1 == 0 else f"{figure:,.2f}"


def measure(path, method, seconds, share):
    began = time.monotonic()
    import waterplug
    from waterplug.model.costs import totals

    network, least_flow = waterplug.read(ROOT / path), 0.2 * ("meyer" in path)
    if method == "input":
        found = len(network.connections), False
    elif method in ("scip", "milp"):
        import peers

        if not network.connections or network.has_costs:
            found = peers.least_by_scip(network, least_flow, seconds)
        else:
            found = getattr(peers, f"fewest_by_{method}")(network, share, seconds)
    else:
        study = partial(waterplug.design, min_flow=least_flow, time_limit=seconds)
        figure = "annual_cost" if network.has_costs else "freshwater"
        if network.connections and not network.has_costs:
            options = {"method": method.replace("alone", "search"), "time_limit": seconds}
            study = partial(waterplug.simplify, extra_freshwater=f"{share:%}", **options)
            figure = "connections"
        if method == "alone":
            from peers import each_alone

        after = each_alone(network, study) if method == "alone" else study(network).after
        found = totals(after)[figure], False
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(found[0], bool(found[1]), time.monotonic() - began, megabytes)


class Runner:
    def __init__(self, keep):
        self.keep = keep
        self.kept = json.loads(keep.read_text()) if keep and keep.exists() else {}

    def one(self, *case):
        if (key := json.dumps(case)) not in self.kept:
            command = [sys.executable, __file__, "one", "--case", key]
            self.kept[key] = json.loads(
                subprocess.run(command, capture_output=True, check=True).stdout
            )
            if self.keep:
                self.keep.write_text(json.dumps(dict(self.kept)))
        return Run(*self.kept[key])

    def column(self, cases, method, seconds=None):
        with ThreadPoolExecutor(1 if method in ("search", "alone") else 2) as pool:
            return list(pool.map(lambda case: self.one(case[0], method, seconds, case[1]), cases))


def print_table(headings, rows):
    print("|", " | ".join(headings), "|\n|---|" + "--:|" * (len(headings) - 1))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|")
    print()


def paths_in(*patterns):
    return [str(path.relative_to(ROOT)) for each in patterns for path in sorted(ROOT.glob(each))]


def connections(runner):
    cases = [
        (path, share)
        for path in paths_in("tests/benchmarks/networks/*.yaml")
        for share in (0, 0.02)
    ]
    peers = {
        "Input": runner.column(cases, "input"),
        "SCIP, 30 s": runner.column(cases, "scip", 30),
        "MILP, 30 s": runner.column(cases, "milp", 30),
        "Paper": runner.column(cases, "paper"),
    }
    search = {f"Search, {each} s": runner.column(cases, "search", each) for each in SEARCH_SECONDS}
    totals = {name: sum(run.figure for run in runs) for name, runs in (peers | search).items()}
    summary = [
        (
            name,
            shown(totals[name]),
            f"{sum(run.seconds for run in runs):.0f} s",
            f"{max(run.megabytes for run in runs):.0f} MB",
        )
        for name, runs in (peers | search).items()
    ]
    print_table(["", "Connections", "Time for all", "Most memory"], summary)
    columns = peers | {name: search[name] for name in ("Search, 1 s", "Search, 10 s")}
    rows = (
        (Path(cases[n][0]).stem, *(f"{runs[n]} / {runs[n + 1]}" for runs in columns.values()))
        for n in range(0, len(cases), 2)
    )
    print_table(["Network", *columns], rows)
    curve = dict(zip(SEARCH_SECONDS, map(totals.get, search), strict=True))
    write_quality_plot(
        curve, {name: totals[name] for name in peers}, ROOT / "docs/images/quality.svg"
    )


def costs(runner):
    cases = [
        (path, 0) for path in paths_in("tests/benchmarks/costs/*.yaml", "samples/bottling.yaml")
    ]
    columns = {
        "SCIP, 40 s": runner.column(cases, "scip", 40),
        "Search, 2 s": runner.column(cases, "search", 2),
        "Search, 20 s": runner.column(cases, "search", 20),
    }
    names = [Path(path).stem for path, _ in cases]
    best = [shown(PUBLISHED[name]) if name in PUBLISHED else "" for name in names]
    print_table(["Problem", "MINLPLib", *columns], zip(names, best, *columns.values(), strict=True))


def scenarios(runner):
    cases = [(path, 0.02) for path in paths_in("tests/benchmarks/scenarios/*.yaml")]
    columns = {
        "Each alone": runner.column(cases, "alone", 2),
        "SCIP, 40 s": runner.column(cases, "scip", 40),
        "Search, 2 s": runner.column(cases, "search", 2),
        "Search, 20 s": runner.column(cases, "search", 20),
    }
    names = [Path(path).stem for path, _ in cases]
    print_table(["Plant", *columns], zip(names, *columns.values(), strict=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["connections", "costs", "scenarios", "one"])
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--case", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.what == "one":
        print(json.dumps(measure(*json.loads(options.case))))
    else:
        tables = {"connections": connections, "costs": costs, "scenarios": scenarios}
        tables[options.what](Runner(options.keep))
