"""The machine that runs one basic block on one abstract state, and what it leaves behind."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from mypy_extensions import mypyc_attr

from pikos.checks import uva
from pikos.checks.alarms import Alarm, Inspector
from pikos.checks.events import Event
from pikos.checks.findings import Findings
from pikos.semantics.coercion import to_integer
from pikos.semantics.detached import Detached
from pikos.semantics.program import Program
from pikos_domains.discovery import with_moving_variables
from pikos_domains.forms import Forms
from pikos_domains.memory import lattice
from pikos_domains.scalar.values import Interval, Pointer, Real, Value
from pikos_domains.state import State, join_states
from pikos_domains.workspace import Footprint
from pikos_frontend.ir import VOID, Function, Type

if TYPE_CHECKING:
    from pikos.semantics.pre_analysis import PreAnalysis

# The ways to leave a call.
RETURN: Final = 0
THROW: Final = 1  # with the address of the exception
LONG_JUMP: Final = 2  # with 16 bytes: the site of the `setjmp`, then its second result

IN_MEMBER: Final = 1 << 32  # shifted by a position, in `proved_buffers`
NO_CUT: Final = 1 << 40
UNKNOWN_CODE: Final = Function(-1, "unknown code", True, Type(VOID, 0, 0), [])

_MOST_UNSETTLED_WORK: Final = 10_000
_NO_FORMS: Final = Forms()


@final
class CallSite:
    """A call site's view of its callee."""

    def __init__(self, result: Type, arguments: list[Type]) -> None:
        self.result = result
        self.arguments = arguments
        self.subjects = [""] * len(arguments)  # their source names
        self.rooms: list[int] = []  # the bytes left in the member or row that each names, or 0
        self.by_value: dict[int, int] = {}
        self.splits = False  # the caller keeps outcomes with different results apart
        self.may_unwind = True
        self.forwards = False  # the variable arguments are unknown, and have escaped
        self.slots: list[int] = []  # of the arguments, where the caller keeps relations
        self.result_slot = -1


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Outcome:
    """One way in which a call or a function ends."""

    def __init__(self, how: int, value: Value, state: State) -> None:
        self.how = how
        self.value = value
        self.state = state


@final
class Request:
    """A call within a recursion or a constraint system. The registers are its arguments."""

    def __init__(self, function: Function, site: int, state: State) -> None:
        self.function = function
        self.site = site
        self.state = state
        self.context = -1  # its number, in a constraint system


@final
class CalleeExit:
    """The invariants after a call, which spare the checking phase from analysing it again."""

    def __init__(self, machine: Machine, value: Value | None, first_outcome: int) -> None:
        self.value = value
        self.state = None if value is None else machine.snapshot()
        self.others = [(at.how, at.value, at.state) for at in machine.outcomes[first_outcome:]]
        self.alarms = tuple(machine.alarms[_first_at_site(machine) :])  # of passing the arguments
        self.forms = None if machine.relations is None else machine.forms.saved()
        # The start of a thread or a signal handler gives it a footprint of its own, and reads that.
        self.footprint: Footprint | None = None
        if machine.footprint is not machine.frame.footprint:
            self.footprint = Footprint()
            self.footprint.absorb(machine.footprint)

    def apply(self, machine: Machine) -> Value | None:
        if self.state is not None:
            machine.restore(self.state)
        if self.forms is not None:
            machine.forms.go_back_to(self.forms)
        if self.footprint is not None:
            machine.footprint.absorb(self.footprint)
        machine.outcomes.extend([Outcome(how, value, state) for how, value, state in self.others])
        machine.alarms[_first_at_site(machine) :] = list(self.alarms)
        return self.value


def _first_at_site(machine: Machine) -> int:
    index = len(machine.alarms)
    while index > machine.path_start and machine.alarms[index - 1].site == machine.site:
        index -= 1
    return index


@final
class Invariants:
    """What `--memory keep` holds of one node: PRE, POST and the exits of its callees."""

    def __init__(
        self, node: int, pre: State, post: list[State | None], exits: list[CalleeExit] | None
    ) -> None:
        self.node = node
        self.pre = pre
        self.post = post
        self.exits = exits


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class BlockResult:
    """What one run of a block found. It counts only if the block's input turns out to be final."""

    def __init__(self, alarms: list[Alarm], events: list[Event]) -> None:
        self.alarms = alarms
        self.events = events
        self.spans: list[int] = []  # the first and the last site of each path
        self.sites: list[int] = []
        self.callees: list[Findings] = []
        self.exits: list[Outcome] = []  # of the function
        self.requests: list[Request] = []
        self.guesses: tuple[int, ...] = ()  # the sites of calls that may never be made
        self.cycle = 0  # the functions of a newly found recursion, as bits; it voids the result
        self.pre: State | None = None  # for the digest
        self.invariants: Invariants | None = None  # with `--memory keep`, unless it ran elsewhere
        self.open_from = NO_CUT  # if it is cut short, the sites from here on may have more to say

    def is_plain(self, like: BlockResult) -> bool:
        """Whether it records only one path, which ends where that of `like` does."""
        return (
            len(self.spans) == 2
            and self.spans[1] == like.spans[1]
            and not (self.alarms or self.sites or self.exits or self.requests or self.cycle)
            and not self.events
            and self.pre is None
            and self.invariants is None
        )


class Frame:
    """The activation that a machine runs in."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.footprint = Footprint()
        self.heap_context = 0  # for the names of the blocks that it allocates
        self.detached: Detached | None = None  # under `--preset paper`

    def charge(self, steps: int) -> None:
        """Count work against the budget for inlining."""
        raise NotImplementedError

    def new_heap_context(self) -> int:
        """For a block whose site has one already. Any name is sound."""
        return self.heap_context

    def meets_unknown_code(self) -> bool:
        """Whether the callbacks of unknown code are merged, as calls of `UNKNOWN_CODE`."""
        raise NotImplementedError

    def pre_analysis(self) -> PreAnalysis | None:
        raise NotImplementedError

    def call(
        self,
        machine: Machine,
        callees: list[Function],
        arguments: list[Value],
        call_site: CallSite,
    ) -> Value | None:
        """Call any one of these functions.

        The machine is left in one returning outcome, whose value is returned. All the others go to
        `machine.outcomes`. With None, the machine's own state is meaningless.
        """
        raise NotImplementedError


@final
class Machine(Inspector):
    def __init__(self, frame: Frame, state: State) -> None:
        program = frame.program
        super().__init__(state, frame.footprint, program)
        self.frame = frame
        self.program = program
        self.block_result = BlockResult(self.alarms, self.events)
        self.outcomes: list[Outcome] = []  # of the running call
        self.forks: list[State] = []  # run the rest of the block on these too
        self.outputs: list[State | None] = []
        self.keeps_paths = False
        self.branches: list[tuple[int, State]] = []  # with that, each state of each output
        self.room = 0  # for forks that no test of the block asks for
        self.forms = _NO_FORMS if state.relations is None else Forms()
        self.borrower = self.forms
        self.proved_buffers = 0  # for the next `Invocation`
        self.is_cut_in_call = False
        self.callee_exits: list[CalleeExit] | None = None  # of the block, with `--memory keep`

    def start_result(self) -> None:
        self.alarms = []
        self.events = []
        self.path_start = 0
        self.block_result = BlockResult(self.alarms, self.events)

    def settle_work(self) -> None:
        """In a long block, which may else run far past the budget of a stage."""
        if self.keeps_paths and self.work > _MOST_UNSETTLED_WORK:
            self.frame.charge(self.work)
            self.work = 0

    def may_fork(self, count: int) -> bool:
        """Takes the room for them, if there is enough."""
        if count > self.room:
            return False
        self.room -= count
        return True

    def leave_open(self, site: int) -> None:
        self.block_result.open_from = min(self.block_result.open_from, site)

    def cut_in_call(self, settled: Findings) -> None:
        """A stop has reached the running call, whose callee had found this much."""
        self.is_cut_in_call = True
        self.block_result.sites.append(self.site)
        self.block_result.callees.append(settled)

    def integer(self, value: Value, subject: str) -> Interval:
        """An operand that the instruction computes with."""
        if isinstance(value, Interval) and not value.undefined:
            return value
        return to_integer(self, uva.check_initialised(self, value, subject), _bits(value))

    def pointer(self, value: Value, subject: str) -> Pointer:
        if isinstance(value, Pointer) and not value.undefined:
            return value
        return lattice.as_pointer(uva.check_initialised(self, value, subject))

    def real(self, value: Value, subject: str) -> Real:
        if isinstance(value, Real) and not value.undefined:
            return value
        return lattice.as_real(uva.check_initialised(self, value, subject))

    def leave(self, how: int, value: Value) -> None:
        """The running call may end like this, in the present state."""
        self.outcomes.append(Outcome(how, value, self.snapshot()))

    def merge_returns(self, value: Value | None, first: int) -> Value | None:
        """Join the returning outcomes from `first` on into the machine and its result `value`."""
        outcomes = self.outcomes
        if len(outcomes) == first:
            return value
        state = None if value is None else self.state()
        others: list[Outcome] = []
        for outcome in outcomes[first:]:
            if outcome.how != RETURN:
                others.append(outcome)
            elif state is None or value is None:
                state, value = outcome.state, outcome.value
            else:
                other = outcome.state
                if self.keeps_paths:
                    state, other = with_moving_variables(state, other)
                state = join_states(state, other)
                value = lattice.join(value, outcome.value)
        outcomes[first:] = others
        if state is not None:
            self.restore(state)
        return value


def _bits(value: Value) -> int:
    return value.bits if isinstance(value, Interval) else 8 * value.size


class Operation:
    def __init__(self, site: int) -> None:
        self.site = site

    def run(self, machine: Machine) -> bool:
        """False if no run gets past it."""
        raise NotImplementedError
