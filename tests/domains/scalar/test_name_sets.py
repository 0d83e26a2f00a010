from hypothesis import given
from hypothesis import strategies as st

from pikos_domains.scalar.name_sets import is_subset, replaced, union, union_of

names = st.frozensets(st.integers(0, 30).map(lambda n: n << 32), max_size=31).map(
    lambda chosen: tuple(sorted(chosen))
)


@given(st.lists(names, min_size=2, max_size=4))
def test_remembered_unions_are_those_of_sets(sets):
    for a in sets * 2:
        for b in sets:
            assert union(a, b) == tuple(sorted({*a, *b}))
            assert (union(a, b) is a) == is_subset(b, a) == (set(b) <= set(a))


@given(names, st.lists(names, max_size=3))
def test_remembered_replacements_are_those_of_sets(before, replacements):
    for old in before[:3]:
        for new in replacements * 2:
            assert replaced(before, old, new) == tuple(sorted({*before} - {old} | {*new}))


@given(st.lists(names, max_size=8))
def test_the_union_of_few_sets_or_many(sets):
    assert union_of(sets) == tuple(sorted(set().union(*sets)))


def test_equal_unions_are_one_tuple():
    assert union((1, 2), (3,)) is union((1,), (2, 3))
