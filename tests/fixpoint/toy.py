"""A one-variable analysis that is sound but otherwise as awkward as the engines allow.

A value is (low, high, history). The history hashes every operation that led to the value, so a
missed input, a stale one or another order of joins changes the result. It also decides how much
precision a transfer, a widening or a narrowing throws away, so none of them is monotonic.
"""

import os
import signal

from pikos.fixpoint.equations import Equations, Step
from pikos.fixpoint.parallel.host import Host
from pikos.fixpoint.schedule import Schedule

LIMIT = 30
START = (0, 0, 0)


def mix(*numbers):
    return hash(numbers) % 1_000_003


def edge_rule(seed, node, target):
    """The edge passes values up to a bound, and adds a constant."""
    choice = mix(seed, node, target)
    return (2, 5, 9, LIMIT, LIMIT)[choice % 5], (-1, 0, 1, 2)[choice // 5 % 4]


def edge_floor(seed, node, target):
    """Some edges need a high value, so that narrowing can close them again."""
    return 12 if mix(target, node, seed) % 6 == 0 else -LIMIT


def clamp(number):
    return max(-LIMIT, min(LIMIT, number))


def concrete_states(successors, seed):
    reached = {(0, 0)}
    pending = [(0, 0)]
    while pending:
        node, number = pending.pop()
        for target in successors[node]:
            bound, step = edge_rule(seed, node, target)
            state = (target, clamp(number + step))
            if edge_floor(seed, node, target) <= number <= bound and state not in reached:
                reached.add(state)
                pending.append(state)
    return reached


class Toy(Equations):
    """With `calls` above 0, every third node runs a nested solve of the same graph."""

    def __init__(self, host, successors, seed, calls=0):
        self.host = host
        self.successors = successors
        self.seed = seed
        self.calls = calls
        self.checked = {}

    def transfer(self, node, pre):
        low, high, history = pre
        history = mix(history, node)
        self.host.on_transfer(node)
        if self.calls and node % 3 == 1:
            callee = self.host.run(self.successors, self.seed + node, self.calls - 1)
            history = mix(history, *sorted(callee.items()))
        outputs = []
        for target in self.successors[node]:
            bound, step = edge_rule(self.seed, node, target)
            least, most = max(low, edge_floor(self.seed, node, target)), min(high, bound)
            slack = 2 if history % 5 == 0 else 0
            output = (clamp(least + step), clamp(most + step + slack), mix(history, target))
            outputs.append(output if least <= most else None)
        return Step(outputs, pre)

    def join(self, left, right):
        if left == right:
            return left
        return min(left[0], right[0]), max(left[1], right[1]), mix(left[2], right[2])

    def includes(self, larger, smaller):
        return larger[0] <= smaller[0] and smaller[1] <= larger[1]

    def widen(self, head, old, new, count):
        low, high, history = self.join(old, new)
        if count == 0 and history % 2:
            return low, clamp(high + 4), history
        return -LIMIT if low < old[0] else low, LIMIT if high > old[1] else high, history

    def narrow(self, head, old, new):
        history = mix(old[2], new[2], head)
        if old == new or history % 7 == 0:
            return old
        return max(old[0], new[0]), min(old[1], new[1]), history

    def check(self, node, held):
        assert node not in self.checked
        self.checked[node] = held

    def pack_task(self, inputs, peer):
        count = self.host.packed[peer] = self.host.packed.get(peer, 0) + 1
        return count, self.successors, self.seed, self.calls, inputs, bytes(self.host.padding)

    def pack_result(self, inputs, outputs, held):
        return inputs, outputs, held, bytes(self.host.padding)

    def unpack_result(self, inputs, data):
        assert data[0] == inputs
        return data[1], data[2]


class ToyHost(Host):
    """`trouble` is what a worker does on its first transfer: "die", "raise" or "interrupt"."""

    def __init__(self, trouble=None, padding=0):
        self.trouble = trouble
        self.padding = padding
        self.engine = None
        self.in_worker = False
        self.packed = {}
        self.unpacked = {}

    def run(self, successors, seed, calls=0):
        equations = Toy(self, successors, seed, calls)
        self.engine.solve(Schedule(successors), equations, START)
        return equations.checked

    def on_transfer(self, node):
        if not self.in_worker:
            return
        if self.trouble == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.trouble == "interrupt":
            os.kill(os.getpid(), signal.SIGINT)
        if self.trouble == "raise":
            raise ZeroDivisionError("in a worker")

    def unpack_task(self, data, peer):
        count, successors, seed, calls, inputs, _ = data
        assert count == self.unpacked.get(peer, 0) + 1
        self.unpacked[peer] = count
        return Schedule(successors), Toy(self, successors, seed, calls), inputs

    def attach(self, engine):
        self.engine = engine
        self.in_worker = True

    def recipe(self):
        return ToyHost, (self.trouble, self.padding)

    def forget_peers(self):
        self.packed = {}
        self.unpacked = {}


def solve_with(engine, successors, seed, calls=0):
    host = ToyHost()
    host.engine = engine
    return host.run(successors, seed, calls)
