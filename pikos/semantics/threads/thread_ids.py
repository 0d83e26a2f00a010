"""Who is running, and which threads may run at the same time.

A thread's id is the call that starts it. A state lists the id of the thread that it belongs to,
and those that this thread has started and may not have joined.
"""

from __future__ import annotations

from typing import Final, final

from pikos_domains.escape import list_block, listed
from pikos_domains.memory.names import THREAD, index_of, make_name
from pikos_domains.workspace import Workspace

THREAD_IDS: Final = make_name(THREAD, 0, 1)  # the block that lists them
MAIN: Final = make_name(THREAD, 0, 2)
ANYONE: Final = make_name(THREAD, 0, 3)  # runs beside every thread, and beside itself
# A signal handler or the like: it may run in any thread, but has no rival while `main` is alone.
HANDLER: Final = make_name(THREAD, 0, 8)
STARTED: Final = make_name(THREAD, 0, 9)  # the block that lists the threads started so far
OWN: Final = 1  # added to the name of the state's own thread
ALONE: Final[tuple[int, ...]] = (MAIN + OWN,)


def thread_ids_of(space: Workspace) -> tuple[int, ...]:
    return listed(space, THREAD_IDS)


def set_thread_ids(space: Workspace, thread_ids: list[int]) -> None:
    space.block(THREAD_IDS)
    space.adjust(THREAD_IDS, list_block(tuple(sorted(set(thread_ids)))))


def own_threads(thread_ids: tuple[int, ...]) -> list[int]:
    """There are several where calling contexts are merged."""
    return [thread_id - OWN for thread_id in thread_ids if thread_id & OWN]


def started_threads(thread_ids: tuple[int, ...]) -> list[int]:
    return [thread_id for thread_id in thread_ids if not thread_id & OWN]


@final
class Family:
    """Built from each start: the new thread, and the thread ids of its creator just before."""

    def __init__(self, starts: set[tuple[int, tuple[int, ...]]], restarted: set[int]) -> None:
        self.children: dict[int, set[int]] = {}
        self._parents: dict[int, set[int]] = {}
        for thread, thread_ids in starts:
            for parent in own_threads(thread_ids):
                self.children.setdefault(parent, set()).add(thread)
                self._parents.setdefault(thread, set()).add(parent)
        self._beside: dict[int, set[int]] = {}
        for thread, thread_ids in starts:
            earlier = self._with_descendants(started_threads(thread_ids))
            for later in self._with_descendants([thread]) if earlier else set():
                self._beside.setdefault(later, set()).update(earlier)
                for other in earlier:
                    self._beside.setdefault(other, set()).add(later)
        self._repeated = {thread for thread, thread_ids in starts if thread in thread_ids}
        self._anywhere = self._with_descendants([ANYONE, *self.children.get(HANDLER, set())])
        adopted = [thread for thread, parents in self._parents.items() if len(parents) > 1]
        self._recurring = self._with_descendants([*restarted, *adopted, HANDLER])
        self._known: dict[tuple[tuple[int, ...], tuple[int, ...]], bool] = {}

    def _with_descendants(self, threads: list[int]) -> set[int]:
        found = set(threads)
        pending = list(threads)
        while pending:
            for child in self.children.get(pending.pop(), set()):
                if child not in found:
                    found.add(child)
                    pending.append(child)
        return found

    def is_plural(self, thread: int) -> bool:
        """Whether several of its instances may run at once."""
        if thread == HANDLER:
            return True
        return thread in self._anywhere or thread in self._beside.get(thread, set())

    def runs_once(self, thread: int) -> bool:
        return thread not in self._recurring and not self.is_plural(thread)

    def is_awaited(self, thread: int, thread_ids: tuple[int, ...]) -> bool:
        """Whether joining one instance leaves none of those that these ids list."""
        if thread not in thread_ids or thread in self._repeated:
            return False
        if not self.is_plural(thread):
            return True
        own = own_threads(thread_ids)
        return len(own) == 1 and self._parents.get(thread) == {own[0]}

    def is_sole_starter(self, thread: int, site: int) -> bool:
        """Whether all that this call starts is its own, and it has no other instance."""
        return not self.is_plural(thread) and all(
            parents == {thread}
            for child, parents in self._parents.items()
            if index_of(child) == site
        )

    def in_parallel(self, first: tuple[int, ...], second: tuple[int, ...]) -> bool:
        """Whether states with these ids may be those of two threads at one moment."""
        known = self._known.get((first, second))
        if known is None:
            known = self._known[first, second] = self._sees(first, second) or self._sees(
                second, first
            )
        return known

    def _sees(self, first: tuple[int, ...], second: tuple[int, ...]) -> bool:
        if HANDLER + OWN in first and second != ALONE:
            return True
        others = self._with_descendants(started_threads(first)) | self._anywhere
        for thread in own_threads(first):
            others |= self._beside.get(thread, set())
        return not others.isdisjoint(own_threads(second))
