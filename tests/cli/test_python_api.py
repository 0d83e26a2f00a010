import gc
import subprocess
import sys

import pytest

import pikos


def modules_after(statement):
    code = f"import sys; {statement}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-P", "-c", code], text=True).split())


def test_the_public_names():
    promised = {"analyze", "Result", "Row", "CallSite", "Summary", "Stats", "InputError"}
    assert promised <= set(pikos.__all__) <= set(dir(pikos))
    assert all(getattr(pikos, name).__name__ == name for name in pikos.__all__)
    assert not hasattr(pikos, "analyse_everything")


def test_importing_pikos_loads_nothing_else():
    assert modules_after("import pikos") - modules_after("pass") == {"pikos"}


def test_orders_and_solvers_come_without_the_frontend():
    loaded = modules_after("import pikos.order, pikos.fixpoint")
    assert not loaded & {"pikos_frontend", "llvmlite", "pikos.semantics"}


def test_a_small_run_loads_no_heavy_library(examples):
    run = f"main([{str(examples / 'overflow.c')!r}, '-f', 'no']) == 1 or sys.exit(1)"
    loaded = modules_after(f"from pikos.cli.main import main; {run}")
    assert not loaded & {"llvmlite", "networkx", "multiprocess", "dataclasses", "inspect"}


def test_every_status_is_returned_by_default(examples):
    result = pikos.analyze(examples / "overflow.c", analyses="boa")
    assert result.complete
    assert result.digest is None
    assert len(result.checks) == sum(result.summary)
    assert result.summary.safe > 0
    assert [row.line for row in result.checks if row.status == "error"] == [7]


def test_a_filter_leaves_the_summary_whole(examples):
    result = pikos.analyze([str(examples / "overflow.c")], statuses=["error"], digest=True)
    assert {row.status for row in result.checks} == {"error"}
    assert result.summary.safe > 0
    assert result.digest


def test_a_missing_file(tmp_path):
    with pytest.raises(pikos.InputError, match=r"gone\.bc"):
        pikos.analyze(tmp_path / "gone.bc")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("paths", []),
        ("analyses", ["bao"]),
        ("analyses", 3),
        ("statuses", "fine"),
        ("entry_points", []),
        ("compiler_flags", "-DX"),
        ("solver", "slr5"),
        ("jobs", "2"),
        ("unroll", True),
        ("libc", "no"),
        ("argc", -1),
        ("hardware_addresses", (1, 2)),
    ],
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name}: "):
        pikos.analyze(**{"paths": "a.c", name: value})


@pytest.mark.parametrize("switch", [gc.enable, gc.disable])
def test_the_callers_collector_is_left_as_it_was(examples, switch):
    switch()
    try:
        with pytest.raises(pikos.InputError):
            pikos.analyze(examples / "overflow.c", entry_points="missing")
        assert gc.isenabled() == (switch is gc.enable)
    finally:
        gc.enable()
