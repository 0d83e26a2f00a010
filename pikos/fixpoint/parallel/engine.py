"""The concurrent fixpoint algorithm on long-lived processes, at any depth of nested solves.

The algorithm is that of Kim, Venet and Thakur, "Deterministic Parallel Fixpoint Computation"
(POPL 2020); see `counters`. This module decides where its ready elements run, by work stealing.

Every process has this same engine and a stack of active solves, and runs its newest ready element.
Between nodes it takes in finished results and, if a peer is idle, gives it the oldest ready work.
A process that must wait runs other ready work of its own, or else becomes idle and runs what it is
sent, on top of its stack. A solve thus waits only for work that began after it, which rules out
deadlock.
"""

from __future__ import annotations

import marshal
from time import perf_counter, sleep
from typing import TYPE_CHECKING, Any, Final, TypeVar

from pikos.fixpoint.costs import WORK_PER_SEND_COST, SendCost
from pikos.fixpoint.counters import CounterSolve
from pikos.fixpoint.deep_stack import checkpoint
from pikos.fixpoint.engine import Engine, SpareWork
from pikos.fixpoint.equations import Equations
from pikos.fixpoint.parallel.host import Host
from pikos.fixpoint.parallel.mailbox import NOBODY, Mailbox, PeersLostError
from pikos.fixpoint.parallel.regions import Region, is_movable
from pikos.fixpoint.parallel.sharing import ActiveSolve, Sharing
from pikos.fixpoint.parallel.spare import SpareSolves
from pikos.fixpoint.parallel.starting import Starting
from pikos.fixpoint.parallel.tasks import (
    FAILURE,
    NO_TASK,
    TASK,
    ReceivedTask,
    SentTask,
    decode_failure,
    encode_failure,
)
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.schedule import Schedule
from pikos.fixpoint.sequential import SequentialEngine
from pikos.fixpoint.timeline import IDLE, PACKING, WORKING, Timeline
from pikos.order.nesting import NONE

if TYPE_CHECKING:
    from pikos.fixpoint.parallel.workers import Workers

V = TypeVar("V")
H = TypeVar("H")

_SECONDS_BEFORE_WORKERS: Final = 0.05
_SECONDS_BETWEEN_LOOKS: Final = 0.005  # for work that justifies starting them
# A peer lacks what our memo holds, and we never get what it adds to its own.
_LEAST_TASK_WITH_MEMO: Final = 0.03
_LOOKS_PER_TASK: Final = 16.0  # while a peer is idle; a look takes longer the larger a task must be
_LEAST_IDLENESS: Final = 0.25  # seconds before idle workers are ended
_REPLACEMENTS: Final = 2  # how often lost workers are replaced before the root goes on alone


class ParallelEngine(Engine):
    """Gives the results of `SequentialEngine`, using up to `jobs` processes.

    `eager` starts the workers with the first solve and hands out work whatever it costs. Without
    `path_based`, a task is a single node. A `timeline` records only processes that are forked.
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
        timeline: Timeline | None = None,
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
        self.timeline = timeline
        self.worker_losses = 0  # times that the workers died or could not start

        self._workers: Workers | None = None  # only in the root
        self._mailbox: Mailbox | None = None
        self._may_start = True
        self._now = perf_counter()
        self._starting = Starting(self._now)
        self._workers_since = 0.0
        self._workers_used = 0.0  # when their latest result came
        self._next_look = self._now + (0.0 if eager else _SECONDS_BEFORE_WORKERS)
        self._stack: list[ActiveSolve] = []
        self._sent: dict[int, tuple[ActiveSolve, SentTask]] = {}
        self._tickets = 0
        self._sending = SendCost()
        self._sharing = Sharing(jobs, path_based)
        self._spare = SpareSolves(policy, keep)
        self._sequential = SequentialEngine(policy, keep)
        self._has_memo = host.reuses_work()
        if timeline is not None:
            timeline.begin_in(0)  # a worker names itself before it records anything

    def solve(self, schedule: Schedule, equations: Equations[V, H], start: V) -> None:
        if self.jobs == 1:
            self._solve_by_counters(schedule, equations, start)
            return
        costs = schedule.concurrent().costs(equations.cost_class())
        began = self._now = perf_counter()
        if 0.0 <= costs.longest_solve < self._least_task(equations):
            # No part of it is worth sending, so its nodes need not be timed. The WTO is quicker.
            if not self._is_unneeded():
                self._attend()
                began = self._now
            self._sequential.solve(schedule, equations, start)
        else:
            self._solve_by_counters(schedule, equations, start)
        costs.record_solve(perf_counter() - began)

    def _solve_by_counters(self, schedule: Schedule, equations: Equations[V, H], start: V) -> None:
        solve = CounterSolve(schedule, equations, self.policy, self.keep)
        solve.begin(start)
        if self.jobs == 1:
            while solve.ready:
                element = solve.ready.pop()
                while element != NONE:
                    element = solve.follow(element)
        else:
            self._finish(ActiveSolve(solve))
        if self.keep:
            solve.store.check_all()

    def offer_spare_work(self, source: SpareWork | None) -> None:
        for frame in self._spare.begun:
            self._forget_tasks_of(frame)
        self._spare.begun = []
        self._spare.source = source

    def finish_spare_work(self) -> None:
        while self._spare.begun:
            frame = self._spare.begun.pop(0)
            self._finish(frame)
            if self.keep:
                frame.solve.store.check_all()

    def restart(self) -> None:
        self._dismiss_workers()

    def close(self) -> None:
        self._may_start = False
        self._dismiss_workers()
        self._switch(WORKING)
        self.timeline = None

    def serve(self, mailbox: Mailbox) -> None:
        """Be a worker, until the process is ended."""
        self._mailbox = mailbox
        if self.timeline is not None:
            self.timeline.begin_in(mailbox.peer)
        self.host.attach(self)
        while True:
            self._idle(mailbox)

    def _finish(self, frame: ActiveSolve) -> None:
        solve = frame.solve
        solve.store.timeline = self.timeline
        frame.since = self._now = perf_counter()
        self._stack.append(frame)
        try:
            while frame.failure is None and (solve.ready or frame.outstanding):
                if not solve.ready:
                    self._wait()
                    continue
                if not self._is_unneeded():
                    self._attend()
                if frame.can_run():
                    self._run(frame, solve.ready.pop(), True)
            if frame.failure is not None:
                raise frame.failure
        except BaseException as failure:
            frame.failure = None
            self._forget_tasks_of(frame)
            if len(self._stack) == 1 or not isinstance(failure, Exception):
                self._dismiss_workers()
            raise
        finally:
            self._stack.pop()

    def _forget_tasks_of(self, frame: ActiveSolve) -> None:
        self._sent = {key: sent for key, sent in self._sent.items() if sent[0] is not frame}

    def _run(self, frame: ActiveSolve, element: int, goes_on: bool) -> None:
        """Run an element and, if it `goes_on`, those that follow until a peer needs attention."""
        solve = frame.solve
        costs = solve.costs
        while element != NONE:
            frame.running = element
            began = frame.since = self._now
            following = solve.follow(element)
            frame.running = NONE
            if element < solve.schedule.nesting.size and not solve.was_reached:
                costs.note_unreached(element)
            else:
                self._now = frame.since = perf_counter()
                if element < solve.schedule.nesting.size:
                    costs.record(solve.store.equations, element, self._now - began)
            element = following
            if element != NONE and not (goes_on and frame.failure is None and self._is_unneeded()):
                solve.ready.append(element)
                return

    def _is_unneeded(self) -> bool:
        """Whether `_attend` would find nothing to do."""
        mailbox = self._mailbox
        if mailbox is None:
            return not self._may_start or (self._now < self._next_look and not self.eager)
        if mailbox.broken or mailbox.has_mail():
            return False
        return self._now < self._next_look or mailbox.idle_peers() == 0

    def _run_aside(self, frame: ActiveSolve, index: int) -> None:
        """Run a ready element of a solve that may be in the middle of another."""
        running, since = frame.running, frame.since
        activity = self._switch(WORKING)
        self._now = perf_counter()
        try:
            self._run(frame, frame.solve.ready.pop(index), False)
        except Exception as failure:
            frame.failure = failure
        frame.running, frame.since = running, since
        self._switch(activity)

    def _switch(self, activity: int) -> int:
        return activity if self.timeline is None else self.timeline.switch(activity)

    def _attend(self) -> None:
        """See to the other processes before a node runs."""
        mailbox = self._mailbox
        try:
            if mailbox is None:
                self._consider_workers()
            else:
                if self._now >= self._next_look:
                    self._share(mailbox)  # first, so that no peer waits while we unpack
                self._collect(mailbox)
                if self._has_stale_workers():
                    self._dismiss_workers()
        except PeersLostError:
            self._lose_workers()

    def _has_stale_workers(self) -> bool:
        """Idle for longer than they were of use. They hold memory, and new ones inherit more."""
        if self._sent or self._workers is None or self.eager:
            return False
        used = self._workers_used
        return self._now - used > max(_LEAST_IDLENESS, used - self._workers_since)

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
                if outer.can_run():
                    self._run_aside(outer, -1)
                    return
            spare = self._spare.with_ready_work()
            if spare is None:
                self._idle(mailbox)
            else:
                self._run_aside(spare, -1)
        except PeersLostError:
            self._lose_workers()

    def _idle(self, mailbox: Mailbox) -> None:
        """Wait for a result or a task. Once claimed, wait for the task."""
        mailbox.announce_idle()
        while not self._handle(mailbox) and not mailbox.withdraw():
            pass

    def _collect(self, mailbox: Mailbox) -> None:
        while self._mailbox is mailbox and mailbox.has_mail():
            self._handle(mailbox)

    def _handle(self, mailbox: Mailbox) -> bool:
        """Act on the next message. True if it came from a peer that had claimed us."""
        self._switch(IDLE)
        message = mailbox.receive()
        self._switch(PACKING)
        kind, sender, ticket, body = marshal.loads(message)
        if kind == TASK:
            self._run_task(mailbox, sender, ticket, body)
        elif kind != NO_TASK and ticket in self._sent:  # else its solve has failed meanwhile
            frame, task = self._sent.pop(ticket)
            frame.outstanding -= 1
            if kind == FAILURE:
                frame.failure = frame.failure or decode_failure(sender, body)
            else:
                self._complete(frame, task, body)
        self._switch(WORKING)
        self._now = perf_counter()
        return kind in (TASK, NO_TASK)

    def _run_task(self, mailbox: Mailbox, owner: int, ticket: int, body: Any) -> None:
        try:
            task = ReceivedTask(body, owner, self.host, self.policy, self.keep, self.path_based)
            self._switch(WORKING)
            self._finish(ActiveSolve(task.solve))
            self._switch(PACKING)
            if self._mailbox is not mailbox:  # the owner has been lost meanwhile
                return
            reply = task.encode_result(mailbox.peer, ticket)
        except Exception as failure:
            reply = encode_failure(mailbox.peer, ticket, failure)
        if self._mailbox is mailbox:
            mailbox.send(owner, reply)

    def _complete(self, frame: ActiveSolve, task: SentTask, body: Any) -> None:
        try:
            task.complete(body)
        except Exception as failure:
            frame.failure = frame.failure or failure
        self._workers_used = perf_counter()
        self._sending.record(task.overhead, self._workers_used)

    def _share(self, mailbox: Mailbox) -> None:
        """Give idle peers the oldest ready work. What is not worth sending runs here at once."""
        depth = 0
        while depth < len(self._stack) and self._mailbox is mailbox:
            frame = self._stack[depth]
            if not frame.can_run():
                depth += 1
                continue
            if mailbox.idle_peers() == 0:
                return
            least = self._least_task(frame.solve.store.equations)
            if not self._sharing.has_work_to_spare(frame, least, self._now):
                depth += 1
                continue
            count = self._sharing.task_size(frame, least)
            if count == 0:
                self._run_aside(frame, 0)
            elif not self._hand_out(mailbox, frame, count):
                return
        least = self._least_task(None)
        self._share_spare_work(mailbox, least)
        self._next_look = self._now + least / _LOOKS_PER_TASK

    def _share_spare_work(self, mailbox: Mailbox, least: float) -> None:
        while self._mailbox is mailbox and mailbox.idle_peers() > 0:
            spare = self._spare.with_ready_work()
            if spare is None:
                return
            count = max(1, self._sharing.task_size(spare, least))
            oldest = spare.solve.ready[0]
            # A task from the start node would be the whole solve.
            if oldest == 0 or not is_movable(spare.solve, oldest, self.path_based):
                self._run_aside(spare, 0)
            elif not self._hand_out(mailbox, spare, count):
                return

    def _least_task(self, equations: Equations[Any, Any] | None) -> float:
        if self.eager:
            return 0.0
        least = WORK_PER_SEND_COST * self._sending.estimate(self._now)
        return max(least, _LEAST_TASK_WITH_MEMO) if self._loses_memo(equations) else least

    def _loses_memo(self, equations: Equations[Any, Any] | None) -> bool:
        return self._has_memo and (equations is None or not equations.has_separate_nodes())

    def _has_first_task(self, frame: ActiveSolve) -> bool:
        equations = frame.solve.store.equations
        least = self._least_task(equations)
        if self._loses_memo(equations):
            least = max(least, self._starting.least_without_memo(self._now))
        return self._sharing.has_task(frame, least, self._now)

    def _is_worth_workers(self) -> bool:
        has_task = any(self._has_first_task(frame) for frame in self._stack)
        if self._has_memo:
            has_task = self._starting.is_due(self._now, has_task)
        return has_task or self._spare.with_ready_work() is not None

    def _hand_out(self, mailbox: Mailbox, frame: ActiveSolve, count: int) -> bool:
        peer = mailbox.claim()
        if peer == NOBODY:
            return False
        self._switch(PACKING)
        solve = frame.solve
        task = SentTask(solve, Region(solve.schedule, solve.ready[:count], self.path_based))
        self._tickets += 1
        try:
            message = task.encode(mailbox.peer, self._tickets, peer)
        except Exception as failure:
            frame.failure = failure
            mailbox.send(peer, marshal.dumps((NO_TASK, mailbox.peer, self._tickets, None)))
        else:
            mailbox.send(peer, message)
            mailbox.count_delegated()
            del solve.ready[:count]
            frame.outstanding += 1
            self._sent[self._tickets] = (frame, task)
        self._switch(WORKING)
        self._now = perf_counter()
        return True

    def _consider_workers(self) -> None:
        if not self.eager:
            self._next_look = self._now + _SECONDS_BETWEEN_LOOKS
            if not self._is_worth_workers():
                return
        from pikos.fixpoint.parallel import workers

        policy = self.policy
        rounds = (policy.widening_delay, policy.widening_period, policy.narrowing_iterations)
        settings = (rounds, self.keep, self.jobs, self.eager, self.path_based, self.timeline)
        self._switch(PACKING)
        try:
            started = workers.Workers(self.jobs, self.start_method, self.host, _serve, settings)
        except OSError:  # out of processes, memory or shared memory: the root can do it all
            self.worker_losses += 1
            self._may_start = False
            return
        finally:
            self._switch(WORKING)
        self._workers = started
        self._workers_since = self._workers_used = self._next_look = self._now = perf_counter()
        mailbox = self._mailbox = started.mailbox
        while self.eager and mailbox.idle_peers() < self.jobs - 1 and not mailbox.has_mail():
            checkpoint()
            sleep(0.001)

    def _lose_workers(self) -> None:
        if self._workers is None:  # a worker has no way to go on
            raise SystemExit(1)
        self.worker_losses += 1
        self._may_start = self.worker_losses <= _REPLACEMENTS
        self._dismiss_workers()

    def _dismiss_workers(self) -> None:
        """In the root, end the workers and take back all that they were doing."""
        self._starting.begin_again(perf_counter())
        workers = self._workers
        if workers is None:
            return
        self._workers = None
        self._mailbox = None
        self.delegated_tasks += workers.stop()
        for frame, task in self._sent.values():
            frame.solve.ready.extend(task.region.starts)
            frame.outstanding -= 1
        self._sent = {}
        self.host.forget_peers()


def _serve(mailbox: Mailbox, host: Host, settings: Any) -> None:
    rounds, keep, jobs, eager, path_based, timeline = settings
    engine = ParallelEngine(Policy(*rounds), keep, jobs, host, eager, None, path_based, timeline)
    engine.serve(mailbox)
