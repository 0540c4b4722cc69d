"""Measures ``waterplug check`` against its speed targets, by CPU time.

Run ``python tests/benchmarks/check_speed.py``. It exits 1 if a target is missed.
"""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import process_time
from timeit import repeat

sys.path.insert(0, str(Path(__file__).parent.parent))
from support import SAMPLES, random_network
from threadpoolctl import threadpool_limits

from waterplug.checks.checker import check
from waterplug.registry import installed

IMPORTS = [sys.executable, "-c", "import yaml, jsonschema, pluggy, click, numpy"]
CHECK = [shutil.which("waterplug", path=Path(sys.executable).parent), "check"]


def least_seconds(*commands, repeats):
    """The least CPU time of each command. They take turns, so that all meet the same load."""
    times = [[] for _ in commands]
    for _ in range(repeats):
        for command, taken in zip(commands, times, strict=True):
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            done = subprocess.run(command, capture_output=True, text=True)
            after = resource.getrusage(resource.RUSAGE_CHILDREN)
            assert done.returncode in (0, 1) and "Traceback" not in done.stderr, done.stderr
            taken.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    return [min(taken) for taken in times]


def report(what, value, unit, target):
    print(f"{what:<58}{value:6.2f} {unit}  (target {target} {unit})")
    return value <= target


def start_up():
    names = ["example1.yaml", "example2.yaml", "example1.csv"]
    imports, *checks = least_seconds(IMPORTS, *([*CHECK, SAMPLES / n] for n in names), repeats=15)
    for name, seconds in zip(names, checks, strict=True):
        what = f"{name}: {seconds:.3f} s, against {imports:.3f} s of imports"
        yield report(what, seconds / imports, "x", 1.5)


def many_files(folder):
    files = [
        shutil.copy(SAMPLES / f"example{1 + number % 2}.yaml", folder / f"copy{number}.yaml")
        for number in range(200)
    ]
    [seconds] = least_seconds([*CHECK, *files], repeats=3)
    yield report("200 files in one call", seconds, "s", 3)


def growth(folder):
    """Timed inside this process, since start-up would drown the smaller plant."""
    for state, load in (("sound", 1), ("overloaded", 2)):
        seconds, sizes = [], []
        for operations in (100, 1000):
            network = random_network(0, operations)
            nodes = [
                replace(node, load={name: load * mass for name, mass in node.load.items()})
                for node in network.nodes
            ]
            path = folder / f"{state}{operations}.yaml"
            content = installed().formats["yaml"].create(replace(network, nodes=nodes), ".yaml")
            sizes.append(path.write_bytes(content))
            seconds.append(min(repeat(partial(check, path), timer=process_time, number=1)))
        what = f"{state}, 100 and 1,000 operations: {seconds[0]:.3f} s and {seconds[1]:.3f} s"
        yield report(what, seconds[1] / sizes[1] / (seconds[0] / sizes[0]), "x per byte", 1.5)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        # pip compiles what it installs, so an editable install gets its bytecode here.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = scratch
        # numpy's idle threads would add CPU time to the imports, and flatter the check.
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        met = [*start_up(), *many_files(Path(scratch)), *growth(Path(scratch))]
    sys.exit(not all(met))
