"""`pikos [analyze]`: check a program."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from typing import Final

from pikos import __version__
from pikos.api import analyse_files, is_compiled
from pikos.cli import exit_status, output
from pikos.cli.analysis_options import add_analysis_options, options_from, with_lists_attached
from pikos.cli.arguments import Parser, compiler_flags
from pikos.options import (
    ALARMS,
    STATUSES,
    OptionError,
    require_choice,
    select,
)
from pikos.result import Result, Summary

_FORMATS: Final = ("text", "json", "no")
_FAILURE_LEVELS: Final = ("error", "warning", "never")
_EPILOG: Final = """\
other commands:
  pikos invariants INPUT...     print what holds in a function or before a line
  pikos order INPUT...          print the orders in which a function is analysed

exit status:
  0 done, 1 findings at the --fail-on level, 2 bad usage or input, 3 incomplete, 130 interrupted"""


def main(arguments: list[str]) -> int:
    parser = _parser()
    parsed = parser.parse(with_lists_attached(arguments))
    if parsed.version:
        build = "compiled" if is_compiled() else "interpreted"
        output.write_standard_output([f"pikos {__version__} ({build})\n"])
        return exit_status.DONE
    options = options_from(parsed)
    statuses = select("status_filter", parsed.status_filter, STATUSES, ALARMS)
    require_choice("format", parsed.format, _FORMATS)
    require_choice("fail_on", parsed.fail_on, _FAILURE_LEVELS)
    inputs = parser.inputs(parsed)
    report_file = _report_file(parsed, inputs)

    result = analyse_files(
        inputs,
        compiler_flags(parsed),
        options,
        frozenset() if parsed.format == "no" else statuses,
        watch_workers=parsed.format == "json",  # no other format shows the peak memory
        show_warnings=output.write_standard_error,
    )

    if report_file is not None:
        output.write_file(report_file, _report(result, parsed.format, "utf-8"))
    elif parsed.format != "no":
        encoding = output.standard_output_encoding()
        output.write_standard_output(_report(result, parsed.format, encoding))
    if not result.complete:
        return exit_status.INCOMPLETE
    return exit_status.FINDINGS if _fails(result.summary, parsed.fail_on) else exit_status.DONE


def _report_file(parsed: argparse.Namespace, inputs: list[str]) -> str | None:
    path: str | None = parsed.report_file
    if path is None or output.means_standard_output(path):
        return None
    if parsed.format == "no":
        raise OptionError("report_file", "there is no report with '--format no'")
    output.require_writable(path, inputs)
    return path


def _report(result: Result, report_format: str, encoding: str) -> Iterable[str]:
    if report_format == "json":
        from pikos.report.json_format import as_json

        return as_json(result)
    from pikos.report.text import as_text

    return as_text(result, encoding)


def _fails(summary: Summary, level: str) -> bool:
    findings = {"error": summary.error, "warning": summary.error + summary.warning, "never": 0}
    return findings[level] > 0


def _parser() -> Parser:
    parser = Parser(
        "pikos",
        "pikos [analyze] INPUT... [options]",
        "Prove a program free of run-time errors, or show where it may not be.",
        _EPILOG,
    )
    parser.add_argument("--version", action="store_true", help="show the version and the build")
    add_analysis_options(parser)
    _add_report_options(parser.add_argument_group("report"))
    parser.add_compiler_options()
    return parser


def _add_report_options(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "-f", "--format", default="text", metavar="|".join(_FORMATS), help="(default: text)"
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
        metavar="|".join(_FAILURE_LEVELS),
        help="the findings that give exit status 1 (default: error)",
    )
