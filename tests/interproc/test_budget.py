import pytest

from pikos.interproc.budget import Meter, OverBudgetError, sample_of


@pytest.mark.parametrize("own_steps", [40, 900, 30_000])
def test_the_samples_add_up_to_about_the_steps_of_the_calls(own_steps):
    calls = 4_000_000 // own_steps
    meter = Meter(10**9, None)
    meter.count(filter(None, (sample_of(7919 * call, own_steps) for call in range(calls))))
    assert meter.distinct_steps == pytest.approx(calls * own_steps, rel=0.15)


def test_a_call_counts_once_however_often_it_is_reused():
    meter = Meter(150_000, None)
    for _ in range(3):
        meter.count([sample_of(1, 100_000)])
    with pytest.raises(OverBudgetError):
        meter.count([sample_of(2, 100_000)])
