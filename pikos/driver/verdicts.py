"""Turns the findings of a whole run into one row for each instruction and check."""

from __future__ import annotations

import re
from typing import Any, Final, final

from pikos.checks import kinds
from pikos.checks.alarms import PRECONDITION, Alarm
from pikos.checks.findings import NO_SITE, Finding, Findings, flatten, side_by_side
from pikos.checks.messages import render
from pikos.driver.library_alarms import at_user_calls
from pikos.fixpoint.deep_stack import checkpoint
from pikos.result import AFTER_MERGING, CallSite, Row, position_of
from pikos.semantics.check_sites import BlockNamer, CheckSites
from pikos.semantics.decode.idioms.saved_registers import register_halves
from pikos.semantics.program import Program
from pikos_frontend import ir

_FIELDS: Final = 3  # of an instruction in `FunctionSites`
_NEW_TUPLE: Final[Any] = tuple.__new__  # spares the interpreted constructor of a `Row`
_MODELS: Final = "__pikos::"
_TEMPLATE_ARGUMENTS: Final = re.compile(r"(?<!operator)(?<!operator<)<(?!=).*>$")
_UNREACHABLE: Final = "no run gets here"


@final
class Verdicts:
    def __init__(
        self,
        program: Program,
        check_sites: CheckSites,
        findings: Findings,
        statuses: frozenset[str],
        is_complete: bool = True,
    ) -> None:
        """Incomplete findings prove nothing, so they give only the rows of their alarms."""
        self.program = program
        self.module = program.module
        self.check_sites = check_sites
        self.namer = BlockNamer(check_sites)
        self.statuses = statuses
        self.counts = {"safe": 0, "warning": 0, "error": 0, "unreachable": 0}
        self.rows: list[Row] = []
        if program.has_threads:  # the races are flat already, but have yet to leave system headers
            findings = side_by_side([findings])
        flat = flatten(findings, check_sites)
        self.reached = set(flat.reached)
        self.alarms: dict[int, dict[int, list[Finding]]] = {}  # by site and check
        for finding in at_user_calls(flat.own, check_sites, self.reached):
            alarm = finding.alarm
            self.alarms.setdefault(alarm.site, {}).setdefault(alarm.check, []).append(finding)
        self._calls: dict[int, CallSite] = {}
        self._function = ""
        self._fallback: ir.Location | None = None
        self._last_debug = -1
        self._last_location: ir.Location | None = None
        alarmed = {self.module.function_at(site).index for site in self.alarms}
        if is_complete:
            for function in self.module.functions:
                if function.defined and program.model_of(function) is None:
                    checkpoint()
                    if not check_sites.is_in_library(function.first_site):
                        self._add_function(function)
                    elif function.index in alarmed:  # no call from the user's code leads there
                        self._add_alarms_of(function)
        else:
            for function in self.module.functions:
                if function.index in alarmed:
                    self._add_alarms_of(function)
        self.rows.sort(key=position_of)

    def _add_alarms_of(self, function: ir.Function) -> None:
        self._function = self.module.qualified_name(function)
        self._fallback = self.module.function_location(function)
        fields = self.check_sites.of(function).instructions.tolist()
        for at in range(0, len(fields), _FIELDS):
            self._add_rows(fields[at], fields[at + 2], 0, True)

    def _add_function(self, function: ir.Function) -> None:
        function_sites = self.check_sites.of(function)
        self._function = self.module.qualified_name(function)
        self._fallback = self.module.function_location(function)
        fields = function_sites.instructions.tolist()
        starts = [0]
        for size in function_sites.block_sizes:
            starts.append(starts[-1] + _FIELDS * size)
        blocks = range(len(function_sites.block_sizes))
        last_reached = [self._last_reached(fields, starts[at], starts[at + 1]) for at in blocks]
        bypassed: set[int] = set()
        if function_sites.may_read_registers and last_reached[0] >= 0:
            entered = [site >= 0 for site in last_reached]
            bypassed = register_halves(self.module.body(function), self.module.triple, entered)
        for number in blocks:
            if number in bypassed:
                continue
            for at in range(starts[number], starts[number + 1], _FIELDS):
                site, checks, debug = fields[at], fields[at + 1], fields[at + 2]
                is_reached = site <= last_reached[number]
                guards = None if is_reached else function_sites.guards.get(site)
                if guards is not None and not self.reached.isdisjoint(guards):
                    self._add_rows(site, debug, checks & kinds.PROVER, True)
                    checks &= ~kinds.PROVER
                self._add_rows(site, debug, checks, is_reached)

    def _last_reached(self, fields: list[int], start: int, end: int) -> int:
        for at in range(end - _FIELDS, start - 1, -_FIELDS):
            if fields[at] in self.reached:
                return fields[at]
        return -1

    def _add_rows(self, site: int, debug: int, checks: int, is_reached: bool) -> None:
        checks &= self.program.enabled
        alarms = self.alarms.get(site)
        if alarms is not None:
            for check in sorted(alarms):
                checks &= ~check
                self._add_alarm(debug, check, alarms[check])
        status = "safe" if is_reached else "unreachable"
        is_wanted = status in self.statuses
        at = self._location(debug) if checks and is_wanted else None
        count = 0
        while checks:
            check = checks & -checks
            checks ^= check
            count += 1
            if is_wanted:
                message = kinds.CHECKS[check][1] if is_reached else _UNREACHABLE
                self._add_row(at, check, status, message, ())
        self.counts[status] += count

    def _location(self, debug: int) -> ir.Location | None:
        if debug != self._last_debug:  # neighbours often share one
            self._last_debug = debug
            self._last_location = None if debug < 0 else self.module.location(debug)
        return self._last_location

    def _add_alarm(self, debug: int, check: int, findings: list[Finding]) -> None:
        errors = [finding for finding in findings if finding.alarm.certain]
        finding = (errors or findings)[0]
        status = "error" if errors else "warning"
        self.counts[status] += 1
        if status not in self.statuses:
            return
        shown = findings if finding.alarm.is_printout() else [finding]
        message = "; ".join([self._message(each.alarm) for each in shown])
        message += AFTER_MERGING if finding.alarm.is_merged else ""
        chain = tuple([self._call_site(site) for site in finding.chain if site != NO_SITE])
        self._add_row(self._location(debug) or self._fallback, check, status, message, chain)

    def _message(self, alarm: Alarm) -> str:
        if alarm.origin == alarm.site and alarm.subject != PRECONDITION:
            return render(alarm, self.namer)
        called = self.check_sites.at(alarm.site).callees.get(alarm.site)
        own = alarm.moved_to(alarm.site)
        is_precondition = alarm.subject == PRECONDITION
        if alarm.check != kinds.PROVER:
            own.subject = called[1] if called is not None and is_precondition else ""
        unnamed = PRECONDITION if is_precondition else "a value"
        message = render(own, self.namer, unnamed)
        if called is None:
            return message if alarm.check == kinds.PROVER else f"in the library, {message}"
        name = self.module.qualified_name(called[0])
        if name.startswith(_MODELS):  # the user knows no such class
            name = self.module.source_name(called[0])
        return f"in '{_TEMPLATE_ARGUMENTS.sub('', name)}', {message}"

    def _call_site(self, site: int) -> CallSite:
        if site not in self._calls:
            function = self.module.qualified_name(self.module.function_at(site))
            at = self.check_sites.call_location(site)
            self._calls[site] = CallSite(function, None, None, None)
            if at is not None:
                self._calls[site] = CallSite(function, at.file, at.line, at.column, at.directory)
        return self._calls[site]

    def _add_row(
        self,
        at: ir.Location | None,
        check: int,
        status: str,
        message: str,
        chain: tuple[CallSite, ...],
    ) -> None:
        name = kinds.CHECKS[check][0]
        function = self._function
        if at is None:
            self.rows.append(Row(name, status, None, None, None, function, message, chain))
        else:
            file, line, column, folder = at.file, at.line, at.column, at.directory
            row = (name, status, file, line, column, function, message, chain, folder, None, None)
            self.rows.append(_NEW_TUPLE(Row, row))
