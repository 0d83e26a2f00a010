"""The start and the end of the process, and the processes that it starts."""

from __future__ import annotations

from pikos.semantics.library import table
from pikos.semantics.library.arguments import ARGV as ARGV
from pikos.semantics.library.arguments import main_arguments as main_arguments
from pikos.semantics.library.arguments import refine_argc as refine_argc
from pikos.semantics.library.exit_handlers import AT_QUICK_EXIT
from pikos.semantics.library.exit_handlers import run_exit_handlers as run_exit_handlers
from pikos.semantics.library.invocation import Invocation
from pikos_domains.values import Value


def _exit(call: Invocation) -> Value | None:
    run_exit_handlers(call.machine)
    return None


def _quick_exit(call: Invocation) -> Value | None:
    run_exit_handlers(call.machine, AT_QUICK_EXIT)
    return None


def _stop(call: Invocation) -> Value | None:
    return None


table.define("exit", _exit, 0)
table.define("quick_exit", _quick_exit, 0)
table.define("_exit _Exit abort __stack_chk_fail __chk_fail", _stop, 0, writes_memory=False)
