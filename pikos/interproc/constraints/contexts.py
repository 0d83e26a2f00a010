"""The calling contexts, which are found on demand.

As in the paper, a context is the part of the arguments that is no interval: their constants, and
what they point to. Calls that agree on it share an entry. A function gets only so many contexts of
each precision, which ends any recursion.
"""

from __future__ import annotations

from typing import Final, final

from pikos.interproc.constraints.unknowns import AFTER, BEFORE, unknown
from pikos.order.nesting import NONE
from pikos.semantics.code import Code
from pikos_domains.memory.lattice import targets_of
from pikos_domains.scalar.values import Interval, Pointer, Value

Parts = tuple[tuple[int, ...], ...]  # one for each argument
Key = tuple[int, tuple[int, ...], Parts]  # a function's number, the sites that name its blocks

_MOST_WITH_CONSTANTS: Final = 8
_MOST_WITH_TARGETS: Final = 24


@final
class Context:
    def __init__(self, number: int, key: Key, code: Code, guides: Guides) -> None:
        self.number = number
        self.key = key
        self.sites = key[1]
        self.code = code
        self.guides = guides
        self.guided: set[int] = set()  # the nodes that have demanded those before them
        # They only grow: a result must have every block that an earlier one claimed to write.
        self.touched: set[int] = set()
        self.written: set[int] = set()

    def demand_for(self, node: int) -> int:
        """The unknown through which a solver should find this node."""
        return unknown(BEFORE if self.code.schedule.heads[node] else AFTER, self.number, node)


@final
class Guides:
    """What each node demands first, so that the keys rise along the WTO, and are highest at heads.

    A solver that merely searched backwards would enter a loop by its exit, and miss the code that
    never returns.
    """

    def __init__(self, code: Code) -> None:
        schedule = code.schedule
        self.first: list[list[int]] = [[] for _ in code.nodes]
        last_member: dict[int, int] = {}
        for node in schedule.order:
            head = schedule.parent[node]
            if head in last_member:
                self.first[node].append(last_member[head])
            last_member[head] = node
        self.last = last_member.pop(NONE)
        for head, member in last_member.items():
            self.first[head].append(member)


@final
class Contexts:
    def __init__(self, by_arguments: bool) -> None:
        self.by_arguments = by_arguments
        self.all: list[Context] = []
        self._by_key: dict[Key, Context] = {}
        self._counts: dict[int, int] = {}
        self._guides: dict[int, Guides] = {}

    def of_call(
        self, function: int, code: Code, sites: tuple[int, ...], arguments: list[Value]
    ) -> Context:
        """The same call always gets the same context."""
        count = self._counts.get(function, 0)
        for most in (_MOST_WITH_CONSTANTS, _MOST_WITH_TARGETS) if self.by_arguments else ():
            parts = tuple([_part(value, most == _MOST_WITH_CONSTANTS) for value in arguments])
            if count < most or (function, sites, parts) in self._by_key:
                return self._find((function, sites, parts), code)
        return self._find((function, sites[-1:], ()), code)

    def _find(self, key: Key, code: Code) -> Context:
        context = self._by_key.get(key)
        if context is None:
            function = key[0]
            if function not in self._guides:
                self._guides[function] = Guides(code)
            context = Context(len(self.all), key, code, self._guides[function])
            self._by_key[key] = context
            self._counts[function] = self._counts.get(function, 0) + 1
            self.all.append(context)
        return context


def _part(value: Value, with_constants: bool) -> tuple[int, ...]:
    if isinstance(value, Interval):
        return (value.low,) if with_constants and value.stride == 0 else ()
    if isinstance(value, Pointer):
        return (int(value.number is not None) + int(value.wild), *value.targets)
    return targets_of(value)
