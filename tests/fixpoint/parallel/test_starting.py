"""When a root with a memo starts its workers, on a clock that the test sets."""

from pikos.fixpoint.parallel.starting import Starting


def test_only_the_time_for_which_tasks_wait_pays_for_a_start():
    starting = Starting(100.0)
    assert not starting.is_due(160.0, False)
    assert not starting.is_due(160.3, True)
    assert not starting.is_due(200.0, False)
    assert starting.is_due(200.3, True)
    assert not starting.is_due(200.4, False)


def test_each_start_is_paid_for_anew():
    starting = Starting(0.0)
    assert starting.is_due(10.0, True)
    starting.begin_again(20.0)
    assert not starting.is_due(20.1, True)


def test_a_task_that_misses_the_memo_must_grow_with_the_run_up_to_a_limit():
    least = [Starting(100.0).least_without_memo(now) for now in (100.0, 101.0, 102.0, 1e3, 1e4)]
    assert 0 == least[0] < least[1] < least[2] < least[3] == least[4]
