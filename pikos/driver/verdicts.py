"""Turns the findings of a whole run into one row for each place, check and fault."""

from __future__ import annotations

import re
from typing import Any, Final, final

from pikos.checks import kinds
from pikos.checks.alarms import PRECONDITION, Alarm
from pikos.checks.dfa import is_use_after_end
from pikos.checks.findings import NO_SITE, Finding, Findings, flatten, side_by_side
from pikos.checks.messages import render
from pikos.driver.library_alarms import at_user_calls
from pikos.explain.routines import Routine
from pikos.explain.signedness import in_source_type, may_show_wrong_sign
from pikos.explain.tracer import Tracer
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
class _Spot:
    """What the instructions at one place in the source have, with a bit for each check."""

    def __init__(self, at: ir.Location | None) -> None:
        self.at = at
        self.safe = 0
        self.unreachable = 0
        self.alarmed = 0
        self.findings: list[list[Finding]] = []  # of each instruction and check


@final
class Verdicts:
    def __init__(
        self,
        program: Program,
        check_sites: CheckSites,
        findings: Findings,
        statuses: frozenset[str],
        is_complete: bool = True,
        merged: set[int] | None = None,
    ) -> None:
        """Incomplete findings prove nothing, so they give only the rows of their alarms.

        Alarms get traces if `merged` is given, which has the functions whose calls are merged.
        """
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
        self._spots: dict[object, _Spot] = {}  # of the functions with the name in hand
        self._by_debug: dict[int, _Spot] = {}
        self._routine: Routine | None = None
        self._alarm_rows: list[tuple[Finding, Row]] = []
        alarmed = {self.module.function_at(site).index for site in self.alarms}
        # The instances of a template and the copies of a static function share their places.
        namesakes: dict[str, list[ir.Function]] = {}
        for function in self.module.functions:
            is_own = function.defined and program.model_of(function) is None
            if function.index in alarmed or (is_complete and is_own):
                namesakes.setdefault(self.module.qualified_name(function), []).append(function)
        for name, functions in namesakes.items():
            checkpoint()
            self._function = name
            for function in functions:
                self._fallback = self.module.function_location(function)
                if is_complete and not check_sites.is_in_library(function.first_site):
                    self._add_function(function)
                elif function.index in alarmed:
                    self._add_alarms_of(function)
            for spot in self._spots.values():
                self._add_spot(spot)
            self._spots, self._by_debug = {}, {}
        if merged is not None and self._alarm_rows:
            alarms = [finding.alarm for finding in flat.own]
            self.rows += Tracer(check_sites, self.reached, merged, alarms).traced(self._alarm_rows)
        else:
            self.rows += [row for _, row in self._alarm_rows]
        self.rows.sort(key=position_of)

    def _add_alarms_of(self, function: ir.Function) -> None:
        fields = self.check_sites.of(function).instructions.tolist()
        for at in range(0, len(fields), _FIELDS):
            self._add_rows(fields[at], fields[at + 2], 0, True)

    def _add_function(self, function: ir.Function) -> None:
        function_sites = self.check_sites.of(function)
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
        if checks:
            spot = self._spot(site, debug, False)
            if is_reached:
                spot.safe |= checks
            else:
                spot.unreachable |= checks
        for check, findings in [] if alarms is None else alarms.items():
            self._spot(site, debug, False).alarmed |= check
            spot = self._spot(site, debug, True)
            spot.alarmed |= check
            spot.findings.append(findings)

    def _spot(self, site: int, debug: int, needs_place: bool) -> _Spot:
        spot = self._by_debug.get(debug)
        if spot is not None:
            return spot
        exact = None if debug < 0 else self.module.location(debug)
        at = exact or (self._fallback if needs_place else None)
        key: object = site if self._fallback is None else None  # no two are known to be one
        if at is not None:
            key = (at.line, at.column, at.file, at.directory)
        spot = self._spots.get(key)
        if spot is None:
            spot = self._spots[key] = _Spot(at)
        if exact is not None:
            self._by_debug[debug] = spot
        return spot

    def _add_spot(self, spot: _Spot) -> None:
        """Of the instructions at one place, the worst speaks for all."""
        safe = spot.safe & ~spot.alarmed
        self._add_quiet(spot.at, safe, "safe")
        self._add_quiet(spot.at, spot.unreachable & ~(safe | spot.alarmed), "unreachable")
        if not spot.findings:
            return
        faults: dict[tuple[int, str], tuple[Finding, str]] = {}
        for findings in spot.findings:
            errors = [finding for finding in findings if finding.alarm.certain]
            finding = (errors or findings)[0]
            alarm = finding.alarm
            shown = findings if alarm.is_printout() else [finding]
            message = "; ".join([self._message(each.alarm) for each in shown])
            key = (kinds.DFA, "") if _is_use_after_end(alarm) else (alarm.check, message)
            if key not in faults or _gravity(alarm) > _gravity(faults[key][0].alarm):
                faults[key] = (finding, message)
        for finding, message in faults.values():
            alarm = finding.alarm
            status = "error" if alarm.certain else "warning"
            self.counts[status] += 1
            if status in self.statuses:
                message += AFTER_MERGING if alarm.is_merged else ""
                chain = tuple([self._call_site(site) for site in finding.chain if site != NO_SITE])
                row = self._row(spot.at, alarm.check, status, message, chain)
                self._alarm_rows.append((finding, row))

    def _add_quiet(self, at: ir.Location | None, checks: int, status: str) -> None:
        is_wanted = status in self.statuses
        count = 0
        while checks:
            check = checks & -checks
            checks ^= check
            count += 1
            if is_wanted:
                message = kinds.CHECKS[check][1] if status == "safe" else _UNREACHABLE
                self.rows.append(self._row(at, check, status, message, ()))
        self.counts[status] += count

    def _message(self, alarm: Alarm) -> str:
        if alarm.origin == alarm.site and may_show_wrong_sign(alarm):
            function = self.module.function_at(alarm.site)
            if self._routine is None or self._routine.function is not function:
                self._routine = Routine(self.check_sites, function)
            alarm = in_source_type(alarm, self._routine)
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

    def _row(
        self,
        at: ir.Location | None,
        check: int,
        status: str,
        message: str,
        chain: tuple[CallSite, ...],
    ) -> Row:
        name = kinds.CHECKS[check][0]
        function = self._function
        if at is None:
            return Row(name, status, None, None, None, function, message, chain)
        fields = (
            name, status, at.file, at.line, at.column, function, message, chain, at.directory,
            None, None, None, (),
        )  # fmt: skip
        row: Row = _NEW_TUPLE(Row, fields)
        return row


def _is_use_after_end(alarm: Alarm) -> bool:
    return alarm.check & (kinds.BOA | kinds.DFA) != 0 and is_use_after_end(alarm.text)


def _gravity(alarm: Alarm) -> int:
    """Of the alarms of one fault, the gravest gives the row."""
    return 4 * alarm.certain + 2 * (alarm.check == kinds.BOA) + (not alarm.is_merged)
