"""What the children share: pikos's own options, reading the input, and saving the figures."""

import gc
import marshal
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pikos.cli.analysis_options import add_analysis_options, options_from, with_lists_attached
from pikos.cli.arguments import Parser
from pikos.cli.exit_status import CommandError
from pikos.fixpoint.deep_stack import run_with_deep_stack
from pikos.options import OptionError, Options
from pikos_frontend.errors import InputError
from pikos_frontend.module import Module
from pikos_frontend.reader import start_reading


def serve(measure: Callable[[Module, Options, str], dict[str, Any]]) -> None:
    """The arguments are RESULT VARIANT INPUT [OPTION...]. The figures go to RESULT by `marshal`."""
    gc.disable()
    result, variant, *arguments = sys.argv[1:]
    parser = Parser("bench", "RESULT VARIANT INPUT [OPTION...]", "")
    add_analysis_options(parser)
    parser.add_argument("--digest", action="store_true")
    try:
        parsed = parser.parse(with_lists_attached(arguments))
        options = options_from(parsed)
        module = Module(start_reading(parsed.inputs, []).finish())
        figures = run_with_deep_stack(lambda: measure(module, options, variant))
    except (CommandError, InputError, OptionError) as error:
        sys.exit(str(error))
    Path(result).write_bytes(marshal.dumps(figures))
    os._exit(0)  # as pikos does: freeing the heap object by object takes long
