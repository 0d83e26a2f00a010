"""Analyses a threaded program again and again, until its threads record nothing new."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from pikos.checks.findings import Finding, Findings, flatten, without_errors
from pikos.semantics.survey import Outlines
from pikos.semantics.threads import events
from pikos.semantics.threads.locks import LOCKS, no_locks
from pikos.semantics.threads.races import races_among
from pikos.semantics.threads.roles import ANYONE, MAIN, OWN, ROLES
from pikos.semantics.threads.sharing import PASS, Sharing
from pikos_domains.escape import list_block
from pikos_domains.tree import Tree, insert

_MOST_PASSES: Final = 16  # then one coarse pass settles it


def with_threads(sharing: Sharing | None, memory: Tree | None, is_main: bool) -> Tree | None:
    """The memory that `main` starts a pass with, or a function that anyone may call."""
    if sharing is None:
        return memory
    thread = MAIN if is_main and not sharing.is_coarse else ANYONE
    memory = insert(memory, ROLES, list_block((thread + OWN,)))
    memory = insert(memory, LOCKS, no_locks())
    marker = list_block(())
    marker.hints = (len(sharing.lessons), int(sharing.is_coarse))
    return insert(memory, PASS, marker)


def analyse_in_passes(
    outlines: Outlines,
    analyse: Callable[[], Findings],
    prepare: Callable[[], None],
    latest: list[Findings],
) -> Findings:
    """`prepare` runs before each pass but the first. `latest` holds the last pass that ended."""
    program = outlines.program
    sharing = program.sharing
    if sharing is None:
        return analyse()
    sharing.forget(program.has_coarse_threads)
    while True:
        findings = flatten(analyse(), outlines)
        latest[:] = [findings]
        recorded = [finding for finding in findings.own if finding.alarm.is_event()]
        if sharing.is_coarse or not sharing.learn(_lesson(recorded)):
            break
        if len(sharing.lessons) == _MOST_PASSES:
            sharing.forget(True)
        prepare()
    own = [finding for finding in findings.own if not finding.alarm.is_event()]
    own += races_among(outlines, sharing.interference(None), recorded)
    return Findings(findings.reached, own, [], [], findings.digest)


def provisional(outlines: Outlines, findings: Findings) -> Findings:
    """Of passes that were cut short. What other threads write may yet avert any fault."""
    if outlines.program.sharing is not None:
        findings = without_errors(findings)
    flat = flatten(findings, outlines)
    return Findings((), [at for at in flat.own if not at.alarm.is_event()], [], [], b"")


def _lesson(recorded: list[Finding]) -> list[tuple[int, tuple[int, ...], str]]:
    alarms = [finding.alarm for finding in recorded]
    return sorted(
        {(at.block, at.facts, at.subject) for at in alarms if at.facts[0] != events.ACCESS}
    )
