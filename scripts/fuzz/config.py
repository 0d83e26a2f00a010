"""The reader of `pikos.toml`, and the checks of the options that it yields."""

from __future__ import annotations

from pathlib import Path
from random import Random

from pikos.cli import analyze, config
from pikos.cli.analysis_options import options_from
from pikos.cli.arguments import compiler_flags
from pikos.cli.exit_status import CommandError
from pikos.options import OptionError
from pikos_frontend.errors import InputError
from scripts.fuzz.target import Target

_PARSER = analyze._parser()
_KEYS = sorted(config._keys(_PARSER))
_TABLES = ("[analyze]", "[batch]", "[scan]", "[[analyze]]", "[analyze.jobs]", "[report]")
_VALUES = (
    "true", "0", "-1", "3", "0xffffffffffffffffff", "9" * 5000, "1.5", "inf", "nan", "1979-05-27",
    "07:32:00", '""', '"*"', '"-"', '","', '"boa,+dbz"', '"["', r'"\u0000"', r'"\n"', '"0x2-0x1"',
    '"0x20-0x40"', '"dbm"', '"../a"', "[]", "[[]]", '["a", 1]', '["a", "*"]', "{}", "{ a = 1 }",
    '"a:1"', '"a::b:"', '":²"', '"\'"', '"-O1 -x"', '"avr"', '"ü"',
)  # fmt: skip


def run(data: bytes, scratch: Path) -> bool:
    parsed = _PARSER.parse_args([])
    try:
        vars(parsed).update(config.parse_settings(data, str(scratch / "pikos.toml"), _PARSER))
        parsed.hardware_addresses_file = parsed.cache = None  # they could name any file
        options_from(parsed)
        compiler_flags(parsed)
    except (CommandError, OptionError, InputError):
        return False
    return True


def seeds() -> list[bytes]:
    return [b'analyses = ["boa"]\njobs = 2\n', b'define = "A"\n[analyze]\ntimeout = 1.5\n']


def mutate(data: bytes, random: Random) -> bytes:
    lines = data.split(b"\n")
    setting = f"{random.choice(_KEYS)} = {random.choice(_VALUES)}"
    start = random.randrange(len(lines))
    line = setting if random.random() < 0.9 else random.choice(_TABLES)
    lines[start : start + random.randrange(3)] = [line.encode()]
    return b"\n".join(lines)


TARGET = Target(run, seeds, mutate, byte_share=0.4)
