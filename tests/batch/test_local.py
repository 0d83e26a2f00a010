import json
import os
import resource
import signal

import pytest

SOURCE = '#include "size.h"\nint main(void) {\n  int a[SIZE];\n  a[3] = 1;\n  return 0;\n}\n'


def test_each_program_gets_the_result_that_it_would_get_alone(site):
    site.write({"in/a/x.ll": site.good, "in/b/x.ll": site.faulty, "in/b/é x.c": SOURCE})
    site.write({"in/b/size.h": "#define SIZE 3\n", "in/.git/y.c": "", "in/notes.md": ""})
    options = ["--digest", "--status-filter=*", "-a=boa,dbz"]
    done = site.run("in", *options)
    assert (done.returncode, done.stderr) == (1, "")
    assert done.stdout.splitlines() == [
        "in/a/x.ll: 0 errors, 0 warnings",
        "in/b/x.ll: 1 error, 0 warnings",
        "in/b/é x.c: 1 error, 0 warnings",
        "3 programs: 3 complete; 2 errors, 0 warnings",
    ]
    names = [entry["result"] for entry in site.entries().values()]
    assert names == ["a/x.ll.json", "b/x.ll.json", "b/é x.c.json"]
    alone = site.finish(site.python("-m", "pikos", "in/b/é x.c", "-f", "json", *options))
    expected = json.loads(alone.stdout)
    del expected["stats"]
    assert site.results()["in/b/é x.c"] == expected
    assert site.scratch() == []


def test_it_carries_on_past_bad_inputs(site):
    site.write({"a.bc": b"BC\xc0\xde\x35\x14", "b.ll": "nonsense", "z.ll": site.faulty})
    os.mkfifo(site.folder / "pipe.bc")
    done = site.run(".", "gone.bc")
    assert done.returncode == 2
    refused = dict.fromkeys(["a.bc", "b.ll", "gone.bc", "pipe.bc"], "refused")
    assert site.states() == {**refused, "z.ll": "complete"}
    assert "'a.bc' is truncated" in done.stderr
    assert "'gone.bc' does not exist" in site.entries()["gone.bc"]["message"]
    assert [path.name for path in site.out.glob("?.*")] == ["z.ll.json"]


def test_only_what_has_changed_is_analysed_again(site):
    site.write({"a.ll": site.good, "b.ll": site.good})
    assert site.run(".").returncode == 0
    saved = (site.out / "a.ll.json").read_bytes()

    assert "2 complete (2 reused)" in site.run(".", "-j1", "--timeout=500").stdout
    assert (site.out / "a.ll.json").read_bytes() == saved

    before = (site.folder / "b.ll").stat()
    site.write({"b.ll": site.faulty})
    os.utime(site.folder / "b.ll", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert site.run(".").returncode == 1
    assert site.analysed() == ["b.ll"]
    assert site.run(".").returncode == 1  # a reused finding counts
    assert site.run(".", "--fail-on=never").returncode == 0
    assert site.analysed() == []

    (site.out / "a.ll.json").write_bytes(saved[:-20])
    site.run(".")
    assert site.analysed() == ["a.ll"]

    for option in ("--force", "--unroll=3"):
        site.run("a.ll", option)
        assert site.analysed() == ["a.ll"]


def test_a_source_is_analysed_again_when_a_header_changes(site):
    site.write({"p.c": SOURCE.encode("utf-16"), "inc/size.h": "#define SIZE 4\n"})
    assert site.run("p.c", "-Iinc").returncode == 0
    assert "1 reused" in site.run("p.c", "-Iinc").stdout
    site.write({"inc/size.h": "#define SIZE 3\n"})
    assert site.run("p.c", "-Iinc").returncode == 1


def test_a_program_that_no_longer_reads_loses_its_old_result(site):
    site.write({"a.ll": site.good})
    site.run(".")
    site.write({"a.ll": ""})
    assert site.run(".").returncode == 2
    assert not (site.out / "a.ll.json").exists()


def test_a_list_may_come_from_standard_input(site):
    site.write({"a.ll": site.good, "b.ll": site.faulty})
    assert site.run("--list", "-", given="a.ll\n").returncode == 0
    assert site.states() == {"a.ll": "complete"}


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([], "name at least one"),
        (["empty"], "found no"),
        (["missing.txt"], "cannot read the list"),
        (["a.ll", "-o", "a.ll"], "not a folder"),
        (["a.ll", "-o", "theirs"], "was not written by pikos batch"),
        (["a.ll", "--scheduler="], "is empty"),
    ],
)
def test_bad_usage_is_explained(site, arguments, complaint):
    files = {"a.ll": site.good, "empty/readme": "", "theirs/summary.json": "{}"}
    site.write(files)
    done = site.run(*arguments)
    assert done.returncode == 2
    assert complaint in done.stderr
    assert {name: (site.folder / name).read_text() for name in files} == files


def test_a_timeout_leaves_an_incomplete_result_and_the_rest_goes_on(site):
    site.write({"a.ll": site.endless, "b.ll": site.good})
    done = site.run("a.ll", "gone.ll", "-j1", "--timeout=0.5", *site.slowly)
    assert done.returncode == 3
    assert site.states() == {"a.ll": "incomplete", "gone.ll": "refused"}
    assert site.results()["a.ll"]["complete"] is False
    site.run("a.ll", "--timeout=0.5", *site.slowly)
    assert site.analysed() == ["a.ll"]


def test_the_note_on_a_source_names_the_whole_timeout(site):
    site.write({"a.c": "int main(void) { for (long long i = 0; i < 1LL << 62; i++); }"})
    assert site.run("a.c", "--timeout=2.5", *site.slowly).returncode == 3
    entry = site.entries()["a.c"]
    assert ("limit of 2.5 s" if entry["result"] else "stopped by --timeout") in entry["message"]


def test_a_killed_analysis_is_tried_again_and_then_passed_over(site):
    site.write({"a.ll": site.endless, "b.ll": site.good})
    batch = site.start(".", "-j1", *site.slowly)
    first = site.endless_analysis()
    first.parent().kill()
    site.wait_for(lambda: first not in site.processes())
    site.endless_analysis(other_than=first).kill()
    done = site.finish(batch)
    assert done.returncode == 3
    assert "a.ll: its process died twice, by signal 9" in done.stderr
    assert site.states() == {"a.ll": "failed", "b.ll": "complete"}
    assert (site.processes(), site.scratch()) == ([], [])


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_batch_leaves_nothing_behind_and_keeps_its_results(site, number):
    site.write({"a.ll": site.good, "b.ll": site.endless})
    batch = site.start(".", "-j1", *site.slowly)
    site.endless_analysis()
    if number == signal.SIGINT:
        assert "another batch is writing" in site.run("a.ll").stderr
    os.killpg(batch.pid, number)
    status = site.finish(batch).returncode
    assert status == 130 if number == signal.SIGINT else status in (-number, 128 + number)
    if number == signal.SIGKILL:
        site.wait_for(lambda: not site.processes())
    else:
        assert site.states() == {"a.ll": "complete", "b.ll": "pending"}
    assert (site.processes(), site.scratch()) == ([], [])
    assert "1 reused" in site.run("a.ll", *site.slowly).stdout


@pytest.fixture
def stuck_compiler(site):
    site.write({"p.c": SOURCE, "cc": "#!/bin/sh\n: > started\nexec sleep 1000\n"})
    (site.folder / "cc").chmod(0o755)
    return {"PIKOS_CLANG": str(site.folder / "cc")}


def test_a_killed_batch_stops_its_compiler(site, stuck_compiler):
    batch = site.start("p.c", env=stuck_compiler)
    site.wait_for((site.folder / "started").exists)
    batch.kill()
    site.finish(batch)
    site.wait_for(lambda: not site.processes())
    assert site.scratch() == []


def test_the_timeout_covers_the_compiler(site, stuck_compiler):
    done = site.run("p.c", "--timeout=0.5", env=stuck_compiler)
    assert done.returncode == 3
    assert "stopped by --timeout" in done.stderr
    assert site.scratch() == []


def test_a_full_disk_loses_no_earlier_result(site):
    divisions = "".join(f"  %q{n} = sdiv i32 1, %n\n" for n in range(100))
    site.write({"a.ll": f"define i32 @main(i32 %n) {{\n{divisions}  ret i32 0\n}}\n"})
    site.run(".", "--status-filter=*")
    saved = (site.out / "a.ll.json").read_bytes()

    def shrink():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    done = site.run(".", "--status-filter=*", "--force", preexec_fn=shrink)
    assert done.returncode == 3
    assert "cannot write the results to 'pikos-results'" in done.stderr
    assert (site.out / "a.ll.json").read_bytes() == saved
    assert site.scratch() == []
    assert "1 reused" in site.run(".", "--status-filter=*").stdout
