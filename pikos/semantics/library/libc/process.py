"""The start and the end of the process, and the processes that it starts."""

from __future__ import annotations

from typing import Final

from pikos.checks.kinds import BOA
from pikos.semantics import models
from pikos.semantics.library import cells, leaks, text
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc import jumps, printing
from pikos.semantics.library.libc.arguments import ARGV as ARGV
from pikos.semantics.library.libc.arguments import main_arguments as main_arguments
from pikos.semantics.library.libc.arguments import refine_argc as refine_argc
from pikos.semantics.library.libc.exit_handlers import AT_QUICK_EXIT
from pikos.semantics.library.libc.exit_handlers import run_exit_handlers as run_exit_handlers
from pikos_domains import access
from pikos_domains.memory import contents
from pikos_domains.memory.blocks import Block
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer, Value

_LONGEST_VECTOR: Final = 64
_LAST_PROCESS: Final = 2**31 - 1
# In a child of `vfork` it holds the site of that call.
_BORROWING: Final = models.define_block(
    81, "the parent", lambda module: Block(contents.ZEROS, 8, 8, 8)
)


def _resume_parent(call: Invocation) -> None:
    """When the child of `vfork` ends or executes, its parent goes on with the child's memory."""
    machine = call.machine
    if "vfork" not in machine.program.module.by_name:
        return
    cell = cells.start_of(machine, _BORROWING)
    site = intervals.exclude(cells.read_integer(machine, cell, 0, 8), 0)
    if site is not None:
        present = machine.snapshot()
        cells.write(machine, cell, 0, intervals.constant(64, 0))
        jumps.jump(machine, site, intervals.between(64, 1, _LAST_PROCESS))
        machine.restore(present)


def _exit(call: Invocation) -> Value | None:
    """A run that fails need not release what it holds."""
    _resume_parent(call)
    status = call.arguments[0] if call.arguments else None
    is_failure = isinstance(status, Interval) and not intervals.contains(status, 0)
    if run_exit_handlers(call.machine) and not is_failure:
        leaks.check_at_end(call.machine)
    return None


def _quick_exit(call: Invocation) -> Value | None:
    run_exit_handlers(call.machine, AT_QUICK_EXIT)
    return None


def _stop(call: Invocation) -> Value | None:
    _resume_parent(call)
    return None


def _check_message(call: Invocation, position: int) -> bool:
    """False if every run traps. The format may be null."""
    return printing.warn(call, position, call.function.name.startswith("v"), 1) is not None


def _exit_with_message(call: Invocation) -> Value | None:
    return _exit(call) if _check_message(call, 1) else None


def _report_error(call: Invocation) -> Value | None:
    """glibc's `error` exits unless its status is zero."""
    machine = call.machine
    status = call.integer(0)
    if not _check_message(call, 2 if call.function.name == "error" else 4):
        return None
    if intervals.exclude(status, 0) is not None:
        present = machine.snapshot()
        run_exit_handlers(machine)
        machine.restore(present)
    return call.any_result() if intervals.contains(status, 0) else None


def _fork(call: Invocation) -> Value | None:
    """The child goes on from the same state as the parent."""
    return call.result_between(-1, _LAST_PROCESS)


def _vfork(call: Invocation) -> Value | None:
    machine = call.machine
    call.may_return(call.result_between(-1, -1))
    call.may_return(call.result_between(1, _LAST_PROCESS))  # a signal has ended the child at once
    cells.write(
        machine, cells.start_of(machine, _BORROWING), 0, intervals.constant(64, machine.site)
    )
    return call.result_between(0, 0)


def _execute(call: Invocation) -> Value | None:
    """It returns only if it fails."""
    if text.read_string(call, 0) is None:
        return None
    name = call.function.name
    if name.startswith("execv"):
        _check_vector(call, 1)
    else:
        _check_list(call)
    if name.endswith("e"):
        _check_vector(call, len(call.arguments) - 1)
    _resume_parent(call)
    return call.result_between(-1, -1)


def _check_list(call: Invocation) -> None:
    for position in range(1, len(call.arguments)):
        entry = call.pointer(position)
        if not _goes_on_after(call, entry):
            return
    call.machine.alarm(BOA, True, "the arguments do not end with null")


def _check_vector(call: Invocation, position: int) -> None:
    machine, size = call.machine, call.pointer_size
    vector = cells.optional_buffer(call, position, size, False)
    for _ in range(_LONGEST_VECTOR):
        if vector is None:
            return
        if not _goes_on_after(call, machine.pointer(access.load(machine, vector, size), "")):
            return
        vector = call.check(position, cells.field(vector, size), size, size, False)


def _goes_on_after(call: Invocation, entry: Pointer) -> bool:
    string = pointers.without_null(entry)
    if string is not None:
        text.measure(call.machine, string, "")
    return not pointers.may_be_null(entry)


models.define("err errx verr verrx", _exit_with_message, 2, models.ACCESS)
models.define("error", _report_error, 3, models.ACCESS)
models.define("error_at_line", _report_error, 5, models.ACCESS)
models.define("fork _Fork", _fork, 0, writes_memory=False)
models.define("vfork", _vfork, 0)
models.define("execl execlp execle execv execvp execve execvpe", _execute, 2, models.ACCESS)
models.define("exit", _exit, 0)
models.define("quick_exit", _quick_exit, 0)
models.define("_exit _Exit abort __stack_chk_fail __chk_fail", _stop, 0, writes_memory=False)
