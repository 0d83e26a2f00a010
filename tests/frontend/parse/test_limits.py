import subprocess
import sys

import pytest

import pikos
from pikos_frontend.errors import InputError
from pikos_frontend.parse.shapes import MAX_NESTING

NESTED = "nested more than 256"
TOO_LARGE = r"2\^64 bytes"


def arrays(depth, count=1):
    return f"[{count} x " * depth + "i8" + "]" * depth


def chain(length, link="{ T }", base="{ i8 }"):
    links = [f"%t{n + 1} = type {link.replace('T', f'%t{n}')}\n" for n in range(1, length)]
    return f"%t1 = type {base}\n" + "".join(links)


def never_called(instruction, before=""):
    return f"""{before}
        @g = global i8 0
        define void @unused(ptr %p) {{
          {instruction}
          ret void
        }}
        define i32 @main() {{
          ret i32 0
        }}"""


def address(depth):
    return "getelementptr (i8, ptr " * depth + "@g" + ", i64 1)" * depth


# Each makes a program for a number, and the number is the last that is accepted.
EDGES = {
    "arrays": (lambda n: never_called(f"alloca {arrays(n)}"), MAX_NESTING, NESTED),
    "packed": (lambda n: never_called(f"alloca {'<{ ' * n}i8{' }>' * n}"), MAX_NESTING, NESTED),
    "named": (lambda n: never_called(f"alloca %t{n}", chain(n)), MAX_NESTING, NESTED),
    "expression": (lambda n: never_called(f"store ptr {address(n)}, ptr %p"), MAX_NESTING, NESTED),
    "integer": (lambda n: never_called(f"load i{n}, ptr %p"), 65_536, "65,536 bits"),
    "vector": (lambda n: never_called(f"alloca <{n} x i8>"), 2**20, "1,048,576 lanes"),
    "array": (lambda n: never_called(f"alloca [{n} x i16]"), 2**63 - 1, TOO_LARGE),
    "product": (lambda n: never_called(f"alloca {arrays(n, 2)}"), 63, TOO_LARGE),
    "records": (lambda n: never_called(f"alloca [{n} x {{ i8, i8 }}]"), 2**63 - 1, TOO_LARGE),
    "doubling": (lambda n: never_called(f"alloca %t{n}", chain(n, "{ T, T }")), 64, TOO_LARGE),
    "pointer": (lambda n: f'target datalayout = "p:{n}:64"\n@g = global i8 0', 1024, "1,024 bits"),
}


@pytest.mark.parametrize("kind", EDGES)
def test_each_limit_is_exact_and_holds_in_code_that_is_never_lifted(kind, load, tmp_path):
    program, last, complaint = EDGES[kind]
    load(program(last))
    (tmp_path / "beyond.ll").write_text(program(last + 1))
    with pytest.raises(InputError, match=complaint):
        pikos.analyze(tmp_path / "beyond.ll", jobs=2)


def test_the_refusal_is_the_same_for_any_number_of_workers(run_pikos, tmp_path):
    (tmp_path / "deep.ll").write_text(never_called(f"alloca {arrays(300)}"))
    alone, shared = (run_pikos("deep.ll", "-j", jobs) for jobs in (1, 2))
    assert (alone.returncode, shared.returncode) == (2, 2)
    assert alone.stderr == shared.stderr
    assert NESTED in alone.stderr


def test_a_limit_holds_far_into_a_long_program(load):
    filler = "".join(f"define void @f{n}() {{\n  ret void\n}}\n" for n in range(5000))
    with pytest.raises(InputError, match=NESTED):
        load(never_called(f"alloca {arrays(MAX_NESTING + 1)}", filler))


def test_strings_and_names_are_not_types(load):
    text = f"{'[' * 600} i99999999 <99999999 x i8> [99999999999999999999999 x i8]"
    module = load(f"""; {text} "
        %"{text}" = type {{ i8 }}
        @i99999999 = global [{len(text)} x i8] c"{text}"
        @"{text}" = global [3 x %"{text}"] zeroinitializer
        define void @f(i8 %i99999999) {{
        i88888888:
          ret void
        }}""")
    assert [each.size for each in module.globals] == [len(text), 3]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (f"@g = external global {arrays(100_000)}", NESTED),
        (f"@g = global ptr {address(20_000)}", NESTED),
        (chain(20_000), NESTED),
        ("\n".join(reversed(chain(20_000).splitlines())), NESTED),
        (chain(50, "[1 x { T, T }]"), "alias expands"),
        (f"@g = external global <{'9' * 5000} x i8>", "lanes"),
    ],
    ids=["arrays", "expression", "named", "named backwards", "aliases", "vector"],
)
def test_text_that_would_overwhelm_llvm_is_refused_before_it(text, complaint, load):
    with pytest.raises(InputError, match=complaint):
        load(text)


def test_typed_pointers_do_not_nest(load):
    module = load(chain(1000, "{ T* }") + "@g = global %t1000 zeroinitializer")
    assert module.globals[0].size == 8


def test_the_widest_integers_get_short_messages(tmp_path):
    (tmp_path / "wide.ll").write_text("""
        define i32 @main(i32 %n) {
          %a = sext i32 %n to i65536
          %b = shl i65536 %a, 65000
          %c = shl i65536 1, %b
          ret i32 0
        }""")
    (row,) = pikos.analyze(tmp_path / "wide.ll", statuses="error", jobs=1).checks
    assert "a number of 65001 bits" in row.message


def test_source_types_with_exponentially_many_members_end(run_pikos, tmp_path):
    names = ", ".join("abcdefgh")
    types = ["struct s0 {}; union u0 { int *p, *q; };"]
    types += [f"struct s{n + 1} {{ struct s{n} a, b; }};" for n in range(31)]
    types += [f"union u{n + 1} {{ union u{n} {names}; }};" for n in range(11)]
    (tmp_path / "wide.c").write_text(f"""{" ".join(types)}
        extern struct s31 *empty(void);
        int f(int n, union u11 *u) {{ struct s31 *s = empty(); return *u->{"a." * 11}p + !s; }}
        """)
    done = run_pikos("invariants", "wide.c", "--function", "f", "-e", "f", "-j1")
    assert done.returncode == 0, done.stderr
    assert "n in [" in done.stdout


def test_small_bitcode_that_prints_without_end_is_refused(tmp_path):
    text = chain(50, "[1 x { T, T }]", "{}") + "declare void @f(%t50)"
    script = "import sys, llvmlite.binding as b; m = b.parse_assembly(sys.stdin.read())"
    script += "; sys.stdout.buffer.write(m.as_bitcode())"
    with open(tmp_path / "small.bc", "wb") as file:
        subprocess.run([sys.executable, "-c", script], input=text.encode(), stdout=file, check=True)
    with pytest.raises(InputError, match="nested too deeply"):
        pikos.analyze(tmp_path / "small.bc")


def test_a_long_chain_of_metadata_is_read(load):
    links = "".join(f"!{n} = distinct !{{!{n + 1}}}\n" for n in range(100_000))
    assert load(f"@g = global i8 0\n!all = !{{!0}}\n{links}!100000 = !{{}}").globals[0].size == 1


def test_a_section_may_have_a_priority_of_any_length(load):
    module = load(f"""@g = global ptr @f, section ".init_array.{"9" * 5000}"
        declare void @f()""")
    assert [function.name for function in module.constructors] == ["f"]
