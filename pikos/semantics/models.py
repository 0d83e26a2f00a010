"""The table of models, and of the memory that the library owns.

Importing `library.catalogue` fills it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from pikos.checks.kinds import BOA, HANDLE, NULLITY
from pikos.semantics import prototypes
from pikos_domains.memory.blocks import Block
from pikos_domains.memory.names import (
    CONSTANT,
    FIRST_LIBRARY_INDEX,
    FUNCTION,
    GLOBAL,
    LIBRARY,
    make_name,
)
from pikos_domains.scalar.resources import DESCRIPTOR, STREAM
from pikos_domains.scalar.values import Value
from pikos_frontend.ir import Function, Global, Symbol
from pikos_frontend.module import Module

FIRST_CONSTANT_INDEX: Final = 1 << 26  # above every symbol
ACCESS: Final = BOA | NULLITY

STANDARD_THREAD_STARTER: Final = (
    "_ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE"
)
THREAD_STARTERS: Final = (
    "pthread_create", "thrd_create", "__kmpc_fork_call", "__kmpc_fork_teams", "GOMP_parallel",
    STANDARD_THREAD_STARTER,
)  # fmt: skip
SIGNAL_INSTALLERS: Final = (
    "signal", "sigaction", "sigset", "bsd_signal", "sysv_signal", "__sysv_signal", "ssignal",
)  # fmt: skip
INTERRUPTERS: Final = (*SIGNAL_INSTALLERS, "mmap", "mmap64")
# As prefixes.
DEALLOCATORS: Final = (
    "free", "realloc", "munmap", "_Zdl", "_Zda", "cfree", "__libc_free", "__libc_realloc",
    "getline", "getdelim", "__getdelim", "setlocale", "dlerror", "__pikos_invalidate",
    "__pikos_release", "__pikos_delete",
)  # fmt: skip
CLOSERS: Final = {
    STREAM: ("fclose", "pclose", "closedir", "endmntent", "fcloseall"),
    DESCRIPTOR: ("close", "closefrom", "close_range"),
}
STREAMS_AND_DESCRIPTORS: Final = ("fdopen", "fdopendir", "fileno", "fileno_unlocked", "dirfd")
# The library changes these in calls that are not given their address.
VOLATILE_VARIABLES: Final = (
    "timezone", "daylight", "tzname", "__timezone", "__daylight", "__tzname", "signgam", "environ",
    "__environ", "error_message_count",
)  # fmt: skip
OF_CXX_MODELS: Final = ("__pikos_own", "__pikos_storage", "__pikos_within")
REQUIREMENTS: Final = tuple(
    [f"__pikos_{at}" for at in ("unmet", "given.r", "given.w", "given.st", "given.f", "given.i")]
)  # as prefixes
MASKING: Final = "__pikos_mask"
UNMASKING: Final = "__pikos_unmask"
OPTION_VARIABLES: Final = ("optarg", "optind", "opterr", "optopt")  # a program may define them
JUMP_SETTERS: Final = (
    "setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp", "_setjmp3", "llvm.eh.sjlj.setjmp",
)  # fmt: skip

# It takes an `Invocation`, which this module cannot import, and returns None if it never returns.
Behaviour = Callable[[Any], Value | None]


class Model:
    def __init__(self, behaviour: Behaviour, arity: int, checks: int) -> None:
        self.behaviour = behaviour
        self.arity = arity  # with fewer arguments, the call is one of an unknown function
        self.checks = checks  # the rows that a call always has
        self.writes_memory = True  # of the program; false lets earlier loads be reused
        self.allocates = False  # returns a new heap block
        self.fails = False  # reaching it is a failed assertion
        self.always = False  # used even if the program defines the function, or with --no-libc
        self.spec: Any = None  # if it is declared in one line
        self.standard = True  # part of the C or C++ library, which --no-libc turns off


_models: Final[dict[str, Model]] = {}
_blocks: Final[dict[int, tuple[str, Callable[[Module], Block]]]] = {}
_numbers: Final[set[int]] = set()
_variables: Final[dict[str, Callable[[Module], Value]]] = {}


def define(
    names: str,
    behaviour: Behaviour,
    arity: int,
    checks: int = 0,
    *,
    writes_memory: bool = True,
    allocates: bool = False,
    fails: bool = False,
    always: bool = False,
    standard: bool = True,
) -> Model:
    """Model the functions with these space-separated names.

    A name that ends in `*` stands for all that continue it after a `.` or `_`.
    """
    model = Model(behaviour, arity, checks)
    model.writes_memory = writes_memory
    model.allocates = allocates
    model.fails = fails
    model.always = always
    model.standard = standard and not always
    for name in names.split():
        _models[name] = model
    return model


def precede(names: str, action: Callable[[Any], None], checks: int) -> None:
    """Add a first step to the models of these functions alone."""
    for name in names.split():
        _models[name] = _preceded(_models[name], action, checks)


def _preceded(model: Model, action: Callable[[Any], None], checks: int) -> Model:
    def behaviour(call: Any) -> Value | None:
        action(call)
        return model.behaviour(call)

    extended = Model(behaviour, model.arity, model.checks | checks)
    extended.writes_memory = model.writes_memory
    extended.allocates = model.allocates
    extended.spec = model.spec
    return extended


def _plain_name(name: str) -> str:
    """Without the marks of a version: glibc's `__isoc99_scanf`, Darwin's `_stat$INODE64`."""
    for prefix in ("__isoc99_", "__isoc23_", "_IO_", "_"):
        if name.startswith(prefix):
            return name[len(prefix) :].partition("$")[0]
    return name


def find_model(module: Module, function: Function, libc: bool) -> Model | None:
    """A body in the program overrides a model, so users can link their own stubs."""
    name = function.name.removeprefix("\x01")
    model = named(name)
    if model is None or (function.defined and not model.always) or is_namesake(module, function):
        return None
    return model if libc or not model.standard or name.startswith("llvm.") else None


def named(name: str) -> Model | None:
    model = _models.get(name) or _models.get(_plain_name(name))
    end = len(name)
    while model is None and end > 0:
        model = _models.get(name[:end] + "*")
        end = max(name.rfind(".", 0, end), name.rfind("_", 0, end))
    return model


def is_namesake(module: Module, function: Function) -> bool:
    """Whether it has the name of a function of the library, but does not act like its model."""
    name = function.name.removeprefix("\x01")
    if not prototypes.admits(name if name in _models else _plain_name(name), function):
        return True
    model = named(name) if module.allocators else None
    return model is not None and model.allocates and model.standard and not model.checks & HANDLE


def modelled_names() -> list[str]:
    return sorted(_models)


def is_heap_operator(name: str) -> bool:
    """Whether it is a global `new` or `delete`, other than the placement forms."""
    return name.startswith(("_Znw", "_Zna", "_Zdl", "_Zda")) and name in _models


def define_block(
    number: int, label: str, make: Callable[[Module], Block], constant: bool = False, name: int = -1
) -> int:
    """The name of a new block of the library's. Messages call it `label`.

    Each has a fixed `number`, so that its name does not depend on the order of imports.
    """
    if number in _numbers:
        raise ValueError(f"block {number} exists already; the next is {max(_numbers) + 1}")
    _numbers.add(number)
    index = FIRST_LIBRARY_INDEX + number
    if constant:
        name = make_name(CONSTANT, FIRST_CONSTANT_INDEX + index)
    elif name < 0:  # else the domain has reserved one
        name = make_name(LIBRARY, index)
    _blocks[name] = (label, make)
    return name


def block_of(symbol: Symbol) -> int:
    """The name of the block at the symbol's address."""
    if isinstance(symbol, Global):
        return make_name(CONSTANT if symbol.constant else GLOBAL, symbol.number)
    return make_name(FUNCTION, symbol.number)


def block_names() -> list[int]:
    return list(_blocks)


def make_block(name: int, module: Module) -> Block:
    return _blocks[name][1](module)


def block_label(name: int) -> str:
    return _blocks[name][0] if name in _blocks else "memory of the analysis"


def define_variable(names: str, make: Callable[[Module], Value]) -> None:
    """Give the initial value of variables that programs only declare, such as `stdin`."""
    for name in names.split():
        _variables[name] = make


def initial_value(symbol: Global, module: Module) -> Value | None:
    make = _variables.get(symbol.name)
    return None if make is None else make(module)
