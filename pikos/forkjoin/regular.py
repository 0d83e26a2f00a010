"""Regular constraint systems over sets of trees, which are tree grammars (section 8)."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Final, NamedTuple

INCLUDES: Final = object()  # the symbol of a constraint `x ⊇ y`


class Tree(NamedTuple):
    symbol: Hashable
    children: tuple[Tree, ...] = ()


class Constraint(NamedTuple):
    """`variable ⊇ symbol(arguments)`."""

    variable: Hashable
    symbol: Hashable
    arguments: tuple[Hashable, ...]


class TreeSet:
    """A perhaps infinite set of trees: the value of `goal` in the constraints' least solution."""

    def __init__(self, constraints: Iterable[Constraint], goal: Hashable) -> None:
        self._constraints = list(dict.fromkeys(constraints))
        self._goal = goal
        self._by_symbol: dict[Hashable, list[Constraint]] = {}
        self._including: dict[Hashable, list[Hashable]] = {}
        for each in self._constraints:
            if each.symbol is INCLUDES:
                self._including.setdefault(each.arguments[0], []).append(each.variable)
            else:
                self._by_symbol.setdefault(each.symbol, []).append(each)

    def is_empty(self) -> bool:
        return self.example() is None

    def example(self) -> Tree | None:
        """A member, found in linear time, or None if there is none."""
        missing = [len(each.arguments) for each in self._constraints]
        users: dict[Hashable, list[int]] = {}
        for number, each in enumerate(self._constraints):
            for argument in each.arguments:
                users.setdefault(argument, []).append(number)
        found: dict[Hashable, Tree] = {}
        ready = [number for number, count in enumerate(missing) if not count]
        for number in ready:  # it grows
            variable, symbol, arguments = self._constraints[number]
            if variable not in found:
                children = tuple(found[argument] for argument in arguments)
                found[variable] = children[0] if symbol is INCLUDES else Tree(symbol, children)
                for user in users.get(variable, ()):
                    missing[user] -= 1
                    if not missing[user]:
                        ready.append(user)
        return found.get(self._goal)

    def __contains__(self, tree: Tree) -> bool:
        """Runs the constraints as an automaton from the leaves up, without recursion."""
        holders: dict[int, set[Hashable]] = {}  # by identity, since subtrees may be shared
        pending = [tree]
        while pending:
            node = pending[-1]
            unseen = [child for child in node.children if id(child) not in holders]
            if unseen:
                pending += unseen
                continue
            pending.pop()
            if id(node) not in holders:
                below = [holders[id(child)] for child in node.children]
                holders[id(node)] = self._holding(node.symbol, below)
        return self._goal in holders[id(tree)]

    def _holding(self, symbol: Hashable, below: list[set[Hashable]]) -> set[Hashable]:
        pending = [
            each.variable
            for each in self._by_symbol.get(symbol, ())
            if len(each.arguments) == len(below)
            and all(name in held for name, held in zip(each.arguments, below, strict=True))
        ]
        found: set[Hashable] = set()
        while pending:
            variable = pending.pop()
            if variable not in found:
                found.add(variable)
                pending += self._including.get(variable, ())
        return found
