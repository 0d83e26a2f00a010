"""Keeps a thread's view of shared memory in step with the interference, and records its own.

Variables are shared while threads may run. A stack or heap block is shared once it is *published*,
which is when shared memory or a new thread gets its address. A thread's view of a shared block
always includes what the others may write, but for the writes that its locks keep out.

Each thread demotes its blocks by itself, so addresses cross between threads under *foreign* names.
Such a name stands for every block of that site, with everything that it ever holds.
"""

from __future__ import annotations

from hashlib import blake2b
from typing import Final, final

from pikos.checks import race
from pikos.checks.alarms import NO_BLOCK, Inspector
from pikos.checks.events import PackedEvent, unpack_event
from pikos.semantics import storage
from pikos.semantics.threads import events, locks
from pikos.semantics.threads.events import as_payload, record
from pikos.semantics.threads.interference import Interference, Pressure, Write, overlaid
from pikos.semantics.threads.interrupts import Handlers
from pikos.semantics.threads.thread_ids import ALONE, MAIN, own_threads, thread_ids_of
from pikos_domains.access import may_be_elsewhere
from pikos_domains.escape import add_to_list, escape_blocks
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import (
    CONTESTED,
    LIVE,
    MAYBE_FREED,
    PRIVATE,
    PUBLISHED,
    SHARED,
    UNPUBLISHED,
    Block,
)
from pikos_domains.memory.names import (
    ESCAPED,
    FOREIGN,
    FUNCTION,
    GLOBAL,
    HEAP,
    LIBRARY,
    OLD,
    THREAD,
    age_of,
    common_name,
    dead_name,
    is_allocated,
    kind_of,
    make_name,
    old_name,
    recent_name,
)
from pikos_domains.memory.packing import pack
from pikos_domains.relations.overwrites import WHOLE
from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import UNBOUNDED, Interval, Pointer, Value
from pikos_domains.transport import pack_block
from pikos_domains.workspace import Workspace

PASS: Final = make_name(THREAD, 0, 5)  # has a hash of the interference, for the memo


def translated(value: Value) -> Value:
    for target in lattice.targets_of(value):
        if common_name(target) != target:
            value = lattice.retarget(value, target, (common_name(target),))
    return value


def piece_of(block: Block, start: int, end: int) -> bytes:
    return as_payload(
        (pack(translated(contents.copy(block.contents, start, end - start))), block.hints)
    )


def own_names(name: int) -> list[int]:
    """What a thread's own state calls the blocks of a common name."""
    return [recent_name(name), old_name(name)] if age_of(name) == FOREIGN else [name]


def _may_race(name: int) -> bool:
    if kind_of(name) == LIBRARY:
        return not storage.is_internal(name)
    return kind_of(name) == GLOBAL or is_allocated(name)


def _is_device(space: Inspector, number: Interval) -> bool:
    low, high = intervals.unsigned_min(number), intervals.unsigned_max(number)
    return low == high or any(
        first <= low and high <= last for first, last in space.settings.hardware
    )


@final
class Sharing:
    def __init__(
        self, frees: bool, thread_locals: set[int], is_coarse: bool, handlers: Handlers
    ) -> None:
        self.frees = frees
        self.handlers = handlers
        self.thread_locals = thread_locals
        self.is_coarse = is_coarse  # all that threads share holds any value, so one pass will do
        self.interferences: list[list[PackedEvent]] = []  # by pass, for a spawned worker
        self.fingerprint = 0  # of those
        self._interference = Interference(frees, handlers)

    def forget(self, is_coarse: bool) -> None:
        self.is_coarse = is_coarse
        self.interferences = []
        self.fingerprint = 0
        self._interference = Interference(self.frees, self.handlers)

    def learn(self, events_of_pass: list[PackedEvent]) -> bool:
        self.interferences.append(events_of_pass)
        data = as_payload((self.fingerprint, events_of_pass))
        self.fingerprint = int.from_bytes(blake2b(data, digest_size=16).digest(), "big")
        return self._interference.learn([unpack_event(packed) for packed in events_of_pass])

    def interference(self, space: Workspace | None) -> Interference:
        if space is not None:
            space.block(PASS)
        return self._interference

    def follows(self, space: Workspace) -> bool:
        """Not while the initial memory is made, which happens outside any thread."""
        return not self.is_coarse and isinstance(space, Inspector)

    def is_shared(self, space: Workspace, name: int, block: Block) -> bool:
        if block.sharing & PUBLISHED:
            return True
        return (
            kind_of(name) == GLOBAL
            and name not in self.thread_locals
            and thread_ids_of(space) != ALONE
        )

    def held(self, space: Workspace) -> tuple[int, ...]:
        """The locks that every thread means the same by."""
        held = locks.held(space)
        if not held:
            return held
        known = self.interference(space)
        return tuple([lock for lock in held if known.is_single(locks.block_of(lock))])

    def handed_over(self, space: Workspace, value: Value) -> Value:
        """For others, a thread's own variables may have ended with it. Those of `main` last."""
        for target in lattice.targets_of(value):
            if target in self.thread_locals and own_threads(thread_ids_of(space)) != [MAIN]:
                value = lattice.retarget(value, target, (target, dead_name(target)))
        return value

    def _hand_over(self, space: Workspace, name: int, block: Block, start: int, end: int) -> Block:
        """The thread's own view changes too, because the threads that it starts inherit it."""
        if self.thread_locals.isdisjoint(lattice.targets_of(block.contents)):
            return block
        piece = self.handed_over(space, contents.copy(block.contents, start, end - start))
        block = block.copy()
        block.contents = contents.write(block.contents, start, piece)
        space.adjust(name, block)
        return block

    def after_write(self, space: Inspector, name: int, block: Block, start: int, end: int) -> None:
        """`block` is the block after the write, which a foreign name has not kept."""
        if block.exposure != PRIVATE:
            self.after_escape(space, [name])
        end = min(end, block.most)
        if block.exposure != PRIVATE or start >= end or not self.is_shared(space, name, block):
            return
        block = self._hand_over(space, name, block, start, end)
        written = contents.copy(block.contents, start, end - start)
        self.publish(space, list(lattice.targets_of(written)))
        is_foreign = age_of(name) == FOREIGN
        held = locks.held(space)
        numbers = (start, end, int(is_foreign))
        piece = piece_of(block, start, end)
        record(space, events.WRITE, common_name(name), thread_ids_of(space), numbers, held, piece)
        self.interfere(space, name, start, end)
        if is_foreign and held:  # its locks do not keep a thread's own write from its own blocks
            pressure = Pressure([Write(start, translated(written), ())], False, False)
            for own in own_names(name):
                self._press(space, own, pressure, start, end)

    def after_refinement(
        self, space: Inspector, name: int, block: Block, start: int, end: int
    ) -> None:
        if block.exposure != PRIVATE:
            self.after_escape(space, [name])
        if block.sharing & CONTESTED:
            self.interfere(space, name, start, end)

    def after_put(self, space: Inspector, name: int, block: Block) -> None:
        if kind_of(name) == THREAD or not self.is_shared(space, name, block):
            return
        if age_of(name) == OLD:
            record(space, events.PLURAL, common_name(name))
        if block.freed != LIVE:
            if (
                kind_of(name) != HEAP
            ):  # which `before_free` records, since demotion puts it back too
                self.note_end(space, name)
        elif age_of(name) != OLD:
            self.after_write(space, name, block, 0, block.most)
        self.interfere(space, name, 0, UNBOUNDED)

    def before_free(self, space: Inspector, pointer: Pointer) -> None:
        for name in pointer.targets:
            block = space.block(name) if kind_of(name) == HEAP else None
            if block is not None and block.sharing & PUBLISHED:
                self.note_end(space, name)

    def note_end(self, space: Inspector, name: int) -> None:
        is_foreign = int(age_of(name) == FOREIGN)
        record(space, events.FREE, common_name(name), thread_ids_of(space), (is_foreign,))

    def after_escape(self, space: Inspector, names: list[int]) -> None:
        """What unknown code or a wild pointer of one thread may write is lost to them all."""
        is_alone = thread_ids_of(space) == ALONE
        exposed: list[int] = []
        for name in names:
            if kind_of(name) == FUNCTION and not is_alone:
                record(space, events.ESCAPE, name)
            block = space.block(name)
            if block is None or (is_alone and not block.sharing & PUBLISHED):
                continue
            if self.is_shared(space, name, block):
                record(space, events.VOLATILE, common_name(name))
            if block.sure_exposure != SHARED and age_of(name) != FOREIGN:
                exposed.append(name)
        if exposed:
            escape_blocks(space, tuple(exposed), SHARED)

    def publish(self, space: Inspector, pending: list[int], to_one: bool = False) -> None:
        """Other threads, or just a new one, can now reach these blocks and all they point to."""
        spread = set() if to_one else set(pending)
        seen: set[int] = set()
        while pending:
            name = pending.pop()
            if name in seen:
                continue
            seen.add(name)
            if name in self.thread_locals:  # its name means another block in each thread
                record(space, events.VOLATILE, name)
                escape_blocks(space, (name,), SHARED)
            if not (is_allocated(name) or kind_of(name) == LIBRARY):
                continue
            block = None if age_of(name) == FOREIGN else space.block(name)
            if block is None or block.many or block.sharing & PUBLISHED or age_of(name) == OLD:
                spread.add(name)
            if block is None or not block.sharing & UNPUBLISHED:
                continue
            pending += lattice.targets_of(block.contents)
            block = self._hand_over(space, name, block, 0, block.most).copy()
            block.sharing = block.sharing & CONTESTED | PUBLISHED
            space.adjust(name, block)
            if is_allocated(name):
                self._record_publication(space, name, block)
            if block.exposure != PRIVATE:
                self.after_escape(space, [name])
            if not to_one:  # else the new thread would inherit what only its creator has to fear
                self.interfere(space, name, 0, UNBOUNDED)
        for name in sorted({common_name(name) for name in spread if is_allocated(name)}):
            record(space, events.SPREAD, name)

    def _record_publication(self, space: Inspector, name: int, block: Block) -> None:
        seen = block.copy()
        seen.contents = contents.as_aggregate(translated(block.contents))
        seen.many = True
        seen.holders = ()
        seen.sharing = PUBLISHED | CONTESTED
        common = common_name(name)
        record(
            space,
            events.PUBLISH,
            common,
            thread_ids_of(space),
            payload=as_payload(pack_block(seen)),
        )
        if age_of(name) == OLD:
            record(space, events.PLURAL, common)

    def interfere(self, space: Workspace, name: int, start: int, end: int) -> None:
        """Bring this part of a shared block up to what the other threads may do."""
        if age_of(name) != FOREIGN:
            pressure = (
                self.interference(space).pressures(thread_ids_of(space)).get(common_name(name))
            )
            if pressure is not None:
                self._press(space, name, pressure, start, end)

    def interfere_everywhere(self, space: Workspace, only_guarded: bool = False) -> None:
        known = self.interference(space)
        if known.functions and not only_guarded:
            add_to_list(space, ESCAPED, tuple(sorted(known.functions)))
        for common, pressure in known.pressures(thread_ids_of(space)).items():
            for name in own_names(common) if pressure.is_guarded or not only_guarded else []:
                self._press(space, name, pressure, 0, UNBOUNDED)

    def release_escaped_locks(self, space: Workspace) -> None:
        """Unknown code may unlock what it was given. A detached function may leave a section."""
        for lock in locks.held(space):
            name = locks.block_of(lock)
            blocks = [space.block(at) for at in {name, *own_names(name)}]
            if kind_of(name) == THREAD or any(
                block is not None and block.exposure != PRIVATE for block in blocks
            ):
                locks.release(space, lock)
                self.interfere_everywhere(space, only_guarded=True)

    def _press(self, space: Workspace, name: int, pressure: Pressure, start: int, end: int) -> None:
        block = space.block(name)
        if block is None or (is_allocated(name) and not block.sharing & PUBLISHED):
            return
        if pressure.is_volatile and block.sure_exposure != SHARED:
            escape_blocks(space, (name,), SHARED)
            block = space.block(name) or block
        held = self.held(space) if pressure.is_guarded else ()
        for write in pressure.writes if block.exposure != SHARED else []:
            if write.start < end and start < write.end and not locks.exclude(held, write.held):
                block = overlaid(block, write)
        block = block.copy()
        block.sharing |= CONTESTED | (PUBLISHED if kind_of(name) == LIBRARY else 0)
        if pressure.may_end and block.freed == LIVE:
            block.freed = MAYBE_FREED
        space.overwrite(name, 0, WHOLE)
        space.adjust(name, block)

    def note_access(self, space: Inspector, pointer: Pointer, size: int, writing: bool) -> None:
        flags = (race.WRITES if writing else 0) | (race.ATOMIC if space.is_atomic else 0)
        flags |= race.UPDATE if space.is_update else 0
        thread_ids = thread_ids_of(space)
        offset = pointer.offset
        place = (intervals.signed_min(offset), intervals.signed_max(offset), offset.stride, size)
        for name in pointer.targets:
            block = space.block(name) if _may_race(name) else None
            if block is None or (thread_ids == ALONE and block.exposure != SHARED):
                continue
            nature = race.ESCAPED if block.exposure != PRIVATE else 0
            is_common = kind_of(name) == LIBRARY or (nature != 0 and self._may_share(name))
            if is_common or self.is_shared(space, name, block):
                nature |= race.NAMED
            if nature:
                numbers = (*place, flags | nature)
                record(
                    space, events.ACCESS, common_name(name), thread_ids, numbers, locks.held(space)
                )
        number = pointer.number
        if (
            self.handlers.functions
            and number is not None
            and pointer.wild
            and not pointer.targets
            and _is_device(space, number)
        ):
            address = (
                intervals.unsigned_min(number),
                intervals.unsigned_max(number),
                number.stride,
                size,
            )
            record(
                space,
                events.ACCESS,
                NO_BLOCK,
                thread_ids,
                (*address, flags | race.NAMED),
                locks.held(space),
            )
        elif may_be_elsewhere(pointer):
            numbers = (*place, flags | race.ESCAPED | race.WILD)
            record(space, events.ACCESS, NO_BLOCK, thread_ids, numbers, locks.held(space))

    def note_relaxed_store(self, space: Inspector, pointer: Pointer, value: Value) -> None:
        """It does not order the writes that filled the blocks it publishes, so it redoes them."""
        holders = [(name, space.block(name)) for name in pointer.targets]
        if not may_be_elsewhere(pointer) and not any(
            block is not None and (block.exposure != PRIVATE or self.is_shared(space, name, block))
            for name, block in holders
        ):
            return
        pending = list(lattice.targets_of(value))
        seen: set[int] = set()
        while pending:
            name = pending.pop()
            block = space.block(name) if is_allocated(name) and name not in seen else None
            seen.add(name)
            if block is not None and block.sharing & UNPUBLISHED:
                pending += lattice.targets_of(block.contents)
                flags = race.WRITES | race.NAMED | race.ESCAPED
                numbers, held = (0, 0, 0, block.most, flags), locks.held(space)
                record(space, events.ACCESS, common_name(name), thread_ids_of(space), numbers, held)

    def _may_share(self, name: int) -> bool:
        """Whether an escaped block of this name may be the same in two threads."""
        return self.is_coarse or kind_of(name) == GLOBAL
