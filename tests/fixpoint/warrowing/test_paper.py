"""The examples of "Efficiently intertwining widening and narrowing", with its values."""

from math import inf

import pytest

from pikos.fixpoint import violations
from tests.fixpoint.warrowing.lattices import (
    Boxes,
    Intervals,
    Naturals,
    endless_updates,
    solved,
    updates,
    zero,
)

SLR = ["slr1", "slr2", "slr3", "slr4"]


def ring(x, get, side):
    return get(2) if x == 1 else get(3) + 1 if x == 2 else get(1)


def pair(x, get, side):
    return min(get(1) + 1, get(2) + 1)


def infinite(x, get, side):
    return get(3 * x + 1) if x % 2 else max(get(get(x)), x // 2)


def test_example_6_round_robin_does_not_end():
    seen = endless_updates(ring, Naturals(), [1, 2, 3], solver="rr", initial=zero)
    rounds = [(inf, 1, inf), (1, inf, 1), (inf, 2, inf), (2, inf, 2)]
    assert seen[:13] == [(2, inf), *(update for each in rounds for update in enumerate(each, 1))]


def test_example_7_the_worklist_does_not_end():
    seen = endless_updates(pair, Naturals(), [1, 2], solver="w", initial=zero)
    assert seen[:5] == [(1, inf), (1, 1), (2, inf), (2, 2), (1, inf)]


def test_example_9_structured_round_robin_ends():
    seen = updates(ring, Naturals(), [1, 2, 3], solver="srr", initial=zero, max_switches=None)
    assert seen == [(2, inf), (1, inf), (2, 1), (1, 1), (3, inf), (2, inf), (1, inf)]


def test_example_10_the_structured_worklist_ends():
    keywords = {"solver": "sw", "initial": zero, "max_switches": None}
    assert updates(pair, Naturals(), [1, 2], **keywords) == [(1, inf), (1, 1), (2, inf), (1, inf)]
    assert solved(pair, Naturals(), [1, 2], **keywords).evaluations == 7


@pytest.mark.parametrize("solver", ["rr", "w", "srr", "sw", "slr1"])
def test_example_12_needs_the_bound_on_switches(solver):
    def flip(x, get, side):
        return 1 if get(x) == 0 else 0

    seen = endless_updates(flip, Naturals(), ["x"], solver=solver, initial=zero)
    assert [value for _, value in seen] == [inf, 0] * 500


def test_example_13_has_a_partial_solution():
    assert violations(infinite, Naturals(), {1: 2, 2: 2, 4: 2}) == []
    assert "4 reads 2, which has no value" in violations(
        lambda x, get, side: infinite(x, lambda y: get(y) or 0, side), Naturals(), {1: 2, 4: 2}
    )


@pytest.mark.parametrize("solver", [*SLR, "rld"])
def test_example_14_meets_four_unknowns(solver):
    solution = solved(infinite, Naturals(), [1], solver=solver, operator="join", initial=zero)
    assert solution.values == {0: 0, 1: 2, 2: 2, 4: 2}


@pytest.mark.parametrize("solver", ["srr", "sw"])
def test_example_16_does_not_end_at_the_wrong_point(solver):
    keywords = {"solver": solver, "initial": zero, "widening_points": {2}}
    seen = endless_updates(ring, Naturals(), [1, 2, 3], **keywords)
    assert seen[:9] == [
        (2, inf), (1, inf), (2, 1), (1, 1), (3, 1), (2, inf), (1, inf), (2, 2), (1, 2),
    ]  # fmt: skip


@pytest.mark.parametrize("solver", ["srr", "sw"])
def test_example_18_ends_at_an_admissible_point(solver):
    keywords = {"solver": solver, "initial": zero, "widening_points": {3}, "max_switches": None}
    seen = updates(ring, Naturals(), [1, 2, 3], **keywords)
    assert seen == [(2, 1), (1, 1), (3, inf), (2, inf), (1, inf)]


def two_calls(x, get, side):
    match x:
        case "program":
            side("g", (0, 0))
            return get("main")
        case "main":
            return get(("f", 1)) and get(("f", 2))
        case ("f", b):
            side("g", (b + 1, b + 1) if b else (-b - 1, -b - 1))
            return 0, 0
    return None


@pytest.mark.parametrize("solver", SLR)
def test_examples_20_and_22_narrow_a_global(solver):
    seen = updates(two_calls, Intervals(), ["program"], solver=solver)
    assert [value for x, value in seen if x == "g"] == [(0, 0), (0, inf), (0, 3)]
    met = solved(two_calls, Intervals(), ["program"], solver=solver).values
    assert list(met) == ["program", "g", "main", ("f", 1), ("f", 2)]


def increment(x, get, side):
    if x == "main":
        low, high = get("g")
        side("g", (low + 1, high + 1))
    return 0, 0


@pytest.mark.parametrize("solver", SLR)
def test_example_24_ends_only_if_the_global_has_priority(solver):
    seen = endless_updates(increment, Intervals(), ["main"], solver=solver)
    rising = [value for x, value in seen if x == "g"]
    assert rising[:5] == [(0, 0), (0, inf), (0, 1), (0, inf), (0, 2)]
    seen = updates(increment, Intervals(), ["g", "main"], solver=solver, max_switches=None)
    assert [value for x, value in seen if x == "g"] == [(0, 0), (0, inf)]


def within(box, variable, low, high):
    """`box` holds the intervals of i and j."""
    if box is None or box[variable][0] > high or box[variable][1] < low:
        return None
    cut = max(box[variable][0], low), min(box[variable][1], high)
    return (cut, box[1]) if variable == 0 else (box[0], cut)


def either(*boxes):
    boxes = [box for box in boxes if box is not None]
    return Boxes().join(boxes[0], boxes[-1]) if boxes else None


def inner_loop(x, get):
    if x == "inner":
        return either(get("enter"), get("step"))
    if x == "body":
        return within(get("inner"), 1, -inf, 9)
    if x == "step":
        return (box := get("body")) and (box[0], (box[1][0] + 1, box[1][1] + 1))
    return within(get("inner"), 1, 10, inf)


def figure_8(x, get, side):
    if x == "outer":
        back = get("leave")
        added = back and ((back[0][0] + back[1][0], back[0][1] + back[1][1]), back[1])
        return either(((0, 0), (0, 0)), added)
    if x == "enter":
        return (box := within(get("outer"), 0, -inf, 99)) and (box[0], (0, 0))
    return inner_loop(x, get)


def figure_11(x, get, side):
    if x == "outer":
        back = get("leave")
        reset = within(back, 0, 10, inf) and ((0, 0), back[1])
        return either(((0, 0), (0, 0)), either(reset, within(back, 0, -inf, 9)))
    if x == "enter":
        return (box := get("outer")) and ((box[0][0] + 1, box[0][1] + 1), (0, 0))
    return inner_loop(x, get)


@pytest.mark.parametrize(("solver", "high"), [*zip(SLR, [inf, inf, 99, 99], strict=True)])
def test_figure_8_needs_widening_points_that_lapse(solver, high):
    assert solved(figure_8, Boxes(), ["outer"], solver=solver).values["body"][0] == (0, high)


@pytest.mark.parametrize(("solver", "high"), [*zip(SLR, [inf, inf, inf, 10], strict=True)])
def test_figure_11_needs_restarting(solver, high):
    assert solved(figure_11, Boxes(), ["outer"], solver=solver).values["body"][0] == (1, high)


def test_without_restarts_slr4_is_slr3():
    bounded = solved(figure_11, Boxes(), ["outer"], solver="slr4", max_restarts=0)
    assert bounded == solved(figure_11, Boxes(), ["outer"], solver="slr3")
