"""Bounds what LLVM may spend on the inputs, in the child process that reads them.

Bitcode shares its types and constants but their text does not, so a few hundred bytes can print
without end. Only LLVM can look inside bitcode, so the system has to stop it.
"""

from __future__ import annotations

import sys
from typing import Final

_MIB: Final = 1 << 20
_STACK_BYTES: Final = 120 * _MIB  # Linux keeps at least 128 MiB free below the stack
_LEAST_SECONDS: Final = 4
_SECONDS_PER_MIB: Final = 30  # real programs need under one

OVER_BUDGET: Final = (
    "its types, constants or metadata are nested too deeply for LLVM to read and print; "
    "flatten them"
)


def limit_llvm(input_bytes: int) -> None:
    """From now on, this process gets a deep stack, and dies by SIGXCPU if it works too long."""
    if sys.platform != "win32":
        import resource
        import time

        seconds = int(time.process_time()) + _LEAST_SECONDS + _SECONDS_PER_MIB * input_bytes // _MIB
        for kind, wanted in ((resource.RLIMIT_STACK, _STACK_BYTES), (resource.RLIMIT_CPU, seconds)):
            hard = resource.getrlimit(kind)[1]
            if hard == resource.RLIM_INFINITY or wanted < hard:
                resource.setrlimit(kind, (wanted, hard))
