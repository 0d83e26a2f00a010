"""The settings of one analysis."""

from __future__ import annotations

from typing import Final, NamedTuple

CHECKS: Final = (
    "boa", "dbz", "nullity", "prover", "upa", "uva", "sio", "uio", "shc",
    "poa", "pcmp", "sound", "fca", "dca", "dfa", "dbg", "watch",
)  # fmt: skip
DEFAULT_CHECKS: Final = frozenset(CHECKS) - {"upa", "uio", "poa", "watch"}


class Options(NamedTuple):
    analyses: frozenset[str] = DEFAULT_CHECKS
    domain: str = "interval"
    solver: str = "wpo"
    jobs: int = 1
    memory: str = "optimal"
    inline_depth: int = 0  # 0 for no limit
    entry_points: tuple[str, ...] = ("main",)
    proc: str = "inter"
    digest: bool = False
    hardware_addresses: tuple[tuple[int, int], ...] = ()  # inclusive ranges
    argc: int | None = None
    libc: bool = True  # use the models of the C and C++ libraries
    malloc_never_fails: bool = False
    partitioning: str = "return"  # or "no"
    unroll: int = 16  # the most iterations of a loop that is unrolled
    widening_strategy: str = "widen"  # or "join"
    widening_delay: int = 1
    widening_period: int = 1
    narrowing_strategy: str = "narrow"  # or "meet"
    narrowing_iterations: int = 2
