"""What every numeric domain must do, on values that random programs build beside real points."""

import marshal
import os
from dataclasses import dataclass
from importlib.util import find_spec
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pikos_domains.numeric.catalogue import NAMES, domain_named
from pikos_domains.numeric.linear import Linear, Range, linear, variable
from tests.domains.numeric.expressions import value_at

VARIABLES = [0, 1, 2, 5, 9, 40, 2**62 + 3, 2**70]
COUNTERS = [3, 2**63 + 1]
EVERY = VARIABLES + COUNTERS
NEVER_MET = 7
POINTS = 12
EFFORT = int(os.environ.get("PIKOS_TEST_EFFORT", "1"))


def seeded(examples):
    seeds = given(seed=st.integers(0, 2**32))
    return lambda test: settings(max_examples=examples * EFFORT)(seeds(test))


@pytest.fixture(scope="module", params=NAMES)
def top(request):
    if request.param == "polyhedra" and find_spec("ppl") is None:
        pytest.skip("needs pikos[polyhedra]")
    return domain_named(request.param)


def moved(points, name, expression):
    return [{**point, name: value_at(expression, point)} for point in points]


def satisfies(point, constraint):
    number = value_at(constraint.linear, point)
    return number == 0 if constraint.is_equality else number <= 0


def sent(top, value):
    return top.unpack(marshal.loads(marshal.dumps(value.pack())))


def packed(value):
    return None if value is None else value.pack()


def same_set(left, right):
    return left.includes(right) and right.includes(left)


@dataclass
class State:
    """A value, and some points that it must hold. With no points, it may be empty unnoticed."""

    value: object
    points: list


class Program:
    """Applies random operations to a growing pool of states, and checks each result."""

    def __init__(self, top, seed, travels=False):
        self.top = top
        self.random = Random(seed)
        self.travels = travels  # whether to repeat each operation on copies from a worker
        self.huge = self.random.random() < 0.25
        self.names = self.random.sample(VARIABLES, self.random.choice([2, 3, 4, 8]))
        self.log = []
        points = [{name: self.number() for name in EVERY} for _ in range(POINTS)]
        state = State(top, points)
        for name in self.names:
            if self.random.random() < 0.7:
                state = self.assign(state, name, Linear((), self.number()))
        self.states = [state]

    def number(self):
        if self.huge and self.random.random() < 0.2:
            return self.random.choice([-1, 1]) * 2 ** self.random.choice([31, 62, 63, 64, 90]) + 1
        return self.random.randint(-6, 9)

    def name(self):
        return self.random.choice(COUNTERS if self.random.random() < 0.1 else self.names)

    def expression(self):
        shape = self.random.choice([[], [1], [1], [-1], [1, -1], [1, -1], [1, 1], None, None])
        if shape is None:
            shape = [self.number() for _ in range(self.random.randint(1, 3))]
        return linear({self.name(): factor for factor in shape}, self.number())

    def apply(self, method, value, *arguments):
        self.log.append((method, value.pack(), *map(self.shown, arguments)))
        result = getattr(value, method)(*arguments)
        assert value.pack() == self.log[-1][1], "an operand changed"
        if self.travels:
            copies = [sent(self.top, each) if hasattr(each, "pack") else each for each in arguments]
            again = getattr(sent(self.top, value), method)(*copies)
            assert packed(again) == packed(result), self.log[-1]
        return result

    @staticmethod
    def shown(argument):
        return argument.pack() if hasattr(argument, "pack") else argument

    def checked(self, value, points):
        if value is None:
            assert not points, self.log[-1]
            return None
        if len(points) > POINTS:
            points = self.random.sample(points, POINTS)
        self.assert_holds(value, points)
        return State(value, points)

    def assert_holds(self, value, points):
        probes = [variable(name) for name in self.names + COUNTERS]
        for probe in [*probes, self.expression(), self.expression(), self.expression()]:
            found = value.range_of(probe)
            assert 0 <= found.residue < found.modulus
            for point in points:
                assert found.contains(value_at(probe, point)), (probe, found, point, self.log[-1])
        for constraint in value.constraints():
            for point in points:
                assert satisfies(point, constraint), (constraint, point, self.log[-1])

    def assign(self, state, name, expression):
        value = self.apply("assign", state.value, name, expression)
        return self.checked(value, moved(state.points, name, expression))

    def do_assign(self, state):
        return self.assign(state, self.name(), self.expression())

    def do_step(self, state):
        name = self.name()
        return self.assign(state, name, variable(name).shifted(self.number()))

    def near_a_point(self, state, slack):
        expression = self.expression()
        if not state.points or self.random.random() < 0.15:
            return expression
        return expression.shifted(-value_at(expression, self.random.choice(state.points)) - slack)

    def do_assume(self, state):
        expression = self.near_a_point(state, self.random.choice([0, 0, 1, 5]))
        points = [point for point in state.points if value_at(expression, point) <= 0]
        return self.checked(self.apply("assume", state.value, expression), points)

    def do_assume_equal(self, state):
        expression = self.near_a_point(state, 0)
        points = [point for point in state.points if value_at(expression, point) == 0]
        return self.checked(self.apply("assume_equal", state.value, expression), points)

    def do_confine(self, state):
        name, choice = self.name(), self.random.choice
        centre = choice(state.points)[name] if state.points else self.number()
        low = choice([None, centre, centre - 3, centre - 20, centre + 1])
        high = choice([None, centre, centre + 2, centre + 20])
        modulus = choice([1, 1, 1, 2, 3, 4])
        values = Range(low, high, modulus, (centre + choice([0, 0, 0, 1])) % modulus)
        points = [point for point in state.points if values.contains(point[name])]
        return self.checked(self.apply("confine", state.value, name, values), points)

    def do_forget(self, state, names=None):
        names = names or [self.name() for _ in range(self.random.randint(1, 2))]
        points = [{**point, **{name: self.number() for name in names}} for point in state.points]
        return self.checked(self.apply("forget", state.value, names), points + state.points)

    def do_relate(self, state):
        names = sorted({self.name() for _ in range(3)})
        return self.checked(self.apply("relate", state.value, names), state.points)

    def do_start(self, state, counter=None):
        counter = counter or self.random.choice(COUNTERS)
        value = self.apply("start_counter", state.value, counter)
        return self.checked(value, moved(state.points, counter, Linear((), 0)))

    def do_advance(self, state, counter=None):
        counter = counter or self.random.choice(COUNTERS)
        value = self.apply("advance_counter", state.value, counter)
        return self.checked(value, moved(state.points, counter, variable(counter).shifted(1)))

    def upper_bound(self, method, state, other):
        value = self.apply(method, state.value, other.value)
        for operand in (state, other):
            assert not operand.points or value.includes(operand.value), self.log[-1]
        return self.checked(value, state.points + other.points)

    def do_join(self, state):
        return self.upper_bound("join", state, self.random.choice(self.states))

    def do_widen(self, state):
        return self.upper_bound("widen", self.random.choice(self.states), state)

    def do_narrow(self, state):
        """Both operands are made to hold the points of `state`."""
        wide = self.do_widen(state)
        other = self.random.choice([state, self.do_join(state)])
        operands = self.random.choice([(wide, other), (wide, other), (other, wide)])
        value = self.apply("narrow", operands[0].value, operands[1].value)
        return self.checked(value, state.points)

    def do_loop(self, state):
        counter = self.random.choice(COUNTERS)
        steps = {self.random.choice(self.names): self.number() for _ in range(3)}
        head = self.do_start(state, counter)
        for method in self.random.choice([["widen"] * 2, ["join", "widen", "widen"], ["join"]]):
            body = head
            for name, step in steps.items():
                body = self.assign(body, name, variable(name).shifted(step))
            if self.random.random() < 0.3:
                body = self.random.choice([self.do_assume, self.do_step])(body) or body
            joined = self.upper_bound("join", head, self.do_advance(body, counter))
            head = joined if method == "join" else self.upper_bound("widen", head, joined)
        return self.do_forget(head, [counter]) if self.random.random() < 0.2 else head

    def run(self, length):
        operations = [getattr(self, name) for name in dir(self) if name.startswith("do_")]
        operations += [self.do_assign, self.do_assume, self.do_confine, self.do_join]
        for _ in range(length):
            state = self.random.choice(self.states[-2:])
            result = self.random.choice(operations)(state)
            if result is not None and (result.points or self.random.random() < 0.3):
                self.states.append(result)
        return self

    def inhabited(self):
        return self.random.choice([state for state in self.states if state.points])


@seeded(50)
def test_every_operation_keeps_the_concrete_points(top, seed):
    Program(top, seed).run(20)


@seeded(20)
def test_lattice_laws(top, seed):
    program = Program(top, seed).run(12)
    for _ in range(6):
        left, right = program.inhabited(), program.inhabited()
        value = left.value
        assert top.includes(value)
        assert value.includes(value) and value.includes(sent(top, value))
        assert same_set(value.join(value), value)
        assert value.widen(value).includes(value)
        joined = program.upper_bound("join", left, right).value
        assert same_set(joined, right.value.join(value))
        program.upper_bound("widen", left, right)
        if value.includes(right.value):
            program.assert_holds(value, right.points)


@seeded(20)
def test_a_value_behaves_the_same_after_a_trip_to_a_worker(top, seed):
    program = Program(top, seed, travels=True).run(14)
    for state in program.states:
        value, copy = state.value, sent(top, state.value)
        assert copy.pack() == value.pack()
        assert repr(copy.constraints()) == repr(value.constraints())
        probe, other = program.expression(), program.inhabited().value
        assert repr(copy.range_of(probe)) == repr(value.range_of(probe))
        assert copy.includes(sent(top, other)) == value.includes(other)
        assert copy.includes(value) == value.includes(value)
        for method in ("join", "widen", "narrow"):
            assert getattr(value, method)(value).pack() == getattr(value, method)(copy).pack()


@seeded(8)
def test_widening_ends_on_a_chain_that_grows_for_ever(top, seed):
    program = Program(top, seed).run(6)
    random, names = program.random, program.names[:4]
    value = program.inhabited().value.start_counter(COUNTERS[0])
    body = [(name, variable(name).shifted(program.number())) for name in names]
    body += [(random.choice(names), program.expression())]
    guard, joins_first = program.expression(), random.random() < 0.5
    last_change = 0
    for turn in range(60):
        grown = value.assume(guard.shifted(-turn * turn)) or value
        for name, expression in body:
            grown = grown.assign(name, expression.shifted(turn * (name % 3 - 1)))
        grown = grown.advance_counter(COUNTERS[0])
        if not value.includes(grown):
            value = value.widen(value.join(grown) if joins_first else grown)
            last_change = turn
    assert last_change < 45


@seeded(5)
def test_a_variable_never_met_is_unconstrained(top, seed):
    for state in Program(top, seed).run(10).states:
        if state.points:
            found = state.value.range_of(variable(NEVER_MET))
            assert (found.low, found.high, found.modulus) == (None, None, 1)
            assert same_set(state.value.forget([NEVER_MET]), state.value)
            assert not state.value.assign(NEVER_MET, Linear((), 1)).includes(state.value)


@pytest.mark.parametrize("number", [2**62, 2**63 - 1, -(2**63), 2**64, -(2**200) - 1])
def test_constants_beyond_a_machine_word_stay_exact(top, number):
    value = top.assign(2**70, Linear((), number)).assign(1, variable(2**70).shifted(number))
    found = sent(top, value).range_of(variable(1))
    assert (found.low, found.high) == (2 * number, 2 * number)
