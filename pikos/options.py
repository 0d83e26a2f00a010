"""The settings of one analysis."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Final, NamedTuple

if TYPE_CHECKING:
    from pikos_domains.numeric.domain import NumericDomain

CHECKS: Final = (
    "boa", "dbz", "nullity", "prover", "upa", "uva", "sio", "uio", "shc",
    "poa", "pcmp", "sound", "fca", "dca", "dfa", "dbg", "watch", "race",
    "handle", "overlap", "fconv", "leak",
)  # fmt: skip
DEFAULT_CHECKS: Final = frozenset(CHECKS) - {"upa", "uio", "poa", "watch", "leak"}
STATUSES: Final = ("error", "warning", "safe", "unreachable")  # the worst first
ALARMS: Final = frozenset({"error", "warning"})

WTO_SOLVERS: Final = ("wpo", "wto")  # these give the same results
LOCAL_SOLVERS: Final = ("slr1", "slr2", "slr3", "slr4")

# No verdict of a complete result depends on these.
RESOURCES: Final = ("jobs", "memory", "reuse_calls", "cache", "timeout", "memory_limit", "traces")
_UNSPELT: Final = (*RESOURCES, "probes", "overridden", "digest")

NAMING_HANDLERS: Final = ("interrupts", "mask_functions", "unmask_functions")

PAPER: Final = "paper"
# The defaults that each preset replaces.
PRESETS: Final[dict[str, dict[str, Any]]] = {
    "off": {},
    PAPER: {"reuse_calls": "no", "unroll": 0, "merge_contexts": "never", "precision": 0},
}
# What the levels of precision choose for themselves, unless it is given.
PARTS_OF_PRECISION: Final = ("domain", "unroll", "merge_steps")

CHOICES: Final = {
    "preset": tuple(PRESETS),
    "reuse_calls": ("yes", "no"),
    "domain": (
        "interval", "congruence", "interval-congruence", "dbm", "var-pack-dbm",
        "var-pack-dbm-congruence", "gauge", "gauge-interval-congruence", "octagon",
        "var-pack-octagon", "inequalities", "polyhedra",
    ),
    "solver": (*WTO_SOLVERS, "srr", "sw", *LOCAL_SOLVERS),
    "globals": ("flow-sensitive", "flow-insensitive"),
    "memory": ("optimal", "keep"),
    "proc": ("inter", "intra"),
    "merge_contexts": ("auto", "always", "never"),
    "partitioning": ("return", "no"),
    "widening_strategy": ("widen", "join"),
    "narrowing_strategy": ("narrow", "meet"),
}  # fmt: skip


class Probes(NamedTuple):
    """Where `pikos invariants` observes the variables."""

    functions: tuple[int, ...]  # by their index among the symbols
    path: str = ""
    line: int = 0  # 0 for their entries, loop heads and exits


class Options(NamedTuple):
    analyses: frozenset[str] = DEFAULT_CHECKS
    domain: str | NumericDomain = "interval"
    solver: str = "wpo"
    jobs: int = 1
    memory: str = "optimal"
    inline_depth: int = 0  # 0 for no limit
    merge_contexts: str = "auto"
    merge_steps: int = 24_000_000  # to spend on inlining; 0 for no limit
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
    narrowing_strategy: str = "meet"  # or "narrow"
    narrowing_iterations: int = 1
    probes: Probes | None = None
    globals: str = "flow-sensitive"
    timeout: float | None = None  # seconds
    memory_limit: int | None = None  # MiB, for the whole process tree
    preset: str = "off"  # PAPER also restarts inner loops, and cuts off recursion and deep calls
    reuse_calls: str = "yes"
    cache: str | None = None  # a folder
    precision: int = 1
    overridden: frozenset[str] = frozenset()  # those of `PARTS_OF_PRECISION` that were given
    library: bool = False  # any sequence of calls of the entry points
    interrupts: tuple[str, ...] = ()  # each as `NAME[:PRIORITY]`
    mask_functions: tuple[str, ...] = ()
    unmask_functions: tuple[str, ...] = ()
    traces: bool = True  # off where no report shows them


class OptionError(ValueError):
    """A bad value. `option` is spelt as in Python, and the command line makes a flag of it."""

    def __init__(self, option: str, problem: str) -> None:
        super().__init__(option, problem)
        self.option = option
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.option}: {self.problem}"


def with_preset(given: dict[str, Any]) -> Options:
    """An option that is missing or None gets its preset's value, or else its default."""
    chosen = {name: value for name, value in given.items() if value is not None}
    preset = chosen.get("preset", Options().preset)
    require_choice("preset", preset, CHOICES["preset"])
    chosen = {**PRESETS[preset], **chosen}
    return Options(**chosen, overridden=frozenset(chosen).intersection(PARTS_OF_PRECISION))


def priority_of(handler: str) -> tuple[str, int]:
    """The pattern and the priority of an entry of `interrupts`."""
    name, colon, priority = handler.rpartition(":")
    if not colon or name.endswith(":"):  # a qualified name of C++
        return handler, 1
    if not name or not (priority.isascii() and priority.isdigit() and len(priority) < 10):
        raise OptionError("interrupts", f"expected NAME or NAME:PRIORITY, not {handler!r}")
    return name, int(priority)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def require_choice(option: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise OptionError(option, f"{value!r} is unknown; choose from {', '.join(choices)}")


def split_names(option: str, lists: str | Iterable[str]) -> tuple[str, ...]:
    """The names in one or several comma-separated lists."""
    if isinstance(lists, str) or not isinstance(lists, Iterable):
        lists = [lists]
    names: list[str] = []
    for text in lists:
        # A blank is refused because an unset shell variable must not turn every check off.
        if not isinstance(text, str) or not text.replace(",", "").strip():
            raise OptionError(option, f"expected comma-separated names, not {text!r}")
        names += filter(None, map(str.strip, text.split(",")))
    return tuple(names)


def select(
    option: str,
    lists: str | Iterable[str] | None,
    choices: tuple[str, ...],
    default: frozenset[str],
) -> frozenset[str]:
    """The set that `a,b`, `*,-a` or `+b` describes. One that opens with a sign edits `default`."""
    if lists is None:
        return default
    words = split_names(option, lists)
    selected = default if words and words[0][0] in "+-" else frozenset()
    for word in words:
        name = word[1:] if word[0] in "+-" else word
        if name != "*":
            require_choice(option, name, choices)
        named = frozenset(choices if name == "*" else [name])
        selected = selected - named if word[0] == "-" else selected | named
    return selected


def spelt(options: Options) -> tuple[str, ...]:
    """Those that decide the result and differ from the defaults, as the command line gives them."""
    defaults = Options()
    words: list[str] = []
    for name, value in options._asdict().items():
        is_implied = name in PARTS_OF_PRECISION and name not in options.overridden
        if value == getattr(defaults, name) or is_implied or name in _UNSPELT:
            continue
        flag = f"--{'no-' * (value is False)}{name.replace('_', '-')}"
        if name == "hardware_addresses":
            value = [f"{first:#x}-{last:#x}" for first, last in value]
        if isinstance(value, frozenset | tuple | list):
            value = ",".join(sorted(value) if isinstance(value, frozenset) else value)
        elif not isinstance(value, str | int | float):
            value = type(value).__name__
        words.append(flag if isinstance(value, bool) else f"{flag} {value}")
    return tuple(words)
