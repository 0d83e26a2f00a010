"""Turns input files into the printed IR of one linked program.

LLVM runs in a child process, because damaged bitcode can abort it, and because its library would
otherwise stay in the analysis's memory. This module imports nothing slow.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Sequence

from pikos_frontend.errors import InputError
from pikos_frontend.load.protocol import (
    ABOUT_TO,
    DONE,
    EXCLUDE_FLAG,
    LINK_PROGRAM,
    MAIN_FLAG,
    MARK,
    NO_MAIN_IF_SEVERAL,
    NOTES,
    PROGRAM,
    REFUSAL,
    WARNINGS,
)

TYPE_CHECKING = False  # importing `typing` would delay the child's start
if TYPE_CHECKING:
    import subprocess

_SIGTERM = 15
_CHUNK_SIZE = 1 << 16
_MILLISECONDS_BETWEEN_ATTENDING = 50
_COMPLAINT_LINES = 4
_CHILD_PROGRAM = (
    "import marshal, sys; sys.path[:], *request = marshal.load(sys.stdin.buffer); "
    "from pikos_frontend.child import serve; serve(*request)"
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


def project_flags(
    main: str | None = None, exclude: Iterable[str] = (), entry_points: Iterable[str] = ("main",)
) -> list[str]:
    """The flags that choose among the files of a compilation database."""
    flags = [EXCLUDE_FLAG + each for each in ([exclude] if isinstance(exclude, str) else exclude)]
    if main is not None:
        flags.append(MAIN_FLAG + main)
    elif "main" not in entry_points:
        flags.append(MAIN_FLAG + NO_MAIN_IF_SEVERAL)
    return flags


def can_fork() -> bool:
    """A lock held by another thread would stay held in the child. macOS's libraries use threads."""
    if not hasattr(os, "fork") or sys.platform == "darwin":
        return False
    threading = sys.modules.get("threading")
    return threading is None or threading.active_count() == 1


class Reading:
    def __init__(
        self, paths: list[str], compiler_flags: list[str], job: str = LINK_PROGRAM
    ) -> None:
        self.warnings = ""  # the compiler's, once finished
        self.notes: tuple[str, ...] = ()  # what was left out of a project, or chosen in it
        self._request = (paths, compiler_flags, job, os.getpid())
        self._process: subprocess.Popen[bytes] | None = None
        self._signal = 0  # positive if one killed the child
        self._pid = 0  # until the child has been waited for
        output, child_output = os.pipe()
        try:
            if can_fork():
                self._fork(output, child_output)
            else:
                self._spawn(child_output)
        except BaseException:
            os.close(output)
            raise
        finally:
            os.close(child_output)
        self._output = open(output, "rb", buffering=0)  # noqa: SIM115

    def finish(self, attend: Callable[[], None] | None = None) -> str:
        """Waits for the printed IR. Raises `InputError` if there is none.

        `attend` is called many times a second meanwhile, and may raise to end the wait.
        """
        try:
            received = self._output.readall() if attend is None else self._read(attend)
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

    def _read(self, attend: Callable[[], None]) -> bytes:
        import select

        waiting = select.poll()
        waiting.register(self._output, select.POLLIN)
        chunks = []
        while True:
            if waiting.poll(_MILLISECONDS_BETWEEN_ATTENDING):
                chunks.append(self._output.read(_CHUNK_SIZE))
                if not chunks[-1]:
                    return b"".join(chunks)
            attend()

    def _fork(self, output: int, child_output: int) -> None:
        self._pid = os.fork()
        if self._pid:
            return
        try:
            os.close(output)
            os.dup2(child_output, 1)
            os.dup2(child_output, 2)
            from pikos_frontend.child import serve

            serve(*self._request)
        finally:
            os._exit(1)  # never return into the caller's code, nor flush its buffers again

    def _spawn(self, child_output: int) -> None:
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
            request.write(marshal.dumps(([str(entry) for entry in sys.path], *self._request)))

    def _wait(self) -> None:
        if self._process is not None:
            self._signal = -self._process.wait()
        else:
            try:  # noqa: SIM105
                self._signal = -os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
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
        self.notes = tuple(_decode(reports.get(NOTES, b"")).splitlines())
        if DONE in reports:
            if PROGRAM in reports:
                return _decode(reports[PROGRAM])
            raise InputError(_decode(reports[REFUSAL]))
        raise self._death(_decode(reports.get(ABOUT_TO, b"LLVM did not start; reinstall pikos")))

    def _death(self, last_words: str) -> InputError:
        import signal

        from pikos_frontend.load.llvm_budget import OVER_BUDGET

        if self._signal == getattr(signal, "SIGXCPU", None):
            return InputError(f"cannot read the input: it is corrupt, or {OVER_BUDGET}")
        if self._signal in (signal.SIGTERM, getattr(signal, "SIGKILL", None)):
            return InputError("the process that reads the input was killed; memory may be short")
        lines = last_words.splitlines()[: 1 + _COMPLAINT_LINES]
        if self._signal == signal.SIGSEGV:
            lines.append(f"or {OVER_BUDGET}")
        return InputError("\n  ".join(lines))


def _decode(data: bytes | memoryview) -> str:
    return str(data, "utf-8", "backslashreplace")
