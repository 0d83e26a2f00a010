"""Pairs the accesses that the last pass recorded, and words the races among them."""

from __future__ import annotations

from typing import final

from pikos.checks import race
from pikos.checks.alarms import NO_BLOCK, Alarm
from pikos.checks.events import Event
from pikos.checks.findings import Finding
from pikos.checks.kinds import RACE
from pikos.semantics.check_sites import BlockNamer, CheckSites
from pikos.semantics.threads import events, locks
from pikos.semantics.threads.interference import Interference
from pikos.semantics.threads.interrupts import MASKED, Handlers
from pikos.semantics.threads.thread_ids import ANYONE, HANDLER, MAIN, OWN, own_threads
from pikos_domains.memory.names import index_of


@final
class _Access:
    def __init__(self, event: Event, known: Interference) -> None:
        self.chain = event.chain
        self.site = event.site
        self.block = event.name
        self.place = event.numbers[:4]
        self.flags = event.numbers[4]
        self.thread_ids = event.thread_ids
        self.held = tuple([lock for lock in event.locks if known.is_single(locks.block_of(lock))])


@final
class _Crowd:
    """Accesses, grouped by all but their place, which spares comparing most pairs."""

    def __init__(self) -> None:
        self.groups: dict[tuple[int, tuple[int, ...], tuple[int, ...]], list[_Access]] = {}

    def add(self, access: _Access) -> None:
        self.groups.setdefault((access.flags, access.thread_ids, access.held), []).append(access)

    def rival(self, access: _Access, known: Interference, by_place: bool) -> _Access | None:
        for (flags, thread_ids, held), others in self.groups.items():
            if not _may_meet(access, flags, thread_ids, held, known.handlers):
                continue
            if by_place and not known.may_be_common(access.block, access.thread_ids, thread_ids):
                continue
            if known.family.in_parallel(access.thread_ids, thread_ids):
                for other in others:
                    if not by_place or race.overlap(access.place, other.place):
                        return other
        return None


def _may_meet(
    access: _Access,
    flags: int,
    thread_ids: tuple[int, ...],
    held: tuple[int, ...],
    handlers: Handlers,
) -> bool:
    """With an interrupt, only the access that it can tear is at fault."""
    if not (
        handlers.functions
        and (handlers.is_handler(thread_ids) or handlers.is_handler(access.thread_ids))
    ):
        return race.conflict(access.flags, flags) and not locks.exclude(access.held, held)
    is_kept_out = MASKED in access.held and handlers.is_maskable(thread_ids)
    if is_kept_out or not handlers.outranks(thread_ids, access.thread_ids):
        return False
    return race.tears(access.flags, access.place[3] > handlers.word_size, flags)


def races_among(
    check_sites: CheckSites, known: Interference, recorded: list[Event]
) -> list[Finding]:
    """One for each instruction that has a rival."""
    found = [each for each in recorded if each.kind == events.ACCESS]
    keys = [(each.site, each.packed()) for each in found]
    order = sorted(range(len(found)), key=keys.__getitem__)
    accesses = [_Access(found[index], known) for index in order]
    named: dict[int, _Crowd] = {}
    escaped, wild = _Crowd(), _Crowd()
    for access in accesses:
        if access.flags & race.NAMED:
            named.setdefault(access.block, _Crowd()).add(access)
        if access.flags & race.ESCAPED:
            escaped.add(access)
        if access.flags & race.WILD:
            wild.add(access)
    races: dict[int, Finding] = {}
    for access in accesses:
        if access.site in races:
            continue
        rival = None
        if access.flags & race.NAMED:
            rival = named[access.block].rival(access, known, True)
        if rival is None and access.flags & race.ESCAPED:
            rival = (escaped if access.flags & race.WILD else wild).rival(access, known, False)
        if rival is not None:
            alarm = Alarm(
                access.site, RACE, False, "{text}", _worded(check_sites, access, rival), -1, ()
            )
            races[access.site] = Finding(alarm, access.chain)
    return list(races.values())


def _worded(check_sites: CheckSites, access: _Access, rival: _Access) -> str:
    if access.block != NO_BLOCK:
        target = BlockNamer(check_sites).describe(access.block)[0]
    elif rival.block != NO_BLOCK:
        target = f"unknown memory, perhaps {BlockNamer(check_sites).describe(rival.block)[0]},"
    else:
        target = (
            f"the address {access.place[0]:#x}" if access.flags & race.NAMED else "unknown memory"
        )
    thread = _thread(check_sites, access)
    return (
        f"{race.describe(access.flags)} of {target} in {thread} may race with "
        f"the {race.describe(rival.flags)} {check_sites.place_of(rival.site)} "
        f"in {_thread(check_sites, rival, access)}"
    )


def _thread(check_sites: CheckSites, access: _Access, after: _Access | None = None) -> str:
    if HANDLER + OWN in access.thread_ids:
        return "a handler or destructor"
    thread = own_threads(access.thread_ids)[-1]
    handlers = check_sites.program.handlers.functions
    if thread in handlers:
        return f"'{check_sites.module.source_name(handlers[thread])}'"
    if thread == MAIN:
        return "the main program" if handlers else "the main thread"
    is_again = after is not None and index_of(own_threads(after.thread_ids)[-1]) == index_of(thread)
    if thread == ANYONE:
        return "another thread" if is_again else "some thread"
    place = check_sites.place_of(index_of(thread))
    return f"{'another' if is_again else 'the'} thread started {place}"
