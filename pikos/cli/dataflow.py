"""`pikos dataflow`: the facts of a classic dataflow analysis, by source line, with threads."""

from __future__ import annotations

from typing import Final

from pikos.cli import exit_status, output
from pikos.cli.arguments import Parser, compiler_flags
from pikos.dataflow.facts import ANALYSES, AVAILABLE, CONSTANTS, LIVE, REACHING, Dataflow
from pikos.options import OptionError, require_choice, split_names
from pikos.probing.targets import function_probes
from pikos.reading import read_module
from pikos.report.dataflow import Listing, as_json, as_text
from pikos_frontend import ir
from pikos_frontend.module import Module

_FORMATS: Final = ("text", "json")
_ALIASES: Final = {
    "reaching": REACHING,
    "live": LIVE,
    "available": AVAILABLE,
    "constants": CONSTANTS,
    "strong-copy-constants": CONSTANTS,
}


def main(arguments: list[str]) -> int:
    parser = _parser()
    parsed = parser.parse(arguments)
    inputs = parser.inputs(parsed)
    if parsed.analysis is None:
        parser.error(f"give --analysis, one of {', '.join(ANALYSES)}")
    analysis = _ALIASES.get(parsed.analysis, parsed.analysis)
    require_choice("analysis", analysis, ANALYSES)
    require_choice("format", parsed.format, _FORMATS)
    entry_names = split_names("entry_points", parsed.entry_points or "main")
    module = read_module(inputs, compiler_flags(parsed), output.write_standard_error)
    functions = [function for function in module.functions if function.defined]
    if parsed.function is not None:
        functions = _named(module, "function", parsed.function)
    entries = [each for name in entry_names for each in _named(module, "entry_points", name)]
    dataflow = Dataflow(module, analysis, list(dict.fromkeys(entries)))
    listings = (
        Listing(
            module.source_name(function),
            function.name,
            dataflow.is_reached(function),
            dataflow.lines(function, parsed.all_variables),
        )
        for function in functions
    )
    if parsed.format == "json":
        output.write_standard_output(as_json(dataflow, listings))
    else:
        output.write_standard_output(as_text(dataflow, listings, output.standard_output_encoding()))
    return exit_status.DONE


def _named(module: Module, option: str, name: str) -> list[ir.Function]:
    """Every overload, instance and static function of that name."""
    try:
        indices = function_probes(module, name).functions
    except OptionError as error:
        raise OptionError(option, error.problem) from None
    return [function for function in module.functions if function.index in indices]


def _parser() -> Parser:
    parser = Parser(
        "pikos dataflow",
        "pikos dataflow INPUT... --analysis NAME [options]",
        "Print what holds before each source line, over all interleavings of the threads.",
        f"analyses: {', '.join(ANALYSES)}",
    )
    parser.add_argument("-a", "--analysis", metavar="NAME", help="one of those below")
    parser.add_argument("--function", metavar="NAME", help="print only this one (default: all)")
    parser.add_argument(
        "--all-variables", action="store_true", help="also those that a function never names"
    )
    parser.add_argument(
        "-e", "--entry-points", action="append", metavar="LIST", help="(default: main)"
    )
    parser.add_argument(
        "-f", "--format", default="text", metavar="|".join(_FORMATS), help="(default: text)"
    )
    parser.add_compiler_options()
    return parser
