import pytest

from pikos.interproc.budget import Meter, OverBudgetError, Stage


def meter_of(budget):
    return Meter(Stage(budget, False, budget, True))


def test_cheap_passes_save_up_nothing_for_a_costly_one():
    meter = meter_of(100)
    for call in range(5):
        meter.note_call(call, 1)
        meter.renew()
    meter.note_call(5, 100)
    with pytest.raises(OverBudgetError):
        meter.note_call(6, 1)


def test_each_further_pass_adds_half_a_budget():
    meter = meter_of(100)
    meter.note_call(0, 100)
    meter.renew()
    meter.note_call(1, 50)
    with pytest.raises(OverBudgetError):
        meter.note_call(2, 1)
