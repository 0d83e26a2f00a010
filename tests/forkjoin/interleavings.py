"""Random programs, and a machine that runs all their interleavings one step at a time."""

import random
from itertools import pairwise, product

from pikos.forkjoin import FlowGraph


def random_graph(seed, label, extras=True):
    """With `extras`: spawns, other return points, and procedures inside others."""
    chance = random.Random(seed)
    graph = FlowGraph()
    procedures = [graph.procedure(f"p{number}") for number in range(chance.randint(2, 4))]
    callable_ones = list(procedures)
    if extras and chance.random() < 0.4:
        procedures.append(graph.procedure("inside", inside=chance.choice(procedures[:2])))
    points = {
        each: [each.entry, *(graph.point(each) for _ in range(chance.randint(0, 2))), each.exit]
        for each in procedures
    }
    spawns = extras and chance.random() < 0.5
    for number, procedure in enumerate(procedures):
        own = points[procedure]
        pairs = [pair for pair in pairwise(own) if chance.random() < 0.93]
        pairs += [(chance.choice(own), chance.choice(own)) for _ in range(chance.randint(0, 2))]
        for source, target in pairs:
            pool = callable_ones if chance.random() < 0.12 else callable_ones[number + 1 :]
            if not pool or chance.random() < (0.4 if number == 0 else 0.65):
                graph.step(source, target, label(chance))
            elif spawns and chance.random() < 0.4:
                graph.spawn(source, target, chance.choice(pool))
            else:
                callees = chance.choices(pool, k=chance.choice([1, 1, 1, 2, 2, 2, 2, 2, 2, 3]))
                inside = procedures[-1]
                if inside.frame is procedure and inside is not procedure and chance.random() < 0.7:
                    callees[-1] = inside
                odd = extras and chance.random() < 0.2
                returns = [chance.choice(points[each]) for each in callees] if odd else None
                graph.call(source, target, *callees, returns=returns)
    return graph


class TooLarge(Exception):
    pass


class Machine:
    """All configurations with at most `depth` nested calls and `depth` spawned threads that run.

    A configuration is a tuple of threads. A thread is a point, or an open call and its branches.
    A frame is named by the way to it.
    """

    def __init__(self, graph, depth, limit):
        self.graph = graph
        self.depth = depth
        self.is_whole = True
        self.leaving = [[e for e in graph.edges if e.source == p] for p in range(len(graph.owners))]
        self.configurations = [(graph.main.entry,)]
        self.moves = []  # for each: (the next, the basic edge or None, its frame, the new frames)
        numbers = {self.configurations[0]: 0}
        for configuration in self.configurations:
            self.moves.append([])
            for following, *rest in self._moves(configuration):
                if following not in numbers:
                    numbers[following] = len(numbers)
                    self.configurations.append(following)
                self.moves[-1].append((numbers[following], *rest))
            if len(numbers) > limit:
                raise TooLarge
        self.active = [
            [leaf for at, thread in enumerate(each) for leaf in self._leaves(thread, (at,), (at,))]
            for each in self.configurations
        ]
        self.frames = sorted({frame for leaves in self.active for _, frame in leaves})

    def _branches(self, edge, path, frame):
        for at, callee in enumerate(edge.callees):
            yield (*path, at), (*path, at) if callee.frame is callee else frame

    def _leaves(self, thread, path, frame):
        if isinstance(thread, int):
            yield thread, frame
            return
        for branch, place in zip(thread[1], self._branches(thread[0], path, frame), strict=True):
            yield from self._leaves(branch, *place)

    def _moves(self, configuration):
        for at, thread in enumerate(configuration):
            for moved, edge, frame, fresh in self._steps(thread, (at,), (at,)):
                following = (*configuration[:at], moved, *configuration[at + 1 :])
                if edge is not None and edge.spawned:
                    if len(configuration) <= self.depth:
                        fresh = [(len(following),)]
                        following = (*following, edge.spawned.entry)
                    else:
                        self.is_whole = False
                    edge = None
                yield following, edge, frame, fresh

    def _steps(self, thread, path, frame):
        if isinstance(thread, int):
            for edge in self.leaving[thread]:
                if not edge.callees:
                    yield edge.target, edge, frame, []
                elif len(path) <= self.depth:
                    fresh = [new for _, new in self._branches(edge, path, frame) if new != frame]
                    yield (edge, tuple(each.entry for each in edge.callees)), None, frame, fresh
                else:
                    self.is_whole = False
            return
        edge, branches = thread
        if branches == edge.returns:
            yield edge.target, None, frame, []
        for at, place in enumerate(self._branches(edge, path, frame)):
            for moved, *rest in self._steps(branches[at], *place):
                yield (edge, (*branches[:at], moved, *branches[at + 1 :])), *rest

    def values(self, start, step, frame=None, backward=False, unfinished=None):
        """The values that each point sees, where `step(value, edge, its frame)` lists the next.

        With a `frame`, only in that one, whose value starts anew with it.
        """
        moves = self.moves
        pending = [(0, start)]
        if backward:
            moves = [[] for _ in moves]
            for source, leaving in enumerate(self.moves):
                for target, *rest in leaving:
                    moves[target].append((source, *rest))
            pending = [(number, unfinished) for number in range(len(moves))]
            ends = enumerate(self.configurations)
            pending += [(at, start) for at, each in ends if each[0] == self.graph.main.exit]
        seen = set(pending)
        found = {}
        while pending:
            number, value = pending.pop()
            for point, place in self.active[number]:
                if frame in (None, place):
                    found.setdefault(point, set()).add(value)
            for target, edge, place, fresh in moves[number]:
                values = [start if frame in fresh else value]
                for state in product([target], step(value, edge, place) if edge else values):
                    if state not in seen:
                        seen.add(state)
                        pending.append(state)
        return found


def agrees(graph, check, limit=1500):
    """`check(machine)` asserts soundness, and returns whether the results are equal.

    A deeper machine may be needed for that. The result is False only if it would be too large.
    """
    for depth in range(1, 9):
        try:
            machine = Machine(graph, depth, limit)
        except TooLarge:
            return False
        if check(machine):
            return True
        assert not machine.is_whole, "every interleaving was run, and the results differ"
    raise AssertionError("the results differ at every depth")
