"""`pikos order`: show a function's WTO, WPO and memory configuration."""

from __future__ import annotations

from typing import Final

from pikos.cli import exit_status
from pikos.cli.arguments import Parser, add_format_option, compiler_flags
from pikos.cli.exit_status import CommandError
from pikos.cli.output import write_standard_error, write_standard_output
from pikos.driver.reading import read_module
from pikos.options import require_choice
from pikos.order.render import as_dot, as_text
from pikos.report.printable import printable
from pikos_frontend import ir
from pikos_frontend.module import Module

_FORMATS: Final = ("text", "dot")
_CHECKED_INSTRUCTIONS: Final = (ir.Access, ir.Binary, ir.Call, ir.ReadLocal)
_MOST_NAMES_LISTED: Final = 8


def main(arguments: list[str]) -> int:
    parser = _parser()
    parsed = parser.parse(arguments)
    require_choice("format", parsed.format, _FORMATS)
    module = read_module(parser.inputs(parsed), compiler_flags(parsed), write_standard_error)
    function = _defined_function(module, parsed.function)
    blocks = module.body(function).blocks
    successors = [block.successors() for block in blocks]
    labels = [printable(block.label) for block in blocks]
    checked = [
        any(isinstance(instruction, _CHECKED_INSTRUCTIONS) for instruction in block.instructions)
        for block in blocks
    ]
    if parsed.format == "dot":
        drawing = as_dot(successors, labels, checked, printable(function.name))
    else:
        drawing = as_text(successors, labels, checked)
    write_standard_output([drawing.rstrip("\n"), "\n"])
    return exit_status.DONE


def _defined_function(module: Module, name: str) -> ir.Function:
    symbol = module.by_name.get(name)
    if isinstance(symbol, ir.Function) and symbol.defined:
        return symbol
    names = [function.name for function in module.functions if function.defined]
    if not names:
        raise CommandError("the program defines no function")
    names.sort(key=lambda other: name not in other)  # a C++ name is part of its mangled form
    listed = ", ".join(names[:_MOST_NAMES_LISTED])
    more = ", ..." if len(names) > _MOST_NAMES_LISTED else ""
    raise CommandError(f"no function '{name}' is defined; give --function one of {listed}{more}")


def _parser() -> Parser:
    parser = Parser(
        "pikos order",
        "pikos order INPUT... [--function NAME] [-f text|dot]",
        "Print a function's weak topological order, weak partial order and memory configuration.",
    )
    parser.add_argument(
        "--function", default="main", metavar="NAME", help="as the linker spells it (default: main)"
    )
    add_format_option(parser, _FORMATS)
    parser.add_compiler_options()
    return parser
