"""The unknowns of the system, and their values."""

from __future__ import annotations

from typing import Final, final

from pikos_domains.memory.blocks import Block
from pikos_domains.memory.tree import Tree
from pikos_domains.state import NOTHING_DEMOTED, State, join_states, state_includes

# An unknown is an integer that packs one of these kinds, a context or a name, and a node.
PROCESS: Final = 0  # runs the entry points
VARIABLE: Final = 1  # gets the writes to a global, by side effect
ENTRY: Final = 2  # gets the arguments and the memory of the calls, by side effect
BEFORE: Final = 3  # a node
AFTER: Final = 4
RESULT: Final = 5

NO_NAMES: Final[frozenset[int]] = frozenset()

_KIND_BITS: Final = 3
_NODE_BITS: Final = 26


def unknown(kind: int, owner: int, node: int = 0) -> int:
    return (((owner << _NODE_BITS) | node) << _KIND_BITS) | kind


def kind_of_unknown(x: int) -> int:
    return x & ((1 << _KIND_BITS) - 1)


def node_of(x: int) -> int:
    return (x >> _KIND_BITS) & ((1 << _NODE_BITS) - 1)


def owner_of(x: int) -> int:
    return x >> (_KIND_BITS + _NODE_BITS)


@final
class States:
    """Immutable. Most unknowns have one state, with the key 0.

    After a node there is one for each successor, and one under `~exit_key` for each way out of the
    function. A result has one under each `exit_key`. These two also list the blocks that were used.
    """

    def __init__(
        self,
        by_key: dict[int, State],
        touched: frozenset[int] = NO_NAMES,
        written: frozenset[int] = NO_NAMES,
    ) -> None:
        self.by_key = by_key
        self.touched = touched
        self.written = written

    def __repr__(self) -> str:
        return f"States({sorted(self.by_key)})"

    def only(self) -> State:
        return self.by_key[0]

    def block(self) -> Block:
        """Of a variable."""
        memory = self.only().memory
        assert memory is not None and memory.block is not None
        return memory.block

    def includes(self, other: States) -> bool:
        for key, state in other.by_key.items():
            own = self.by_key.get(key)
            if own is not state and (own is None or not state_includes(own, state)):
                return False
        return other.touched <= self.touched and other.written <= self.written

    def join(self, other: States) -> States:
        joined = dict(self.by_key)
        for key, state in other.by_key.items():
            add_state(joined, key, state)
        return self.united(other, joined)

    def united(self, other: States, by_key: dict[int, State]) -> States:
        return States(by_key, self.touched | other.touched, self.written | other.written)


def add_state(by_key: dict[int, State], key: int, state: State) -> None:
    before = by_key.get(key)
    by_key[key] = state if before is None or before is state else join_states(before, state)


def just(state: State) -> States:
    return States({0: state})


def holding(name: int, block: Block) -> States:
    return just(State([], Tree(name, 0, None, None, block), NOTHING_DEMOTED))
