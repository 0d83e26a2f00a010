import time

import psutil


def wait_until(condition):
    for _ in range(2000):
        if found := condition():
            return found
        time.sleep(0.02)
    raise AssertionError("it never happened")


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
