"""All that the passes so far have recorded of the threads. It only grows, and ends by widening."""

from __future__ import annotations

from typing import Final, final

from pikos.checks.events import Event
from pikos.semantics.threads import events, locks
from pikos.semantics.threads.interrupts import Handlers
from pikos.semantics.threads.thread_ids import (
    ANYONE,
    HANDLER,
    OWN,
    Family,
    own_threads,
    started_threads,
)
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import (
    MAYBE_FREED,
    SHARED,
    Block,
    add_hints,
    block_includes,
    forgotten,
    join_blocks,
    widen_blocks,
)
from pikos_domains.memory.names import HEAP, kind_of
from pikos_domains.memory.packing import unpack
from pikos_domains.scalar.values import Value
from pikos_domains.transport import unpack_block

_JOINS: Final = 2  # passes before widening
_HINTED_WIDENINGS: Final = 3
_LAST_PRECISE_PASS: Final = 8  # a block that still changes after it holds any value
_EVERYONE: Final[tuple[int, ...]] = ()  # the thread ids of a write through a foreign name


@final
class Write:
    """These bytes may be in a block from `start` on, written while these locks were held."""

    def __init__(self, start: int, value: Value, held: tuple[int, ...]) -> None:
        self.start = start
        self.end = start + value.size
        self.value = value
        self.held = held


@final
class Pressure:
    """What the other threads may do to one block."""

    def __init__(self, writes: list[Write], may_end: bool, is_volatile: bool) -> None:
        self.writes = writes
        self.may_end = may_end
        self.is_volatile = is_volatile
        self.is_guarded = any(write.held for write in writes)


@final
class _History:
    """Of one block, under the name that all threads know it by."""

    def __init__(self) -> None:
        self.writes: dict[tuple[int, int, tuple[int, ...], tuple[int, ...]], Value] = {}
        self.left: dict[tuple[int, int, int], Value | None] = {}  # by thread, start and end
        self.published: Block | None = None
        self.publishers: set[tuple[int, ...]] = set()
        self.freers: set[tuple[int, ...]] = set()
        self.hints: tuple[int, ...] = ()
        self.is_plural = False
        self.is_volatile = False
        self.is_spread = False

    def may_be_common(self, first: tuple[int, ...], second: tuple[int, ...]) -> bool:
        """Unless it is spread, each of its blocks is known to its maker and to one other thread."""
        if self.is_spread or self.is_volatile or not self.publishers:
            return True
        threads = own_threads(first + second)
        return any(thread in publisher for publisher in self.publishers for thread in threads)


@final
class Interference:
    def __init__(self, frees: bool, handlers: Handlers) -> None:
        self.handlers = handlers
        self.frees = frees
        self.passes = 0
        self.family = Family(set(), set())
        self.results: dict[int, Value] = {}
        self.orphans: dict[int, set[int]] = {}  # that each thread may leave running
        self.functions: set[int] = set()  # that have escaped
        self.has_blind_joins = False
        self._starts: set[tuple[int, tuple[int, ...]]] = set()
        self._restarted: set[int] = set()
        self._blocks: dict[int, _History] = {}
        self._pressures: dict[tuple[int, ...], dict[int, Pressure]] = {}
        self._foreign: dict[int, Block | None] = {}
        self._has_grown = False

    def learn(self, found: list[Event]) -> bool:
        """Takes the events of a pass, in a fixed order. True if they need another one."""
        self._has_grown = False
        by_block: dict[int, list[Event]] = {}
        wanted = list(self._blocks)
        for event in found:
            if event.kind == events.USED:
                wanted.append(event.name)
            elif events.WRITE <= event.kind <= events.LEAVE:
                by_block.setdefault(event.name, []).append(event)
            elif event.kind != events.ACCESS:
                wanted += self._learn_of_thread(event)
        while wanted:  # what no other thread can reach is of no concern
            name = wanted.pop()
            for event in by_block.pop(name, []):
                wanted += self._learn_of_block(self._blocks.setdefault(name, _History()), event)
        self._spread_further()
        self.passes += 1
        self.family = Family(self._starts, self._restarted)
        self._pressures = {}
        self._foreign = {}
        return self._has_grown

    def _spread_further(self) -> None:
        """Whoever can reach a block can reach those that it pointed to when it was published."""
        pending = [history for history in self._blocks.values() if history.is_spread]
        while pending:
            block = pending.pop().published
            for name in () if block is None else lattice.targets_of(block.contents):
                history = self._blocks.get(name)
                if history is not None and not history.is_spread:
                    history.is_spread = self._has_grown = True
                    pending.append(history)

    def _learn_of_thread(self, event: Event) -> list[int]:
        before = (len(self._starts), len(self.functions), self.has_blind_joins)
        reached: list[int] = []
        if event.kind == events.START:
            self._starts.add((event.name, event.thread_ids))
            if event.numbers[0] and event.name not in self._restarted:
                self._restarted.add(event.name)
                self._has_grown = True
        elif event.kind == events.ESCAPE:
            self.functions.add(event.name)
        elif event.kind == events.BLIND_JOIN:
            self.has_blind_joins = True
        else:
            orphans = self.orphans.setdefault(event.name, set())
            self._has_grown |= not orphans.issuperset(started_threads(event.thread_ids))
            orphans.update(started_threads(event.thread_ids))
            result = unpack(event.data())
            self.results[event.name] = self._grown(self.results.get(event.name), result, ())
            reached = list(lattice.targets_of(result))
        self._has_grown |= before != (len(self._starts), len(self.functions), self.has_blind_joins)
        return reached

    def _learn_of_block(self, history: _History, event: Event) -> list[int]:
        """Returns the blocks that the event's bytes point to."""
        had_grown, self._has_grown = self._has_grown, False
        before = (len(history.publishers), len(history.freers), history.is_plural)
        was_spread = history.is_spread
        value: Value | None = None
        if event.kind == events.VOLATILE:
            self._has_grown = not history.is_volatile
            history.is_volatile = True
        elif event.kind == events.PLURAL:
            history.is_plural = True
        elif event.kind == events.SPREAD:
            history.is_spread = True
        elif event.kind == events.FREE:
            history.freers.add(_EVERYONE if event.numbers[0] else event.thread_ids)
        elif event.kind == events.PUBLISH:
            history.publishers.add(tuple(own_threads(event.thread_ids)))
            value = self._publish(history, event)
        elif not history.is_volatile:
            value = self._write(history, event)
        if self._has_grown and self.passes > _LAST_PRECISE_PASS:
            history.is_volatile = True
        after = (len(history.publishers), len(history.freers), history.is_plural)
        self._has_grown |= had_grown or before != after or was_spread != history.is_spread
        return [] if value is None else list(lattice.targets_of(value))

    def _publish(self, history: _History, event: Event) -> Value:
        block = unpack_block(event.data())
        assert block is not None
        old = history.published
        if history.is_volatile:  # its size still matters
            block = forgotten(block)
        if old is None or not block_includes(old, block):
            self._has_grown = True
            if old is None or self.passes < _JOINS:
                history.published = block if old is None else join_blocks(old, block)
            else:
                history.published = widen_blocks(old, block, self._uses_hints())
        return block.contents

    def _write(self, history: _History, event: Event) -> Value | None:
        start, end = event.numbers[0], event.numbers[1]
        data = event.data()
        value = None if data is None else unpack(data[0])
        if value is not None:
            history.hints = add_hints(history.hints, data[1])
        if event.kind == events.WRITE:
            assert value is not None
            key = (start, end, _EVERYONE if event.numbers[2] else event.thread_ids, event.locks)
            history.writes[key] = self._grown(history.writes.get(key), value, history.hints)
            return value
        for thread in own_threads(event.thread_ids):
            place = (thread, start, end)
            old = history.left.get(place)
            if value is None or (old is None and place in history.left):
                self._has_grown |= old is not None
                history.left[place] = None
            else:
                history.left[place] = self._grown(old, value, history.hints)
        return value

    def _uses_hints(self) -> bool:
        return self.passes < _JOINS + _HINTED_WIDENINGS

    def _grown(self, old: Value | None, new: Value, hints: tuple[int, ...]) -> Value:
        if old is not None and lattice.includes(old, new):
            return old
        self._has_grown = True
        if old is None or self.passes < _JOINS:
            return new if old is None else lattice.join(old, new)
        return lattice.widen(old, new, list(hints) if self._uses_hints() else [])

    def is_single(self, name: int) -> bool:
        """Whether all threads mean the same block by this name of a stack or heap block."""
        history = self._blocks.get(name)
        if history is None:
            return True  # for now: another pass follows if another thread uses it
        threads = {thread for publisher in history.publishers for thread in publisher}
        if history.is_plural or len(threads) > 1:
            return False
        if kind_of(name) == HEAP:  # it outlasts the run of a thread, and the next makes another
            return all(map(self.family.runs_once, threads))
        return not any(map(self.family.is_plural, threads))

    def may_be_common(self, name: int, first: tuple[int, ...], second: tuple[int, ...]) -> bool:
        """Whether two threads with these ids may know one and the same block by this name."""
        history = self._blocks.get(name)
        return history is None or history.may_be_common(first, second)

    def may_change(self, name: int, start: int, end: int, thread: int, thread_id: int) -> bool:
        """Whether anyone may write these bytes of a variable while the thread has this id."""
        history = self._blocks.get(name)
        if history is None:
            return False
        ever = (thread + OWN, *sorted(self.family.children.get(thread, set())))
        return history.is_volatile or any(
            first < end
            and start < last
            and (thread_id in writer or self._meets(history, ever, writer))
            for first, last, writer, _ in history.writes
        )

    def has_stray_ends(self) -> bool:
        """Whether code that was analysed apart from its thread may end it."""
        return ANYONE in self.results or HANDLER in self.results

    def published_by(self, threads: list[int]) -> list[int]:
        return [
            name
            for name, history in sorted(self._blocks.items())
            if any(thread in publisher for publisher in history.publishers for thread in threads)
        ]

    def written_by(self, threads: list[int]) -> list[tuple[int, int, int]]:
        """Blocks, starts and ends."""
        found: set[tuple[int, int, int]] = set()
        for name, history in self._blocks.items():
            for start, end, thread_ids, _ in history.writes:
                if any(thread in threads for thread in own_threads(thread_ids)):
                    found.add((name, start, end))
        return sorted(found)

    def left_by(self, thread: int) -> list[tuple[int, Write]]:
        """What may be in the bytes that the thread wrote, when it is joined."""
        found: list[tuple[int, Write]] = []
        for name in sorted(self._blocks):
            left = self._blocks[name].left
            for place in sorted(left):
                value = left[place]
                if place[0] == thread and value is not None:
                    found.append((name, Write(place[1], value, ())))
        return found

    def pressures(self, thread_ids: tuple[int, ...]) -> dict[int, Pressure]:
        """On each block, for a state with these thread ids."""
        known = self._pressures.get(thread_ids)
        if known is None:
            known = self._pressures[thread_ids] = {}
            for name in sorted(self._blocks):
                pressure = self._pressure(self._blocks[name], thread_ids)
                if pressure.writes or pressure.may_end or pressure.is_volatile:
                    known[name] = pressure
        return known

    def _pressure(self, history: _History, thread_ids: tuple[int, ...]) -> Pressure:
        merged: dict[tuple[int, int, tuple[int, ...]], Value] = {}
        for key in [] if history.is_volatile else sorted(history.writes):
            start, end, writer, held = key
            if self._meets(history, thread_ids, writer):
                held = tuple([lock for lock in held if self._guards(lock)])
                if self.handlers.functions:
                    held = self.handlers.guards(writer, thread_ids, held)
                value, other = history.writes[key], merged.get((start, end, held))
                merged[start, end, held] = value if other is None else lattice.join(other, value)
        writes = [Write(key[0], value, key[2]) for key, value in merged.items()]
        writes.sort(key=lambda write: -write.value.size)  # a narrow one may land on a wide one
        may_end = any(self._meets(history, thread_ids, freer) for freer in history.freers)
        return Pressure(writes, may_end, history.is_volatile)

    def _guards(self, lock: int) -> bool:
        """Unknown code may release an escaped lock, even where it is only possibly held."""
        name = locks.block_of(lock)
        history = self._blocks.get(name)
        return history is None or (self.is_single(name) and not history.is_volatile)

    def _meets(
        self, history: _History, thread_ids: tuple[int, ...], other: tuple[int, ...]
    ) -> bool:
        if not other or not thread_ids:
            return True
        return self.family.in_parallel(thread_ids, other) and history.may_be_common(
            thread_ids, other
        )

    def foreign_block(self, name: int) -> Block | None:
        """A block that another thread may have made, at any time."""
        if name not in self._foreign:
            history = self._blocks.get(name)
            self._foreign[name] = None if history is None else self._whole(name, history)
        return self._foreign[name]

    def _whole(self, name: int, history: _History) -> Block | None:
        if history.published is None:
            return None
        block = history.published
        for write in self._pressure(history, _EVERYONE).writes:
            block = overlaid(block, write)
        block = forgotten(block) if history.is_volatile else block.copy()
        if history.is_volatile:
            block.exposure = block.sure_exposure = SHARED
        if history.freers or (history.is_volatile and self.frees and kind_of(name) == HEAP):
            block.freed = MAYBE_FREED
        return block


def overlaid(block: Block, write: Write) -> Block:
    """The block, whether or not the write has happened."""
    changed = block.copy()
    changed.contents = contents.write_range(
        block.contents, write.start, write.start, 0, write.value
    )
    if write.start <= block.zero_high and block.zero_low < write.end:
        changed.zero_low = changed.zero_high = -1
    return changed
