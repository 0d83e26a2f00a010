"""What the table knows of how a merged call ends, beyond what `pointsto/mod_ref.py` can tell.

Callers use a result before the callee is analysed, so it starts as a guess. The table is solved
when each guess includes what the analysis of the callee finds.
"""

from __future__ import annotations

import marshal
from hashlib import blake2b
from typing import Any, Final, final

from pikos.interproc.plan import Key
from pikos_domains.memory.blocks import Block, block_includes, join_blocks, widen_blocks
from pikos_domains.memory.tree import WIDEN
from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.state import State, join_states, state_includes, widen_states
from pikos_domains.transport import (
    WITHOUT_REFERENCES,
    pack_block,
    pack_state,
    unpack_block,
    unpack_state,
)

PARTITIONS: Final = 16  # of each way to exit

# What a call may do to a block, a lock or a thread.
USES: Final = 0  # a block of the library
SHARES: Final = 1  # with a signal handler or a thread that is not followed
PUBLISHES: Final = 2
RELEASES: Final = 3
STARTS: Final = 4


@final
class Exit:
    """One way to end. The register is the result. None stands for any contents of a block."""

    def __init__(self, state: State, blocks: dict[int, Block | None]) -> None:
        self.state = state
        self.blocks = blocks  # a caller may ask for no others

    def includes(self, other: Exit) -> bool:
        for name, smaller in other.blocks.items():
            larger = self.blocks.get(name)
            if larger is not None and (smaller is None or not block_includes(larger, smaller)):
                return False
        return state_includes(self.state, other.state)

    def widen(self, other: Exit) -> Exit:
        blocks = self.blocks.copy()
        for name, new in other.blocks.items():
            old = blocks.get(name)
            if old is not None and (new is None or not block_includes(old, new)):
                blocks[name] = None
        state = widen_states(self.state, join_states(self.state, other.state), [[]], WIDEN)
        return Exit(state, blocks)


@final
class Result:
    """Immutable."""

    def __init__(
        self,
        exits: dict[int, Exit] | None,
        overlays: dict[int, Block],
        deeds: frozenset[tuple[int, int]],
    ) -> None:
        self.exits = exits  # None if it may end in any way
        # What the library's blocks may hold, and the uninitialised bytes that it copies to others.
        self.overlays = overlays
        self.deeds = deeds
        self._digest = b""

    def includes(self, other: Result) -> bool:
        for name, smaller in other.overlays.items():
            larger = self.overlays.get(name)
            if larger is None or not block_includes(larger, smaller):
                return False
        return other.deeds <= self.deeds and self._includes_exits(other)

    def _includes_exits(self, other: Result) -> bool:
        if self.exits is None or other.exits is None:
            return self.exits is None
        return all(self._includes_exit(key, exit) for key, exit in other.exits.items())

    def _includes_exit(self, key: int, exit: Exit) -> bool:
        for own_key, own in ({} if self.exits is None else self.exits).items():
            if own_key // PARTITIONS == key // PARTITIONS and own.includes(exit):
                return True
        return False

    def widen(self, other: Result) -> Result:
        exits = None if self.exits is None or other.exits is None else self.exits.copy()
        if exits is not None and other.exits is not None:
            for key, exit in other.exits.items():
                if not self._includes_exit(key, exit):
                    exits[key] = exits[key].widen(exit) if key in exits else exit
            exits = {key: exits[key] for key in sorted(exits)}
        overlays = self.overlays.copy()
        for name, new in other.overlays.items():
            old = overlays.get(name)
            overlays[name] = new if old is None else widen_blocks(old, join_blocks(old, new), False)
        return Result(exits, overlays, self.deeds | other.deeds)

    def pack(self) -> object:
        exits = None
        if self.exits is not None:
            exits = [
                (key, pack_state(exit.state, None), _pack_blocks(exit.blocks))
                for key, exit in self.exits.items()
            ]
        return exits, _pack_blocks(dict(self.overlays)), sorted(self.deeds)

    def digest(self) -> bytes:
        if not self._digest:
            data: Any = self.pack()
            self._digest = blake2b(marshal.dumps(data, WITHOUT_REFERENCES), digest_size=16).digest()
        return self._digest


NOTHING_KNOWN: Final = Result(None, {}, frozenset())


def _pack_blocks(blocks: dict[int, Block | None]) -> object:
    return [(name, pack_block(blocks[name])) for name in sorted(blocks)]


def unpack_result(data: Any, top: NumericDomain | None) -> Result:
    exits = None
    if data[0] is not None:
        exits = {
            key: Exit(unpack_state(state, None, top), {at: unpack_block(it) for at, it in blocks})
            for key, state, blocks in data[0]
        }
    overlays: dict[int, Block] = {}
    for name, packed in data[1]:
        block = unpack_block(packed)
        assert block is not None
        overlays[name] = block
    return Result(exits, overlays, frozenset(data[2]))


@final
class Results:
    """Every process has a copy, which changes only between rounds."""

    def __init__(self) -> None:
        self.log: list[tuple[Key, Result]] = []  # so that a copy can catch up
        self._known: dict[Key, Result] = {}

    def of(self, key: Key) -> Result:
        found = self._known.get(key) or self._known.get(guess_for(key[0], key[2]))
        return found or self._known.get(guess_for(key[0], None)) or NOTHING_KNOWN

    def set(self, key: Key, result: Result) -> None:
        self._known[key] = result
        self.log.append((key, result))

    def pack_since(self, start: int) -> object:
        return start, [(key, result.pack()) for key, result in self.log[start:]]

    def catch_up(self, data: Any, top: NumericDomain | None) -> None:
        start, news = data
        for key, packed in news[len(self.log) - start :]:
            self.set(key, unpack_result(packed, top))


def guess_for(number: int, uninitialised: tuple[int, ...] | None) -> Key:
    """Where an earlier pass leaves its guess for new keys: in any thread, and given any blocks."""
    return number, (-1,), (-1,) if uninitialised is None else uninitialised
