import json
import os
import subprocess
from pathlib import Path

import pytest

from pikos_frontend.module import Module
from pikos_frontend.reader import read_program

SOURCES = {
    "main.c": "int get(int);\nint main(void) { return get(4) * 0; }\n",
    "tool.c": "int get(int);\nint main(void) { return get(0); }\n",
    "lib/get.c": "int table[SIZE];\nint get(int at) { return table[at]; }\n",
    "lib/spare.c": "int spare(int by) { return 1 / by; }\n",
}
MAKEFILE = """\
CC = gcc
CFLAGS = -O2 -MMD -fconserve-stack -DSIZE=4
all: app tool
app: main.o libget.a
\t$(CC) -o $@ main.o -L. -lget
tool: tool.c libget.a
\t$(CC) -o $@ $^
libget.a: lib/get.o lib/spare.o
\tar rcs $@ $?
"""


@pytest.fixture(autouse=True)
def tools(needs):
    needs("gcc", "make", "ar")


def products():
    """The functions that each file of bitcode defines."""
    return {
        str(path.relative_to("pikos-scan")): {
            each.name for each in Module(read_program([path])).functions if each.defined
        }
        for path in Path("pikos-scan").rglob("*.bc")
    }


@pytest.fixture
def scan(command):
    """The status, and the messages."""

    def scan(script, *options):
        status, _, messages = command("scan", "--bitcode-only", *options, "--", "sh", "-ec", script)
        return status, messages

    return scan


@pytest.mark.parametrize("observer", ["auto", "wrappers"])
def test_make_gives_bitcode_for_each_product_and_one_report(write, command, observer):
    write({**SOURCES, "Makefile": MAKEFILE})
    options = ["-j1", "-f", "json", "--observer", observer]
    status, output, _ = command("scan", *options, "--", "make", "-j2")
    assert products() == {
        "app.bc": {"main", "get"},
        "tool.bc": {"main", "get"},
        "libget.a.bc": {"get", "spare"},
    }
    result = json.loads(output)
    found = {(row["status"], row["check"], row["file"]) for row in result["checks"]}
    assert found == {("error", "boa", "lib/get.c"), ("warning", "dbz", "lib/spare.c")}
    assert (status, result["complete"], result["summary"]["error"]) == (1, True, 1)
    assert subprocess.run(["./tool"]).returncode == 0


def test_an_incremental_build_amends_the_last(write, command, scan):
    write({**SOURCES, "Makefile": MAKEFILE})
    assert scan("make")[0] == 0
    write({"lib/get.c": SOURCES["lib/get.c"] + "int added(void) { return 0; }"})
    assert scan("rm lib/get.o; make")[0] == 0
    assert products()["libget.a.bc"] == {"get", "added", "spare"}
    options = ["--product", "app", "-f", "html", "--report-file", "report.html"]
    status, _, messages = command("scan", *options, "--", "make")
    assert status == 1 and "compiled nothing" in messages and "libget" not in messages
    assert "table[at]" in Path("report.html").read_text(encoding="utf-8")


def test_what_was_built_before_the_scan_is_named(write, scan):
    write({**SOURCES, "Makefile": MAKEFILE})
    subprocess.run(["make"], check=True, capture_output=True)
    status, messages = scan("make")
    assert status == 2 and "compiled nothing" in messages and "make clean" in messages
    status, messages = scan("rm lib/get.o; make")
    assert status == 2 and "app: its code was compiled before the scan" in messages
    assert "libget.a: left out as unknown code, being built before the scan" in messages


def test_cmake_whether_configured_in_the_scan_or_before(write, needs, scan):
    needs("cmake")
    lists = """cmake_minimum_required(VERSION 3.10)
    project(p C)
    add_library(get SHARED lib/get.c)
    set_target_properties(get PROPERTIES VERSION 1.2 COMPILE_DEFINITIONS SIZE=4)
    add_executable(app main.c)
    target_link_libraries(app get)"""
    write({**SOURCES, "CMakeLists.txt": lists})
    assert scan("cmake -S . -B build; cmake --build build")[0] == 0
    expected = {"build/app.bc": {"main", "get"}, "build/libget.so.1.2.bc": {"get"}}
    assert products() == expected
    subprocess.run("rm -r pikos-scan; cmake --build build --clean-first", shell=True, check=True)
    assert scan("cmake --build build --clean-first")[0] == 0
    assert products() == expected


def test_probes_generated_files_and_the_ways_of_libtool(write, scan):
    write(SOURCES)
    script = """
    cp tool.c conftest.c; echo 'int get(int at) { return 0; }' >> conftest.c
    gcc -o conftest conftest.c
    mkdir .libs x; echo '-DSIZE=4 -fPIC' > flags
    gcc @flags -c lib/get.c; mv get.o .libs/get.o; rm flags
    echo 'int made(void) { return 0; }' > made.c; gcc -fPIC -c made.c; rm made.c
    ar cru .libs/libpart.a made.o; cd x; ar x ../.libs/libpart.a; cd ..; rm .libs/libpart.a
    ld -r -o both.o .libs/get.o x/made.o
    gcc -shared both.o -Wl,-soname -Wl,libget.so.1 -o .libs/libget.so.1
    ln -s libget.so.1 .libs/libget.so; cp .libs/libget.so.1 x/
    gcc main.c -L.libs -lget -lm"""
    assert scan(script)[0] == 0
    assert products() == {
        ".libs/libget.so.1.bc": {"get", "made"},
        "a.out.bc": {"main", "get", "made"},
    }


def test_symbols_resolve_as_in_the_native_link(write, command):
    write(
        {
            "main.c": "#include <assert.h>\n"
            "int own(void) { return 1; } int open(void) { return 1; }"
            "int ask(void), real(void), __real_real(void);\n"
            "int __wrap_real(void) { return __real_real() + 1; } int use(void);\n"
            "int main(void) { assert(ask() == 21 && use() == 8); }",
            "use.c": "int real(void); int use(void) { return real(); }",
            "real.c": "int real(void) { return 7; }",
            "so.c": '__attribute__((visibility("hidden"))) int own(void) { return 20; }'
            "int open(void) { return 300; } int ask(void) { return own() + open(); }",
        }
    )
    script = (
        "gcc -shared -fPIC so.c -o libso.so; gcc main.c use.c real.c ./libso.so -Wl,--wrap=real"
    )
    options = ["-j1", "-f", "json", "-a", "prover", "--status-filter", "*", "-e", "main"]
    _, output, _ = command("scan", *options, "--", "sh", "-ec", script + "; ./a.out")
    assert {row["status"] for row in json.loads(output)["checks"]} == {"safe"}


def test_a_library_is_called_in_any_order_but_only_through_its_exports(write, command):
    source = """static int at, table[4];
    void set(int value) { at = value; }
    int get(void) { return table[at]; }
    int wrong(void) { return table[4]; }
    __attribute__((visibility("hidden"))) int inner(int by) { return 1 / by; }
    int outer(void) { return inner(1); }"""
    write({"a.c": source})
    status, output, _ = command("scan", "-j1", "-f", "json", "--", "gcc", "-shared", "-fPIC", "a.c")
    result = json.loads(output)
    found = {(row["function"], row["status"]) for row in result["checks"]}
    assert found == {("get", "warning"), ("wrong", "error")}
    assert (status, result["summary"]["warning"]) == (1, 1) and "__pikos" not in output


def test_a_source_that_only_gcc_compiles_makes_the_result_incomplete(write, command):
    write({"ok.c": "int a[2]; int main(int n) { return a[n > 1]; }"})
    write({"nested.c": "int main(void) { int inner(void) { return 0; } return inner(); }"})
    script = "gcc ok.c -o ok; gcc nested.c -o nested"
    status, output, messages = command("scan", "-j1", "-f", "json", "--", "sh", "-ec", script)
    result = json.loads(output)
    assert (status, result["complete"], result["summary"]["safe"]) == (3, False, 0)
    assert "nested.c" in messages and "nested.c" in result["notes"][0]
    assert command("scan", "-j1", "--exclude", "nested.c", "--", "true")[0] == 0


def test_builds_that_give_nothing(write, command, scan):
    write({**SOURCES, "configure": "#!/bin/sh\n"})
    os.chmod("configure", 0o755)
    assert command("scan", "--", "./configure")[0] == 0
    assert "exit status 7" in scan("exit 7")[1]
    assert "cannot run 'no-such-make'" in command("scan", "--", "no-such-make")[2]
    assert "give the build's command" in command("scan")[2]
    assert "linked no executable" in scan("gcc -c main.c")[1]
    write({"pikos-scan/pikos-build.json": "{}"})
    assert "is damaged" in scan("true")[1]
