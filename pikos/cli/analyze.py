"""`pikos [analyze]`: check a program."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from typing import Final

from pikos import __version__
from pikos.api import analyse_files, is_compiled
from pikos.cli import exit_status, output
from pikos.cli.address_ranges import address_ranges
from pikos.cli.arguments import Parser, compiler_flags
from pikos.options import (
    ALARMS,
    CHECKS,
    CHOICES,
    DEFAULT_CHECKS,
    STATUSES,
    OptionError,
    Options,
    require_choice,
    select,
    split_names,
    validated,
)
from pikos.result import Result, Summary

_FORMATS: Final = ("text", "json", "no")
_FAILURE_LEVELS: Final = ("error", "warning", "never")
_SIGNED_LISTS: Final = ("-a", "--analyses", "--status-filter")
_PLANNED_OPTIONS: Final = ("--timeout", "--memory-limit")
_EPILOG: Final = """\
other commands:
  pikos order INPUT...          print the orders in which a function is analysed

exit status:
  0 done, 1 findings at the --fail-on level, 2 bad usage or input, 3 incomplete, 130 interrupted"""


def main(arguments: list[str]) -> int:
    parser = _parser()
    parsed = parser.parse(_with_lists_attached(arguments))
    if parsed.version:
        build = "compiled" if is_compiled() else "interpreted"
        output.write_standard_output([f"pikos {__version__} ({build})\n"])
        return exit_status.DONE
    options = _options_from(parsed)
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


def _options_from(parsed: argparse.Namespace) -> Options:
    for flag in _PLANNED_OPTIONS:
        name = flag[2:].replace("-", "_")
        if getattr(parsed, name) is not None:
            raise OptionError(name, "this option is not available yet")
    given = {name: getattr(parsed, name) for name in Options._fields}
    analyses = select("analyses", parsed.analyses, CHECKS, DEFAULT_CHECKS)
    given.update(
        analyses=frozenset() if parsed.no_checks else analyses,
        entry_points=split_names("entry_points", parsed.entry_points or Options().entry_points),
        hardware_addresses=address_ranges(
            parsed.hardware_addresses or [], parsed.hardware_addresses_file
        ),
    )
    return validated(Options(**given))


def _with_lists_attached(arguments: list[str]) -> list[str]:
    """`-a -uva` as `-a=-uva`, because argparse would take the list for an option."""
    attached: list[str] = []
    for argument in arguments:
        if attached and attached[-1] in _SIGNED_LISTS and not argument.startswith("--"):
            attached[-1] += f"={argument}"
        else:
            attached.append(argument)
    return attached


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
    for flag in _PLANNED_OPTIONS:
        parser.add_argument(flag, help=argparse.SUPPRESS)
    _add_program_options(parser.add_argument_group("what to analyse"))
    _add_precision_options(parser.add_argument_group("precision"))
    _add_engine_options(parser.add_argument_group("time and memory (these never change results)"))
    _add_report_options(parser.add_argument_group("report"))
    parser.add_compiler_options()
    return parser


def _add_setting(group: argparse._ArgumentGroup, flags: str, meaning: str) -> None:
    """A number or a choice in `Options`, which gives its default. `validated` judges the value."""
    long_flag = next(flag for flag in flags.split() if flag.startswith("--"))
    name = long_flag[2:].replace("-", "_")
    default = getattr(Options(), name)
    group.add_argument(
        *flags.split(),
        type=str if name in CHOICES else int,
        default=default,
        metavar="|".join(CHOICES.get(name, ["N"])),
        help=f"{meaning} (default: {'any' if default is None else default})",
    )


def _add_program_options(group: argparse._ArgumentGroup) -> None:
    optional = ", ".join(check for check in CHECKS if check not in DEFAULT_CHECKS)
    group.add_argument(
        "-a",
        "--analyses",
        action="append",
        metavar="LIST",
        help=f"checks among {', '.join(CHECKS)}; * is all, +x adds and -x removes "
        f"(default: all but {optional})",
    )
    group.add_argument("--no-checks", action="store_true", help="compute invariants only")
    group.add_argument(
        "-e",
        "--entry-points",
        action="append",
        metavar="LIST",
        help="functions to start from, each on its own (default: main)",
    )
    _add_setting(group, "--argc", "the value of argc")
    group.add_argument(
        "--no-libc",
        dest="libc",
        action="store_false",
        help="treat the C and C++ libraries as unknown code",
    )
    group.add_argument(
        "--malloc-never-fails", action="store_true", help="assume that allocation succeeds"
    )
    group.add_argument(
        "--hardware-addresses",
        action="append",
        metavar="LIST",
        help="ranges that may be accessed, such as 0x20-0x40",
    )
    group.add_argument(
        "--hardware-addresses-file", metavar="FILE", help="such ranges, one on each line"
    )


def _add_precision_options(group: argparse._ArgumentGroup) -> None:
    _add_setting(group, "-d --domain", "the numerical domain")
    _add_setting(group, "--proc", "follow calls, or take each function alone")
    _add_setting(group, "-cs --inline-depth", "depth of calls to inline, 0 for no limit")
    _add_setting(group, "--merge-contexts", "merge calling contexts; auto: if inlining explodes")
    _add_setting(group, "--merge-steps", "then stop following costly calls, 0 for never")
    _add_setting(group, "--partitioning", "keep states apart by return code")
    _add_setting(group, "--unroll", "unroll loops of up to N iterations")
    _add_setting(group, "--widening-strategy", "how a loop's invariant grows")
    _add_setting(group, "--widening-delay", "iterations before the first widening")
    _add_setting(group, "--widening-period", "iterations from one widening to the next")
    _add_setting(group, "--narrowing-strategy", "how a loop's invariant shrinks")
    _add_setting(group, "--narrowing-iterations", "the most iterations that shrink it")


def _add_engine_options(group: argparse._ArgumentGroup) -> None:
    _add_setting(group, "--solver", "parallel or sequential")
    group.add_argument(
        "-j",
        "-nt",
        "--jobs",
        type=int,
        nargs="?",
        const=0,
        default=0,
        metavar="N",
        help="processes at work (default, or 0: the usable cores)",
    )
    _add_setting(group, "--memory", "free each invariant early, or keep them all")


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
