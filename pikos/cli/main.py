"""Chooses the command, and turns whatever goes wrong into a message and an exit status."""

from __future__ import annotations

import gc
import os
import sys

from pikos.cli import exit_status
from pikos.cli.commands import COMMANDS, DEFAULT, RESERVED
from pikos.cli.exit_status import CommandError
from pikos.cli.output import write_standard_error


def run() -> None:
    """The whole process. It never returns."""
    gc.disable()  # nearly everything is acyclic or lives to the end
    exit_status.owns_process = True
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
    if name not in COMMANDS or (name not in RESERVED and _holds_llvm_code(name)):
        _refuse_misspelt_command(name)
        name, arguments = DEFAULT, [DEFAULT, *arguments]
    status: int = __import__(f"pikos.cli.{name}", fromlist=["main"]).main(arguments[1:])
    return status


def _refuse_misspelt_command(name: str) -> None:
    if name.isalpha() and not os.path.lexists(name):
        from difflib import get_close_matches

        for meant in get_close_matches(name, [*COMMANDS, "--help", "--version"], 1, 0.75):
            raise CommandError(f"'{name}' is neither a file nor a command; did you mean '{meant}'?")


def _holds_llvm_code(path: str) -> bool:
    """A shell script can have a line that starts as IR does, so only a sure sign counts."""
    if not os.path.isfile(path):
        return False
    import re

    from pikos_frontend.errors import InputError
    from pikos_frontend.load.formats import bitcode_or_text, read_file

    try:
        code = bitcode_or_text(path, read_file(path))
    except InputError:
        return False
    sure_sign = r"(?m)^(define .*@|target triple|source_filename)"
    return isinstance(code, bytes) or bool(re.search(sure_sign, code))


def _explain(error: Exception) -> tuple[str, int]:
    from pikos.options import OptionError
    from pikos.phrases import internal_error
    from pikos.runtime.limits import IncompleteError
    from pikos_frontend.errors import InputError

    if isinstance(error, CommandError):
        return f"error: {error}", error.status
    if isinstance(error, OptionError) and error.option in exit_status.configured:
        place = f"{exit_status.configured[error.option]}: '{error.option.replace('_', '-')}'"
        return f"error: {place}: {error.problem}", exit_status.BAD_INPUT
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
    advice = "This is a fault in pikos. Set PIKOS_TRACEBACK=1 to see where."
    return f"{internal_error(error)}\n{advice}", exit_status.INCOMPLETE
