"""`pikos [analyze]`: check a program."""

from __future__ import annotations

from typing import Final

from pikos import __version__
from pikos.cli import exit_status, output
from pikos.cli.analysis_options import add_analysis_options, options_from, with_lists_attached
from pikos.cli.arguments import Parser, compiler_flags
from pikos.cli.commands import OTHERS
from pikos.cli.delivery import deliver
from pikos.cli.progress import add_progress_option, progress_from
from pikos.cli.report_options import add_report_options, reporting_from
from pikos.driver.running import analyse_files, is_compiled

_EXIT_STATUSES: Final = """\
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
    inputs = parser.inputs(parsed)
    reporting = reporting_from(parsed, inputs)
    result = analyse_files(
        inputs,
        compiler_flags(parsed),
        options._replace(traces=reporting.format != "no"),
        reporting.needed_statuses,
        watch_workers=reporting.shows_memory,
        show_warnings=output.write_standard_error,
        progress=progress_from(parsed),
        is_guarded=exit_status.owns_process,
    )
    return deliver(result, reporting)


def _parser() -> Parser:
    others = "".join(
        f"  pikos {f'{name} {arguments}':31}{meaning}\n"
        for name, (arguments, meaning) in OTHERS.items()
    )
    parser = Parser(
        "pikos",
        "pikos [analyze] INPUT... [options]",
        "Prove a program free of run-time errors, or show where it may not be.",
        f"other commands:\n{others}\n{_EXIT_STATUSES}",
    )
    parser.add_argument("--version", action="store_true", help="show the version and the build")
    add_analysis_options(parser)
    add_report_options(parser)
    add_progress_option(parser)
    parser.add_compiler_options()
    return parser
