"""The peak memory of this process and its descendants, with shared pages counted once.

While one process works, the kernel's high-water marks are exact and free. Workers share pages
with their parent, so their sum has to be sampled. A thread could not do that, because it would
wait for the GIL after each of a sample's many system calls. So this file also runs as a script,
in a small process that starts with the first worker and leaves itself out of the count.
"""

from __future__ import annotations

import os
import sys
import time
from functools import cache
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from subprocess import Popen

    from psutil import Process

_FIRST_SAMPLE_SECONDS: Final = 0.25  # a shorter run does not pay for importing psutil
_SHORTEST_PAUSE_SECONDS: Final = 0.02
_PAUSE_PER_SAMPLING_SECOND: Final = 60  # keeps sampling under 2% of one core

_awaiting_workers: Final[list[PeakMemory]] = []


class PeakMemory:
    """Measures from its creation to `finish`. Use it in a `with` statement."""

    def __init__(self) -> None:
        self._resident_at_start, self._own_mark_at_start = _own_bytes()
        self._children_mark = _largest_finished_child_bytes()
        self._shared_with_child = self._resident_at_start
        self._peak = 0
        self._sampler: Popen[bytes] | None = None

    def __enter__(self) -> PeakMemory:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop_sampler()

    def count_finished_child(self) -> None:
        """Count the child that has just been waited for, as having lived beside this process."""
        mark = _largest_finished_child_bytes()
        if mark > self._children_mark:
            self._children_mark = mark
            self._peak = max(self._peak, mark, mark + _own_bytes()[0] - self._shared_with_child)

    def expect_workers(self) -> None:
        if sys.platform == "linux":
            _watch_forks()
            _awaiting_workers.append(self)
        else:
            self.start_sampler()  # workers may be spawned there, which no hook reports

    def start_sampler(self) -> None:
        from subprocess import DEVNULL, PIPE, Popen

        self._shared_with_child = _own_bytes()[0]
        command = [sys.executable, "-P", __file__, str(os.getpid())]
        try:
            self._sampler = Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
        except OSError:
            self._sampler = None  # the high-water marks remain

    def finish(self) -> int:
        had_workers = self._sampler is not None
        samples = self._stop_sampler()
        self._peak = max([self._peak, *samples])
        if had_workers and not samples:
            self.count_finished_child()
        resident, mark = _own_bytes()
        # A mark that has not risen belongs to something that the caller did earlier.
        return max(self._peak, mark if mark > self._own_mark_at_start else resident)

    def _stop_sampler(self) -> list[int]:
        if self in _awaiting_workers:
            _awaiting_workers.remove(self)
        sampler, self._sampler = self._sampler, None
        if sampler is None:
            return []
        sampler.kill()
        return [int(record) for record in sampler.communicate()[0].split()]


def tree_bytes(root: Process, excluded_pid: int = -1) -> int:
    """What `root` and its descendants hold now. Processes that have just ended count as 0."""
    import psutil

    try:
        processes = [root, *root.children(recursive=True)]
    except psutil.Error:
        return 0
    return sum(
        _share_bytes(process, process is root)
        for process in processes
        if process.pid != excluded_pid
    )


def pause_after(sampling_seconds: float) -> float:
    return max(_SHORTEST_PAUSE_SECONDS, _PAUSE_PER_SAMPLING_SECOND * sampling_seconds)


def _share_bytes(process: Process, is_root: bool) -> int:
    """The proportional set size. Where there is none, the root is charged for shared pages."""
    import psutil

    try:
        try:
            sizes = process.memory_full_info()
        except psutil.AccessDenied:
            return process.memory_info().rss
    except psutil.Error:
        return 0
    return int(getattr(sizes, "pss", sizes.rss if is_root else sizes.uss))


def _own_bytes() -> tuple[int, int]:
    """The resident size of this process, and its high-water mark."""
    try:
        # Linux's `ru_maxrss` would not do: it starts at the size of whatever launched us.
        with open("/proc/self/status", "rb") as status:
            fields = dict(line.split(b":", 1) for line in status)
        return int(fields[b"VmRSS"].split()[0]) * 1024, int(fields[b"VmHWM"].split()[0]) * 1024
    except (OSError, KeyError, ValueError):
        import psutil

        sizes = psutil.Process().memory_info()
        return sizes.rss, getattr(sizes, "peak_wset", 0) or _largest_resident_bytes("RUSAGE_SELF")


def _largest_finished_child_bytes() -> int:
    return _largest_resident_bytes("RUSAGE_CHILDREN")


def _largest_resident_bytes(who: str) -> int:
    if sys.platform == "win32":
        return 0
    import resource

    size = resource.getrusage(getattr(resource, who)).ru_maxrss
    return size if sys.platform == "darwin" else size * 1024


@cache
def _watch_forks() -> None:
    """Not on import: a Ctrl-C that arrived in the hook, as the reader forks, would be lost."""
    os.register_at_fork(after_in_parent=_start_samplers, after_in_child=_awaiting_workers.clear)


def _start_samplers() -> None:
    while _awaiting_workers:
        _awaiting_workers.pop().start_sampler()


def _print_records(pid: int) -> None:
    """Print each size that beats the last by 0.5%: so few that the pipe never fills."""
    _sleep_unless_orphaned(_FIRST_SAMPLE_SECONDS)
    import psutil

    root = psutil.Process(pid)
    record = 0
    while root.is_running() and root.status() != psutil.STATUS_ZOMBIE:
        started = time.process_time()
        size = tree_bytes(root, excluded_pid=os.getpid())
        if size > record * 1.005:
            record = size
            os.write(1, b"%d\n" % size)
        _sleep_unless_orphaned(pause_after(time.process_time() - started))


def _sleep_unless_orphaned(seconds: float) -> None:
    """Nothing is written to the standard input, so it is readable only when the root has gone."""
    from select import select

    if sys.platform == "win32":
        time.sleep(seconds)
    elif select([0], [], [], seconds)[0]:
        os._exit(0)


if __name__ == "__main__":
    _print_records(int(sys.argv[1]))
