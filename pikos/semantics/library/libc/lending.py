"""Strings that the library hands out, and later replaces or takes from the program."""

from __future__ import annotations

from typing import Final

from pikos.semantics import models, storage
from pikos.semantics.library import allocation, cells, text
from pikos.semantics.library.buffers import NO_BYTES
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc.strings import new_string
from pikos_domains.escape import add_to_list, list_block, listed
from pikos_domains.memory.names import is_allocated
from pikos_domains.scalar import pointers
from pikos_domains.scalar.resources import LENT
from pikos_domains.scalar.values import Value

_LONGEST_LOCALE: Final = 4095  # a name for each category
_LOCALE_NAMES: Final = models.define_block(78, "the locale's names", lambda module: list_block(()))
_LOAD_ERRORS: Final = models.define_block(79, "the loader's errors", lambda module: list_block(()))


def _take_back(call: Invocation, loans: int) -> None:
    """Never for certain, since the library may have lent a constant."""
    names = tuple([name for name in listed(call.machine, loans) if is_allocated(name)])
    if names:
        lent = pointers.with_targets(pointers.null(call.pointer_size), names)
        allocation.end_block(call.machine, lent)


def _lend(call: Invocation, loans: int, longest: int) -> Value:
    call.resource, call.is_owed = LENT, False
    allocation.fail(call, pointers.null(call.pointer_size))
    string = new_string(call, NO_BYTES, longest)
    add_to_list(call.machine, loans, string.targets)
    return string


def setlocale(call: Invocation) -> Value | None:
    name = pointers.without_null(call.pointer(1))
    call.integer(0)
    if name is not None:
        text.read_at(call, 1, name, 1)
        _take_back(call, _LOCALE_NAMES)
    return _lend(call, _LOCALE_NAMES, _LONGEST_LOCALE)


def dlerror(call: Invocation) -> Value:
    _take_back(call, _LOAD_ERRORS)
    return _lend(call, _LOAD_ERRORS, text.longest_string(call.machine))


def getenv(call: Invocation) -> Value | None:
    if text.read_string(call, 0) is None:
        return None
    value = storage.pointer_to("text", call.pointer_size)
    by_name = call.machine.program.module.by_name
    if "putenv" in by_name or "environ" in by_name:  # it may be the program's, which has escaped
        value = pointers.join(value, cells.not_null(call.pointer_size))
    return storage.or_null(value)


def add_replacements() -> None:
    """Once the models are defined."""
    models.precede("dlopen dlsym dlclose", lambda call: _take_back(call, _LOAD_ERRORS), 0)


models.define("setlocale", setlocale, 2, models.ACCESS)
models.define("dlerror", dlerror, 0)
models.define("getenv secure_getenv __secure_getenv", getenv, 1, models.ACCESS)
