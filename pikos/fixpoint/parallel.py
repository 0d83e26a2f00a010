"""The concurrent fixpoint algorithm on long-lived processes, at any depth of nested solves.

The algorithm is that of Kim, Venet and Thakur, "Deterministic Parallel Fixpoint Computation"
(POPL 2020); see `counters`. This module decides where its ready elements run.

Every process has this same engine and a stack of active solves. Between nodes it takes in finished
results and, if a peer is idle, hands out a region of its outermost solve that has one worth
sending. A process that must wait runs other ready work of its own, or else becomes idle and runs
what it is sent, on top of its stack. A solve thus waits only for work that began after it, which
rules out deadlock.
"""

from __future__ import annotations

import marshal
from time import perf_counter, sleep
from typing import TYPE_CHECKING, Any, Final, TypeVar

from pikos.fixpoint.costs import WORK_PER_SEND_COST, SendCost
from pikos.fixpoint.counters import CounterSolve
from pikos.fixpoint.deep_stack import checkpoint
from pikos.fixpoint.engine import Engine
from pikos.fixpoint.equations import Equations
from pikos.fixpoint.host import Host
from pikos.fixpoint.mailbox import NOBODY, Mailbox, PeersLostError
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.regions import Candidates, Region, estimate_cost
from pikos.fixpoint.schedule import Schedule
from pikos.fixpoint.tasks import (
    FAILURE,
    NO_TASK,
    TASK,
    Graphs,
    ReceivedTask,
    SentTask,
    decode_failure,
    encode_failure,
)

if TYPE_CHECKING:
    from pikos.fixpoint.workers import Workers

V = TypeVar("V")
H = TypeVar("H")

_SECONDS_BEFORE_WORKERS: Final = 0.2
_LEAST_FIRST_TASK: Final = 0.03  # seconds of work that justify starting the workers
_FIRST_TASK_SHARE: Final = 0.15  # of the time so far: a fork copies the heap, which grows with it
_AMPLE_FIRST_TASK: Final = 0.5
_LEAST_IDLENESS: Final = 0.25  # seconds before idle workers are ended
_LONG_TASK: Final = 0.05
_PAUSE_PER_SEARCH: Final = 50.0  # keeps fruitless searches for work to 2% of the time
_LONG_NODE: Final = 0.001  # seconds; worth a search first, as the next chance is far off
_MOST_HURRIED: Final = 16
_REPLACEMENTS: Final = 2  # how often lost workers are replaced before the root goes on alone
_NOT_RUNNING: Final = -1
_UNKNOWN: Final = -1.0


class _Frame:
    """An active solve, and what sharing it involves."""

    def __init__(self, solve: CounterSolve[Any, Any]) -> None:
        self.solve = solve
        self.outstanding = 0  # tasks that have not come back
        self.failure: Exception | None = None  # met elsewhere; raised when the solve resumes
        self.running = _NOT_RUNNING
        self.running_since = 0.0
        self.ready_cost = _UNKNOWN  # spares searching a solve that has not moved


class ParallelEngine(Engine):
    """Gives the results of `SequentialEngine`, using up to `jobs` processes.

    `eager` starts the workers with the first solve and hands out work whatever it costs. Without
    `path_based`, a task is a single node.
    """

    def __init__(
        self,
        policy: Policy,
        keep: bool,
        jobs: int,
        host: Host,
        eager: bool = False,
        start_method: str | None = None,
        path_based: bool = True,
    ) -> None:
        if jobs < 1:
            raise ValueError("jobs must be at least 1")
        super().__init__()
        self.policy = policy
        self.keep = keep
        self.jobs = jobs
        self.host = host
        self.eager = eager
        self.start_method = start_method
        self.path_based = path_based
        self.worker_losses = 0  # times that the workers died or could not start

        self._workers: Workers | None = None  # only in the root
        self._mailbox: Mailbox | None = None
        self._may_start = True
        self._born = perf_counter()
        self._workers_since = 0.0
        self._workers_used = 0.0  # when their latest result came
        self._next_search = self._born + (0.0 if eager else _SECONDS_BEFORE_WORKERS)
        self._stack: list[_Frame] = []
        self._sent: dict[int, tuple[_Frame, SentTask]] = {}
        self._tickets = 0
        self._idle_seconds = 0.0
        # Estimates run high for memoised work, so each task that did not pay raises the bar.
        self._least_task = 0.0
        self._hurried = 0  # nodes in a row
        self._graphs = Graphs()
        self._sending = SendCost()  # over all graphs, for those that have sent nothing yet

    def solve(self, schedule: Schedule, equations: Equations[V, H], start: V) -> None:
        solve = CounterSolve(schedule, equations, self.policy, self.keep)
        solve.begin(start)
        if self.jobs == 1:
            while solve.ready:
                solve.execute(solve.ready.pop())
        else:
            self._finish(_Frame(solve))
        if self.keep:
            solve.store.check_all()

    def give_up_core(self) -> bool:
        if self.jobs == 1 or self._workers is not None:  # they end by themselves if of no use
            return False
        self.jobs -= 1
        self._may_start &= self.jobs > 1
        return True

    def restart(self) -> None:
        self._dismiss_workers()

    def close(self) -> None:
        self._may_start = False
        self._dismiss_workers()

    def serve(self, mailbox: Mailbox) -> None:
        """Be a worker, until the process is ended."""
        self._mailbox = mailbox
        self._next_search = 0.0
        self.host.attach(self)
        while True:
            self._idle(mailbox)

    def _finish(self, frame: _Frame) -> None:
        self._stack.append(frame)
        try:
            while frame.failure is None and (frame.solve.ready or frame.outstanding):
                if not frame.solve.ready:
                    self._wait()
                elif self._may_hurry(frame.solve):
                    frame.ready_cost = _UNKNOWN
                    frame.solve.execute(frame.solve.ready.pop())
                    frame.ready_cost = _UNKNOWN
                else:
                    self._step(frame)
            if frame.failure is not None:
                raise frame.failure
        except BaseException as failure:
            frame.failure = None
            self._sent = {key: sent for key, sent in self._sent.items() if sent[0] is not frame}
            if len(self._stack) == 1 or not isinstance(failure, Exception):
                self._dismiss_workers()
            raise
        finally:
            self._stack.pop()

    def _may_hurry(self, solve: CounterSolve[Any, Any]) -> bool:
        """Timing a brief node, and seeing to the peers before it, would add a tenth to its cost."""
        node = solve.plan.head_of[solve.ready[-1]]
        if self.eager or self._hurried >= _MOST_HURRIED or not solve.plan.costs.is_brief(node):
            self._hurried = 0
            return False
        self._hurried += 1
        return True

    def _step(self, frame: _Frame) -> None:
        solve = frame.solve
        element = solve.ready.pop()
        interrupted = frame.running  # an outer solve may step while one of its nodes waits
        interrupted_since = frame.running_since
        frame.running = element
        frame.running_since = perf_counter()
        frame.ready_cost = _UNKNOWN
        if self._attend(frame):
            frame.running_since = perf_counter()
        began = frame.running_since
        if solve.execute(element):
            solve.plan.costs.record(solve.store.equations, element, perf_counter() - began)
        frame.running = interrupted
        frame.running_since = interrupted_since
        frame.ready_cost = _UNKNOWN

    def _attend(self, frame: _Frame) -> bool:
        """See to the other processes before a node runs. False if that took no time."""
        mailbox = self._mailbox
        due = frame.running_since >= self._next_search
        try:
            if mailbox is None:
                if not (due and self._may_start):
                    return False
                self._consider_workers()
                return True
            had_mail = mailbox.has_mail()
            if had_mail:
                self._collect(mailbox)
            if self._has_stale_workers(frame.running_since):
                self._dismiss_workers()
                return True
            if mailbox.idle_peers() == 0 or not (due or had_mail or _is_long(frame)):
                return had_mail
            self._offer(mailbox)
        except PeersLostError:
            self._lose_workers()
        return True

    def _has_stale_workers(self, now: float) -> bool:
        """Idle for longer than they were of use. They hold memory, and new ones inherit more."""
        if self._sent or self._workers is None or self.eager:
            return False
        used = self._workers_used
        return now - used > max(_LEAST_IDLENESS, used - self._workers_since)

    def _wait(self) -> None:
        """Do something useful while all of the innermost solve's work is elsewhere."""
        mailbox = self._mailbox
        assert mailbox is not None
        try:
            if mailbox.has_mail():
                self._collect(mailbox)
                return
            for index in range(len(self._stack) - 2, -1, -1):
                outer = self._stack[index]
                if outer.solve.ready and outer.failure is None:
                    self._step_aside(outer)
                    return
            self._idle(mailbox)
        except PeersLostError:
            self._lose_workers()

    def _step_aside(self, outer: _Frame) -> None:
        try:
            self._step(outer)
        except Exception as failure:
            outer.failure = failure

    def _idle(self, mailbox: Mailbox) -> None:
        """Wait for a result or a task. Once claimed, wait for the task."""
        mailbox.announce_idle()
        while not self._handle(mailbox) and not mailbox.withdraw():
            pass

    def _collect(self, mailbox: Mailbox) -> None:
        while mailbox.has_mail():
            self._handle(mailbox)

    def _handle(self, mailbox: Mailbox) -> bool:
        """Act on the next message. True if it came from a peer that had claimed us."""
        began = perf_counter()
        message = mailbox.receive()
        self._idle_seconds += perf_counter() - began
        kind, sender, ticket, body = marshal.loads(message)
        if kind == TASK:
            self._run_task(mailbox, sender, ticket, body)
        elif kind != NO_TASK and ticket in self._sent:  # else its solve has failed meanwhile
            frame, task = self._sent.pop(ticket)
            frame.outstanding -= 1
            frame.ready_cost = _UNKNOWN
            if kind == FAILURE:
                frame.failure = decode_failure(sender, body)
            else:
                self._complete(frame, task, body)
        return kind in (TASK, NO_TASK)

    def _run_task(self, mailbox: Mailbox, owner: int, ticket: int, body: Any) -> None:
        try:
            task = ReceivedTask(
                body, owner, self.host, self._graphs, self.policy, self.keep, self.path_based
            )
            self._finish(_Frame(task.solve))
            if self._mailbox is not mailbox:  # the owner has been lost meanwhile
                task.solve.store.equations.disown()
                return
            reply = task.encode_result(mailbox.peer, ticket)
        except Exception as failure:
            reply = encode_failure(mailbox.peer, ticket, failure)
        if self._mailbox is mailbox:
            mailbox.send(owner, reply)

    def _complete(self, frame: _Frame, task: SentTask, body: Any) -> None:
        try:
            task.complete(body)
        except Exception as failure:
            frame.failure = failure
        now = self._workers_used = perf_counter()
        # A peer whose caches are cold can keep us waiting for longer than the work would take here.
        waited = self._idle_seconds - task.idle_before
        saved = min(task.estimate, now - task.sent_at - waited)
        cost = task.overhead + max(0.0, waited - saved)
        if waited < saved and now - task.sent_at > _LONG_TASK:
            self._least_task /= 2.0
        else:
            self._least_task = max(2.0 * self._least_task, _LEAST_FIRST_TASK)
        self._sending.record(cost, now)
        frame.solve.plan.costs.sending.record(cost, now)

    def _offer(self, mailbox: Mailbox) -> None:
        while mailbox.idle_peers() > 0:
            found = self._search(mailbox.idle_peers(), 0.0)
            peer = NOBODY if found is None else mailbox.claim()
            if found is None or peer == NOBODY:
                return
            self._hand_out(mailbox, peer, found[0], found[1])

    def _search(self, idle_peers: int, least: float) -> tuple[_Frame, list[int]] | None:
        """The outermost solve with work worth sending, and the ready nodes to send."""
        now = perf_counter()
        for frame in self._stack:
            if frame.solve.ready and frame.failure is None:
                starts = self._choose(frame, idle_peers, least, now)
                if starts:
                    return frame, starts
        if not self.eager:
            self._next_search = now + _PAUSE_PER_SEARCH * (perf_counter() - now)
        return None

    def _choose(self, frame: _Frame, idle_peers: int, least: float, now: float) -> list[int]:
        solve = frame.solve
        worthwhile = 0.0
        if not self.eager:
            sending = solve.plan.costs.sending
            overhead = (sending if sending.known else self._sending).estimate(now)
            worthwhile = max(least, self._least_task, WORK_PER_SEND_COST * overhead)
        if frame.ready_cost != _UNKNOWN and frame.ready_cost < worthwhile:
            return []
        candidates = Candidates(solve, self.path_based)
        frame.ready_cost = candidates.total
        count = candidates.count_for(max(worthwhile, candidates.total / (idle_peers + 1)))
        cost = candidates.cost_of_first(count)
        if cost < worthwhile:
            return []
        if frame.running != _NOT_RUNNING:
            # Nothing is gained by handing out the only work there is, and then waiting for it.
            own = estimate_cost(solve, frame.running, self.path_based)
            kept = candidates.total - cost + max(own, now - frame.running_since)
            if not self.eager and kept < worthwhile / 2.0:
                return []
        return candidates.starts[:count]

    def _hand_out(self, mailbox: Mailbox, peer: int, frame: _Frame, starts: list[int]) -> None:
        solve = frame.solve
        task = SentTask(solve, Region(solve.schedule, starts, self.path_based))
        task.estimate = sum([estimate_cost(solve, start, self.path_based) for start in starts], 0.0)
        task.idle_before = self._idle_seconds
        self._tickets += 1
        try:
            message = task.encode(mailbox.peer, self._tickets, peer, self._graphs)
        except Exception as failure:
            frame.failure = failure
            mailbox.send(peer, marshal.dumps((NO_TASK, mailbox.peer, self._tickets, None)))
            return
        mailbox.send(peer, message)
        mailbox.count_delegated()
        solve.ready = [element for element in solve.ready if element not in task.region.members]
        frame.outstanding += 1
        frame.ready_cost = _UNKNOWN
        self._sent[self._tickets] = (frame, task)

    def _consider_workers(self) -> None:
        share = _FIRST_TASK_SHARE * (perf_counter() - self._born)
        least = min(max(_LEAST_FIRST_TASK, share), _AMPLE_FIRST_TASK)
        if not self.eager and self._search(1, least) is None:
            return
        self._least_task = max(self._least_task, least)
        from pikos.fixpoint import workers

        policy = self.policy
        rounds = (policy.widening_delay, policy.widening_period, policy.narrowing_iterations)
        settings = (rounds, self.keep, self.jobs, self.eager, self.path_based)
        try:
            started = workers.Workers(self.jobs, self.start_method, self.host, _serve, settings)
        except OSError:  # out of processes, memory or shared memory: the root can do it all
            self.worker_losses += 1
            self._may_start = False
            return
        self._workers = started
        self._workers_since = self._workers_used = perf_counter()
        mailbox = self._mailbox = started.mailbox
        while self.eager and mailbox.idle_peers() < self.jobs - 1 and not mailbox.has_mail():
            checkpoint()
            sleep(0.001)
        self._offer(mailbox)

    def _lose_workers(self) -> None:
        if self._workers is None:  # a worker has no way to go on
            raise SystemExit(1)
        self.worker_losses += 1
        self._may_start = self.worker_losses <= _REPLACEMENTS
        self._dismiss_workers()

    def _dismiss_workers(self) -> None:
        """In the root, end the workers and take back all that they were doing."""
        workers = self._workers
        if workers is None:
            return
        self._workers = None
        self._mailbox = None
        self.delegated_tasks += workers.stop()
        for frame, task in self._sent.values():
            frame.solve.ready.extend(task.region.starts)
            frame.outstanding -= 1
            frame.ready_cost = _UNKNOWN
        self._sent = {}
        self._graphs = Graphs()
        self.host.forget_peers()


def _is_long(frame: _Frame) -> bool:
    solve = frame.solve
    node = solve.plan.head_of[frame.running]
    return solve.plan.costs.estimate(solve.store.equations, node) > _LONG_NODE


def _serve(mailbox: Mailbox, host: Host, settings: Any) -> None:
    rounds, keep, jobs, eager, path_based = settings
    ParallelEngine(Policy(*rounds), keep, jobs, host, eager, None, path_based).serve(mailbox)
