"""What polyhedra prove, what they may cost, and what their library must leave alone."""

import subprocess
import sys
from importlib.util import find_spec
from random import Random

import pytest

from pikos_domains.numeric.catalogue import domain_named
from pikos_domains.numeric.linear import Range, linear, variable
from tests.domains.numeric.expressions import ends, total

I, X, Y = map(ord, "ixy")  # noqa: E741


@pytest.fixture
def top():
    if find_spec("ppl") is None:
        pytest.skip("needs pikos[polyhedra]")
    return domain_named("polyhedra")


def test_a_sum_that_two_branches_share(top):
    head = top.assign(I, total()).assign(X, total()).assign(Y, total())
    for _ in range(5):
        body = head.assume(total(1, i=1, n=-1)).assign(I, total(1, i=1))
        body = body.assign(X, total(2, x=1)).join(body.assign(Y, total(2, y=1)))
        head = head.widen(head.join(body))
    assert head.includes(body)
    assert ends(head, x=1, y=1, i=-2) == (0, 0)
    assert ends(head, x=1) == (0, None)


def test_a_midpoint_lies_between_its_ends(top):
    value = top.assume(total(l=1, h=-1)).assume(total(m=2, l=-1, h=-1))
    value = value.assume(total(-1, l=1, h=1, m=-2))
    assert ends(value, l=1, m=-1) == (None, 0)
    assert ends(value, m=1, h=-1) == (None, 0)


def test_sets_without_an_integer_are_empty(top):
    assert top.assume_equal(total(1, x=2, y=-2)) is None
    assert top.assume(total(1, x=-3, y=3)).assume(total(-2, x=3, y=-3)) is None


def test_the_order_of_constraints_leaves_no_trace(top):
    rows = [total(x=1, y=1, i=-2), total(x=-1, y=-1, i=2), total(x=-1), total(-9, i=1)]
    forwards = backwards = top
    for first, last in zip(rows, reversed(rows), strict=True):
        forwards, backwards = forwards.assume(first), backwards.assume(last)
    assert forwards.pack() == backwards.pack()


def test_factors_stay_small_among_many_bounded_variables(top):
    from pikos_domains.numeric import factors

    random, names = Random(1), range(40)
    for name in names:
        top = top.confine(name, Range(-name, 100 + name))
    values = [top]
    for _ in range(150):
        first, second, third = random.sample(names, 3)
        value = random.choice(values[-3:]).assign(first, variable(second).shifted(1))
        value = value.assume(linear({second: 1, third: -1}, 3)) or value
        values.append(value.join(random.choice(values[-5:])) if random.random() < 0.4 else value)
        for _, shape in values[-1].factors:
            assert shape.size <= factors.MOST_VARIABLES
            assert shape.size - len(shape.equalities) <= factors.MOST_DIMENSIONS + 1
            assert len(shape.inequalities) <= factors.MOST_INEQUALITIES + 4 * shape.size


def run_python(source):
    subprocess.run([sys.executable, "-P", "-c", source], check=True, timeout=120)


def test_the_library_changes_neither_rounding_nor_signals(top):
    run_python("""
import signal
from pikos_domains.numeric.catalogue import domain_named
from pikos_domains.numeric.linear import linear

def state(one=1.0, tiny=2.0**-60):
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGHUP)]
    return one + tiny, one - tiny, -one - tiny, handlers

before = state()
top = domain_named("polyhedra")
top.assume(linear({0: 1, 1: 3}, 0)).join(top.assume(linear({0: 1, 1: 3}, 5)))
assert state() == before
""")


def test_without_the_library_loading_is_an_import_error():
    run_python("""
import sys
from pikos_domains.numeric.catalogue import domain_named

sys.modules["ppl"] = None
try:
    domain_named("polyhedra")
except ImportError:
    sys.exit(0)
sys.exit(1)
""")
