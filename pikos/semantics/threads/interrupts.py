"""Interrupt handlers, as threads that keep each other out by priority and by masking."""

from __future__ import annotations

from fnmatch import fnmatchcase
from typing import Final, final

from pikos.options import priority_of
from pikos.semantics.threads import locks
from pikos.semantics.threads.thread_ids import HANDLER, own_threads
from pikos_domains.memory.names import LIBRARY, THREAD, make_name
from pikos_frontend.ir import Function
from pikos_frontend.module import Module

# Unknown code may unmask, so this is of the kind of lock that it releases.
MASKED: Final = locks.lock_at(make_name(THREAD, 0, 11), 0) + locks.EXCLUSIVE
# A handler holds it during each run, and the code that it has interrupted waits for it.
RUNNING: Final = locks.lock_at(make_name(LIBRARY, 0, 1), 0) + locks.EXCLUSIVE
_CONTEXT: Final = 10
_UNMASKABLE: Final = ("nmi", "hardfault", "hard_fault")


def matching(pattern: str, module: Module) -> list[Function]:
    return [
        function
        for function in module.functions
        if fnmatchcase(function.name, pattern) or fnmatchcase(module.source_name(function), pattern)
    ]


@final
class Handlers:
    """By thread id. Of several patterns that match, the last gives the priority."""

    def __init__(
        self, patterns: tuple[str, ...], entry_points: tuple[str, ...], module: Module
    ) -> None:
        self.functions: dict[int, Function] = {}
        self._priorities: dict[int, int] = {}
        self.word_size = (
            1 if module.triple.startswith("avr") else module.pointer_size
        )  # of one access
        for pattern in patterns:
            name, priority = priority_of(pattern)
            for function in matching(name, module):
                is_start = (
                    function.name in entry_points or function.name == "Reset_Handler"
                ) and function.name != name
                if function.defined and not is_start:
                    thread = make_name(THREAD, function.first_site, _CONTEXT)
                    self.functions[thread], self._priorities[thread] = function, priority

    def is_handler(self, thread_ids: tuple[int, ...]) -> bool:
        return any(at in self.functions or at == HANDLER for at in own_threads(thread_ids))

    def _range(self, thread_ids: tuple[int, ...]) -> list[int]:
        """The priorities that it may have. A coarse pass does not tell the handlers apart."""
        threads = own_threads(thread_ids)
        if HANDLER in threads:
            return list(self._priorities.values())
        return [self._priorities.get(at, -1) for at in threads]

    def outranks(self, thread_ids: tuple[int, ...], other: tuple[int, ...]) -> bool:
        """Whether it may interrupt the other."""
        return bool(other) and max(self._range(thread_ids)) > min(self._range(other))

    def is_maskable(self, thread_ids: tuple[int, ...]) -> bool:
        threads = own_threads(thread_ids)
        known = [self.functions[at] for at in self.functions if at in threads or HANDLER in threads]
        return not any(word in at.name.lower() for at in known for word in _UNMASKABLE)

    def guards(
        self, writer: tuple[int, ...], reader: tuple[int, ...], held: tuple[int, ...]
    ) -> tuple[int, ...]:
        """The locks by which the reader keeps a write out, which was made under `held`."""
        kept = [lock for lock in held if lock not in (MASKED, RUNNING)]
        if not writer or not reader:
            return tuple(kept)
        if all(at in self.functions for at in own_threads(writer)) and self.is_maskable(writer):
            kept.append(MASKED)
        if not self.outranks(writer, reader):
            kept.append(RUNNING)
        return tuple(sorted(kept))
