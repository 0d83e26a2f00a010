"""A process that outlives a killed scan just long enough to stop its build and remove its files."""

from __future__ import annotations

import os
import shutil
import signal
import tempfile
from contextlib import suppress

_SECONDS_TO_END = 2.0


class Guardian:
    """Owns `scratch`. It acts when its pipe closes, whether by `close` or by death."""

    def __init__(self) -> None:
        self.scratch = os.path.abspath(tempfile.mkdtemp(prefix="pikos-scan-"))
        orders, self._orders = os.pipe()
        self._pid = os.fork()
        if not self._pid:
            try:
                os.setsid()  # out of reach of a signal for the whole group
                os.close(self._orders)
                self._serve(orders)
            finally:
                shutil.rmtree(self.scratch, ignore_errors=True)
                os._exit(0)
        os.close(orders)

    def guard(self, pid: int) -> None:
        """The process to stop, with its descendants, or 0 for none."""
        os.write(self._orders, b"%d\n" % pid)

    def close(self) -> None:
        os.close(self._orders)
        with suppress(ChildProcessError):
            os.waitpid(self._pid, 0)

    def _serve(self, orders: int) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        with open(orders, "rb") as pipe:
            pid = int([b"0", *pipe.read().split()][-1])
        if pid:
            stop_tree(pid)


def stop_tree(pid: int) -> None:
    """SIGTERM comes first, so that make deletes the files that are half written."""
    import time

    import psutil

    tree: list[psutil.Process] = []
    with suppress(psutil.Error):
        tree.append(psutil.Process(pid))
    for process in tree:  # a stopped process starts no child that would be missed
        with suppress(psutil.Error):
            process.suspend()
            tree += process.children()
    for process in tree:
        with suppress(psutil.Error):
            process.terminate()
            process.resume()
    deadline = time.monotonic() + _SECONDS_TO_END
    for process in tree:
        with suppress(psutil.Error):
            while process.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
                time.sleep(0.01)
            process.kill()
