"""The entailment solvers, on the paper's examples and on random systems."""

import random
from itertools import combinations

import pytest

from pikos.fixpoint.entailment import ALGORITHMS, solve
from tests.fixpoint.warrowing.lattices import Sets

every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)
EMPTY = frozenset()


SETS = Sets()


def replay(functional, node, prestate, poststates):
    """One evaluation on fixed poststates: its requests and its result."""
    evaluation, requests, answer = functional(node, prestate), [], None
    try:
        while True:
            requests.append(evaluation.send(answer))
            answer = poststates.get(requests[-1][0])
    except StopIteration as end:
        return requests, end.value


def below(smaller, larger):
    return smaller is None or (larger is not None and smaller <= larger)


def solved(functional, start, prestate=None, algorithm="guided"):
    """Solves, and checks that the result is a post-solution."""
    found = solve(functional, start, prestate, prestates=SETS, poststates=SETS, algorithm=algorithm)
    assert below(prestate, found.prestates[start])
    for node, given in found.prestates.items():
        requests, result = replay(functional, node, given, found.poststates)
        assert below(result, found.poststates[node])
        assert all(below(passed, found.prestates[other]) for other, passed in requests)
        assert list(dict.fromkeys(other for other, _ in requests)) == found.entails[node]
    return found


def reachability(successors, completed=None):
    def functional(node, _):
        reached = frozenset([node])
        for successor in successors[node]:
            reached |= (yield successor, None) or EMPTY
        if completed is not None:
            completed.append(node)
        return reached

    return functional


EXAMPLE_1 = {"a": "b", "b": "c", "c": "c"}


@every_algorithm
def test_example_1(algorithm):
    found = solved(reachability(EXAMPLE_1), "a", algorithm=algorithm)
    assert found.poststates == {"a": set("abc"), "b": set("bc"), "c": set("c")}
    assert found.entails == {"a": ["b"], "b": ["c"], "c": ["c"]}


def test_example_1_takes_the_four_evaluations_of_section_4_1():
    completed = []
    found = solve(reachability(EXAMPLE_1, completed), "a", poststates=SETS)
    assert completed == ["c", "c", "b", "a"]
    assert found.evaluations - found.suspensions == 4


def definedness(node, defined):
    if node == "n0":
        return ((yield "n1", defined) or EMPTY) | ((yield "n2", defined) or EMPTY)
    target, source = {"n1": "ba", "n2": "ab"}[node]
    return defined | {target} if source in defined else defined - {target}


@every_algorithm
@pytest.mark.parametrize(
    ("given", "n0", "n1", "n2"),
    [("", "", "", ""), ("a", "ab", "ab", ""), ("b", "ab", "", "ab"), ("ab", "ab", "ab", "ab")],
)
def test_example_2(algorithm, given, n0, n1, n2):
    found = solved(definedness, "n0", frozenset(given), algorithm)
    assert found.poststates == {"n0": set(n0), "n1": set(n1), "n2": set(n2)}
    assert found.entails == {"n0": ["n1", "n2"], "n1": [], "n2": []}


@pytest.mark.parametrize("seed", range(40))
def test_an_acyclic_graph_takes_at_most_2n_evaluations(seed):
    rng = random.Random(seed)
    successors = {node: [] for node in range(rng.randint(1, 40))}
    density = rng.choice([0.1, 0.3, 1])
    for node, later in combinations(successors, 2):
        if rng.random() < density:
            successors[node].insert(rng.randint(0, len(successors[node])), later)
    found = solved(reachability(successors), 0)
    assert found.evaluations <= 2 * len(found.poststates)
    assert found.evaluations - found.suspensions == len(found.poststates)


def test_a_loop_is_stable_before_its_predecessor_goes_on():
    successors = {"top": ["head"], "head": ["body"], "body": ["latch"], "latch": ["head"]}
    completed = []
    solve(reachability(successors, completed), "top", poststates=SETS)
    assert completed.count("top") == 1
    assert completed[-1] == "top"


def random_system(rng):
    """Monotonic, with edges that appear only once some value is large enough."""
    count = rng.randint(1, 12)

    def subset():
        return frozenset(rng.sample(range(6), rng.randint(0, 3)))

    rules = [
        [
            (rng.randrange(count), rng.choice([None, *range(6)]), subset(), rng.randrange(6))
            for _ in range(rng.randint(0, 4))
        ]
        for _ in range(count)
    ]
    constants = [subset() for _ in range(count)]

    def functional(node, prestate):
        value = prestate | constants[node]
        for other, guard, dropped, shift in rules[node]:
            if guard is None or guard in value:
                answer = yield other, value - dropped
                value |= {(each + shift) % 6 for each in answer or ()} - dropped
        return value - constants[node - 1]

    return functional


def kleene(functional):
    prestates, poststates = {0: EMPTY}, {}
    while True:
        before = dict(prestates), dict(poststates)
        for node, given in before[0].items():
            requests, poststates[node] = replay(functional, node, given, before[1])
            for other, passed in requests:
                prestates[other] = prestates.get(other, EMPTY) | passed
        if before == (prestates, poststates):
            return before


@every_algorithm
def test_random_monotonic_systems_get_their_least_solution(algorithm):
    for seed in range(300):
        functional = random_system(random.Random(seed))
        found = solved(functional, 0, EMPTY, algorithm)
        assert (found.prestates, found.poststates) == kleene(functional), seed


@every_algorithm
def test_a_deep_cycle_does_not_overflow_the_stack(algorithm):
    depth = 5000

    def functional(node, _):
        following = (yield (node + 1) % depth, None) or EMPTY
        return following | {node} if node in (0, depth - 1) else following

    found = solve(functional, 0, poststates=SETS, algorithm=algorithm)
    assert set(found.poststates.values()) == {frozenset([0, depth - 1])}


def test_mistakes_are_named():
    def bare(node, prestate):
        yield node

    with pytest.raises(ValueError, match="one of simple"):
        solve(bare, 0, poststates=SETS, algorithm="best")
    with pytest.raises(TypeError, match=r"\(node, prestate\)"):
        solve(bare, 0, poststates=SETS)
    with pytest.raises(TypeError, match="generator"):
        solve(lambda node, prestate: EMPTY, 0, poststates=SETS)
    with pytest.raises(ValueError, match="`prestates`"):
        solve(bare, 0, EMPTY, poststates=SETS)
