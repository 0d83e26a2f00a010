"""Simulates a recorded task graph on any number of processes.

The rules are those of the parallel engine. A process runs its own newest ready task. An idle one
takes the oldest ready task of a busy one, if the work that the task dominates clearly exceeds the
cost of sending it, and the owner keeps some work too. The owner pays half of that cost, and the
task starts after all of it.
"""

import heapq
from collections import deque

from pikos.fixpoint.costs import LEAST_SEND_COST, WORK_PER_SEND_COST


class TaskGraph:
    """Tasks in an order in which they can run. Only the first has no predecessor."""

    def __init__(self) -> None:
        self.seconds: list[float] = []
        self.transfer: list[float] = []  # to pack and unpack its input and its results
        self.predecessors: list[list[int]] = []

    def add(self, predecessors: list[int], seconds: float = 0.0, transfer: float = 0.0) -> int:
        self.seconds.append(seconds)
        self.transfer.append(transfer)
        self.predecessors.append(predecessors)
        return len(self.seconds) - 1

    def truncate(self, size: int) -> None:
        del self.seconds[size:], self.transfer[size:], self.predecessors[size:]

    def critical_path(self) -> float:
        ends: list[float] = []
        for seconds, before in zip(self.seconds, self.predecessors, strict=True):
            ends.append(seconds + max((ends[at] for at in before), default=0.0))
        return max(ends)

    def regions(self) -> tuple[list[float], list[float]]:
        """For each task with all that it dominates: the work, and the cost of sending it."""
        dominator: list[int] = []
        for before in self.predecessors:
            common = before[0] if before else 0
            for other in before[1:]:
                while common != other:
                    common, other = dominator[max(common, other)], min(common, other)
            dominator.append(common)
        work, transfer = self.seconds.copy(), self.transfer.copy()
        for task in range(len(work) - 1, 0, -1):
            work[dominator[task]] += work[task]
            transfer[dominator[task]] = max(transfer[dominator[task]], transfer[task])
        return work, [LEAST_SEND_COST + seconds for seconds in transfer]


def makespans(graph: TaskGraph, process_counts: list[int]) -> dict[int, float]:
    successors: list[list[int]] = [[] for _ in graph.seconds]
    for task, before in enumerate(graph.predecessors):
        for predecessor in before:
            successors[predecessor].append(task)
    work, costs = graph.regions()
    return {count: _makespan(graph, successors, work, costs, count) for count in process_counts}


def _makespan(
    graph: TaskGraph,
    successors: list[list[int]],
    work: list[float],
    costs: list[float],
    processes: int,
) -> float:
    waiting = [len(before) for before in graph.predecessors]
    stacks: list[list[int]] = [[] for _ in range(processes)]
    offers: deque[tuple[int, int]] = deque()  # tasks worth sending, with their owners
    started = [False] * len(waiting)
    owed = [0.0] * processes  # for packing, before its next task
    idle = list(range(1, processes))
    running = [(graph.seconds[0], 0, 0)]
    now = 0.0

    def start(task: int, process: int, delay: float) -> None:
        started[task] = True
        heapq.heappush(running, (now + owed[process] + delay + graph.seconds[task], process, task))
        owed[process] = 0.0

    while running:
        now, process, done = heapq.heappop(running)
        stack = stacks[process]
        for task in successors[done]:
            waiting[task] -= 1
        released = [task for task in successors[done] if not waiting[task]]
        stack += released
        together = sum(work[task] for task in released)
        for task in released:
            if min(work[task], 2 * (together - work[task])) >= WORK_PER_SEND_COST * costs[task]:
                offers.append((task, process))
        while stack and started[stack[-1]]:
            stack.pop()
        if stack:
            start(stack.pop(), process, 0.0)
        else:
            idle.append(process)
        while offers and (idle or started[offers[0][0]]):
            task, owner = offers.popleft()
            if not started[task]:
                owed[owner] += costs[task] / 2
                start(task, idle.pop(), costs[task])
    return now
