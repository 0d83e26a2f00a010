"""What one call found, its callees included, and how that merges over calling contexts.

A memoised callee's findings are shared by its callers, so recording a call costs one reference.
"""

from __future__ import annotations

from bisect import bisect_left
from typing import Any, Final, final

from pikos.checks.alarms import PRECONDITION, Alarm
from pikos.checks.events import Event, PackedEvent, pack_events, unpack_event, unpack_events

NO_SITE: Final = -1  # of a call that no instruction makes, such as that of `main`
OBSERVATION: Final = "observation"  # the text of a probe's printout, whose facts name its point
OTHER_CHAINS: Final[tuple[int, ...]] = (1 << 40,)  # stands for those beyond the first few
MOST_CHAINS: Final = 8
ALL_SITES: Final[tuple[int, ...]] = (NO_SITE, 1 << 40)
_NO_EVENTS: Final[list[Event]] = []
_MOST_CALLS_APART: Final = 256  # flattening fewer would cost more than it frees

# By point, chain of calls and text.
Observations = dict[tuple[int, ...], dict[tuple[int, ...], dict[str, Alarm]]]


@final
class Finding:
    """An alarm and the call sites that lead to it, outermost first."""

    def __init__(self, alarm: Alarm, chain: tuple[int, ...]) -> None:
        self.alarm = alarm
        self.chain = chain


class Unchecked:
    """The invariants of a call whose checks wait for the checking phase."""

    def check(self) -> list[Finding]:
        raise NotImplementedError


class Contributions:
    """The inputs that a call has passed to merged functions, at any depth."""


def is_among(site: int, spans: tuple[int, ...]) -> bool:
    """`spans` has the first and the last site of each, ascending and apart."""
    index = bisect_left(spans, site) if spans else 0
    return index & 1 == 1 or (index < len(spans) and spans[index] == site)


@final
class Findings:
    def __init__(
        self,
        reached: tuple[int, ...],
        own: list[Finding],
        sites: list[int],
        callees: list[Findings],
        digest: bytes,
    ) -> None:
        self.reached = reached  # for each run of a basic block, the last site that it got to
        self.own = own
        self.sites = sites  # ascending; several callees at one site are paths or iterations
        self.callees = callees
        self.digest = digest
        self.events = _NO_EVENTS
        self.unchecked: Unchecked | None = None  # it has yet to give `own`
        self.contributions: Contributions | None = None
        # Spans of sites, where they and their callees have no errors.
        self.merged: tuple[int, ...] = ()  # their states came from merged calls
        self.doubtful: tuple[int, ...] = ()  # no run may get there
        self.size = 1  # with its callees at any depth, as far as `compacted` needs to know
        for callee in callees:
            self.size = min(self.size + callee.size, _MOST_CALLS_APART)
        self.has_errors = False
        self.note_errors()

    def copy(self) -> Findings:
        findings = Findings(self.reached, self.own, self.sites, self.callees, self.digest)
        findings.events = self.events
        findings.unchecked = self.unchecked
        findings.contributions = self.contributions
        findings.merged = self.merged
        findings.doubtful = self.doubtful
        return findings

    def admits_errors(self, site: int) -> bool:
        return not is_among(site, self.merged) and not is_among(site, self.doubtful)

    def note_errors(self) -> None:
        for finding in self.own:
            self.has_errors |= finding.alarm.certain
        for callee in self.callees:
            self.has_errors |= callee.has_errors


class Reach:
    """Tells whether an instruction was reached, and whose it is."""

    def covers(self, reached: set[int], site: int) -> bool:
        raise NotImplementedError

    def is_in_library(self, site: int) -> bool:
        """Whether its function comes from a system header."""
        return False

    def rules_out(self, alarm: Alarm, call: int) -> bool:
        """Whether the code before a call into a system header excludes this alarm of it."""
        return False


class _Flattener:
    def __init__(self, reach: Reach) -> None:
        self.reach = reach
        self.reached: set[int] = set()
        self.first: dict[int, Finding] = {}
        self.printed: dict[tuple[int, str], Finding] = {}
        self.events: dict[tuple[int, PackedEvent], Event] = {}
        self.unmerged: set[int] = set()  # the rows that some context without merging has
        self.seen: dict[Findings, bool] = {}  # whether only after merged calls
        self.errors: dict[Findings, dict[int, Finding]] = {}
        self.loose: dict[Findings, list[Finding]] = {}
        self.chain: list[int] = []
        self.has_observations = False

    def visit_all(self, findings: Findings) -> None:
        for finding in self._visit(findings, False):
            self._add(finding, finding.alarm.is_merged)

    def _add(self, finding: Finding, is_merged: bool) -> None:
        key = finding.alarm.key()
        if key not in self.first:
            self.first[key] = self._found(finding)
        if not is_merged:
            self.unmerged.add(key)

    def _place(self, finding: Finding, is_merged: bool, loose: dict[int, Finding]) -> None:
        """An alarm in a system header moves to the last call from the user's code."""
        alarm, chain = finding.alarm, finding.chain
        if alarm.stays or not (alarm.is_requirement() or self.reach.is_in_library(alarm.site)):
            self._add(finding, is_merged)
            return
        if alarm.is_requirement() and chain:  # an entry point's is assumed
            if chain[-1] != NO_SITE:
                self._place(Finding(alarm.moved_to(chain[-1]), chain[:-1]), is_merged, loose)
            return
        for at in range(len(chain) - 1, -1, -1):
            if chain[at] != NO_SITE and not self.reach.is_in_library(chain[at]):
                if not self.reach.rules_out(alarm, chain[at]):
                    self._add(Finding(alarm.moved_to(chain[at]), chain[:at]), is_merged)
                return
        if alarm.key() not in loose or (loose[alarm.key()].alarm.is_merged and not is_merged):
            loose[alarm.key()] = Finding(alarm.as_merged(is_merged), chain)

    def _visit(self, findings: Findings, is_merged: bool) -> list[Finding]:
        """Depth first, so the chain that a row names does not depend on what is shared.

        Returns the alarms in system headers that no call from the user's code leads to yet.
        """
        loose: dict[int, Finding] = {}
        self.reached.update(findings.reached)
        for finding in findings.own:
            alarm = finding.alarm
            if alarm.is_printout():
                if alarm.text == OBSERVATION:
                    self.has_observations = True
                elif (alarm.site, alarm.subject) not in self.printed:
                    self.printed[alarm.site, alarm.subject] = self._found(finding)
                continue
            is_coarse = is_merged or alarm.is_merged or is_among(alarm.site, findings.merged)
            self._place(finding, is_coarse, loose)
        for event in findings.events:
            packed = event.packed()
            if (event.site, packed) not in self.events:
                chain = tuple(self.chain) + event.chain
                self.events[event.site, packed] = unpack_event(packed, event.site, chain)
        for index in range(len(findings.callees)):
            callee = findings.callees[index]
            follows_merged = is_merged or is_among(findings.sites[index], findings.merged)
            if callee not in self.seen or (self.seen[callee] and not follows_merged):
                self.seen[callee] = follows_merged
                self.chain.append(findings.sites[index])
                self.loose[callee] = self._visit(callee, follows_merged)
                self.chain.pop()
            for finding in self.loose[callee]:
                below = Finding(finding.alarm, (findings.sites[index], *finding.chain))
                self._place(below, follows_merged or finding.alarm.is_merged, loose)
        return list(loose.values())

    def warnings(self) -> list[Finding]:
        for key, finding in self.first.items():
            if finding.alarm.is_merged == (key in self.unmerged):
                finding.alarm = finding.alarm.as_merged(key not in self.unmerged)
        return [*self.first.values(), *self.printed.values()]

    def flat(self, own: list[Finding], whole: Findings, digest: bytes) -> Findings:
        findings = Findings(tuple(self.reached), own, [], [], digest)
        findings.events = list(self.events.values()) or _NO_EVENTS
        findings.contributions = whole.contributions
        return findings

    def _found(self, finding: Finding) -> Finding:
        alarm = finding.alarm
        chain = tuple(self.chain) + finding.chain
        return Finding(alarm.as_warning() if alarm.certain else alarm, chain)

    def errors_of(self, findings: Findings) -> dict[int, Finding]:
        """The faults that happen whenever they are reached through some chain of calls."""
        errors = self.errors.get(findings)
        if errors is not None:
            return errors
        errors = {}
        for finding in findings.own:
            if finding.alarm.certain and findings.admits_errors(finding.alarm.site):
                errors.setdefault(finding.alarm.key(), finding)
        sites = findings.sites
        start = 0
        while start < len(sites):
            end = start + 1
            while end < len(sites) and sites[end] == sites[start]:
                end += 1
            if findings.admits_errors(sites[start]):
                self._add_errors(errors, sites[start], findings.callees[start:end])
            start = end
        self.errors[findings] = errors
        return errors

    def _leaves_library(self, alarm: Alarm, site: int) -> bool:
        is_call = site != NO_SITE and self.reach.is_in_library(alarm.site)
        return is_call and not self.reach.is_in_library(site)

    def _add_errors(self, errors: dict[int, Finding], site: int, runs: list[Findings]) -> None:
        reached: dict[Findings, set[int]] = {}
        for run in runs:
            if not run.has_errors:
                continue
            for key, finding in self.errors_of(run).items():
                if key in errors:
                    continue
                if finding.alarm.is_requirement() and not finding.chain:
                    if site != NO_SITE and all(
                        at.has_errors and key in self.errors_of(at) for at in runs
                    ):
                        moved = finding.alarm.moved_to(site)
                        errors.setdefault(moved.key(), Finding(moved, ()))
                    continue
                if self._leaves_library(finding.alarm, site):
                    is_everywhere = all(at.has_errors and key in self.errors_of(at) for at in runs)
                    is_real = is_everywhere and not self.reach.rules_out(finding.alarm, site)
                    if is_real and finding.alarm.subject == PRECONDITION:
                        moved = finding.alarm.moved_to(site)
                        errors.setdefault(moved.key(), Finding(moved, ()))
                    continue
                agreed = True
                for other in runs:
                    if site == NO_SITE or (other.has_errors and key in self.errors_of(other)):
                        continue
                    if other not in reached:
                        reached[other] = _all_reached(other)
                    if self.reach.covers(reached[other], finding.alarm.site):
                        agreed = False
                        break
                if agreed:
                    errors[key] = Finding(finding.alarm, (site, *finding.chain))


def _all_reached(findings: Findings) -> set[int]:
    reached: set[int] = set()
    seen = {findings}
    pending = [findings]
    while pending:
        current = pending.pop()
        reached.update(current.reached)
        for callee in current.callees:
            if callee not in seen:
                seen.add(callee)
                pending.append(callee)
    return reached


def observations_in(findings: Findings, known: dict[Findings, Observations]) -> Observations:
    """The chains that are kept apart are the lowest, so flattening a callee first changes none."""
    if findings in known:
        return known[findings]
    found: Observations = {}
    for finding in findings.own:
        alarm = finding.alarm
        if alarm.is_printout() and alarm.text == OBSERVATION:
            found.setdefault(alarm.facts, {}).setdefault(finding.chain, {})[alarm.subject] = alarm
    for index in range(len(findings.callees)):
        for point, chains in observations_in(findings.callees[index], known).items():
            for chain, alarms in chains.items():
                longer = chain if chain == OTHER_CHAINS else (findings.sites[index], *chain)
                found.setdefault(point, {}).setdefault(longer, {}).update(alarms)
    for chains in found.values():
        for chain in sorted(chains)[MOST_CHAINS:]:
            if chain != OTHER_CHAINS:
                chains.setdefault(OTHER_CHAINS, {}).update(chains.pop(chain))
    known[findings] = found
    return found


def flatten(findings: Findings, reach: Reach) -> Findings:
    """Equivalent findings without callees: each row's first alarm as a warning, then the errors."""
    if not (findings.callees or findings.merged or findings.doubtful):
        return findings
    flattener = _Flattener(reach)
    flattener.visit_all(findings)
    own = flattener.warnings()
    if flattener.has_observations:
        for chains in observations_in(findings, {}).values():
            for chain, alarms in chains.items():
                own.extend([Finding(alarm, chain) for alarm in alarms.values()])
    if findings.has_errors:
        own.extend(flattener.errors_of(findings).values())
    return flattener.flat(own, findings, findings.digest)


def compacted(findings: Findings, reach: Reach) -> Findings:
    """Without a memo no findings are shared, and the tree would grow with every call."""
    return findings if findings.size < _MOST_CALLS_APART else flatten(findings, reach)


def check_deferred(findings: Findings, seen: set[Findings]) -> None:
    """The checking phase of `--memory keep`. It frees the invariants as it goes."""
    if findings not in seen:
        seen.add(findings)
        if findings.unchecked is not None:
            findings.own = findings.unchecked.check()
            findings.unchecked = None
        for callee in findings.callees:
            check_deferred(callee, seen)
        findings.note_errors()


def nothing_found() -> Findings:
    return Findings((), [], [], [], b"")


def without_errors(findings: Findings, reach: Reach) -> Findings:
    """Equivalent findings, except that each error is a warning."""
    if not findings.has_errors:
        return findings
    flattener = _Flattener(reach)
    flattener.visit_all(findings)
    own = flattener.warnings()
    return flattener.flat(own, findings, b"")


def side_by_side(parts: list[Findings], digest: bytes = b"") -> Findings:
    """Of runs that start on their own, so that none can outvote another's errors."""
    return Findings((), [], [NO_SITE] * len(parts), parts, digest)


def pack_alarm(alarm: Alarm) -> object:
    return (
        alarm.site,
        alarm.check,
        alarm.certain,
        alarm.text,
        alarm.subject,
        alarm.block,
        alarm.facts,
        alarm.is_merged,
        alarm.origin,
        alarm.stays,
    )


def unpack_alarm(data: Any) -> Alarm:
    alarm = Alarm(data[0], data[1], data[2], data[3], data[4], data[5], data[6])
    alarm.is_merged, alarm.origin, alarm.stays = data[7], data[8], data[9]
    return alarm


def pack_findings(findings: Findings, reach: Reach) -> object:
    flat = flatten(findings, reach)
    own = [(pack_alarm(finding.alarm), finding.chain) for finding in flat.own]
    return flat.reached, own, flat.digest, pack_events(flat.events)


def unpack_findings(data: Any) -> Findings:
    own = [Finding(unpack_alarm(alarm), chain) for alarm, chain in data[1]]
    findings = Findings(data[0], own, [], [], data[2])
    findings.events = unpack_events(data[3]) or _NO_EVENTS
    return findings
