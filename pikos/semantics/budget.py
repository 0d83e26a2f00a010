"""Decides, in the same way on every schedule, whether inlining a program explodes.

The measure is the number of steps that inlining would take without the memo, which is a pure
function of the program. A process counts only distinct parts of it, so once its count exceeds the
budget the whole does too.
"""

from __future__ import annotations

from typing import Final, final

from pikos_frontend.module import Module

_LEAST_STEPS: Final = 10_000_000
_STEPS_PER_LINE: Final = 300


class InliningExplodesError(Exception):
    pass


def budget_for(module: Module) -> int:
    lines = sum([function.line_count for function in module.functions if function.defined])
    return max(_LEAST_STEPS, _STEPS_PER_LINE * lines)


@final
class Meter:
    def __init__(self, budget: int) -> None:
        self.budget = budget  # 0 for none
        self.steps = 0

    def add(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self.budget > 0:
            raise InliningExplodesError
