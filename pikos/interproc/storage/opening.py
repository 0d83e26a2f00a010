"""Opens the store of one analysis: a file in the `--cache` folder, or one for its workers."""

from __future__ import annotations

import os
import re
import sys
from contextlib import suppress
from typing import Final

from pikos.interproc.decoded import Decoded
from pikos.interproc.merging.effects import EffectsIndex
from pikos.interproc.storage.dependencies import Inputs, InputsAndCode, hashed
from pikos.interproc.storage.store import Store
from pikos.options import PAPER, RESOURCES, Options
from pikos.pointsto.references import address_taken
from pikos.runtime.build import build, digest_of
from pikos.runtime.record_log import MOST_BYTES, log_at, nameless_log
from pikos.semantics.program import Program
from pikos_domains.transport import pack_block

_FILE: Final = re.compile(r"[0-9a-f]{32}\.summaries(\.\d+)?")
_MOST_FOLDER_BYTES: Final = 512 << 20
_LEAST_CACHED_STEPS: Final = 500
_LEAST_SHARED_STEPS: Final = 20_000
_ASKED_FOR: Final = ("pthread_", "__pthread_", "thrd_", "_ZT", "_ZN")  # by models, as prefixes


def _can_store(options: Options) -> bool:
    """These leave something in their process: invariants, or the functions to detach."""
    is_plain = options.memory != "keep" and options.preset != PAPER
    return is_plain and options.reuse_calls == "yes" and hasattr(os, "pread")


def shared_store(decoded: Decoded) -> Store | None:
    if _can_store(decoded.program.options):
        with suppress(OSError):
            return Store(decoded, nameless_log(), Inputs(), _LEAST_SHARED_STEPS)
    return None


def cached_store(decoded: Decoded, effects: EffectsIndex) -> Store | None:
    """Nothing tells whether a user's own domain has changed."""
    options = decoded.program.options
    folder = options.cache
    if folder is None or options.probes is not None or not isinstance(options.domain, str):
        return None
    if _can_store(options):
        path = os.path.join(folder, f"{_setting(decoded.program)[:32]}.summaries")
        with suppress(OSError):
            _make_room(folder, path)
            log = log_at(path)
            with suppress(OSError):
                os.utime(path)
            decoded.notes_readers = True
            return Store(decoded, log, InputsAndCode(decoded, effects), _LEAST_CACHED_STEPS)
    return None


def _setting(program: Program) -> str:
    """What any call may depend on."""
    module, options = program.module, program.options
    chosen = {name: value for name, value in options._asdict().items() if name not in RESOURCES}
    del chosen["precision"], chosen["overridden"]  # their stages store nothing here
    chosen["analyses"] = sorted(options.analyses)
    variables = [
        (at.name, at.size, at.defined, at.thread_local) for at in module.globals if not at.constant
    ]
    asked = [at.name for at in module.symbols if not at.defined and at.name.startswith(_ASKED_FOR)]
    types = [at.name for at in module.globals if at.name.startswith("_ZT")]
    facts = (
        (
            module.triple,
            module.text.partition("target datalayout = ")[2].partition("\n")[0],
            module.wchar_size,
            module.uses_exceptions,
        ),
        (program.has_threads, program.has_long_jumps, program.frees, program.has_families),
        (program.adopts, program.has_cxx_models, program.has_symbolic_blocks),
        sorted(program.written_variables()) if " volatile " in module.text else [],
        (program.is_interruptible, [function.name for function in module.destructors]),
    )
    names = sorted(variables), sorted(asked + types)
    return digest_of(build(), sys.version, repr((chosen, facts, names, _seen_by_threads(program))))


def _seen_by_threads(program: Program) -> object:
    """A thread starts with its own variables, and it or a signal handler may call any function."""
    if not (program.has_threads or program.is_interruptible):
        return None
    own = [at for at in program.module.globals if at.thread_local]
    blocks = sorted([(at.name, hashed(pack_block(program.initial_block(at)))) for at in own])
    return blocks, sorted([function.name for function in address_taken(program.module)])


def _make_room(folder: str, own: str) -> None:
    """Removes the files that have gone unused the longest."""
    files: list[tuple[float, int, str]] = []
    for name in os.listdir(folder):
        path = os.path.join(folder, name)
        if _FILE.fullmatch(name) and path != own:
            with suppress(OSError):
                status = os.lstat(path)
                files.append((status.st_mtime, status.st_size, path))
    total = MOST_BYTES
    for _, size, path in sorted(files, reverse=True):
        total += size
        if total > _MOST_FOLDER_BYTES:
            with suppress(OSError):
                os.unlink(path)
