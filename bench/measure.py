"""Time and peak memory of a command's whole process tree, measured from outside."""

import math
import os
import resource
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import psutil

from pikos.runtime.peak_memory import pause_after, tree_bytes

_DENSE_SECONDS = 1.0  # a short run could otherwise end between two samples


class Run(NamedTuple):
    outcome: str  # done, failed, timeout or spaceout
    seconds: float
    peak_bytes: int
    complaint: str = ""  # how a failed run's standard error ends

    @property
    def problem(self) -> str:
        """Why it did not finish."""
        return self.complaint or self.outcome


class Samples:
    """The tree's memory over time. The first sample above `limit_bytes` ends the run."""

    def __init__(self, limit_bytes: float = math.inf) -> None:
        self.limit_bytes = limit_bytes
        self.is_dense = False  # takes a tenth of a core, which also slows the run
        self.taken: list[tuple[float, int]] = []  # the time of day, and bytes

    def peak(self, since: float = 0.0) -> int:
        return max((size for at, size in self.taken if at >= since), default=0)


def measure(
    command: Sequence[str],
    time_limit: float,
    sample_memory: bool = True,
    samples: Samples | None = None,
) -> Run:
    """Run `command`. Without `sample_memory`, only its largest process counts."""
    samples = samples or Samples()
    ended = threading.Event()
    with tempfile.TemporaryFile() as errors:
        started = time.perf_counter()
        child = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=errors,
            process_group=0,
        )
        deadline = threading.Timer(time_limit, _kill_group, [child.pid])
        try:
            deadline.start()
            if sample_memory:
                root = psutil.Process(child.pid)
                threading.Thread(target=_sample, args=(root, samples, ended)).start()
            _, wait_status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - started
            child.returncode = os.waitstatus_to_exitcode(wait_status)
        finally:
            ended.set()
            deadline.cancel()
            _kill_group(child.pid)  # a crash can leave workers behind, to slow the next run
            child.wait()
        peak = max(samples.peak(), _largest_process_bytes(usage))
        if child.returncode == 0:
            return Run("done", seconds, peak)
        if samples.peak() > samples.limit_bytes:
            return Run("spaceout", seconds, peak)
        if seconds >= time_limit:
            return Run("timeout", seconds, peak)
        errors.seek(0)
        last_words = " ".join(errors.read().decode(errors="replace").split())[-300:]
        return Run("failed", seconds, peak, f"exit {child.returncode}: {last_words}")


def median(runs: Sequence[Run]) -> Run:
    """The median time and memory, or the first run that did not finish."""
    for run in runs:
        if run.outcome != "done":
            return run
    seconds = statistics.median(run.seconds for run in runs)
    return Run("done", seconds, round(statistics.median(run.peak_bytes for run in runs)))


def _sample(root: psutil.Process, samples: Samples, ended: threading.Event) -> None:
    cost = 0.0
    dense_until = math.inf if samples.is_dense else time.monotonic() + _DENSE_SECONDS
    while not ended.wait(10 * cost if time.monotonic() < dense_until else pause_after(cost)):
        started = time.thread_time()
        size = tree_bytes(root)
        samples.taken.append((time.time(), size))
        if size > samples.limit_bytes:
            _kill_group(root.pid)
        cost = time.thread_time() - started


def _largest_process_bytes(usage: resource.struct_rusage) -> int:
    """The kernel's high-water mark, which no pause between samples can hide a peak from."""
    # A child's mark starts at its parent's, so one that is no higher says nothing.
    if usage.ru_maxrss <= resource.getrusage(resource.RUSAGE_SELF).ru_maxrss:
        return 0
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _kill_group(leader: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)
