import os
import random
import struct
import subprocess
import sys
import tempfile

import pytest

from pikos_frontend import reader
from pikos_frontend.errors import InputError
from pikos_frontend.load.compiler import Unit, compile_together, find_compiler
from pikos_frontend.module import Module
from pikos_frontend.reader import read_program, start_reading

MAIN = "define i32 @main() {\n  ret i32 0\n}\n"


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture(scope="module")
def bitcode(tmp_path_factory):
    source = tmp_path_factory.mktemp("bitcode") / "main.c"
    source.write_text("int table[4]; int main(int n, char **v) { return table[n] / n; }")
    return compile_together(find_compiler(22), [Unit(str(source))])[0].bitcode


def names(*paths, flags=()):
    return set(Module(read_program(paths, flags)).by_name)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.bc", b"", "is empty"),
        ("a.ll", b"\xef\xbb\xbf\r\n", "is empty"),
        ("a.bc", b"BC", "truncated"),
        ("a.bc", b"\xde\xc0\x17\x0b\0", "truncated"),
        ("a.bc", b"BC\xc0\xde" + b"\xff" * 64, "corrupt"),
        ("a.o", b"\x7fELF\2\1\1" + bytes(64), "ELF object.*-emit-llvm"),
        ("a.txt", b"a shopping list", "not LLVM bitcode"),
        ("a.ll", "define i32 @f( {", r"not valid LLVM IR(?s:.*)a\.ll:1"),
        ("a.ll", "define i32 @f() {\n%a = add i32 %a, 1\nret i32 %a\n}", "not valid LLVM IR"),
        ("a.c", "int f(void) { return missing; }", "does not compile(?s:.*)undeclared"),
    ],
)
def test_bad_input_names_its_cause(write, name, content, cause):
    with pytest.raises(InputError, match=cause):
        read_program([write(name, content)])


def test_missing_inputs(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_program([tmp_path / "absent.c"])
    with pytest.raises(InputError, match="is a directory"):
        read_program([tmp_path])
    with pytest.raises(InputError, match="no input files"):
        read_program([])


def test_truncated_bitcode(write, bitcode):
    for size in (4, 20, len(bitcode) // 2):
        with pytest.raises(InputError, match="truncated"):
            read_program([write("a.bc", bitcode[:size])])


def test_damaged_bitcode_is_read_or_refused(write, bitcode):
    generator = random.Random(1)
    refusals = 0
    for _ in range(12):
        damaged = bytearray(bitcode)
        damaged[generator.randrange(64, len(bitcode) // 2)] ^= 0xFF
        try:
            Module(read_program([write("a.bc", bytes(damaged))]))
        except InputError as error:
            assert "a.bc" in str(error) or "corrupt" in str(error)
            refusals += 1
    assert refusals > 0


def identification_block(producer):
    """A bitstream block that holds the producer's name, in unabbreviated records."""
    bits = "11" + "100000"  # record 1, with fields written least significant bit first
    for number in [len(producer), *producer]:
        while number >= 32:
            bits += f"{number & 31 | 32:06b}"[::-1]
            number >>= 5
        bits += f"{number:06b}"[::-1]
    words = (len(bits) + 2 + 31) // 32
    header = struct.pack("<II", 1 | 13 << 2 | 2 << 10, words)
    return header + int(bits[::-1], 2).to_bytes(4 * words, "little")


def test_bitcode_that_is_too_new(write):
    unknown_module = struct.pack("<II", 1 | 8 << 2 | 2 << 10, 2) + b"\x07\x41\x02" + bytes(5)
    data = b"BC\xc0\xde" + identification_block(b"LLVM99.0.0") + unknown_module
    with pytest.raises(InputError, match="LLVM 99, which is too new"):
        read_program([write("a.bc", data)])


def test_apple_wrapper(write, bitcode):
    header = struct.pack("<5I", 0x0B17C0DE, 0, 20, len(bitcode), 7)
    assert "table" in names(write("a.bc", header + bitcode + bytes(8)))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_text_as_people_save_it(write, encoding):
    text = ("; caf\xe9\n" + MAIN).replace("\n", "\r\n")
    assert names(write("caf\xe9 1.ll", text.encode(encoding))) == {"main"}


def test_names_that_are_not_utf8(write):
    path = write("a.ll", b'@"caf\xe9" = global i8 0\n@"th\xc3\xa9" = global i8 0')
    assert names(path) == {"caf\\xe9", "th\xe9"}


def test_typed_pointers(write):
    text = "define i32 @f(i32* %p) {\n%v = load i32, i32* %p\nret i32 %v\n}"
    assert "load i32, ptr %p" in read_program([write("a.ll", text)])


def test_links_every_kind_of_input(write, bitcode):
    paths = [
        write("a.bc", bitcode),
        write("b.ll", "@from_text = global i8 0"),
        write("c.c", "int shared; int NAME;"),
        write("d.i", "int shared; int preprocessed;"),
        write("e.cpp", "int from_cpp = [] { return 1; }();"),
    ]
    expected = {"main", "from_text", "from_c", "shared", "preprocessed", "from_cpp"}
    assert names(*paths, flags=["-DNAME=from_c"]) >= expected


def test_link_conflicts(write):
    with pytest.raises(InputError, match=r"cannot link '.*b\.ll'(?s:.*)main"):
        read_program([write("a.ll", MAIN), write("b.ll", MAIN)])
    narrow = write("narrow.ll", 'target datalayout = "p:32:32"')
    with pytest.raises(InputError, match="one target"):
        read_program([narrow, write("wide.ll", 'target datalayout = "p:64:64"')])


def test_old_c_compiles_and_user_flags_come_last(write):
    path = write("a.c", "f(x) { char *p = x; long *q = p; if (q) return; return undeclared(p); }")
    reading = start_reading([path])
    assert "@undeclared" in reading.finish()
    assert "warning" in reading.warnings
    with pytest.raises(InputError, match="does not compile"):
        read_program([path], ["-Werror=implicit-int"])


@pytest.mark.parametrize("name", ["a.c", "a.cpp"])
def test_intrinsics_header(write, name):
    source = """#include <ikos/analyzer/intrinsic.h>
    int main(void) { int n = __ikos_nondet_int(); __ikos_assume(n > 0); __ikos_assert(n); }"""
    for flags, expected in (([], {"__ikos_nondet_int", "__ikos_assert"}), (["-U__IKOS__"], set())):
        found = names(write(name, source), flags=flags)
        assert {each for each in found if not each.startswith("llvm.")} == {"main", *expected}


def test_utf16_source_keeps_its_name_and_includes(write):
    write("local.h", "#define ANSWER 42")
    path = write("wide.c", '#include "local.h"\nint f(void) { return ANSWER; }'.encode("utf-16"))
    module = Module(read_program([path]))
    location = module.function_location(module.by_name["f"])
    assert (os.path.join(location.directory, location.file), location.line) == (str(path), 2)


def test_no_compiler(write, monkeypatch, tmp_path):
    monkeypatch.setenv("PIKOS_CLANG", str(tmp_path / "absent"))
    with pytest.raises(InputError, match="PIKOS_CLANG"):
        read_program([write("a.c", "int x;")])
    monkeypatch.delenv("PIKOS_CLANG")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r'no C compiler found.*pip install "\.\[cc\]"'):
        find_compiler(22)


@pytest.mark.skipif(sys.platform == "win32", reason="needs executable scripts")
def test_chooses_the_newest_readable_clang(write, monkeypatch, tmp_path):
    for name in ("clang", "clang-15", "clang-18", "clang-99"):
        write(name, "#!/bin/sh\necho 99.0.0\n").chmod(0o755)
    monkeypatch.delenv("PIKOS_CLANG", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert find_compiler(22).program == str(tmp_path / "clang-18")


def test_leaves_no_temporary_file(write, monkeypatch, tmp_path):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr(tempfile, "tempdir", None)
    good, bad = write("good.c", "int x;"), write("bad.c", "int x = ;")
    read_program([good])
    with pytest.raises(InputError):
        read_program([bad, good])
    start_reading([good]).cancel()
    assert not list(scratch.iterdir())


def test_works_without_fork(write, monkeypatch):
    path = write("a.ll", MAIN)
    expected = read_program([path])
    monkeypatch.setattr(reader, "can_fork", lambda: False)
    assert read_program([path]) == expected
    with pytest.raises(InputError, match="is empty"):
        read_program([write("empty.bc", "")])


def test_parent_never_imports_llvmlite(write):
    script = (
        "import sys; from pikos_frontend.reader import read_program; read_program(sys.argv[1:]); "
        "print(sorted({'llvmlite', 'subprocess'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script, write("a.ll", MAIN)]
    assert subprocess.run(command, capture_output=True, text=True).stdout.strip() == "[]"
