from pikos.checks.alarms import Alarm
from pikos.checks.hash_consing import HashConsing

FIELDS = (7, 1, False, "text", "subject", 32, (1, 2))
OTHERS = (8, 2, True, "other", "other", 64, (1, 3))


def test_equal_alarms_make_one_finding():
    hash_consing = HashConsing()
    assert hash_consing.finding(Alarm(*FIELDS)) is hash_consing.finding(Alarm(*FIELDS))
    assert hash_consing.reached([1, 1000]) is hash_consing.reached([1, 1000])


def test_an_alarm_that_differs_in_any_field_stays_itself():
    for at, other in enumerate(OTHERS):
        hash_consing = HashConsing()
        hash_consing.finding(Alarm(*FIELDS))
        alarm = Alarm(*FIELDS[:at], other, *FIELDS[at + 1 :])
        assert hash_consing.finding(alarm).alarm is alarm
