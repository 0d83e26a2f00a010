"""Chooses the command, and turns whatever goes wrong into a message and an exit status."""

from __future__ import annotations

import gc
import os
import sys

from pikos.cli import exit_status
from pikos.cli.exit_status import CommandError
from pikos.cli.output import write_standard_error

# LLVM code in a file of one of these names is an input, as it was before the command existed.
_ONCE_FILE_NAMES = ("report", "scan", "batch", "callgraph", "dataflow")
_COMMANDS = ("analyze", "invariants", "order", *_ONCE_FILE_NAMES)


def run() -> None:
    """The whole process. It never returns."""
    gc.disable()  # nearly everything is acyclic or lives to the end
    status = exit_status.INTERRUPTED
    try:
        status = main(sys.argv[1:])
    finally:
        # Freeing the heap object by object can take longer than a small analysis.
        os._exit(status)


def main(arguments: list[str]) -> int:
    try:
        return _run_command(arguments)
    except KeyboardInterrupt:
        write_standard_error("pikos: interrupted")
        return exit_status.INTERRUPTED
    except SystemExit as request:  # argparse's way out of --help
        return request.code if isinstance(request.code, int) else exit_status.INCOMPLETE
    except Exception as error:
        message, status = _explain(error)
        write_standard_error(f"pikos: {message}")
        return status


def _run_command(arguments: list[str]) -> int:
    name = arguments[0] if arguments else ""
    if name not in _COMMANDS or (name in _ONCE_FILE_NAMES and _holds_llvm_code(name)):
        name, arguments = "analyze", ["analyze", *arguments]
    status: int = __import__(f"pikos.cli.{name}", fromlist=["main"]).main(arguments[1:])
    return status


def _holds_llvm_code(path: str) -> bool:
    import re

    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    with open(path, "rb") as file:
        start = file.read(1 << 16)
    is_bitcode = start.startswith((b"BC\xc0\xde", b"\xde\xc0\x17\x0b"))
    return is_bitcode or bool(re.search(rb"(?m)^(define .*@|target triple|source_filename)", start))


def _explain(error: Exception) -> tuple[str, int]:
    from pikos.limits import IncompleteError
    from pikos.options import OptionError
    from pikos_frontend.errors import InputError

    if isinstance(error, CommandError):
        return f"error: {error}", error.status
    if isinstance(error, OptionError):
        return f"error: --{error.option.replace('_', '-')}: {error.problem}", exit_status.BAD_INPUT
    if isinstance(error, InputError):
        return f"error: {error}", exit_status.BAD_INPUT
    if isinstance(error, IncompleteError):
        return f"error: {error}, so there is no result", exit_status.INCOMPLETE
    if isinstance(error, MemoryError):
        return "error: out of memory; try -j 1 or an --inline-depth", exit_status.INCOMPLETE
    if os.environ.get("PIKOS_TRACEBACK", "0") not in ("", "0"):
        from traceback import format_exception

        details = "".join(format_exception(error)).rstrip()
        return f"internal error:\n{details}", exit_status.INCOMPLETE
    # A worker's fault may carry its whole traceback, whose last line says the most.
    gist = str(error).strip().rpartition("\n")[2][:300]
    advice = "This is a fault in pikos. Set PIKOS_TRACEBACK=1 to see where."
    return f"internal error: {type(error).__name__}: {gist}\n{advice}", exit_status.INCOMPLETE
