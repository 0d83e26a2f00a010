"""The options for other targets, for libraries and for interrupts."""

from pathlib import Path

import pytest

import pikos
from pikos.cli.main import main
from pikos_frontend.lift.assembly import opcode_of
from pikos_frontend.load.compiler import INCLUDE_DIRECTORY
from pikos_frontend.targets import is_bare_metal

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
CHECKED = """
#include <board.h>
#if defined GONE || !defined EXTRA || !defined __thumb__ || __STDC_VERSION__ != 199901L
#error
#endif
int main(void) { return FORCED + BOARD; }
"""
HEADERS = sorted(Path(INCLUDE_DIRECTORY, "freestanding").rglob("*.h"))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("system").mkdir()
    Path("system/board.h").write_text("#define BOARD 1")
    Path("forced.h").write_text("#define FORCED 1")
    Path("main.c").write_text(CHECKED)


def test_flags_reach_the_compiler(folder):
    flags = "--target thumbv7m-none-eabi -std=c99 -isystemsystem -include forced.h -DGONE -UGONE"
    assert main(["main.c", *flags.split(), "--cflags", "-DEXTRA -O0", "--sysroot", "."]) == 0


def test_they_are_keys_of_the_config_file(folder):
    Path("pikos.toml").write_text(
        'target = "thumbv7m-none-eabi"\nstd = "c99"\nisystem = ["system"]\ninclude = "forced.h"\n'
        'D = ["GONE"]\nU = ["GONE"]\ncflags = "-DEXTRA"\n'
    )
    assert main(["main.c"]) == 0


def test_they_are_keywords(folder):
    given = {"isystem": Path("system"), "include": "forced.h", "cflags": "-DEXTRA", "U": "GONE"}
    result = pikos.analyze("main.c", target="thumbv7m-none-eabi", std="c99", **given)
    assert result.complete


@pytest.mark.parametrize("target", ["thumbv6m-none-eabi", "riscv32-unknown-elf", "avr"])
def test_the_embedded_compiler_has_the_usual_headers(target, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("PIKOS_CLANG", raising=False)
    names = [path.relative_to(HEADERS[0].parent).as_posix() for path in HEADERS]
    source = "".join(f"#include <{name}>\n" for name in names)
    source += 'int main(void) { char *s = malloc(2); return s ? strlen(strcpy(s, "ab")) : 0; }'
    (tmp_path / "main.c").write_text(source)
    rows = pikos.analyze(tmp_path / "main.c", target=target, statuses="error,warning").checks
    assert {row.check for row in rows if row.status == "error"} == {"boa"}
    assert "sound" not in [row.check for row in rows]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("--interrupts Absent", "does not define a handler that matches 'Absent'"),
        ("--interrupts main:high", "--interrupts: expected NAME or NAME:PRIORITY"),
        ("--mask-functions absent", "neither defines nor calls a function 'absent'"),
        ("--cflags '", "--cflags: cannot split"),
    ],
)
def test_a_bad_value_is_named(arguments, complaint, capsys):
    assert main([str(EXAMPLES / "uart.c"), "--no-config", *arguments.split()]) == 2
    assert complaint in capsys.readouterr().err


def test_a_handler_that_is_not_named_gets_a_note():
    def notes(**options):
        return " ".join(
            pikos.analyze(EXAMPLES / "uart.c", target="armv7m-none-eabi", **options).notes
        )

    assert "UART_IRQHandler may be an interrupt handler" in notes(entry_points="main,*Handler")
    assert notes(interrupts="*Handler") == ""


def test_the_mended_library_is_proved(tmp_path):
    path = tmp_path / "frame.c"
    path.write_text((EXAMPLES / "frame.c").read_text().replace("] > size", "] >= size"))
    assert pikos.analyze(path, library=True, statuses="error,warning").checks == ()


def test_assembly_is_known_only_as_a_whole():
    assert opcode_of("CPSID  i\n\tisb") == opcode_of("cli") != opcode_of("dsb 0xF; wfi") != "asm"
    assert opcode_of("cpsid i; str r0, [r1]") == opcode_of("msr msp, $0") == "asm"


def test_a_triple_tells_whether_there_is_a_system():
    triples = [
        "avr",
        "riscv32-unknown-unknown-elf",
        "x86_64-pc-linux-gnu",
        "arm64-apple-macosx",
        "",
    ]
    assert list(map(is_bare_metal, triples)) == [True, True, False, False, False]
