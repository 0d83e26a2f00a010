"""Every solver on random systems, on deep ones, and on bad input."""

import contextvars
import random
import threading
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pikos.fixpoint import deep_stack, solve_system, violations
from pikos.fixpoint.warrowing.catalogue import LOCAL, ORDERED, SOLVERS
from tests.fixpoint.warrowing.lattices import Bits, Intervals, Naturals, solved, zero

seeds = st.integers(0, 1 << 30)
sizes = st.integers(1, 9)


def monotonic_system(seed, size, term, lattice, has_sides):
    """Each right-hand side joins terms over two unknowns. Some are contributed to a third."""
    choose = random.Random(seed)
    terms = [
        [
            (
                *choose.choices(range(size), k=2),
                choose.randrange(64),
                choose.randrange(size) if has_sides and choose.random() < 0.3 else None,
            )
            for _ in range(choose.randint(1, 3))
        ]
        for _ in range(size)
    ]

    def rhs(x, get, side):
        value = (0, 0) if x == 0 and isinstance(lattice, Intervals) else None
        for left, right, number, target in terms[x]:
            part = term(get, left, right, number)
            if target is not None:
                side(target, part)
            elif part is not None:
                value = part if value is None else lattice.join(value, part)
        return value

    return rhs


def bits_term(get, left, right, number):
    """Whether it reads `right` depends on the value of `left`."""
    bits = get(left) or 0
    if bits & 1 << number % 6:
        bits |= (get(right) or 0) << 1
    return (bits & (number * 37 | 1) | 1 << number % 11) & 63 or None


def interval_term(get, left, right, number):
    value = get(left)
    if value is None or (number % 4 == 0 and get(right) is None):
        return None
    step = number % 5 - 1
    low, high = value[0] + step, min(value[1] + step, number if number % 3 else inf)
    return (low, high) if low <= high else None


def least_solution(rhs, size):
    values = dict.fromkeys(range(size), 0)

    def side(y, value):
        values[y] |= value or 0

    before = None
    while values != before:
        before = dict(values)
        for x in range(size):
            side(x, rhs(x, values.get, side))
    return {x: value or None for x, value in values.items()}


@settings(max_examples=120)
@given(seeds, sizes, st.booleans(), st.sampled_from(["join", "warrow"]))
def test_on_a_finite_lattice_the_solution_is_the_least(seed, size, has_sides, operator):
    rhs = monotonic_system(seed, size, bits_term, Bits(), has_sides)
    least = least_solution(rhs, size)
    for solver in SOLVERS:
        assert solved(rhs, Bits(), range(size), solver=solver, operator=operator).values == least
        if not has_sides:
            found = solved(rhs, Bits(), [size - 1], solver=solver, operator=operator).values
            assert found.items() <= least.items()


@settings(max_examples=120)
@given(seeds, sizes, st.booleans())
def test_monotonic_systems_get_post_solutions(seed, size, has_sides):
    rhs = monotonic_system(seed, size, interval_term, Intervals(), has_sides)
    for solver in SOLVERS:
        for wanted in (range(size), [size - 1]):
            assert solved(rhs, Intervals(), wanted, solver=solver).evaluations >= len(wanted)


@settings(max_examples=120)
@given(seeds, sizes)
def test_structured_solvers_need_no_bound_on_monotonic_systems(seed, size):
    rhs = monotonic_system(seed, size, interval_term, Intervals(), False)
    for solver in ("srr", "sw", "slr1", "slr2", "slr3"):
        unbounded = {"max_switches": None, "max_narrowings": None}
        solved(rhs, Intervals(), range(size), solver=solver, **unbounded)


class Descending(Naturals):
    """Its narrowing alone would not end soon."""

    def narrow(self, old, new):
        return max(new, min(old - 1, 10**9))


@settings(max_examples=120)
@given(seeds, sizes, st.booleans(), st.sampled_from([Naturals(), Descending()]))
def test_non_monotonic_systems_end(seed, size, has_sides, lattice):
    def rhs(x, get, side):
        """All that it does is a hash of what it has read."""
        mixed = hash((seed, x))
        for _ in range(2):
            value = get(mixed % size)
            mixed = hash((mixed, -5 if value is None else value)) >> 7
            if has_sides and mixed % 5 == 0:
                side(mixed // 5 % size, mixed // 50 % 7)
        return mixed % 9 or None

    for solver in SOLVERS:
        bounds = {"max_switches": 3, "max_restarts": 3, "max_narrowings": 4}
        assert solved(rhs, lattice, [0], solver=solver, **bounds).evaluations < 5000


def chain(x, get, side):
    return (get(x - 1) or 0) + 1 if x else 0


@pytest.mark.parametrize("solver", ["slr3", "rld"])
def test_a_deep_chain_does_not_overflow(solver):
    solution = solved(chain, Naturals(), [100_000], solver=solver)
    assert solution.values[100_000] == 100_000
    assert solution.evaluations == 100_001


@pytest.mark.parametrize("solver", LOCAL)
def test_a_chain_goes_on_over_many_small_stacks(solver, monkeypatch):
    monkeypatch.setattr(deep_stack, "_LARGEST_STACK", 1 << 23)
    threads = set()

    def passes_on(x, get, side):
        threads.add(threading.get_ident())
        if x % 2:
            return get(x - 1)
        side(max(x - 1, 0), 1)
        return None

    assert len(solved(passes_on, Naturals(), [5000], solver=solver).values) == 5001
    assert len(threads) > 10


@pytest.mark.parametrize("solver", ["slr4", "rld", "sw", "w", "two-phase"])
def test_a_long_loop_is_solved_again_without_recursion(solver, monkeypatch):
    monkeypatch.setattr(deep_stack, "_LARGEST_STACK", 1 << 23)

    def loop(x, get, side):
        return get(x - 1) if x else min(get(10_000) or 0, 9) + 1

    found = solved(loop, Naturals(), [0], solver=solver).values
    assert set(found.values()) == {inf if solver == "rld" else 10}


def test_an_exception_comes_back_from_any_depth():
    with pytest.raises(ZeroDivisionError):
        solve_system(lambda x, get, side: get(x - 1) if x else 1 // x, Naturals(), [20_000])


def test_right_hand_sides_see_the_callers_context():
    setting = contextvars.ContextVar("setting")
    setting.set(7)
    assert solved(lambda x, get, side: setting.get(), Naturals(), [None]).values == {None: 7}


@pytest.mark.parametrize("solver", sorted(set(SOLVERS) - {"rld"}))
def test_a_contribution_is_withdrawn(solver):
    def rhs(x, get, side):
        if x == "i":
            return min(get("i"), 9) + 1
        if x == "fault" and get("i") > 10:
            side("alarm", inf)
        return 0

    found = solved(rhs, Naturals(), ["fault", "i"], solver=solver, initial=zero).values
    assert found["i"] == 10
    assert not found.get("alarm")


@pytest.mark.parametrize("solver", ORDERED)
def test_widening_points_apply_to_the_ordered_solvers(solver):
    keywords = {"solver": solver, "operator": "widen", "initial": zero}
    assert solved(chain, Naturals(), [0, 1], **keywords).values[1] == inf
    assert solved(chain, Naturals(), [0, 1], widening_points=[], **keywords).values[1] == 1


def test_the_checker_names_each_fault():
    def rhs(x, get, side):
        side("g", 5)
        return get("h") or 3

    assert violations(rhs, Naturals(), {"x": 2}) == [
        "'g' is None, but 'x' contributes 5",
        "'x' reads 'h', which has no value",
        "'x' is 2, but its right-hand side gives 3",
    ]


@pytest.mark.parametrize(
    "keywords",
    [
        {"solver": "wto"},
        {"operator": "meet"},
        {"widening_points": [1]},
        {"max_switches": -1},
        {"max_restarts": 1.5},
        {"max_narrowings": "2"},
        {"unknowns": "xy"},
    ],
    ids=str,
)
def test_a_bad_argument_is_named(keywords):
    with pytest.raises(ValueError, match=next(iter(keywords))):
        solve_system(chain, Naturals(), **{"unknowns": [1], **keywords})


@pytest.mark.parametrize("fault", ["widen", "narrow"])
def test_a_faulty_lattice_is_reported(fault):
    lattice = Naturals()
    setattr(lattice, fault, lambda old, new: 0)
    with pytest.raises(ValueError, match="the lattice gave 0"):
        solve_system(lambda x, get, side: min(get(x), 9) + 1, lattice, [0], initial=zero)
