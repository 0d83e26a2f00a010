"""Which calls a pass over the program merges."""

from __future__ import annotations

from typing import Final, final

# An entry of the table: a function's number; the caller's threads and locks; and the blocks that
# it is given to initialise.
Key = tuple[int, tuple[int, ...], tuple[int, ...]]

PLAN_NUMBERS: Final = 65_521  # a prime


@final
class Plan:
    """Sets of functions are masks, as in the call graph. Three bits follow the functions'."""

    def __init__(self, function_count: int, merged: int, has_coarse_threads: bool) -> None:
        self.unknown_code = function_count  # stands for all its callbacks
        # A call that has "called" these depends on the pre-analysis, or on the whole call graph.
        self.points_to = 2 << function_count
        self.irregular = 4 << function_count | 1 << function_count
        self.merged = merged
        self.number = merged % PLAN_NUMBERS  # mostly tells it from the other plans of a run
        self.uses_table = merged >> function_count & 1 != 0
        self.has_coarse_threads = has_coarse_threads

    def merges(self, number: int) -> bool:
        return self.uses_table and self.merged >> number & 1 != 0
