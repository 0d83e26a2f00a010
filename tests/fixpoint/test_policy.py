import pytest

from pikos.fixpoint.equations import Equations
from pikos.fixpoint.policy import Iteration, Policy


class UpperBounds(Equations):
    def __init__(self):
        self.calls = []

    def join(self, left, right):
        self.calls.append("join")
        return max(left, right)

    def includes(self, larger, smaller):
        return larger >= smaller

    def widen(self, head, old, new, count):
        self.calls.append(f"widen {count}")
        return new

    def narrow(self, head, old, new):
        self.calls.append("narrow")
        return min(old, new)


def iterate(policy, entry, inputs):
    """The head's final value and the lattice calls, given its joined inputs after each round."""
    equations = UpperBounds()
    loop = Iteration(policy, equations, 0, entry)
    inputs = iter(inputs)
    while not loop.is_exhausted() and loop.advance(equations, next(inputs)):
        pass
    assert list(inputs) == []
    return loop.pre, equations.calls


def test_widening_waits_for_the_delay_and_then_keeps_its_period():
    calls = ["join", "join", "widen 0", "join", "join", "widen 1"]
    assert iterate(Policy(2, 3, 0), 0, [1, 2, 3, 4, 5, 6, 5]) == (6, calls)


def test_narrowing_is_bounded():
    assert iterate(Policy(0, 1, 2), 0, [9, 8, 7]) == (7, ["widen 0", "narrow", "narrow"])


def test_narrowing_stops_when_it_gains_nothing_even_if_the_input_grows():
    assert iterate(Policy(0, 1, 5), 0, [9, 5, 7]) == (5, ["widen 0", "narrow", "narrow"])


def test_a_head_may_start_from_bottom_and_return_to_it():
    assert iterate(Policy(0, 1, 5), None, [None]) == (None, [])
    assert iterate(Policy(0, 1, 5), None, [3, None]) == (None, [])
    assert iterate(Policy(0, 1, 0), None, [3, None]) == (3, [])


@pytest.mark.parametrize("numbers", [(-1, 1, 0), (0, 0, 0), (0, 1, -1)])
def test_senseless_policies_are_refused(numbers):
    with pytest.raises(ValueError):
        Policy(*numbers)
