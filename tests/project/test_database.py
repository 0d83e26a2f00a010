import json
import os
import shlex
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pikos
from pikos_frontend.errors import InputError
from pikos_frontend.module import Module
from pikos_frontend.project.commands import Command
from pikos_frontend.project.database import parse_database
from pikos_frontend.project.words import split_words
from pikos_frontend.reader import project_flags, start_reading

MAIN = "int get(int);\nint main(void) { return get(4); }\n"
GET = "int table[SIZE];\nint get(int at) { return table[at]; }\n"


def read(path, **choices):
    """The names of the defined functions, and the notes."""
    reading = start_reading([path], project_flags(**choices))
    module = Module(reading.finish())
    return {each.name for each in module.functions if each.defined}, "\n".join(reading.notes)


def errors(*inputs, **options):
    return [
        (row.file, row.line) for row in pikos.analyze(inputs, statuses="error", **options).checks
    ]


def test_both_forms_with_response_files_and_relative_paths(write, command, tmp_path):
    write(
        {
            "my src/main.c": MAIN,
            "my src/caf\xe9.c": '#include "size.h"\n' + GET,
            "my include/size.h": "#define SIZE (HALF * sizeof NAME)\n",
            "build/outer.rsp": "@inner.rsp '-I../my include'\r\n".encode("utf-16"),
            "build/inner.rsp": '-DHALF=1 -DNAME=\\"abc\\"',
            "build/compile_commands.json": [
                {
                    "directory": ".",
                    "command": 'ccache /usr/bin/gcc -c "../my src/main.c" -o main.o',
                    "file": str(tmp_path / "my src/main.c"),
                },
                {
                    "directory": str(tmp_path / "build"),
                    "arguments": ["cc", "@outer.rsp", "-c", "../my src/caf\xe9.c"],
                    "file": "../my src/caf\xe9.c",
                },
            ],
        }
    )
    (row,) = pikos.analyze("build", statuses="error").checks
    assert (row.directory, row.file, row.line) == (str(tmp_path), "my src/caf\xe9.c", 3)
    status, output, _ = command("build/compile_commands.json")
    assert status == 1 and "return table[at];" in output


def test_files_of_one_name_stay_apart(write, tmp_path):
    write(
        {
            "a/x.c": "int f(void);\nint main() { return f(); }",
            "b/x.c": "int f() { return *(int *)0; }",
        }
    )
    write({"db.json": [{"directory": at, "file": "x.c", "command": "cc -c x.c"} for at in "ab"]})
    assert errors("db.json") == [("b/x.c", 1)]


def test_flags_that_clang_refuses_are_dropped_and_the_others_kept(write, database):
    write({"a.c": '_Static_assert((char)-1 > 0 && __STDC_VERSION__ < 201000, "");\nint f() {}'})
    flags = "-fconserve-stack -fnobody-listed -mno-such-thing -funsigned-char -std=gnu99"
    names, notes = read(database(f"gcc {flags} -Wlogical-op --param a=1 -Werror -Wall -c a.c"))
    assert names == {"f"}
    assert "-fnobody-listed, -mno-such-thing" in notes and "unsigned" not in notes


def test_nothing_is_written_loaded_instrumented_or_optimised(write, database, tmp_path):
    write({"a.c": "int main(void) { int a[2]; a[2] = 0; return 0; }", "a.o": "mine", "a.d": "mine"})
    path = database(
        "gcc -O3 -flto -fsanitize=address,undefined -MD -MF a.d -MT a.o -Wp,-MMD,b.d -MJ c.json "
        "-save-temps --coverage -ftime-trace=t.json -fplugin=./p.so -fpass-plugin=./p.so -g0 "
        "-Xclang -load -Xclang ./p.so -fdebug-prefix-map=/=/x/ -gsplit-dwarf -o a.o -c a.c"
    )
    before = {each: each.read_bytes() for each in tmp_path.iterdir() if each.is_file()}
    assert errors(path) == [("a.c", 1)]
    assert {each: each.read_bytes() for each in tmp_path.iterdir() if each.is_file()} == before


@pytest.mark.parametrize(
    ("line", "flags"),
    [
        ("env A=1 sccache gcc-12 -D X -Wp,-DY,-MD,d -U Z", "-DX -DY -UZ"),
        ("my-launcher clang -Xclang -include-pch -Xclang p -isystem s", "-isystem s"),
        (
            "cc -Xclang -include -Xclang h --include=g",
            "-Xclang -include -Xclang h -Xclang -include -Xclang g",
        ),
        (
            "arm-none-eabi-gcc -mthumb -fPIC -mllvm -x",
            "--target=arm-none-eabi -fshort-enums -mthumb",
        ),
        ("distcc -fwrapv -D_FORTIFY_SOURCE=2 --sysroot r", "-fwrapv --sysroot=r"),
    ],
)
def test_kept_flags(line, flags):
    command = Command([*line.split(), "-c", "a.c"])
    assert command.flags == flags.split()
    assert [each.path for each in command.files()] == ["a.c"]


def test_the_driver_and_x_choose_the_language(write, database):
    write({"a.c": "namespace n { int f() { return 1; } }", "b.inc": "int g() { return 1; }"})
    assert read(database("g++ -c a.c", "gcc -x c -c b.inc"))[0] == {"_ZN1n1fEv", "g"}


def test_duplicates_assembly_and_headers(write, database):
    write({"main.c": MAIN, "get.c": GET, "empty.c": ""})
    path = database(
        "cc -c main.c",
        "cc -DSIZE=4 -c get.c",
        "cc -DSIZE=4 -fPIC -DPIC -Dget_EXPORTS -c get.c",
        "cc -c empty.c",
        "cc -c start.S",
        "cc -x c-header -c all.h",
    )
    names, notes = read(path)
    assert names == {"main", "get"}
    assert notes == "left out as unknown code, being neither C nor C++: start.S"
    assert "start.S" in pikos.analyze(path).notes[0]


def test_a_choice_between_variants_of_a_file_is_told(write, database):
    write({"main.c": "int main(void) { return N; }"})
    names, notes = read(database("cc -DN=1 -c main.c", "cc -DN=2 -c main.c"))
    assert names == {"main"} and "several ways, of which one is analysed: main.c" in notes


def test_links_in_the_order_of_the_database(write, database):
    write({"slow.c": "#include <stdio.h>\nint z() {}", "b.c": "int y() {}", "c.c": "int x() {}"})
    text = start_reading([database("cc -c slow.c", "cc -c b.c", "cc -c c.c")]).finish()
    assert [each.name for each in Module(text).functions] == ["z", "y", "x"]


def test_every_file_that_fails_is_named(write, database):
    write({"main.c": MAIN, "old/bad.c": "int x = ;", "get.c": GET})
    path = database("cc -c main.c", "cc -c old/bad.c", "cc -c gone.c", "cc @gone.rsp -c get.c")
    with pytest.raises(InputError, match=r"3 files do not compile.*--exclude") as refusal:
        read(path)
    for cause in ("expected expression", "gone.c' does not exist", "gone.rsp' does not exist"):
        assert cause in str(refusal.value)
    names, notes = read(path, exclude=["old", "g*.c"])
    assert names == {"main"} and "old/bad.c, gone.c, get.c" in notes


def test_several_mains_are_listed_and_one_gets_what_it_needs(write, database, command):
    files = {f"{at}/main.c": MAIN for at in "ab"} | {f"{at}/get.c": GET for at in "ab"}
    write({**files, "lib/unused.c": "int unused() {}"})
    sizes = {"a": 4, "b": 5}
    path = database(*(f"cc -DSIZE={sizes[at[0]]} -c {at}" for at in files), "cc -c lib/unused.c")
    status, _, message = command(path)
    assert status == 2 and "--main a/main.c\n  --main b/main.c" in message
    assert command(path, "--main", "a/main.c", "-j1")[0] == 1
    assert command(path, "--main", "b/main.c", "-j1")[0] == 0
    assert errors(path, main="a/main.c") == [("a/get.c", 2)]
    names, notes = read(path, main="b/main.c")
    assert names == {"main", "get"} and "a/get.c, lib/unused.c" in notes
    with pytest.raises(InputError, match=r"matches none(?s:.*)a/main\.c"):
        read(path, main="c.c")


def test_a_target_of_cmake_gets_its_own_variant(write, database):
    write({"main.c": MAIN, "get.c": GET})
    path = database(
        *(
            f"cc -DSIZE={size} -o CMakeFiles/{target}.dir/{file}.o -c {file}"
            for target, size in (("small", 4), ("large", 5))
            for file in ("main.c", "get.c")
        )
    )
    with pytest.raises(InputError, match=r"--main small(?s:.*)--main large"):
        read(path)
    assert errors(path, main="small") == [("get.c", 2)]
    assert errors(path, main="large") == []


def test_the_mocks_of_another_target_are_not_linked(write, database):
    write({"app.c": MAIN, "test.c": MAIN, "mock.c": "int get(int at) { return 0; }"})
    files = {"app.c": "app", "test.c": "test", "mock.c": "test"}
    path = database(
        *(f"cc -o CMakeFiles/{at}.dir/{file}.o -c {file}" for file, at in files.items())
    )
    assert read(path, main="app")[0] == {"main"}


def test_a_tie_between_definitions_is_not_guessed(write, database):
    write({"main.c": MAIN, "one.c": GET, "two.c": GET})
    path = database("cc -c main.c", "cc -DSIZE=4 -c one.c", "cc -DSIZE=5 -c two.c")
    with pytest.raises(InputError, match=r"both one\.c and two\.c define 'get'"):
        read(path)


def test_constructors_aliases_and_overrides_are_needed_too(write, database):
    files = {
        "main.c": "int f(); __attribute__((weak)) int w() {} int main() { return f() + w(); }",
        "other.c": "int main() { broken }",
        "alias.c": 'int real() {} int f() __attribute__((alias("real")));',
        "strong.c": "int helper() {} int w() { return helper(); }",
        "early.c": "__attribute__((constructor)) static void early() {}",
        "test.c": "int main() {}",
    }
    write(files)
    names, notes = read(database(*(f"cc -c {name}" for name in files)), main="main.c")
    assert names == {"main", "real", "w", "helper", "early"}
    assert "do not compile: other.c" in notes


def test_a_library_is_analysed_without_its_tests(write, database, command):
    write({"one.c": MAIN, "two.c": MAIN, "get.c": GET})
    path = database("cc -c one.c", "cc -c two.c", "cc -DSIZE=4 -c get.c")
    _, output, _ = command(path, "-e", "g*", "-f", "json", "-j1")
    assert {row["function"] for row in json.loads(output)["checks"]} == {"get"}


def test_the_users_flags_and_files_join_in(write, database):
    write({"src/get.c": '#include "size.h"\n' + GET, "mine/size.h": "#define SIZE 4", "m.c": MAIN})
    path = database("cc -c get.c", folder="src")
    assert errors(path, "m.c", compiler_flags=["-Imine"]) == [("src/get.c", 3)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_json_as_people_save_it(encoding):
    text = '[\r\n{"directory": "/caf\xe9", "file": "a.c", "command": "cc -c a.c"}]\r\n'
    assert parse_database(text.encode(encoding), "db.json")[0].path == "/caf\xe9/a.c"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[{", "not valid JSON.*line 1"),
        ("[]", "lists no file"),
        ('{"checks": []}', "pikos report"),
        ("[1]", "entry 1.*object"),
        ('[{"command": "cc"}]', '"file" is missing'),
        ('[{"file": "a.c"}]', "neither"),
        ('[{"file": "a.c", "arguments": "cc"}]', "list of strings"),
        ('[{"file": "a.c", "command": "cc \'"}]', "quotation mark"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_database_names_its_fault(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_database(text.encode(), "db.json")


def test_names_that_are_latin1_on_the_disk_too(write):
    write({os.fsdecode(b"caf\xe9.c"): "int f() {}"})
    write({"db.json": b'[{"file": "caf\xe9.c", "command": "cc -c caf\xe9.c"}]'})
    assert read("db.json")[0] == {"f"}


def test_a_response_file_that_includes_itself(write, database):
    write({"a.c": "", "loop": "@loop"})
    with pytest.raises(InputError, match="includes itself"):
        read(database("cc @loop -c a.c"))


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("inputs/*.json")), ids=os.path.basename
)
def test_hostile_databases_are_refused(path):
    with pytest.raises(InputError, match=path.name):
        parse_database(path.read_bytes(), path.name)


@given(st.lists(st.text("ab \\'\"\n\xe9$")))
def test_splitting_undoes_quoting(words):
    assert split_words(shlex.join(words)) == words


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("gcc -funsigned-bitfields", "-funsigned-bitfields"),
        ("gcc -fsingle-precision-constant", "-fsingle-precision-constant"),
        ("gcc -fexcess-precision=fast", "-fexcess-precision=fast"),
        ("gcc --specs=nano.specs", "--specs=nano.specs"),
        ("clang -Xclang -fno-bitfield-type-align", "-fno-bitfield-type-align"),
        ("xc32-gcc", "the compiler xc32-gcc"),
        ("sdcc", "the compiler sdcc"),
    ],
)
def test_what_may_change_the_meaning_is_named(write, database, line, named):
    write({"a.c": "int f(void) { return 0; }"})
    assert named in read(database(f"{line} -c a.c"))[1]


def test_harmless_and_honoured_flags_get_no_note(write, database):
    write({"a.c": "int f(void) { return 0; }"})
    flags = (
        "-O2 -g3 -Wall -pipe -MD -MF a.d -fPIC -fwrapv -fno-strict-aliasing -ffile-prefix-map=a=b"
    )
    assert read(database(f"ccache gcc-12 {flags} -c a.c"))[1] == ""


@pytest.mark.parametrize(
    ("line", "divisor"),
    [("clang -fopenmp=libomp", "_OPENMP * 0"), ("arm-none-eabi-gcc", "sizeof(enum colour) - 1")],
)
def test_openmp_and_short_enums_are_honoured(write, database, line, divisor):
    source = f"enum colour {{ RED }};\nint main(void) {{ int n = {divisor}; return 10 / n; }}"
    write({"a.c": source})
    assert errors(database(f"{line} -c a.c")) == [("a.c", 2)]
