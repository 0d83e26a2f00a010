"""What every command that ends in a report shares: its options.

A command calls `add_report_options`, then `reporting_from` before the analysis, which it asks
for `needed_statuses`, and then `delivery.deliver`.
"""

from __future__ import annotations

import argparse
import os
from typing import Final, NamedTuple

from pikos.cli import output
from pikos.cli.arguments import add_format_option
from pikos.options import (
    ALARMS,
    CHECKS,
    STATUSES,
    OptionError,
    require_choice,
    select,
    split_names,
)
from pikos.report.filters import Filters
from pikos.result import Result

FORMATS: Final = ("text", "json", "sarif", "csv", "html", "junit", "no")
FAILING: Final = {"error": frozenset({"error"}), "warning": ALARMS, "never": frozenset[str]()}
_COLOURS: Final = ("auto", "yes", "no")
_COLOUR_SYNONYMS: Final = {"always": "yes", "never": "no"}


class Reporting(NamedTuple):
    format: str = "text"
    file: str | None = None  # None for standard output
    statuses: frozenset[str] = ALARMS
    fail_on: str = "error"
    checks: frozenset[str] | None = None
    files: tuple[str, ...] = ()
    functions: tuple[str, ...] = ()
    baseline: Result | None = None
    colour: str = "auto"
    source_root: str | None = None
    inputs: tuple[str, ...] = ()  # these name the report, and place rows that have no file

    @property
    def needed_statuses(self) -> frozenset[str]:
        """The rows to ask the analysis for. A hidden alarm may be set aside, so it counts too."""
        if self.format == "no" and self.baseline is None:
            return FAILING[self.fail_on]
        return ALARMS if self.format == "no" else self.statuses | ALARMS

    @property
    def shows_memory(self) -> bool:
        return self.format == "json"

    @property
    def filters(self) -> Filters:
        return Filters(self.statuses, self.checks, self.files, self.functions)


def add_report_options(parser: argparse.ArgumentParser, saved: bool = False) -> None:
    """`saved` is for a command that shows a saved result."""
    group = parser.add_argument_group("report")
    add = group.add_argument
    add_format_option(group, FORMATS)
    add(*["-o"] * saved, "--report-file", metavar="FILE", help="(default: standard output)")
    statuses = "all that were saved" if saved else "error,warning"
    for name, meaning in (
        ("status", f"rows to show, among {', '.join(STATUSES)}, or * (default: {statuses})"),
        ("analyses", "show only these checks"),
        ("file", "show only these files or folders; wildcards work"),
        ("function", "show only these functions; wildcards work"),
    ):
        add(f"--{name}-filter", action="append", metavar="LIST", help=meaning)
    add("--baseline", metavar="FILE", help="report only findings that this JSON result lacks")
    add(
        "--source-root",
        metavar="FOLDER",
        help="where the project is (default: the Git checkout, else the working folder)",
    )
    add("--color", default="auto", metavar="|".join(_COLOURS), help="(default: on a terminal)")
    add_outcome_options(group, saved)


def add_outcome_options(group: argparse._ArgumentGroup, saved: bool = False) -> None:
    if not saved:
        group.add_argument("--digest", action="store_true", help="add a hash of all invariants")
    group.add_argument(
        "--fail-on",
        default="error",
        metavar="|".join(FAILING),
        help="the findings that give exit status 1 (default: error)",
    )


def reporting_from(
    parsed: argparse.Namespace, inputs: list[str], statuses: frozenset[str] = ALARMS
) -> Reporting:
    """Fails on a bad option now, since the analysis may be long. `statuses` is the default."""
    require_choice("format", parsed.format, FORMATS)
    require_choice("fail_on", parsed.fail_on, tuple(FAILING))
    colour = _COLOUR_SYNONYMS.get(parsed.color, parsed.color)
    require_choice("color", colour, _COLOURS)
    checks = None
    if parsed.analyses_filter:
        checks = select("analyses_filter", parsed.analyses_filter, CHECKS, frozenset(CHECKS))
    return Reporting(
        format=parsed.format,
        file=_report_file(parsed, inputs),
        statuses=select("status_filter", parsed.status_filter, STATUSES, statuses),
        fail_on=parsed.fail_on,
        checks=checks,
        files=split_names("file_filter", parsed.file_filter or ()),
        functions=split_names("function_filter", parsed.function_filter or ()),
        baseline=_baseline(parsed.baseline),
        colour=colour,
        source_root=checked_source_root(parsed.source_root),
        inputs=tuple(inputs),
    )


def _report_file(parsed: argparse.Namespace, inputs: list[str]) -> str | None:
    path: str | None = parsed.report_file
    if path is None or output.means_standard_output(path):
        return None
    if parsed.format == "no":
        raise OptionError("report_file", "there is no report with '--format no'")
    # JSON keeps the known findings, so it may renew the baseline.
    if parsed.baseline and parsed.format != "json":
        inputs = [*inputs, parsed.baseline]
    settings = [parsed.config, getattr(parsed, "hardware_addresses_file", None)]
    output.require_writable(path, [*inputs, *filter(None, settings)])
    return path


def _baseline(path: str | None) -> Result | None:
    if path is None:
        return None
    from pikos.report.saved import read_result
    from pikos_frontend.errors import InputError

    try:
        return read_result(path)
    except InputError as error:
        raise OptionError("baseline", str(error)) from None


def checked_source_root(folder: str | None) -> str | None:
    if folder is not None and not os.path.isdir(folder):
        raise OptionError("source_root", f"'{folder}' is not a folder")
    return folder and os.path.abspath(folder)
