"""Analyses a threaded program again and again, until its threads record nothing new."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from pikos.checks.events import Event, PackedEvent
from pikos.checks.findings import Findings, flatten, without_errors
from pikos.interproc.threads.races import races_among
from pikos.semantics.check_sites import CheckSites
from pikos.semantics.threads import events
from pikos.semantics.threads.locks import LOCKS, no_locks
from pikos.semantics.threads.sharing import PASS, Sharing
from pikos.semantics.threads.thread_ids import ANYONE, MAIN, OWN, THREAD_IDS
from pikos_domains.escape import list_block
from pikos_domains.memory.tree import Tree, insert

_MOST_PASSES: Final = 16  # then one coarse pass settles it


def with_threads(sharing: Sharing | None, memory: Tree | None, is_main: bool) -> Tree | None:
    """The memory that `main` starts a pass with, or a function that anyone may call."""
    if sharing is None:
        return memory
    thread = MAIN if is_main and not sharing.is_coarse else ANYONE
    memory = insert(memory, THREAD_IDS, list_block((thread + OWN,)))
    memory = insert(memory, LOCKS, no_locks())
    marker = list_block(())
    marker.hints = (sharing.fingerprint, int(sharing.is_coarse))
    return insert(memory, PASS, marker)


def analyse_in_passes(
    check_sites: CheckSites,
    is_coarse: bool,
    analyse: Callable[[], Findings],
    prepare: Callable[[], None],
    latest: list[Findings],
) -> Findings:
    """`prepare` runs before each pass but the first. `latest` holds the last pass that ended."""
    sharing = check_sites.program.sharing
    if sharing is None:
        return analyse()
    sharing.forget(is_coarse)
    while True:
        findings = flatten(analyse(), check_sites)
        latest[:] = [findings]
        if sharing.is_coarse or not sharing.learn(_interfering(findings.events)):
            break
        if len(sharing.interferences) == _MOST_PASSES:
            sharing.forget(True)
        prepare()
    own = findings.own + races_among(check_sites, sharing.interference(None), findings.events)
    return Findings(findings.reached, own, [], [], findings.digest)


def provisional(check_sites: CheckSites, findings: Findings) -> Findings:
    """Of passes that were cut short. What other threads write may yet avert any fault."""
    if check_sites.program.sharing is not None:
        findings = without_errors(findings, check_sites)
    flat = flatten(findings, check_sites)
    return Findings((), flat.own, [], [], b"")


def _interfering(recorded: list[Event]) -> list[PackedEvent]:
    """Accesses matter only for the race check."""
    ignored = (events.ACCESS, events.UNFORESEEN)
    return sorted({event.packed() for event in recorded if event.kind not in ignored})
