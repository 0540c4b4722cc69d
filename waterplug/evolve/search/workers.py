"""Runs the second chain in a second process. The results are the same without it, only slower.

It is a plain subprocess: ``multiprocessing`` would re-run a user's script on Windows and macOS.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

from waterplug.evolve.problem import Problem
from waterplug.evolve.search.rounds import RoundResult, RoundTask, run_round

_BROKEN = (OSError, EOFError, ValueError, pickle.PickleError)


class Workers:
    """Runs a round of both chains, side by side if there is a second core."""

    def __init__(self, problem: Problem, worth_a_process: bool) -> None:
        self._problem = problem
        self._ready = threading.Event()
        self._process: Any = None
        if worth_a_process and _cores() > 1 and not getattr(sys, "frozen", False):
            with suppress(OSError):
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=os.environ
                    | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
                )
                threading.Thread(
                    target=self._greet, args=[pickle.dumps(problem)], daemon=True
                ).start()

    def run(self, first: RoundTask, second: RoundTask) -> tuple[RoundResult, RoundResult]:
        """Until the process is up, or if it dies, both chains run here."""
        sent = self._ready.is_set() and self._send(pickle.dumps(second))
        report = run_round(self._problem, first)
        if sent:
            with suppress(*_BROKEN):
                return report, pickle.load(self._process.stdout)
            self._ready.clear()
        return report, run_round(self._problem, second)

    def close(self) -> None:
        if self._process:
            self._process.kill()
            with suppress(*_BROKEN), self._process:
                pass  # leaving the block closes the pipes and reaps it

    def _send(self, data: bytes) -> bool:
        with suppress(*_BROKEN):
            self._process.stdin.write(data)
            self._process.stdin.flush()
            return True
        return False

    def _greet(self, problem: bytes) -> None:
        with suppress(*_BROKEN):
            if self._send(problem) and pickle.load(self._process.stdout):
                self._ready.set()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve() -> None:
    from threadpoolctl import threadpool_limits

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not enter the pipe
    problem = pickle.load(sys.stdin.buffer)
    reply: object = "ready"
    while True:  # until the pipe closes
        pickle.dump(reply, replies)
        replies.flush()
        reply = run_round(problem, pickle.load(sys.stdin.buffer))


if __name__ == "__main__":
    _serve()
