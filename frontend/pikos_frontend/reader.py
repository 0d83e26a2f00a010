"""Turns input files into the printed IR of one linked program.

LLVM runs in a child process, because damaged bitcode can abort it, and because its library would
otherwise stay in the analysis's memory. This module imports nothing slow.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence

from pikos_frontend.errors import InputError

TYPE_CHECKING = False  # importing `typing` would delay the child's start
if TYPE_CHECKING:
    import subprocess

# The child's reports and LLVM's own complaints share one pipe, so neither can block the other.
# Each report is this mark, a letter and a text. Printed IR never holds a zero byte.
MARK = b"\0pikos\0"
ABOUT_TO = b"A"  # the message to give if the child dies in the step that it now starts
WARNINGS = b"W"
REFUSAL = b"R"
PROGRAM = b"P"
DONE = b"D"

_SIGTERM = 15
_COMPLAINT_LINES = 4
_CHILD_PROGRAM = (
    "import marshal, sys; sys.path[:], paths, flags = marshal.load(sys.stdin.buffer); "
    "from pikos_frontend.linker import serve; serve(paths, flags)"
)


def read_program(
    paths: Sequence[str | os.PathLike[str]], compiler_flags: Sequence[str] = ()
) -> str:
    """Compiles, verifies and links the inputs. Raises `InputError` if that fails."""
    return start_reading(paths, compiler_flags).finish()


def start_reading(
    paths: Sequence[str | os.PathLike[str]], compiler_flags: Sequence[str] = ()
) -> Reading:
    """Starts `read_program` in the background. Call `finish` or `cancel` on the result."""
    if not paths:
        raise InputError("no input files; name a C, C++, .bc or .ll file")
    return Reading([os.fspath(path) for path in paths], list(compiler_flags))


def _can_fork() -> bool:
    """A lock held by another thread would stay held in the child. macOS's libraries use threads."""
    if not hasattr(os, "fork") or sys.platform == "darwin":
        return False
    threading = sys.modules.get("threading")
    return threading is None or threading.active_count() == 1


class Reading:
    def __init__(self, paths: list[str], compiler_flags: list[str]) -> None:
        self.warnings = ""  # the compiler's, once finished
        self._process: subprocess.Popen[bytes] | None = None
        self._pid = 0  # until the child has been waited for
        output, child_output = os.pipe()
        try:
            if _can_fork():
                self._fork(paths, compiler_flags, output, child_output)
            else:
                self._spawn(paths, compiler_flags, child_output)
        except BaseException:
            os.close(output)
            raise
        finally:
            os.close(child_output)
        self._output = open(output, "rb", buffering=0)  # noqa: SIM115

    def finish(self) -> str:
        """Waits for the printed IR. Raises `InputError` if there is none."""
        try:
            received = self._output.readall()
        except BaseException:
            self.cancel()
            raise
        self._output.close()
        self._wait()
        return self._interpret(received)

    def cancel(self) -> None:
        """Stops the child and its compilers. Does nothing after `finish`."""
        self._output.close()
        if self._pid:
            os.kill(self._pid, _SIGTERM)
            self._wait()

    def _fork(self, paths: list[str], flags: list[str], output: int, child_output: int) -> None:
        self._pid = os.fork()
        if self._pid:
            return
        try:
            os.close(output)
            os.dup2(child_output, 1)
            os.dup2(child_output, 2)
            from pikos_frontend.linker import serve

            serve(paths, flags)
        finally:
            os._exit(1)  # never return into the caller's code, nor flush its buffers again

    def _spawn(self, paths: list[str], flags: list[str], child_output: int) -> None:
        import marshal
        import subprocess

        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _CHILD_PROGRAM],
            stdin=subprocess.PIPE,
            stdout=child_output,
            stderr=child_output,
        )
        self._pid = self._process.pid
        assert self._process.stdin is not None
        with self._process.stdin as request:
            request.write(marshal.dumps(([str(entry) for entry in sys.path], paths, flags)))

    def _wait(self) -> None:
        if self._process is not None:
            self._process.wait()
        else:
            try:  # noqa: SIM105
                os.waitpid(self._pid, 0)
            except ChildProcessError:  # the host program ignores SIGCHLD
                pass
        self._pid = 0

    def _interpret(self, received: bytes) -> str:
        view = memoryview(received)
        reports: dict[bytes, memoryview] = {}
        start = received.find(MARK)
        while start >= 0:
            start += len(MARK)
            end = received.find(MARK, start)
            reports[received[start : start + 1]] = view[start + 1 : end if end >= 0 else None]
            start = end
        self.warnings = _decode(reports.get(WARNINGS, b""))
        if DONE in reports:
            if PROGRAM in reports:
                return _decode(reports[PROGRAM])
            raise InputError(_decode(reports[REFUSAL]))
        last_words = _decode(reports.get(ABOUT_TO, b"LLVM did not start; reinstall pikos\n"))
        raise InputError("\n  ".join(last_words.splitlines()[: 1 + _COMPLAINT_LINES]))


def _decode(data: bytes | memoryview) -> str:
    return str(data, "utf-8", "backslashreplace")
