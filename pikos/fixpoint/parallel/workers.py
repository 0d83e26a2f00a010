"""The life of the worker processes. Importing this module is slow, so it waits until they start.

Workers live and die together. One that is killed may leave a lock held or a message half written,
so a thread in the root then kills the rest, which turns every wait of the root into an error.
"""

from __future__ import annotations

import contextlib
import gc
import mmap
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

import multiprocess
from multiprocess.connection import wait

from pikos.fixpoint.deep_stack import run_with_deep_stack, shielded
from pikos.fixpoint.parallel.host import Host
from pikos.fixpoint.parallel.mailbox import Mailbox, PeersLostError, board_words

_PIPE_BYTES = 1 << 20
_ALL_PIPES_BYTES = 1 << 24  # Linux rations pipe memory for each user

Serve = Callable[[Mailbox, Host, Any], None]


class Workers:
    """Starts jobs - 1 processes, each of which calls `serve(mailbox, host, settings)`."""

    @shielded()
    def __init__(
        self, jobs: int, start_method: str | None, host: Host, serve: Serve, settings: object
    ) -> None:
        if multiprocess.current_process().daemon:
            raise ChildProcessError("a daemonic process cannot have workers")
        if start_method is None:
            start_method = "fork" if "fork" in multiprocess.get_all_start_methods() else "spawn"
        context = multiprocess.get_context(start_method)
        forked = start_method == "fork"
        recipe = (lambda: host, ()) if forked else host.recipe()

        if forked:
            host.before_fork()
        words = board_words(jobs)
        board = mmap.mmap(-1, 8 * words) if forked else context.RawArray("q", words)  # no file
        locks = [context.Lock(), context.Lock()]
        pipes = [context.Pipe(duplex=False) for _ in range(jobs)]
        for _, writer in pipes:
            _enlarge(writer, min(_PIPE_BYTES, _ALL_PIPES_BYTES // jobs))
        lifeline, self._lifeline_end = context.Pipe(duplex=False)

        def ends(peer: int) -> tuple[Any, ...]:
            outboxes = [None if other == peer else pipes[other][1] for other in range(jobs)]
            return peer, pipes[peer][0], outboxes, board, locks

        def foreign_ends(peer: int) -> list[Any]:
            return [pipes[other][1 if other == peer else 0] for other in range(jobs)]

        self.mailbox = Mailbox(*ends(0))
        self._processes: list[Any] = []
        self._watcher: threading.Thread | None = None
        try:
            for peer in range(1, jobs):
                inherited = [*foreign_ends(peer), self._lifeline_end] if forked else []
                process = context.Process(
                    target=_work,
                    args=(ends(peer), inherited, lifeline, recipe, serve, settings, gc.isenabled()),
                    name=f"pikos-worker-{peer}",
                    daemon=True,
                )
                with _interrupts_blocked():
                    process.start()
                    self._processes.append(process)
            watcher = threading.Thread(target=self._watch, name="pikos-watcher", daemon=True)
            watcher.start()
            self._watcher = watcher
        except BaseException:
            self.stop()
            raise
        finally:
            for connection in [*foreign_ends(0), lifeline]:
                connection.close()

    @shielded()
    def stop(self) -> int:
        """End every worker, and give the number of tasks that anyone handed out."""
        self._kill()
        if self._watcher is not None:
            self._watcher.join()
        for process in self._processes:
            process.join()
            process.close()
        delegated = self.mailbox.delegated_by_all()
        self.mailbox.close()
        self._lifeline_end.close()
        return delegated

    def _watch(self) -> None:
        wait([process.sentinel for process in self._processes])
        self.mailbox.broken = True
        self._kill()

    def _kill(self) -> None:
        """Workers own nothing that needs saving, and freeing their heaps would only take time."""
        for process in self._processes:
            process.kill()


def _work(
    ends: tuple[Any, ...],
    inherited: list[Any],
    lifeline: Any,
    recipe: tuple[Callable[..., Host], tuple[Any, ...]],
    serve: Serve,
    settings: object,
    collect_cycles: bool,
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the root decides what Ctrl-C means
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if not collect_cycles:
        gc.disable()
    for connection in inherited:
        connection.close()
    _arm_lifeline(lifeline)
    threading.Thread(target=_die_with_root, args=(lifeline,), daemon=True).start()
    build, arguments = recipe
    with contextlib.suppress(PeersLostError):
        run_with_deep_stack(lambda: serve(Mailbox(*ends), build(*arguments), settings))
    os._exit(1)


def _arm_lifeline(lifeline: Any) -> None:
    """Have the kernel kill us when the pipe ends, even in a step that never lets go of the GIL."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            # The signal's target belongs to the open file, so each worker opens its own.
            own = os.open(f"/proc/self/fd/{lifeline.fileno()}", os.O_RDONLY | os.O_NONBLOCK)
            fcntl.fcntl(own, fcntl.F_SETOWN, os.getpid())
            fcntl.fcntl(own, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(own, fcntl.F_SETFL, os.O_NONBLOCK | os.O_ASYNC)


def _die_with_root(lifeline: Any) -> None:
    """Only the root can write to this pipe and it never does, so reading ends when it is gone."""
    with contextlib.suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)


@contextlib.contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """A child inherits the mask, which covers the time until it can ignore the signal itself."""
    if sys.platform == "win32":
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _enlarge(pipe: Any, size: int) -> None:
    """A message that fits in the pipe does not hold up its sender."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe.fileno(), fcntl.F_SETPIPE_SZ, size)
