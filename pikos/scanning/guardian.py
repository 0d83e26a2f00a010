"""A process that runs the build, and outlives a killed scan to stop it and remove its files."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe

_SECONDS_TO_END = 2.0
_SECONDS_BETWEEN_LOOKS = 0.02
_PR_SET_CHILD_SUBREAPER = 36
_STANDARD_ERROR = 2


class Guardian:
    """Owns `scratch`, which it removes when its pipe closes, whether by `close` or by death."""

    def __init__(self) -> None:
        self.scratch = os.path.abspath(tempfile.mkdtemp(prefix="pikos-scan-"))
        self._pipe, other_end = Pipe()
        group = os.getpgrp()
        self._pid = os.fork()
        if not self._pid:
            try:
                os.setpgid(0, 0)  # out of reach of a signal for the whole group
                self._pipe.close()
                _serve(other_end, group)
            finally:
                shutil.rmtree(self.scratch, ignore_errors=True)
                os._exit(0)
        other_end.close()

    def run(self, command: list[str], environment: dict[str, str]) -> int | OSError:
        """Its status, or why it did not start. On any exception, it has been stopped."""
        self._pipe.send((command, environment))
        try:
            outcome: int | OSError = self._pipe.recv()
        except EOFError:
            raise OSError("the process that ran it was killed") from None
        except BaseException:
            with suppress(OSError, EOFError):
                self._pipe.send(None)
                self._pipe.recv()
            raise
        return outcome

    def close(self) -> None:
        self._pipe.close()
        with suppress(ChildProcessError):
            os.waitpid(self._pid, 0)


def _serve(pipe: Connection, group: int) -> None:
    command, environment = pipe.recv()
    if sys.platform == "linux":  # the build's orphans then stay among our descendants
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    try:
        # Its output leaves standard output to the report. An outer make's jobserver stays open.
        build = subprocess.Popen(
            command, env=environment, stdout=_STANDARD_ERROR, close_fds=False, process_group=group
        )
    except OSError as error:
        pipe.send(error)
    else:
        while build.poll() is None and not pipe.poll(_SECONDS_BETWEEN_LOOKS):
            pass
        if build.returncode != 0:
            _stop_descendants()
        pipe.send(build.wait())
    while True:  # until the pipe closes
        pipe.recv()


def _stop_descendants() -> None:
    """SIGTERM comes first, so that make deletes the files that are half written."""
    import psutil

    deadline = time.monotonic() + _SECONDS_TO_END
    asked: set[psutil.Process] = set()
    while time.monotonic() < deadline + _SECONDS_TO_END:
        is_any_alive = False
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                if process.status() != psutil.STATUS_ZOMBIE:
                    is_any_alive = True
                    if time.monotonic() > deadline:
                        process.kill()
                    elif process not in asked:
                        asked.add(process)
                        process.terminate()
        if not is_any_alive:
            return
        time.sleep(_SECONDS_BETWEEN_LOOKS)
