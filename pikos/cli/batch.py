"""`pikos batch`: check many programs, and save a result for each."""

from __future__ import annotations

import argparse
import gc
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import count
from typing import TYPE_CHECKING, Final

from pikos.cli import exit_status, output
from pikos.cli.analysis_options import add_analysis_options, options_from, with_lists_attached
from pikos.cli.arguments import Parser, compiler_flags
from pikos.cli.delivery import reviewed, status_of_findings
from pikos.cli.exit_status import CommandError
from pikos.cli.report_options import FAILING, Reporting, add_outcome_options
from pikos.options import ALARMS, STATUSES, OptionError, require_choice, select, usable_cores
from pikos.runtime.files import write_whole

if TYPE_CHECKING:
    from pikos.batch.runner import Settings
    from pikos.batch.summary import Entry

_LONGEST_PATIENCE: Final = 1_000_000
_EPILOG: Final = """\
-j is the number of programs that run at once. --timeout and --memory-limit hold for each program.

exit status, the first that applies:
  130 interrupted, 3 a program is incomplete or failed, 2 bad usage or a program was refused,
  1 findings at the --fail-on level, 0 done"""


def main(arguments: list[str]) -> int:
    parser = _parser()
    parsed = parser.parse(with_lists_attached(arguments))
    if sys.platform == "win32":
        raise CommandError("pikos batch needs a POSIX system")
    from pikos.batch.errors import BatchError

    settings = _settings(parsed)
    if not parsed.inputs and not parsed.list:
        parser.error("name at least one folder, file or list")
    gc.enable()  # unlike an analysis, this process may live for days
    try:
        return _run(parsed, settings)
    except BatchError as error:
        raise CommandError(str(error)) from None


def _settings(parsed: argparse.Namespace) -> Settings:
    from pikos.batch.runner import Settings

    options = options_from(parsed)._replace(jobs=1)
    statuses = select("status_filter", parsed.status_filter, STATUSES, ALARMS)
    require_choice("fail_on", parsed.fail_on, tuple(FAILING))
    for name in ("output", "scheduler"):
        if getattr(parsed, name) == "":
            raise OptionError(name, "the value is empty")
    if not 0 < parsed.cluster_timeout <= _LONGEST_PATIENCE:
        problem = f"expected a number of seconds above 0 and up to {_LONGEST_PATIENCE}"
        raise OptionError("cluster_timeout", problem)
    reporting = Reporting(format="json", statuses=statuses)
    return Settings(
        options,
        compiler_flags(parsed),
        reporting.needed_statuses,
        statuses,
        lambda result: reviewed(result, reporting),
        jobs=parsed.jobs or usable_cores(),
        resume=not parsed.force,
    )


def _run(parsed: argparse.Namespace, settings: Settings) -> int:
    from pikos.batch import summary
    from pikos.batch.errors import BatchError
    from pikos.batch.programs import find_programs
    from pikos.batch.runner import Runner
    from pikos.batch.store import Store

    programs = find_programs(parsed.inputs, parsed.list)
    with ExitStack() as stack:
        cluster = None
        if parsed.scheduler is not None:
            from pikos.batch.cluster import Cluster

            cluster = Cluster(parsed.scheduler, parsed.cluster_timeout)
            stack.callback(cluster.close)
            cluster.wait_until_ready()
        store = stack.enter_context(closing(Store(parsed.output, programs, write_whole)))
        runner = Runner(programs, settings, store, cluster, _announcer(len(programs)))
        try:
            with _signals_deferred(runner.stop):
                runner.run()
        except BatchError as error:
            raise CommandError(str(error), exit_status.INCOMPLETE) from None
    output.write_standard_output(summary.as_text(runner.entries))
    return _status(runner.entries, parsed.fail_on)


def _announcer(total: int) -> Callable[[Entry], None]:
    """Failures are told as they happen. A terminal also sees progress."""
    from pikos.batch.summary import describe

    numbers = count(1)
    is_terminal = sys.stderr is not None and sys.stderr.isatty()

    def announce(entry: Entry) -> None:
        if is_terminal:
            output.write_standard_error(f"[{next(numbers)}/{total}] {describe(entry)}")
        if entry.message:
            output.write_standard_error(f"pikos: {entry.input}: {entry.message}")

    return announce


@contextmanager
def _signals_deferred(stop: Callable[[], None]) -> Iterator[None]:
    """A signal calls `stop`, and has its usual effect once the finished results are saved."""
    received: list[int] = []

    def handle(number: int, frame: object) -> None:
        received.append(number)
        stop()

    numbers = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]
    usual = {
        number: signal.signal(number, handle)
        for number in (numbers if threading.current_thread() is threading.main_thread() else [])
        if signal.getsignal(number) not in (signal.SIG_IGN, None)  # as under nohup
    }
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
    if received:
        signal.raise_signal(received[0])


def _status(entries: list[Entry], fail_on: str) -> int:
    from pikos.batch import summary

    states = {entry.state for entry in entries}
    if states - {summary.COMPLETE, summary.REFUSED}:
        return exit_status.INCOMPLETE
    if summary.REFUSED in states:
        return exit_status.BAD_INPUT
    return status_of_findings(summary.total(entries), fail_on)


def _parser() -> Parser:
    parser = Parser(
        "pikos batch",
        "pikos batch INPUT... [options]",
        "Analyse many programs, save a JSON result for each, and resume where a run stopped.",
        _EPILOG,
        ("INPUT", "folders, lists (.txt, .lst, .list) and files; each file is one program"),
    )
    _add_batch_options(parser.add_argument_group("batch"))
    add_analysis_options(parser)
    _add_result_options(parser.add_argument_group("results"))
    parser.add_compiler_options()
    return parser


def _add_batch_options(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--list",
        action="append",
        default=[],
        metavar="FILE",
        help="inputs, one on each line; - is standard input",
    )
    group.add_argument(
        "-o",
        "--output",
        default="pikos-results",
        metavar="FOLDER",
        help="where the results go (default: pikos-results)",
    )
    group.add_argument("--force", action="store_true", help="reuse no earlier result")
    group.add_argument("--scheduler", metavar="ADDRESS", help="analyse on this Dask cluster")
    group.add_argument(
        "--cluster-timeout",
        type=float,
        default=15.0,
        metavar="SECONDS",
        help="how long to wait for the scheduler, or for a worker (default: 15)",
    )


def _add_result_options(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--status-filter",
        action="append",
        metavar="LIST",
        help=f"rows to save, among {', '.join(STATUSES)}, or * (default: error,warning)",
    )
    add_outcome_options(group)
