"""From arguments to options, and from a result to output, with the analysis replaced."""

import inspect
import json
from types import SimpleNamespace

import pytest

import pikos
from pikos import Result, Stats, Summary
from pikos.cli import analyze
from pikos.cli.commands import COMMANDS
from pikos.cli.main import main
from pikos.options import CHECKS, DEFAULT_CHECKS, STATUSES, Options, usable_cores

CLEAN = Result(True, Summary(1, 0, 0, 0), (), None, (), Stats(False, 1, 0.0, 0.0, 1, 0))


@pytest.fixture(autouse=True)
def analysis(monkeypatch, tmp_path):
    seen = SimpleNamespace(outcome=CLEAN)

    def analyse_files(paths, flags, options, statuses, **how):
        vars(seen).update(paths=paths, flags=flags, options=options, statuses=statuses)
        if isinstance(seen.outcome, BaseException):
            raise seen.outcome
        return seen.outcome

    monkeypatch.setattr(analyze, "analyse_files", analyse_files)
    monkeypatch.delenv("PIKOS_TRACEBACK", raising=False)
    monkeypatch.chdir(tmp_path)
    return seen


def test_defaults(analysis):
    assert main(["a.c"]) == 0
    assert analysis.options == Options(jobs=usable_cores())
    assert analysis.statuses == {"error", "warning"}
    assert analysis.flags == []


@pytest.mark.parametrize(
    ("arguments", "name", "value"),
    [
        ("-a=boa,dbz", "analyses", {"boa", "dbz"}),
        ("-a boa --analyses dbz", "analyses", {"boa", "dbz"}),
        ("-a *", "analyses", set(CHECKS)),
        ("-a *,-boa", "analyses", set(CHECKS) - {"boa"}),
        ("-a -uva", "analyses", DEFAULT_CHECKS - {"uva"}),
        ("-a -dbz,+uio", "analyses", DEFAULT_CHECKS - {"dbz"} | {"uio"}),
        ("--no-checks", "analyses", set()),
        ("-d=interval", "domain", "interval"),
        ("-j3", "jobs", 3),
        ("-nt 5", "jobs", 5),
        ("-j", "jobs", usable_cores()),
        ("--solver wto -j 4", "jobs", 1),
        ("--memory keep", "memory", "keep"),
        ("-cs=2", "inline_depth", 2),
        ("--entry-points f,g -e f", "entry_points", ("f", "g")),
        ("--proc intra", "proc", "intra"),
        ("--digest", "digest", True),
        ("--hardware-addresses 0x20-0x40,7-7", "hardware_addresses", ((32, 64), (7, 7))),
        ("--argc 0", "argc", 0),
        ("--no-libc", "libc", False),
        ("--malloc-never-fails", "malloc_never_fails", True),
        ("--partitioning no", "partitioning", "no"),
        ("--unroll 0", "unroll", 0),
        ("--widening-strategy join", "widening_strategy", "join"),
        ("--widening-delay 4", "widening_delay", 4),
        ("--widening-period 3", "widening_period", 3),
        ("--narrowing-strategy meet", "narrowing_strategy", "meet"),
        ("--narrowing-iterations 0", "narrowing_iterations", 0),
    ],
)
def test_an_option_reaches_the_analysis(analysis, arguments, name, value):
    assert main(["a.c", *arguments.split()]) == 0
    assert getattr(analysis.options, name) == value


def test_inputs_mix_with_compiler_flags(analysis):
    line = "analyze a.c -I inc -Ilib b.c -DN=1 -D M -m32 -m arch=i686 -w -- -c.c"
    assert main(line.split()) == 0
    assert analysis.paths == ["a.c", "b.c", "-c.c"]
    assert analysis.flags == ["-w", "-Iinc", "-Ilib", "-DN=1", "-DM", "-m32", "-march=i686"]


def test_the_status_filter(analysis):
    assert main(["a.c", "--status-filter=*"]) == 0
    assert analysis.statuses == set(STATUSES)


def test_hardware_addresses_from_a_file(analysis, tmp_path, capsys):
    (tmp_path / "map").write_text("0x10 - 0x1F\n\n64-128\n")
    assert main(["a.c", "--hardware-addresses-file", "map"]) == 0
    assert analysis.options.hardware_addresses == ((16, 31), (64, 128))
    (tmp_path / "map").write_bytes(b"1-2\n\xff\n")
    assert main(["a.c", "--hardware-addresses-file", "map"]) == 2
    assert "map:2:" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("", "at least one input"),
        ("a.c --wat", "unrecognized"),
        ("a.c -a bao", "--analyses: 'bao' is unknown"),
        ("a.c -a ,", "comma-separated"),
        ("a.c -d octagons", "is unknown"),
        ("a.c -j many", "invalid int"),
        ("a.c -j -1", "--jobs: expected an integer"),
        ("a.c --widening-period 0", "--widening-period: expected an integer from 1"),
        ("a.c --status-filter fine", "--status-filter"),
        ("a.c --fail-on always", "--fail-on"),
        ("a.c --hardware-addresses 0x40-0x20", "ascending"),
        ("a.c --hardware-addresses 12", "such as 0x20-0x40"),
        ("a.c --hardware-addresses-file gone", "cannot read 'gone'"),
        ("a.c --report-file gone/report", "does not exist"),
        ("a.c --report-file .", "not a folder"),
        ("a.c --report-file ./a.c", "it is an input"),
        ("a.c --report-file report -f no", "there is no report"),
    ],
)
def test_bad_usage_stops_before_the_analysis(analysis, capsys, line, complaint):
    assert main(line.split()) == 2
    printed = capsys.readouterr()
    assert complaint in printed.err
    assert printed.out == ""
    assert not hasattr(analysis, "options")


@pytest.mark.parametrize(
    ("level", "warnings", "errors", "status"),
    [("error", 1, 0, 0), ("error", 0, 1, 1), ("warning", 1, 0, 1), ("warning", 0, 1, 1),
     ("warning", 0, 0, 0), ("never", 1, 1, 0)],
)  # fmt: skip
def test_the_exit_status_counts_rows_that_are_not_shown(analysis, level, warnings, errors, status):
    analysis.outcome = CLEAN._replace(summary=Summary(0, warnings, errors, 0))
    assert main(["a.c", "-f", "no", "--fail-on", level]) == status


@pytest.mark.parametrize(
    ("fault", "status", "complaint"),
    [
        (pikos.InputError("no \x1b[2Jmain"), 2, "pikos: error: no \\x1b[2Jmain"),
        (KeyError(3), 3, "internal error: KeyError: 3"),
        (MemoryError(), 3, "out of memory"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_a_fault_gives_a_message(analysis, capsys, fault, status, complaint):
    analysis.outcome = fault
    assert main(["a.c"]) == status
    message = capsys.readouterr().err
    assert complaint in message
    assert "Traceback" not in message


def test_a_traceback_on_request(analysis, capsys, monkeypatch):
    monkeypatch.setenv("PIKOS_TRACEBACK", "1")
    analysis.outcome = KeyError(3)
    assert main(["a.c"]) == 3
    assert "Traceback" in capsys.readouterr().err


def test_a_report_file_takes_the_place_of_standard_output(tmp_path, capsys):
    assert main(["a.c", "-f", "json", "--report-file", "out.json"]) == 0
    assert json.loads((tmp_path / "out.json").read_text())["format"] == 1
    assert capsys.readouterr().out == ""


def test_python_has_every_option():
    keywords = inspect.signature(pikos.analyze).parameters
    assert set(Options._fields) - {"probes", "overridden", "traces"} <= set(keywords)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_help_fits_a_page(command, capsys):
    assert main([command, "--help"]) == 0
    assert max(map(len, capsys.readouterr().out.splitlines())) <= 100


def test_only_llvm_code_hides_a_command_of_its_name(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "report").write_text("define i32 @main() { ret i32 0 }")
    assert main(["report", "-f=json", "--report-file=result.json"]) == 0
    (tmp_path / "report").write_text("#!/bin/bash\ndeclare -a findings\n")
    assert main(["report", "result.json"]) == 0
    assert "0 errors" in capsys.readouterr().out


@pytest.mark.parametrize(("word", "meant"), [("analyse", "analyze"), ("help", "--help")])
def test_a_misspelt_command_gets_advice_unless_it_is_a_file(word, meant, tmp_path, capsys):
    assert main([word, "a.c"]) == 2
    assert f"did you mean '{meant}'?" in capsys.readouterr().err
    (tmp_path / word).touch()
    assert main([word, "a.c"]) == 0
