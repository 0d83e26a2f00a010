"""Directories. An entry lies in its directory's block, and so ends with it."""

from __future__ import annotations

from typing import Final

from pikos.checks.kinds import HANDLE
from pikos.semantics import models, storage
from pikos.semantics.library import cells, handles, target, text
from pikos.semantics.library.buffers import NO_BYTES, forget_bytes, write_data
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.specs import declare
from pikos_domains import access
from pikos_domains.memory import lattice
from pikos_domains.scalar import pointers
from pikos_domains.scalar.resources import STREAM, resource_of
from pikos_domains.scalar.values import Value

_ENTRY: Final = 128  # its offset
_ENTRY_SIZE: Final = 280
_LONGEST_NAME: Final = 255


def is_large(call: Invocation) -> bool:
    return "64" in call.function.name


def opendir(call: Invocation) -> Value | None:
    if text.read_string(call, 0) is None:
        return None
    return handles.open_stream(call, _ENTRY + _ENTRY_SIZE)


def fdopendir(call: Invocation) -> Value:
    handles.use_descriptor(call, 0)
    return handles.open_stream(call, _ENTRY + _ENTRY_SIZE, 0)


def readdir(call: Invocation) -> Value | None:
    machine, module = call.machine, call.machine.program.module
    folder = handles.use_stream(call, 0)
    if folder is None:
        return None
    is_known = all(resource_of(name) == STREAM for name in folder.targets) and not folder.wild
    if not is_known or not target.is_linux(module):
        return storage.or_null(
            storage.pointer_to(storage.entry_key(call.function.name), call.pointer_size)
        )
    entry = cells.field(folder, _ENTRY)
    access.store(machine, entry, lattice.any_bytes(_ENTRY_SIZE))
    name = cells.field(entry, storage.name_offset(module, is_large(call)))
    write_data(machine, name, text.string_data(NO_BYTES, _LONGEST_NAME))
    call.may_return(pointers.null(call.pointer_size))
    return entry


def readdir_r(call: Invocation) -> Value | None:
    start = storage.name_offset(call.machine.program.module, is_large(call))
    entry = call.buffer(1, 1, start + _LONGEST_NAME + 1, True)
    found = call.buffer(2, call.pointer_size, call.pointer_size, True)
    if handles.use_stream(call, 0) is None or entry is None or found is None:
        return None
    forget_bytes(call.machine, entry, start)
    text.write_any_string(call.machine, cells.field(entry, start), _LONGEST_NAME)
    access.store(call.machine, found, storage.or_null(entry))
    return call.result_between(0, storage.INT_MAX)


_CHECKS: Final = models.ACCESS | HANDLE
models.define("opendir", opendir, 1, _CHECKS, allocates=True)
models.define("fdopendir", fdopendir, 1, HANDLE, allocates=True)
models.define("readdir readdir64", readdir, 1, _CHECKS)
models.define("readdir_r readdir64_r", readdir_r, 3, _CHECKS)
models.define("dirfd", handles.fileno, 1, _CHECKS)
declare("closedir", "F", "-1..0")
declare("telldir", "f", "-1..max")
declare("rewinddir seekdir", "f", "any")
declare("alphasort alphasort64 versionsort versionsort64", "r:l r:l", "any")
