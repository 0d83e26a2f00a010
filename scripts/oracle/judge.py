"""Compares the rows of pikos with what the native runs did."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from scripts.oracle.listing import Listing
from scripts.oracle.native import Observations, Run
from scripts.oracle.questions import Questions

ALARMS = {"warning", "error"}
# The check that must report each ending of a run. Other endings are not faults.
CHECKS = {
    "heap-buffer-overflow": "boa",
    "use-after-poison": "boa",  # of a block of no bytes
    "stack-buffer-overflow": "boa",
    "stack-buffer-underflow": "boa",
    "dynamic-stack-buffer-overflow": "boa",
    "global-buffer-overflow": "boa",
    "negative-size-param": "boa",
    "unknown-crash": "boa",  # an access that starts inside an object and ends outside it
    "bad-address": "boa",
    "heap-use-after-free": "boa",
    "stack-use-after-return": "boa",
    "stack-use-after-scope": "boa",
    "double-free": "dfa",
    "bad-free": "dfa",
    "null": "nullity",
    "division-by-zero": "dbz",
    "signed-overflow": "sio",
    "shift-count": "shc",
    "uninitialised": "uva",
    "assertion": "prover",
}
# Where a run that goes on shows that there was no fault. A sanitizer lets an uninitialised value
# be copied, and misses some bad accesses, but the generators make none of those.
_REFUTABLE = set(CHECKS.values()) - {"uva"}


@dataclass
class Tally:
    """What was compared, and where pikos was wrong."""

    programs: int = 0
    values: int = 0
    instructions: int = 0
    alarms: Counter[str] = field(default_factory=Counter)  # at the program's own instructions
    faults: Counter[str] = field(default_factory=Counter)  # distinct ones, by check
    endings: Counter[str] = field(default_factory=Counter)  # of the runs without a fault
    skipped: Counter[str] = field(default_factory=Counter)  # programs, by reason
    failures: list[str] = field(default_factory=list)

    def add(self, other: Tally) -> None:
        self.programs += other.programs
        self.values += other.values
        self.instructions += other.instructions
        self.alarms += other.alarms
        self.faults += other.faults
        self.endings += other.endings
        self.skipped += other.skipped
        self.failures += other.failures


class Judge:
    def __init__(self, listing: Listing, questions: Questions, rows: list[dict[str, Any]]) -> None:
        self.listing = listing
        self.questions = questions
        self.statuses: dict[int, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        for row in rows:
            self.statuses[row["line"]][row["check"]].add(row["status"])
        self.tally = Tally(programs=1)

    def compare(self, seen: Observations) -> Tally:
        self._compare_values()
        self._compare_faults(seen.runs)
        self._compare_instructions(seen)
        for site in self.questions.lines:
            rows = self._rows_of(site)
            self.tally.alarms.update(check for check in rows if rows[check] & ALARMS)
        return self.tally

    def _fail(self, site: int, what: str) -> None:
        instruction = self.listing.instructions[site]
        self.tally.failures.append(
            f"{what}, at line {instruction.source_line} in {instruction.function}, "
            f"asked.ll:{self.questions.lines[site]}: {instruction.text.strip()[:100]}"
        )

    def _rows_of(self, site: int) -> dict[str, set[str]]:
        return self.statuses[self.questions.lines[site]]

    def _compare_values(self) -> None:
        for line, probe, value in self.questions.denials:
            self.tally.values += 1
            said = self.statuses[line]["prover"]
            if not said & ALARMS:
                self._fail(
                    probe.user, f"{probe.register} was {value}, yet denying it is {_of(said)}"
                )

    def _suspects(self, run: Run) -> set[int]:
        """pikos reports an uninitialised value once, which may be well before its use."""
        sites = {run.site}
        for number in run.uninitialised if run.ending == "uninitialised" else ():
            probe = self.listing.probes[number]
            sites |= {probe.user, probe.user if probe.definition is None else probe.definition}
        return sites

    def _is_reported_by_denial(self, run: Run) -> bool:
        """A denial uses the value before the program does. Its comparison is two lines up."""
        return run.ending == "uninitialised" and any(
            probe.number in run.uninitialised and self.statuses[line - 2]["uva"] & ALARMS
            for line, probe, _ in self.questions.denials
        )

    def _compare_faults(self, runs: list[Run]) -> None:
        faults = set()
        missed = set()
        for run in runs:
            check = CHECKS.get(run.ending)
            if check is None:
                self.tally.endings[run.ending] += 1
                continue
            faults.add((run.site, check))
            for needed in [] if self._is_reported_by_denial(run) else [check]:
                if not any(self._rows_of(site)[needed] & ALARMS for site in self._suspects(run)):
                    missed.add((run.site, needed, run.ending))
        self.tally.faults.update(check for _, check in faults)
        for site, check, ending in sorted(missed):
            self._fail(
                site, f"a run ended in {ending}, yet {check} is {_of(self._rows_of(site)[check])}"
            )

    def _compare_instructions(self, seen: Observations) -> None:
        stops = Counter(run.site for run in seen.runs)
        for site, hits in sorted(seen.hits.items()):
            self.tally.instructions += 1
            rows = self._rows_of(site)
            if any("unreachable" in statuses for statuses in rows.values()):
                self._fail(site, "it ran, yet is unreachable")
            errors = sorted(check for check in _REFUTABLE if "error" in rows[check])
            function = self.listing.instructions[site].function
            # An error holds in one context, which need not be the one that ran.
            if errors and hits > stops[site] and self.listing.has_one_context(function):
                self._fail(site, f"it ran without a fault, yet {errors[0]} is an error")


def _of(statuses: set[str]) -> str:
    return " and ".join(sorted(statuses)) or "without a row"
