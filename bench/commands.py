"""The benchmarks' command line."""

import argparse
import json
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from bench.reproduce import command as reproduce
from bench.tools import BenchError, describe_machine, positive
from pikos import InputError

_NAMES = (
    "compare", "speedup", "simulate", "cache", "precision", "startup", "scaling",
    "warrowing", "entailment", "forkjoin",
)  # fmt: skip
_COMMANDS = {name: import_module(f"bench.{name}") for name in _NAMES}


def main(arguments: list[str]) -> int:
    parsed = _parser().parse_args(arguments)
    try:
        if parsed.command == "orders":
            from bench.orders import main as time_orders

            time_orders()
        elif parsed.command == "reproduce":
            reproduce.run(parsed)
        else:
            _measure(parsed)
    except (BenchError, InputError, OSError) as error:
        print(f"bench: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _measure(parsed: argparse.Namespace) -> None:
    if parsed.json and not parsed.json.parent.is_dir():
        raise BenchError(f"the folder of '{parsed.json}' does not exist")
    machine = describe_machine()
    print(machine, end="\n\n", flush=True)
    with tempfile.TemporaryDirectory(prefix="pikos-bench-") as scratch:
        figures = _COMMANDS[parsed.command].run(parsed, Path(scratch))
    if parsed.json:
        saved = json.dumps({"machine": machine, "figures": figures}, indent=2)
        parsed.json.write_text(saved + "\n")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m bench", description="Measure pikos.")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in _COMMANDS.items():
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        command.add_argument(
            "--runs", type=positive, default=3, help="runs for each median (default: %(default)s)"
        )
        command.add_argument(
            "--time-limit",
            type=positive,
            default=120,
            metavar="SECONDS",
            help="for one run (default: %(default)s)",
        )
        command.add_argument(
            "--memory-limit",
            type=positive,
            metavar="MIB",
            help="for a run whose memory is measured",
        )
        command.add_argument(
            "--pikos-flags", default="", metavar="FLAGS", help="as in --pikos-flags='-cs 3'"
        )
        command.add_argument("--json", type=Path, metavar="FILE", help="save the raw figures")
        module.add_arguments(command)
    commands.add_parser("orders", help="The time to order large graphs.")
    reproduce.add_arguments(
        commands.add_parser("reproduce", help=reproduce.__doc__, description=reproduce.__doc__)
    )
    return parser
