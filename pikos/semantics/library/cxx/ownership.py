"""The intrinsics by which the models of smart pointers own an object.

Freeing an owned object in any other way is reported. So the owner's pointer cannot dangle, even if
the analysis cannot tell its object from others that have been freed.
"""

from __future__ import annotations

from pikos.checks import dfa
from pikos.checks.access import check_access
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library.cxx.containers import end_storage
from pikos.semantics.library.invocation import Invocation
from pikos_domains import storage
from pikos_domains.memory.names import HEAP, kind_of
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.resources import MEMORY
from pikos_domains.scalar.values import Value


def _mark(call: Invocation, is_owned: bool) -> Value:
    machine, pointer = call.machine, call.pointer(0)
    is_sole = len(pointer.targets) == 1 and not pointer.wild
    for name in pointer.targets:
        block = machine.block(name) if kind_of(name) == HEAP else None
        if block is not None and (is_owned or (is_sole and not block.many)):
            changed = block.copy()
            changed.is_owned = is_owned
            machine.adjust(name, changed)
    return NO_VALUE


def _adopt(call: Invocation) -> Value:
    """It may point to a base class. It may also be released again, so no fault is certain."""
    machine, size = call.machine, call.size(1)[0]
    pointer = pointers.without_null(call.pointer(0))
    if pointer is not None:
        was_tentative, machine.tentative = machine.tentative, True
        family = dfa.NEW if machine.program.has_families else dfa.ANY_FAMILY
        dfa.check_free(
            machine, pointers.with_offset(pointer, intervals.constant(64, 0)), "", family
        )
        check_access(machine, pointer, size, size, False, "")
        machine.tentative = was_tentative
    return _mark(call, True)


def _delete(call: Invocation) -> Value:
    pointer = call.pointer(0)
    if pointer.number is None and all(storage.is_gone(name) for name in pointer.targets):
        dfa.check_free(call.machine, pointer, "", dfa.ANY_FAMILY)
    end_storage(call.machine, pointer, MEMORY, True)
    return NO_VALUE


def _share(call: Invocation) -> Value | None:
    """No run gets here if the object is gone: the analysis has only lost count of its owners."""
    return storage.owned(call.machine, call.pointer(0), MEMORY)


def _define(name: str, behaviour: models.Behaviour, arity: int, writes: bool = False) -> None:
    models.define(f"__pikos_{name}", behaviour, arity, writes_memory=writes, standard=False)


_define("adopt", _adopt, 2)
_define("adopt_new", lambda call: _mark(call, True), 1)
_define("disown", lambda call: _mark(call, False), 1)
_define("delete", _delete, 1, True)
_define("share", _share, 1)
