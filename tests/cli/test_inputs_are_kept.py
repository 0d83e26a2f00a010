"""No report replaces a file that the run reads, and files are read as people write them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from bench.workloads import compile_bitcode
from pikos.cli.main import main

SOURCE = '#include "a.h"\n#include <system.h>\nint main(int count) { return ONE / (count - 1); }\n'
FILES = {
    "a.c": SOURCE,
    "a.h": '#include "deep.h"\n',
    "deep.h": "#define ONE 1\n",
    "system/system.h": "\n",
    "forced.h": "\n",
    "flags.rsp": "-DX\n",
    "left_out.c": "int unused;\n",
    "ranges": "0x20-0x40\n",
    "pikos.toml": 'isystem = "system"\ninclude = "forced.h"\nhardware-addresses-file = "ranges"\n',
    "compile_commands.json": json.dumps(
        [
            {"directory": ".", "file": "a.c", "command": "cc @flags.rsp -c a.c"},
            {"directory": ".", "file": "left_out.c", "command": "cc -c left_out.c"},
        ]
    ),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("system").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)


def is_refused(arguments, capsys):
    status = main(arguments)
    is_kept = all(Path(name).read_text() == text for name, text in FILES.items())
    return is_kept and status == 2 and "it is an input" in capsys.readouterr().err


@pytest.mark.parametrize("name", FILES)
def test_no_file_of_a_project_is_replaced(name, capsys):
    arguments = ["compile_commands.json", "--exclude", "left_out.c", "--report-file", name]
    assert is_refused(arguments, capsys)


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("name", ["a.c", "deep.h", "pikos.toml"])
def test_nor_under_another_name(link, name, capsys):
    link(name, "report.txt")
    assert is_refused(["a.c", "--report-file", "report.txt"], capsys)


def test_nor_with_the_embedded_compiler(monkeypatch, capsys):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("PIKOS_CLANG", raising=False)
    assert is_refused(["a.c", "--report-file", "deep.h"], capsys)


def test_nor_the_source_of_bitcode_or_of_a_saved_result(capsys):
    compile_bitcode([Path("a.c")], ["-Isystem"], Path("a.bc"))
    assert is_refused(["a.bc", "--report-file", "a.c"], capsys)
    assert main(["a.bc", "-f", "json", "--report-file", "saved.json"]) == 0
    assert is_refused(["report", "saved.json", "-o", "a.c"], capsys)


def test_an_earlier_report_is_replaced():
    Path("report.txt").write_text("earlier")
    assert main(["a.c", "--report-file", "report.txt"]) == 0
    assert "divisor" in Path("report.txt").read_text()


def test_hardware_addresses_may_have_comments():
    Path("ranges").write_text("# the UART\n0x4000-0x40ff  # data and status\n")
    Path("a.c").write_text("int main(void) { return *(volatile int *)0x4004; }")
    assert main(["a.c", "--fail-on", "warning"]) == 0


def test_an_ignore_comment_may_have_capitals():
    Path("a.c").write_text(SOURCE.replace("}\n", "} // PIKOS: Ignore[DBZ]\n"))
    assert main(["a.c", "--fail-on", "warning"]) == 0


@pytest.mark.parametrize("setting", ['analyses = ["BOA"]', "precision = 7", 'interrupts = "a:b"'])
def test_a_bad_setting_names_its_file(setting, capsys):
    Path("pikos.toml").write_text(setting)
    assert main(["a.c"]) == 2
    assert f"pikos.toml: '{setting.split()[0]}'" in capsys.readouterr().err


def test_paths_beyond_ascii_need_no_locale():
    Path("ü").mkdir()
    Path("ü/ä.c").write_text("int größe(int count) { return 1 / (count - 1) + TEXT[0]; }", "utf-8")
    Path("ü/ö").write_text("")
    Path("pikos.toml").write_text(
        'inputs = ["ü/ä.c"]\nI = ["ü"]\ninclude = "ü/ö"\nhardware-addresses-file = "ü/ö"\n'
        'D = [\'TEXT="é"\']\ncache = "ç"\nreport-file = "ü/ñ"\nentry-points = "größe"\n'
        'file-filter = "ü"\nsource-root = "."\n',
        "utf-8",
    )
    plain = {**os.environ, "LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    done = subprocess.run([sys.executable, "-P", "-m", "pikos"], env=plain, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert Path("ü/ñ").read_text("utf-8").startswith("ü/ä.c:1:")
