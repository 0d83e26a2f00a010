"""The graph of where values come from, and the shortest way from each node to a cause."""

from __future__ import annotations

from typing import Final, final

from pikos.explain.routines import Routine
from pikos_frontend import ir

# What is asked of a value.
NULL: Final = 0  # why may it be null?
WILD: Final = 1  # why is its target unknown?
NUMBER: Final = 2  # why is its range, or its offset, so wide?
EXACT: Final = 3  # where was it computed? This is for errors.
UNSET: Final = 4  # why may it be uninitialised?
FRESH: Final = 5  # which object without an initial value does it point to?
ZEROED: Final = 6  # which block that starts as zeros does it point to?

# What happens to the value at a node.
COMPUTED: Final = 0
PARAMETER: Final = 1
PASSED: Final = 2
RESULT: Final = 3
RETURNED: Final = 4
STORED: Final = 5
MEMORY: Final = 6
CAUSE: Final = 7

# Weights. A step within a function has 1.
NEAR: Final = 6
FAR: Final = 40  # only if nothing likelier is in reach
LAST_RESORT: Final = 400
NO_WAY: Final = 1 << 40


@final
class Context:
    """The calls that led to a function. A value leaves it only by the call that entered it."""

    def __init__(self, caller: Context | None, site: int, descents: int) -> None:
        self.caller = caller  # None if any call may have led here
        self.site = site
        self.descents = descents  # how many of them were entered to find a result


@final
class Node:
    def __init__(
        self, role: int, weight: int, routine: Routine | None, instruction: ir.Instruction | None
    ) -> None:
        self.role = role
        self.weight = weight  # the less likely it explains an alarm, the more
        self.routine = routine
        self.instruction = instruction
        self.users: list[Node] = []
        self.operand: ir.Operand | None = None  # the value in question
        self.kind = ""  # of a cause
        self.text = ""  # of a cause; `{name}` stands for the operand
        self.symbol: ir.Symbol | None = None  # the variable or function that is the cause
        self.key = ""  # names its group, if its place does not
        self.distance = NO_WAY
        self.nearer: Node | None = None
        self.cause: Node | None = None

    def take(self, node: Node | None) -> None:
        if node is not None:
            node.users.append(self)


def find_causes(causes: list[Node]) -> None:
    """Dial's shortest paths, from all causes at once. Ties go to the node that was met first."""
    buckets: list[list[Node]] = []  # by distance
    for node in causes:
        node.distance, node.cause = node.weight, node
        _file(buckets, node)
    for bucket in buckets:
        for node in bucket:
            for user in node.users:
                if user.distance == NO_WAY:  # weights are on nodes, so the first way is shortest
                    user.distance = node.distance + user.weight
                    user.nearer, user.cause = node, node.cause
                    _file(buckets, user)


def _file(buckets: list[list[Node]], node: Node) -> None:
    while len(buckets) <= node.distance:
        buckets.append([])
    buckets[node.distance].append(node)


def way_back(start: Node) -> list[Node]:
    """From `start` to its cause."""
    way = [start]
    node = start.nearer
    while node is not None:
        way.append(node)
        node = node.nearer
    return way
