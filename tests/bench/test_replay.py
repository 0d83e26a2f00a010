"""The simulation, on graphs whose best schedule is known, and the baseline for ordering."""

import random

import pytest

from bench.bourdoncle import weak_topological_order
from bench.children.recording import Recorder
from bench.orders import irreducible_nest, nested_loops
from bench.replay import TaskGraph, makespans
from bench.shapes import SHAPES
from pikos.driver.analysis import Analysis, analyse_module, solve_analysis
from pikos.fixpoint.deep_stack import run_with_deep_stack
from pikos.options import Options
from pikos.order.nesting import Nesting
from pikos.order.wto import Wto
from pikos_frontend.module import Module
from pikos_frontend.reader import start_reading


def fan(width):
    graph = TaskGraph()
    fork = graph.add([], 1.0)
    graph.add([graph.add([fork], 1.0) for _ in range(width)], 1.0)
    return graph


def test_a_fan_scales_up_to_its_width():
    assert makespans(fan(8), [1, 2, 8, 64], 0.0) == pytest.approx(
        {1: 10, 2: 6, 8: 3, 64: 3}, abs=0.01
    )
    assert fan(8).critical_path() == 3


def test_sending_costs_time_and_is_refused_when_it_would_not_pay():
    assert makespans(fan(2), [2], 0.2)[2] == pytest.approx(3.2, abs=0.11)
    assert makespans(fan(2), [2], 0.6)[2] == 4


@pytest.mark.parametrize("seed", range(20))
def test_no_schedule_beats_the_critical_path_or_the_work(seed):
    chance, graph = random.Random(seed), TaskGraph()
    graph.add([], 1.0)
    for task in range(1, 60):
        graph.add(chance.sample(range(task), min(task, 2)), chance.random())
    work = sum(graph.seconds)
    spans = makespans(graph, [1, 2, 16], 0.05)
    assert spans[1] == pytest.approx(work)
    assert all(span > max(work / k, graph.critical_path()) - 1e-9 for k, span in spans.items())


@pytest.mark.parametrize("shape", SHAPES)
def test_recording_leaves_the_fixpoint_alone(shape, tmp_path, monkeypatch):
    monkeypatch.setattr("bench.children.recording._LEAST_SHARED_SECONDS", 0.0)
    generate = SHAPES[shape].generate
    assert generate(2, 1) == generate(2, 1) != generate(2, 2)
    (tmp_path / "a.c").write_text(generate(2, 1))
    text, options = start_reading([str(tmp_path / "a.c")], []).finish(), Options(digest=True)
    analysis = Analysis(Module(text), options)
    recorder = Recorder(analysis)
    findings, _ = run_with_deep_stack(lambda: solve_analysis(analysis, recorder))
    assert findings.digest.hex() == analyse_module(Module(text), options, frozenset()).digest
    graph = recorder.graph
    assert all(before and max(before) < at for at, before in enumerate(graph.predecessors) if at)
    assert makespans(graph, [1], 0.0)[1] == pytest.approx(sum(graph.seconds))


def heads_in(order):
    return [head for item in order if isinstance(item, list) for head in [item[0], *heads_in(item)]]


def test_nested_components_are_nested_lists():
    successors = [[1], [2, 7], [3], [4, 6], [5], [4, 6], [2, 7], []]
    assert weak_topological_order(successors) == [0, 1, [2, 3, [4, 5], 6], 7]


@pytest.mark.parametrize("family", [nested_loops, irreducible_nest])
def test_both_constructions_find_the_same_components(family):
    nesting = Nesting(family(20))
    ours = [node for node in Wto(nesting).order if nesting.heads[node]]
    assert heads_in(weak_topological_order(family(20))) == ours
