"""`pikos scan`: run a build, and analyse each executable and library that it makes."""

from __future__ import annotations

import argparse
import json
import os
from fnmatch import fnmatchcase
from typing import Final

from pikos.cli import exit_status
from pikos.cli.analysis_options import add_analysis_options, options_from, with_lists_attached
from pikos.cli.arguments import Parser, compiler_flags
from pikos.cli.delivery import deliver
from pikos.cli.exit_status import CommandError
from pikos.cli.output import write_standard_error
from pikos.cli.progress import add_progress_option, progress_from
from pikos.cli.report_options import Reporting, add_report_options, reporting_from
from pikos.driver.running import analyse_files
from pikos.options import STATUSES, Options, require_choice
from pikos.result import Result
from pikos.scanning.merging import merged, without_client
from pikos.scanning.running import OBSERVERS, RECORD_NAME, run_build
from pikos_frontend.errors import InputError
from pikos_frontend.load.protocol import LINK_PRODUCTS
from pikos_frontend.project.build import Product
from pikos_frontend.project.client import CLIENT
from pikos_frontend.reader import Reading

_USAGE: Final = "pikos scan [options] -- COMMAND..."
_EPILOG: Final = """\
examples:
  pikos scan -f html --report-file report.html -- make
  pikos scan -- sh -c './configure && make'
  pikos scan -- cmake --build build"""


def main(arguments: list[str]) -> int:
    parser = _parser()
    end = arguments.index("--") if "--" in arguments else len(arguments)
    parsed = parser.parse(with_lists_attached(arguments[:end]))
    if parsed.inputs and end < len(arguments):
        parser.error(f"'{parsed.inputs[0]}' is not an option; the build's command follows '--'")
    command = arguments[end + 1 :] or parsed.inputs
    if not command:
        parser.error("give the build's command, as in 'pikos scan -- make'")
    options = options_from(parsed)
    reporting = reporting_from(parsed, [])
    flags = compiler_flags(parsed)
    progress_from(parsed)  # a bad value must not wait for the build
    require_choice("observer", parsed.observer, OBSERVERS)
    folder = _output_folder(parsed.output_dir)

    notes = _build(command, folder, parsed.observer)
    if notes is None:
        return exit_status.DONE
    products = _link(os.path.join(folder, RECORD_NAME), parsed.product or [], flags)
    if parsed.bitcode_only:
        for note in notes + [f"{at.name}: {note}" for at in products for note in at.notes]:
            _say(f"note: {note}")
        return exit_status.BAD_INPUT if any(at.error for at in products) else exit_status.DONE
    return deliver(_analyse(products, notes, options, parsed, reporting), reporting)


def _say(message: str) -> None:
    write_standard_error(f"pikos: {message}")


def _output_folder(path: str) -> str:
    """Fails before the build, which may be long."""
    folder = existing = os.path.abspath(path)
    while not os.path.lexists(existing):
        existing = os.path.dirname(existing)
    if not path or not os.path.isdir(existing) or not os.access(existing, os.W_OK):
        raise CommandError(f"--output-dir: cannot write into '{path}'; name another folder")
    return folder


def _build(command: list[str], folder: str, observer: str) -> list[str] | None:
    """Notes on the build, or None if it only prepared one."""
    if not hasattr(os, "fork"):
        raise CommandError("scan needs a POSIX system; pass a compile_commands.json instead")
    try:
        run = run_build(command, folder, observer)
    except OSError as error:
        raise CommandError(f"cannot record the build: {error}", exit_status.INCOMPLETE) from None
    if run.status:
        how = f"with exit status {run.status}" if run.status > 0 else f"by signal {-run.status}"
        raise CommandError(f"the build failed {how}, so nothing was analysed")
    if not run.compilations and _only_configures(command):
        _say("the project is configured; now scan its build, as with 'pikos scan -- make'")
        return None
    if not run.has_products:
        raise CommandError(
            "the build compiled sources, but linked no executable or library; scan the command "
            "that links them too"
            if run.compilations
            else "the build compiled nothing; if it is up to date, clean it, as with 'make clean', "
            "and scan it again"
        )
    if not run.compilations:
        _say("the build compiled nothing, so the commands of an earlier scan are used")
    return run.problems


def _only_configures(command: list[str]) -> bool:
    names = [os.path.basename(word) for word in command[:2]]
    if names[0] == "cmake":
        return not {"--build", "--workflow", "--install"} & set(command)
    return "configure" in names or "autogen.sh" in names or names == ["meson", "setup"]


def _link(record: str, patterns: list[str], flags: list[str]) -> list[Product]:
    reading = Reading([record, *patterns], flags, LINK_PRODUCTS)
    try:
        products = [Product(*fields) for fields in json.loads(reading.finish())]
    finally:
        reading.cancel()
    for product in products:
        if product.error:
            _say(f"error: {product.name}: {product.error}")
        else:
            _say(f"wrote {os.path.relpath(product.bitcode)} for the {product.kind} {product.name}")
    return products


def _analyse(
    products: list[Product],
    notes: list[str],
    options: Options,
    parsed: argparse.Namespace,
    reporting: Reporting,
) -> Result:
    is_complete = not notes
    if parsed.entry_points:
        _require_defined(options.entry_points, products)
    statuses = reporting.needed_statuses if len(products) == 1 else frozenset(STATUSES)
    results: list[Result] = []
    analysed: dict[str, str] = {}
    for product in products:
        names = _entry_points(product, options.entry_points if parsed.entry_points else None)
        remarks = list(product.notes)
        if product.error:
            is_complete = False
            remarks.append("not analysed: " + " ".join(product.error.split()))
        elif not names:
            remarks.append("not analysed, since it has no entry point")
        elif product.digest in analysed:
            remarks = [f"it has the same code as {analysed[product.digest]}"]
        else:
            analysed[product.digest] = product.name
            try:
                result = _result(product, options._replace(entry_points=names), statuses, parsed)
            except InputError as error:
                _say(f"error: {product.name}: {error}")
                is_complete = False
                remarks.append(f"not analysed: {error}")
            else:
                results.append(result._replace(notes=()))
                remarks += result.notes
        notes += [f"{product.name}: {remark}" for remark in remarks]
    if not results:
        raise CommandError("\n  ".join(["no executable or library could be analysed", *notes]))
    return merged(results, is_complete)._replace(notes=tuple(notes))


def _result(
    product: Product, options: Options, statuses: frozenset[str], parsed: argparse.Namespace
) -> Result:
    _say(f"analysing {product.name}")
    if options.entry_points == (CLIENT,):
        inputs, statuses = [product.bitcode, product.client], frozenset(STATUSES)
    else:
        inputs = [product.bitcode]
    shows_memory, progress = parsed.format == "json", progress_from(parsed)
    result = without_client(
        analyse_files(
            inputs,
            [],
            options,
            statuses,
            shows_memory,
            progress=progress,
            is_guarded=exit_status.owns_process,
        )
    )
    _say(f"{product.name}: errors: {result.summary.error}, warnings: {result.summary.warning}")
    return result


def _entry_points(product: Product, chosen: tuple[str, ...] | None) -> tuple[str, ...]:
    if chosen is not None:
        return tuple(name for name in chosen if _defines(product, name))
    return ("main",) if product.has_main else (CLIENT,) if product.client else ()


def _defines(product: Product, pattern: str) -> bool:
    return any(name == pattern or fnmatchcase(name, pattern) for name in product.functions)


def _require_defined(entry_points: tuple[str, ...], products: list[Product]) -> None:
    for name in entry_points:
        if not any(product.error or _defines(product, name) for product in products):
            raise CommandError(f"no executable or library defines the entry point '{name}'")


def _parser() -> Parser:
    parser = Parser(
        "pikos scan",
        _USAGE,
        "Run a build, make bitcode of each executable and library, and analyse them all.",
        _EPILOG,
        inputs=("COMMAND", "the build, such as make"),
    )
    add = parser.add_argument_group("scanning").add_argument
    add(
        "--output-dir",
        default="pikos-scan",
        metavar="FOLDER",
        help="for the bitcode and the record of the build (default: pikos-scan)",
    )
    add(
        "--product",
        action="append",
        metavar="PATTERN",
        help="take only these executables or libraries (default: all)",
    )
    add("--bitcode-only", action="store_true", help="write the bitcode, and analyse nothing")
    add(
        "--observer",
        default="auto",
        metavar="|".join(OBSERVERS),
        help="how commands are seen (default: preload where it works, else wrappers on PATH)",
    )
    add_analysis_options(parser)
    add_report_options(parser)
    add_progress_option(parser)
    parser.add_compiler_options(chooses_main=False)
    return parser
