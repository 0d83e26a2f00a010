"""What each activation may read, write and free with all that it calls, from a finished pass."""

from __future__ import annotations

from typing import Final, final

from pikos.order.components import strong_components
from pikos.pointsto.activations import Footprint
from pikos.pointsto.objects import FOREIGN, Context
from pikos.pointsto.values import bits_in
from pikos.pointsto.world import Pass

_ELSEWHERE: Final = 1 << FOREIGN
_MOST_TRACKED: Final = 512  # globals, and locals of one function: a write copies the store


@final
class Share:
    """The tracked objects that a call needs, and those that it may change."""

    def __init__(self, passed: int, changed: int, returned: int) -> None:
        self.passed = frozenset(bits_in(passed))
        self.changed = frozenset(bits_in(changed))
        self.returned = frozenset(bits_in(returned))  # without its own locals


NO_SHARE: Final = Share(0, 0, 0)


@final
class Footprints:
    def __init__(self, run: Pass) -> None:
        self.run = run
        self.whole = [Footprint() for _ in run.activations]
        self.background = Footprint()  # of all that the library or unknown code calls back
        self._reentered = 0  # the locals of recursive functions
        self._activations = {(each.function.index, each.context): each for each in run.activations}
        successors = [sorted(each.callees | each.callbacks) for each in run.activations]
        for component in strong_components(successors):
            self._summarise(component, successors)
        for activation in run.activations:
            for number in activation.callbacks:
                self.background.absorb(self.whole[number])
        for number in [0, *run.launched]:
            self.background.absorb(self.whole[number])

    def _summarise(self, component: list[int], successors: list[list[int]]) -> None:
        whole = Footprint()
        escaped = self.run.memory.escaped & ~self.run.world.objects.read_only
        for number in component:
            activation = self.run.activations[number]
            whole.absorb(activation.own)
            if activation.writes_wildly:
                whole.writes |= escaped
            if activation.frees_wildly:
                whole.frees |= escaped | _ELSEWHERE
            for callee in successors[number]:
                whole.absorb(self.whole[callee])
            if len(component) > 1 or number in successors[number]:
                self._reentered |= activation.locals
        for number in component:
            self.whole[number] = whole

    def trackable(self) -> int:
        """The variables that exist once, and that only their own thread of control writes."""
        objects = self.run.world.objects
        used = Footprint()
        for activation in self.run.activations:
            used.absorb(activation.own)
        candidates = used.reads & used.writes & ~(self.background.writes | self._reentered)
        variables = [at for at in bits_in(candidates) if objects.variable(at) is not None]
        groups = [variables, *[bits_in(each.locals & candidates) for each in self.run.activations]]
        tracked = 0
        for group in groups:
            ranked = sorted([(objects.all[at].index, at) for at in group])
            for _, number in ranked[:_MOST_TRACKED]:
                if objects.all[number].is_single:
                    tracked |= 1 << number
        return tracked

    def share(self, function: int, context: Context, tracked: int) -> Share:
        activation = self._activations[function, context]
        whole = self.whole[activation.number]
        changed = whole.writes & tracked
        outer = tracked & ~activation.locals
        return Share((whole.reads | changed) & outer, changed, changed & outer)
