"""How a head's value moves from round to round, for every engine.

Widening and narrowing are localised (Amato, Scozzari, Seidl, Apinis and Vojdani, "Efficiently
intertwining widening and narrowing"): each entry into a component starts afresh from its outer
inputs, ascends until the head is stable, and then descends.

Nothing here needs monotonic transfer functions. The ascent only grows and ends by widening. After
it the head's value covers every concrete state, so do the inputs computed from it, and so does what
both include. The descent is bounded by a count.
"""

from __future__ import annotations

from typing import Generic, TypeVar

from pikos.fixpoint.equations import Equations

V = TypeVar("V")
H = TypeVar("H")


class Policy:
    """Join for `widening_delay` rounds, then widen on every `widening_period`-th round."""

    def __init__(
        self, widening_delay: int, widening_period: int, narrowing_iterations: int
    ) -> None:
        if widening_delay < 0 or narrowing_iterations < 0:
            raise ValueError("the widening delay and the narrowing iterations cannot be negative")
        if widening_period < 1:
            raise ValueError("the widening period must be at least 1")
        self.widening_delay = widening_delay
        self.widening_period = widening_period
        self.narrowing_iterations = narrowing_iterations

    def ascend(self, equations: Equations[V, H], head: int, old: V, new: V, ascents: int) -> V:
        """An upper bound of both, after the head has grown `ascents` times."""
        since_delay = ascents - self.widening_delay
        if since_delay < 0 or since_delay % self.widening_period != 0:
            return equations.join(old, new)
        return equations.widen(head, old, new, since_delay // self.widening_period)


class Iteration(Generic[V, H]):
    """One stay in a component, from entering it until it is stable."""

    def __init__(
        self, policy: Policy, equations: Equations[V, H], head: int, entry: V | None
    ) -> None:
        self.policy = policy
        self.head = head
        self.entry = entry  # the join of the outer inputs, which no round changes
        self.pre = None if entry is None else equations.anticipate(head, entry)
        self.ascents = 0
        self.narrowings = 0

    def is_exhausted(self) -> bool:
        """Whether the last round has run, so that the head's inputs need not be joined again."""
        if self.narrowings == 0:
            return False
        return self.pre is None or self.narrowings == self.policy.narrowing_iterations

    def advance(self, equations: Equations[V, H], new: V | None) -> bool:
        """Take the join of the head's inputs. True if `pre` changed and needs another round."""
        pre = self.pre
        if new is pre:
            return False
        if pre is None:  # only edges into the middle of the component have been taken so far
            self.pre = new
            return True
        if self.narrowings == 0 and new is not None and not equations.includes(pre, new):
            self.pre = self.policy.ascend(equations, self.head, pre, new, self.ascents)
            self.ascents += 1
            return True
        if self.policy.narrowing_iterations == 0:
            return False
        narrowed = None if new is None else equations.narrow(self.head, pre, new)
        if narrowed is not None and (narrowed is pre or equations.includes(narrowed, pre)):
            return False
        self.narrowings += 1
        self.pre = narrowed
        return True
