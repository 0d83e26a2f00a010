"""The inputs that a call passes to the table, with those of its callees.

They travel with its findings, so only those of final states count. Most never become final, so they
are joined only when they are asked for, and always in the order of their sites.
"""

from __future__ import annotations

from typing import Any, final

from pikos.checks.findings import Contributions, Findings
from pikos.interproc.decoded import Decoded
from pikos.interproc.known_blocks import KnownBlocks
from pikos.interproc.plan import Key
from pikos_domains.memory.tree import Tree, differing_keys, find, update
from pikos_domains.state import State, join_states
from pikos_domains.transport import pack_state, unpack_state


@final
class Contribution:
    def __init__(self, state: State, chain: tuple[int, ...]) -> None:
        self.state = state  # its registers are the arguments
        self.chain = chain  # the sites that lead to the first such call


@final
class Joined(Contributions):
    def __init__(self, by_key: dict[Key, Contribution]) -> None:
        self.by_key = by_key


@final
class _Nested(Contributions):
    def __init__(self, calls: list[tuple[int, Contributions]]) -> None:
        self.calls = calls
        self.by_key: dict[Key, Contribution] | None = None


@final
class _Moved(Contributions):
    """Of a call on `old`, for one on `new`. The two differ only in blocks that it passed on."""

    def __init__(self, inner: Contributions, old: Tree | None, new: Tree | None) -> None:
        self.inner = inner
        self.old = old
        self.new = new


def of_calls(sites: list[int], callees: list[Findings]) -> Contributions | None:
    calls: list[tuple[int, Contributions]] = []
    for index in range(len(callees)):
        contributions = callees[index].contributions
        if contributions is not None:
            calls.append((sites[index], contributions))
    return _Nested(calls) if calls else None


def moved(findings: Findings, old: Tree | None, new: Tree | None) -> Findings:
    if findings.contributions is None or old is new:
        return findings
    copy = findings.copy()
    copy.has_errors = findings.has_errors
    copy.contributions = _Moved(findings.contributions, old, new)
    return copy


def joined(contributions: Contributions | None) -> dict[Key, Contribution]:
    if isinstance(contributions, Joined):
        return contributions.by_key
    if isinstance(contributions, _Moved):
        return _move(joined(contributions.inner), contributions.old, contributions.new)
    if not isinstance(contributions, _Nested):
        return {}
    if contributions.by_key is None:
        by_key: dict[Key, Contribution] = {}
        for site, inner in contributions.calls:
            for key, new in joined(inner).items():
                old = by_key.get(key)
                if old is None:
                    by_key[key] = Contribution(new.state, (site, *new.chain))
                else:
                    old.state = join_states(old.state, new.state)
        contributions.by_key, contributions.calls = by_key, []
    return contributions.by_key


def _move(
    by_key: dict[Key, Contribution], old: Tree | None, new: Tree | None
) -> dict[Key, Contribution]:
    changes = [(name, find(new, name)) for name in differing_keys(old, new)]
    result: dict[Key, Contribution] = {}
    for key, contribution in by_key.items():
        state = contribution.state
        memory = state.memory
        for name, block in changes:
            memory = update(memory, name, block)
        state = State(state.registers, memory, state.demoted, state.relations)
        result[key] = Contribution(state, contribution.chain)
    return result


def pack_key(key: Key, decoded: Decoded) -> Key:
    return decoded.lasting_numbers[key[0]], key[1], key[2]


def unpack_key(data: Key, decoded: Decoded) -> Key:
    return decoded.numbers[data[0]], data[1], data[2]


def pack_contributions(
    contributions: Contributions | None,
    base: Tree | None,
    decoded: Decoded,
    known: KnownBlocks | None,
) -> object:
    """Each state is a difference from the one before."""
    packed: list[object] = []
    for key, contribution in joined(contributions).items():
        state = contribution.state
        data = pack_state(state, base) if known is None else known.pack_state(state, base)
        packed.append((pack_key(key, decoded), contribution.chain, data))
        base = contribution.state.memory
    return packed


def unpack_contributions(
    data: Any, base: Tree | None, decoded: Decoded, known: KnownBlocks | None
) -> Contributions | None:
    by_key: dict[Key, Contribution] = {}
    for key, chain, packed in data:
        top = decoded.program.numeric
        state = (
            unpack_state(packed, base, top) if known is None else known.unpack_state(packed, base)
        )
        by_key[unpack_key(key, decoded)] = Contribution(state, chain)
        base = state.memory
    return Joined(by_key) if by_key else None
