"""Remembers recent calls. A hit gives exactly what analysing the call again would."""

from __future__ import annotations

from typing import Final, final

from pikos.interproc.plan import Plan
from pikos.interproc.results import Results
from pikos.interproc.summary import Summary
from pikos.semantics.relational.handover import Fact
from pikos_domains.memory import lattice
from pikos_domains.memory.packing import fingerprint
from pikos_domains.memory.tree import Tree
from pikos_domains.scalar.values import Value

Setting = tuple[tuple[int, ...], tuple[Fact, ...]]  # the naming sites, and the relations passed

_CAPACITY: Final = 400_000  # blocks mentioned by one generation
_ENTRY_SIZE: Final = 12
_MOST_VARIANTS: Final = 24  # of one call, on different memories


def key_of(context: int, arguments: list[Value], facts: tuple[Fact, ...]) -> int:
    """`context` stays whole in the high bits; the arguments are only hashed."""
    hashed = hash(facts) % 0x3FFFFFFB if facts else 0  # of integers, so the same everywhere
    for argument in arguments:
        hashed = (hashed * 31 + (fingerprint(argument) & 0xFFFFFFFFFF)) % 0x3FFFFFFB
    return (context << 30) | hashed


@final
class Memo:
    """Two generations bound its size: what goes unused while the young one fills is dropped."""

    def __init__(self) -> None:
        self.young: dict[int, list[Summary]] = {}
        self.old: dict[int, list[Summary]] = {}
        self.size = 0

    def find(
        self,
        key: int,
        arguments: list[Value],
        setting: Setting,
        memory: Tree | None,
        blocked: int,
        plan: Plan,
        results: Results,
    ) -> Summary | None:
        found = _search(self.young.get(key), arguments, setting, memory, blocked, plan, results)
        if found is None and self.old:
            found = _search(self.old.get(key), arguments, setting, memory, blocked, plan, results)
            if found is not None:
                self.add(key, found)
        return found

    def add(self, key: int, summary: Summary) -> None:
        if self.size > _CAPACITY:
            self.old = self.young
            self.young = {}
            self.size = 0
        self.size += _size(summary)
        variants = self.young.get(key)
        if variants is None:
            self.young[key] = [summary]
            return
        variants.insert(0, summary)
        if len(variants) > _MOST_VARIANTS:
            self.size -= _size(variants.pop())


def _size(summary: Summary) -> int:
    return _ENTRY_SIZE + len(summary.touched) + 4 * len(summary.written)


def _search(
    variants: list[Summary] | None,
    arguments: list[Value],
    setting: Setting,
    memory: Tree | None,
    blocked: int,
    plan: Plan,
    results: Results,
) -> Summary | None:
    if variants is None:
        return None
    for index in range(len(variants)):
        summary = variants[index]
        if (
            summary.holds_for(memory)
            and equal_arguments(summary.arguments, arguments)
            and summary.sites == setting[0]
            and summary.facts == setting[1]
            and summary.holds_among(blocked)
            and summary.holds_under(plan, results)
        ):
            if index:
                variants.insert(0, variants.pop(index))
            return summary
    return None


def equal_arguments(left: list[Value], right: list[Value]) -> bool:
    for index in range(len(left)):
        if left[index].size != right[index].size or not lattice.equal(left[index], right[index]):
            return False
    return True
