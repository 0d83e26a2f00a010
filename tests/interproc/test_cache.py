"""A cached run gives what a cold one gives, and analyses only what an edit has changed."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

import pikos
from pikos.driver.analysis import Analysis, make_engine, solve_analysis
from pikos.fixpoint.deep_stack import run_with_deep_stack
from pikos.options import OptionError, Options
from pikos.runtime import record_log
from pikos_frontend.module import Module
from pikos_frontend.reader import read_program

LEAVES = "".join(f"static int leaf{n}(int x) {{ return 100 / (x + {n + 1}); }}\n" for n in range(8))
WORKERS = "".join(
    f"""
static int cells{n}[8];
static void work{n}(int x) {{
  for (int i = 0; i < 12; i++) for (int j = 0; j < 12; j++) cells{n}[(i + j) & 7] += x & 1;
  cells{n}[limits[{n % 2}]] = leaf{n}(x) + shape.width;
}}"""
    for n in range(8)
)
PROGRAM = f"""
#include <stdio.h>
struct shape {{ int width, height; }} shape;
static const int limits[2] = {{6, 7}};
{LEAVES}
{WORKERS}
int main(int count, char **words) {{
  puts("start");
  {" ".join(f"work{n}(count & 3); work{n}(5);" for n in range(8))}
}}
"""
EDITS = {
    "a fault in a leaf": ("100 / (x + 3)", "100 / x"),
    "a new literal and function": (
        "static int leaf0(int x) {",
        'void said(void) { puts("a"); }\nstatic int leaf0(int x) { said();'),
    "a constant table": ("{6, 7}", "{6, 8}"),
    "a new effect": ("leaf1(int x) {", "leaf1(int x) { shape.width = 2147483647;"),
    "the name of a field": ("width", "across"),
    "the size of an array": ("cells3[8]", "cells3[4]"),
    "moved lines": ("#include <stdio.h>", "#include <stdio.h>\n\n\n"),
}  # fmt: skip


def write(tmp_path, text=PROGRAM):
    source = tmp_path / "program.c"
    source.write_text(text)
    return source


def result_of(source, **options):
    result = pikos.analyze(source, digest=True, **{"jobs": 1, **options})
    return result.summary, result.checks, result.digest, result.notes


def steps_of(source, cache):
    options = Options(cache=str(cache), solver="wto", merge_contexts="never")
    analysis = Analysis(Module(read_program([source])), options)
    run_with_deep_stack(lambda: solve_analysis(analysis, make_engine(options, analysis)))
    return analysis.inliner.meter.steps


@pytest.mark.parametrize("merge_steps", [24_000_000, 100_000, 1])
def test_a_warm_run_equals_a_cold_one_after_each_edit(tmp_path, merge_steps):
    options = {"merge_steps": merge_steps}
    cache = tmp_path / "cache"
    assert result_of(write(tmp_path), cache=cache, **options) == result_of(
        write(tmp_path), **options
    )
    for name, (old, new) in EDITS.items():
        assert old in PROGRAM
        source = write(tmp_path, PROGRAM.replace(old, new))
        assert result_of(source, cache=cache, **options) == result_of(source, **options), name


@pytest.mark.parametrize("edit", ["a fault in a leaf", "a new literal and function", "moved lines"])
def test_an_edit_costs_only_what_depends_on_it(tmp_path, edit):
    cold = steps_of(write(tmp_path), tmp_path)
    warm = steps_of(write(tmp_path, PROGRAM.replace(*EDITS[edit])), tmp_path)
    assert warm < cold / 5


@pytest.mark.parametrize("damage", ["cut", "flipped", "garbage", "folder"])
def test_a_damaged_cache_costs_only_time(tmp_path, damage):
    source, cache = write(tmp_path), tmp_path / "cache"
    expected = result_of(source, cache=cache)
    [file] = cache.iterdir()
    data = bytearray(file.read_bytes())
    if damage == "flipped":
        for at in range(100, len(data), 997):
            data[at] ^= 1
    file.write_bytes({"cut": data[: len(data) // 2], "garbage": b"\xff" * 999}.get(damage, data))
    if damage == "folder":
        file.unlink()
        file.mkdir()
    for _ in range(2):
        assert result_of(source, cache=cache) == expected


def test_runs_may_share_a_cache_at_once(tmp_path, run_pikos):
    source = write(tmp_path)
    flags = ("--digest", "--merge-steps=100000", "-j2")
    expected = run_pikos(source, *flags).stdout
    with ThreadPoolExecutor(3) as pool:
        runs = pool.map(lambda _: run_pikos(source, *flags, "--cache=cache"), range(4))
    assert {(run.stdout, run.stderr) for run in runs} == {(expected, "")}


def test_a_full_file_keeps_its_latest_records(tmp_path, monkeypatch):
    monkeypatch.setattr(record_log, "MOST_BYTES", 10_000)
    path = str(tmp_path / "log")
    log = record_log.log_at(path)
    for key in range(200):
        log.append(key, b"head", bytes(60))
    log.close()
    assert os.path.getsize(path) == 10_000
    log = record_log.log_at(path)
    assert sorted(log.by_key) == list(range(50, 100))
    assert log.read(log.by_key[99][0].head) == b"head"
    log.close()


def test_old_files_make_room_and_other_files_stay(tmp_path):
    old, own = tmp_path / f"{'0' * 32}.summaries", tmp_path / "notes.txt"
    for file in (old, own):
        file.touch()
        os.truncate(file, 500 << 20)  # sparse
    pikos.analyze(write(tmp_path), cache=tmp_path, jobs=1)
    assert own.exists() and not old.exists()


def test_a_file_is_refused_as_the_cache(tmp_path):
    source = write(tmp_path)
    with pytest.raises(OptionError, match="it is not a folder"):
        pikos.analyze(source, cache=source)
    assert source.read_text() == PROGRAM
