"""What every command that ends in a report shares: its options, its output and its status.

A command calls `add_report_options`, then `reporting_from` before the analysis, which it asks
for `needed_statuses`, and then `deliver`.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from typing import Final, NamedTuple

from pikos.cli import exit_status, output
from pikos.options import ALARMS, STATUSES, OptionError, require_choice, select
from pikos.result import Result

FORMATS: Final = ("text", "json", "no")
_FAILING: Final = {"error": frozenset({"error"}), "warning": ALARMS, "never": frozenset[str]()}


class Reporting(NamedTuple):
    format: str = "text"
    file: str | None = None  # None for standard output
    statuses: frozenset[str] = ALARMS
    fail_on: str = "error"

    @property
    def needed_statuses(self) -> frozenset[str]:
        """The rows to ask the analysis for. A hidden alarm may be silenced, so it counts too."""
        return _FAILING[self.fail_on] if self.format == "no" else self.statuses | ALARMS

    @property
    def shows_memory(self) -> bool:
        return self.format == "json"


def add_report_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("report")
    group.add_argument(
        "-f", "--format", default="text", metavar="|".join(FORMATS), help="(default: text)"
    )
    group.add_argument("--report-file", metavar="FILE", help="(default: standard output)")
    group.add_argument(
        "--status-filter",
        action="append",
        metavar="LIST",
        help=f"rows to show, among {', '.join(STATUSES)}, or * (default: error,warning)",
    )
    group.add_argument("--digest", action="store_true", help="add a hash of all invariants")
    group.add_argument(
        "--fail-on",
        default="error",
        metavar="|".join(_FAILING),
        help="the findings that give exit status 1 (default: error)",
    )


def reporting_from(parsed: argparse.Namespace, inputs: list[str]) -> Reporting:
    """Fails on a bad option now, since the analysis may be long."""
    statuses = select("status_filter", parsed.status_filter, STATUSES, ALARMS)
    require_choice("format", parsed.format, FORMATS)
    require_choice("fail_on", parsed.fail_on, tuple(_FAILING))
    return Reporting(parsed.format, _report_file(parsed, inputs), statuses, parsed.fail_on)


def deliver(result: Result, reporting: Reporting) -> int:
    """Review a fresh result and write its report. Returns the exit status."""
    result = reviewed(result, reporting)
    write_report(result, reporting)
    return status_of(result, reporting)


def reviewed(result: Result, reporting: Reporting) -> Result:
    """A fresh result as it is shown and saved. Call it once, where the sources are."""
    rows = tuple(row for row in result.checks if row.status in reporting.statuses)
    return result._replace(checks=rows)


def write_report(result: Result, reporting: Reporting) -> None:
    if reporting.file is not None:
        output.write_file(reporting.file, _rendered(result, reporting, "utf-8"))
    elif reporting.format != "no":
        encoding = output.standard_output_encoding()
        output.write_standard_output(_rendered(result, reporting, encoding))


def status_of(result: Result, reporting: Reporting) -> int:
    if not result.complete:
        return exit_status.INCOMPLETE
    fails = any(getattr(result.summary, status) for status in _FAILING[reporting.fail_on])
    return exit_status.FINDINGS if fails else exit_status.DONE


def _report_file(parsed: argparse.Namespace, inputs: list[str]) -> str | None:
    path: str | None = parsed.report_file
    if path is None or output.means_standard_output(path):
        return None
    if parsed.format == "no":
        raise OptionError("report_file", "there is no report with '--format no'")
    output.require_writable(path, inputs)
    return path


def _rendered(result: Result, reporting: Reporting, encoding: str) -> Iterable[str]:
    if reporting.format == "json":
        from pikos.report.json_format import as_json

        return as_json(result)
    from pikos.report.text import as_text

    return as_text(result, encoding)
