from pikos.checks.alarms import Alarm
from pikos.checks.commons import Commons

FIELDS = (7, 1, False, "text", "subject", 32, (1, 2))
OTHERS = (8, 2, True, "other", "other", 64, (1, 3))


def test_equal_alarms_make_one_finding():
    commons = Commons()
    assert commons.finding(Alarm(*FIELDS)) is commons.finding(Alarm(*FIELDS))
    assert commons.reached([1, 1000]) is commons.reached([1, 1000])


def test_an_alarm_that_differs_in_any_field_stays_itself():
    for at, other in enumerate(OTHERS):
        commons = Commons()
        commons.finding(Alarm(*FIELDS))
        alarm = Alarm(*FIELDS[:at], other, *FIELDS[at + 1 :])
        assert commons.finding(alarm).alarm is alarm
