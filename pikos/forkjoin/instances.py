"""Reaching definitions, live variables, available expressions and strong copy constants.

All take a graph whose basic edges are labelled with an `Action` or None. Each call has its own
copy of the variables in `local`, and the others are shared.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import Any, Final

from pikos.forkjoin.actions import Action, Bits, Fact, Facts, action_of
from pikos.forkjoin.graph import Edge, FlowGraph, Procedure
from pikos.forkjoin.systems import solve, solve_local
from pikos.forkjoin.transfer import BITS, Transfer

INITIAL: Final = "initial"  # the definition that a variable starts with
CLOBBERED: Final = "clobbered"  # stands for all the steps that clobber it

_ANY: Final = object()  # not a constant
_SET: Final = object()  # the only case of a subject


class _Scopes:
    """The cases of the shared subjects, and of each frame's own, in the order of their mention."""

    def __init__(self, graph: FlowGraph, is_local: Callable[[Any], bool]) -> None:
        self.graph = graph
        self._is_local = is_local
        self._shared: dict[Any, dict[Any, None]] = {}
        self._own: dict[Procedure, dict[Any, dict[Any, None]]] = {
            procedure.frame: {} for procedure in graph.procedures
        }
        self._has_locals: dict[frozenset[Any], bool] = {}
        self._seen: set[tuple[Procedure | None, frozenset[Any], Any]] = set()

    def frame(self, point: int) -> Procedure:
        return self.graph.owners[point].frame

    def mention(self, point: int, subjects: frozenset[Any], case: Any) -> None:
        """A large set that recurs is looked at once."""
        if not subjects:
            return
        if subjects not in self._has_locals:
            self._has_locals[subjects] = any(map(self._is_local, subjects))
        frame = self.frame(point)
        key = (frame if self._has_locals[subjects] else None, subjects, case)
        if key not in self._seen:
            self._seen.add(key)
            for subject in sorted(subjects, key=repr) if len(subjects) > 1 else subjects:
                scope = self._own[frame] if self._is_local(subject) else self._shared
                scope.setdefault(subject, {})[case] = None

    def mention_variables(self, case: Any) -> None:
        for edge in self.graph.edges:
            if edge.label is not None:
                action = action_of(edge)
                for variables in (*_read(action), *_written(action)):
                    self.mention(edge.source, variables, case)

    def numbered(self) -> tuple[Bits, dict[Procedure, Bits]]:
        def number(scope: dict[Any, dict[Any, None]]) -> Bits:
            return Bits({subject: list(cases) for subject, cases in scope.items()})

        return number(self._shared), {frame: number(own) for frame, own in self._own.items()}

    def solve(
        self,
        transfer: Callable[[Bits, Edge, Action], Transfer[int]],
        start: Callable[[Bits, bool], int],
        meaning: Callable[[list[Any]], Fact | None],
        backward: bool = False,
    ) -> Facts[Fact]:
        shared, frames = self.numbered()

        def of(bits: Bits, edge: Edge) -> Transfer[int]:
            return BITS.identity if edge.label is None else transfer(bits, edge, action_of(edge))

        graph = self.graph
        values = solve(
            graph, BITS, lambda edge: of(shared, edge), start(shared, True), backward=backward
        )
        own = solve_local(
            graph,
            BITS,
            lambda edge: of(frames[self.frame(edge.source)], edge),
            lambda frame: start(frames[frame], False),
            backward=backward,
        )
        return Facts(graph, shared, values, frames, own.value, meaning)


def _read(action: Action) -> list[frozenset[Any]]:
    return [action.reads, *(expression.variables for expression in action.computes)]


def _written(action: Action) -> list[frozenset[Any]]:
    return [action.writes, action.may_write, action.clobbers]


def _union(masks: Iterable[int]) -> int:
    union = 0
    for mask in masks:
        union |= mask
    return union


def _last_writes(
    scopes: _Scopes, case_of: Callable[[Edge, Action], Any], clobbered: Any
) -> Callable[[Bits, Edge, Action], Transfer[int]]:
    """Each write makes one case of its variables possible, and a certain write the only one."""
    for edge in scopes.graph.edges:
        if edge.label is not None:
            action = action_of(edge)
            scopes.mention(edge.source, action.writes, case_of(edge, action))
            scopes.mention(edge.source, action.may_write, case_of(edge, action))
            scopes.mention(edge.source, action.clobbers, clobbered)

    def transfer(bits: Bits, edge: Edge, action: Action) -> Transfer[int]:
        case = case_of(edge, action)
        written = bits.of(action.writes, case) | bits.of(action.may_write, case)
        return Transfer(~bits.of(action.writes), written | bits.of(action.clobbers, clobbered))

    return transfer


def reaching_definitions(
    graph: FlowGraph, *, local: Collection[Any] = ()
) -> Facts[tuple[Edge | str, ...]]:
    """For each variable, the steps that may have written it last, or `INITIAL` or `CLOBBERED`."""
    scopes = _Scopes(graph, frozenset(local).__contains__)
    scopes.mention_variables(INITIAL)
    transfer = _last_writes(scopes, lambda edge, _: edge, CLOBBERED)
    return scopes.solve(transfer, lambda bits, _: bits.of(frozenset(bits.cases), INITIAL), tuple)


def copy_constants(
    graph: FlowGraph, *, local: Collection[Any] = (), initial: Mapping[Any, Hashable] | None = None
) -> Facts[Hashable]:
    """The variables whose last write is certainly of one constant, or that are still `initial`.

    The flat lattice of constants is not distributive. The sets of constants are, and tell the same.
    """
    scopes = _Scopes(graph, frozenset(local).__contains__)
    scopes.mention_variables(_ANY)
    known = {name: value for name, value in (initial or {}).items() if value is not None}
    if not frozenset(local).isdisjoint(known):
        raise ValueError("only shared variables have initial values")
    for variable, value in known.items():
        scopes.mention(graph.main.entry, frozenset([variable]), value)
    transfer = _last_writes(
        scopes, lambda _, action: _ANY if action.constant is None else action.constant, _ANY
    )

    def start(bits: Bits, _: bool) -> int:
        return _union(bits.of(frozenset([each]), known.get(each, _ANY)) for each in bits.cases)

    return scopes.solve(
        transfer, start, lambda cases: cases[0] if len(cases) == 1 and cases != [_ANY] else None
    )


def live_variables(
    graph: FlowGraph, *, local: Collection[Any] = (), at_exit: Collection[Any] = ()
) -> Facts[bool]:
    """The variables that some thread may read before any certainly writes them.

    The shared variables in `at_exit` count as read when the main procedure ends.
    """
    scopes = _Scopes(graph, frozenset(local).__contains__)
    scopes.mention_variables(_SET)
    scopes.mention(graph.main.exit, frozenset(at_exit), _SET)

    def transfer(bits: Bits, _: Edge, action: Action) -> Transfer[int]:
        return Transfer(~bits.of(action.writes), _union(map(bits.of, _read(action))))

    return scopes.solve(
        transfer,
        lambda bits, is_shared: bits.of(frozenset(at_exit)) if is_shared else 0,
        lambda cases: True if cases else None,
        backward=True,
    )


class _Staleness:
    """A bit for each expression of a scope, which is set where it is not available."""

    def __init__(self, bits: Bits) -> None:
        self.bits = bits
        self.all = (1 << len(bits.cases)) - 1
        self.users: dict[Any, int] = {}
        for expression, number in bits.first.items():
            for variable in expression.variables:
                self.users[variable] = self.users.get(variable, 0) | 1 << number
        self._using: dict[frozenset[Any], int] = {}

    def using(self, variables: frozenset[Any]) -> int:
        if variables not in self._using:
            fewer = variables if len(variables) < len(self.users) else self.users.keys() & variables
            self._using[variables] = _union(self.users.get(each, 0) for each in fewer)
        return self._using[variables]

    def transfer(self, edge: Edge) -> Transfer[int]:
        action = action_of(edge)
        computed = self.bits.of(frozenset(action.computes))
        return Transfer(~computed, _union(map(self.using, _written(action))))


def available_expressions(graph: FlowGraph, *, local: Collection[Any] = ()) -> Facts[bool]:
    """The expressions that have certainly been computed since their variables were last written.

    One with a local variable belongs to a call, but other calls and threads may make it stale.
    """
    private = frozenset(local)
    scopes = _Scopes(graph, lambda expression: not private.isdisjoint(expression.variables))
    for edge in graph.edges:
        for expression in action_of(edge).computes:
            scopes.mention(edge.source, frozenset([expression]), _SET)
    shared, frames = scopes.numbered()
    common = _Staleness(shared)
    own = {frame: _Staleness(bits) for frame, bits in frames.items()}
    # Further bits tell the local phase which of its shared variables calls and threads write.
    watched = dict.fromkeys(v for each in own.values() for v in each.users if v not in private)
    for number, variable in enumerate(watched, len(shared.cases)):
        watched[variable] = number
        common.users[variable] = common.users.get(variable, 0) | 1 << number
    values = solve(graph, BITS, common.transfer, common.all)
    known: dict[tuple[Procedure, int], int] = {}

    def spoiled(frame: Procedure, written: int) -> int:
        if (frame, written) not in known:
            users = own[frame].users
            numbers = ((watched.get(variable), mask) for variable, mask in users.items())
            known[frame, written] = _union(
                mask for number, mask in numbers if number is not None and written >> number & 1
            )
        return known[frame, written]

    def transfer(edge: Edge) -> Transfer[int]:
        frame = scopes.frame(edge.source)
        if edge.is_basic:
            return own[frame].transfer(edge)
        foreign = [at for at in edge.returns if graph.owners[at].frame is graph.owners[at]]
        written = _union((values.effect(point) or BITS.identity).add for point in foreign)
        return Transfer(BITS.top, spoiled(frame, written))

    local_values = solve_local(graph, BITS, transfer, lambda frame: own[frame].all)

    def local_value(point: int) -> int:
        beside = spoiled(scopes.frame(point), values.interference(point) or 0)
        return (local_values.value(point) or 0) | beside

    return Facts(graph, shared, values, frames, local_value, lambda cases: None if cases else True)
