"""Further arguments that models read, beyond those which decide what they do."""

from __future__ import annotations

from typing import Final

from pikos.checks.kinds import UVA
from pikos.semantics import models
from pikos.semantics.library import cells, text
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.specs import require
from pikos_domains.scalar import intervals, pointers

_EPOLL_CTL_DEL: Final = 2


def _check_event(call: Invocation) -> None:
    operation = call.integer(1)
    if intervals.exclude(operation, _EPOLL_CTL_DEL) is not None:
        call.buffer(3, 1, 1, False)


def _check_entries(call: Invocation) -> None:
    for position in (0, 1):
        slot = call.buffer(position, call.pointer_size, call.pointer_size, False)
        if slot is not None:
            entry = cells.read_pointer(call.machine, slot, 0)
            tentative, call.machine.tentative = call.machine.tentative, True  # it may not be read
            call.check(position, entry, 1, 1, False)
            call.machine.tentative = tentative


def _check_pattern(call: Invocation) -> None:
    pattern = call.buffer(0, call.pointer_size, call.pointer_size, False)
    if pattern is not None and pointers.is_null(cells.read_pointer(call.machine, pattern, 0)):
        call.machine.alarm(UVA, False, "{subject} may not have been compiled", call.subject(0))


def _check_options(call: Invocation) -> None:
    entry = call.buffer(0, 4 * call.pointer_size, 4 * call.pointer_size, False)
    if entry is not None:
        options = cells.read_pointer(call.machine, entry, 3 * call.pointer_size)
        text.measure(call.machine, options, "")


def add_checks() -> None:
    """Once the models are defined."""
    require("dgettext dcgettext dngettext dcngettext", "s?")
    require("tempnam", "_ s?")
    require("getpwnam_r getgrnam_r gethostbyname_r", "s")
    require("getservbyname_r", "s s?")
    require("getservbyport_r", "_ s?")
    require("gethostbyaddr_r", "r:#1")
    require("freeaddrinfo", "r:6*l?")
    require("clock_gettime", "_ w:1")
    require("gettimeofday", "w:1")
    require("pthread_cond_timedwait cnd_timedwait", "_ _ r:2*T")
    require("pthread_cond_clockwait", "_ _ _ r:2*T")
    require("sem_timedwait pthread_mutex_timedlock mtx_timedlock", "_ r:2*T")
    require("pthread_rwlock_timedrdlock pthread_rwlock_timedwrlock", "_ r:2*T")
    require("pthread_mutex_clocklock", "_ _ r:2*T")
    require("pthread_attr_setschedparam", "_ r:4")
    require("pthread_mutex_init pthread_cond_init pthread_barrier_init", "_ r:4?")
    require("pthread_rwlock_init", "_ r:8?")
    models.precede("epoll_ctl", _check_event, 0)
    models.precede("alphasort alphasort64 versionsort versionsort64", _check_entries, 0)
    models.precede("hasmntopt", _check_options, 0)
    models.precede("regexec", _check_pattern, 0)
