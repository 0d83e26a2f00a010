import gc

import pytest

from pikos_frontend.dump import dump_body, dump_operand
from pikos_frontend.errors import InputError
from pikos_frontend.module import Module
from pikos_frontend.parse.shapes import MAX_NESTING

CONSTANTS = {
    "i1 true": "-1",
    "i8 255": "-1",
    f"i128 {2**100}": str(2**100),
    "float 0x3FB99999A0000000": "0.10000000149011612",
    "double 0xFFF0000000000000": "-inf",
    "half 1.0": "unknown()",
    "x86_fp80 0xK3FFF8000000000000000": "unknown()",
    "ptr null": "0",
    "i32 poison": "uninitialised",
    "[9 x i32] zeroinitializer": "zeros",
    r'[13 x i8] c"a, \22(@x)\\\00\FF ;"': repr(b'a, "(@x)\\\0\xff ;'),
    "{ i8, ptr } { i8 1, ptr @a }": "{0: 1, 8: @a}",
    "<{ i8, [2 x i16] }> <{ i8 1, [2 x i16] [i16 2, i16 3] }>": "{0: 1, 1: {0: 2, 2: 3}}",
    "<2 x i32> splat (i32 7)": "{0: 7, 4: 7}",
    "<2 x i1> <i1 true, i1 false>": "unknown()",
    "ptr getelementptr inbounds inrange(-8, 8) ([4 x i64], ptr @a, i64 1, i64 -1)": "@a+24",
    "ptr getelementptr ({ i8, i32 }, ptr null, i64 0, i32 1)": "4",
    "ptr inttoptr (i32 -1 to ptr)": str(2**32 - 1),
    "i64 add (i64 ptrtoint (ptr @a to i64), i64 3)": "@a+3",
    "i64 sub (i64 ptrtoint (ptr @a to i64), i64 ptrtoint (ptr @b to i64))": "unknown(@a, @b)",
    "i32 ptrtoint (ptr @a to i32)": "unknown(@a)",
    "ptr @second_alias": "@a+8",
    "ptr dso_local_equivalent @f": "@f",
    "ptr addrspace(1) addrspacecast (ptr @a to ptr addrspace(1))": "@a",
}


def test_constants(load):
    module = load(
        """@a = global [4 x i64] zeroinitializer
        @b = global i8 0
        @second_alias = alias i64, ptr @first_alias
        @first_alias = alias i64, getelementptr (i8, ptr @a, i64 8)
        declare void @f()
        """
        + "\n".join(f"@c{index} = global {text}" for index, text in enumerate(CONSTANTS))
    )
    lifted = [dump_operand(module, module.initialiser(each)) for each in module.globals[2:]]
    assert lifted == list(CONSTANTS.values())


def test_integers_longer_than_python_parses(load):
    module = load("@n = global i20000 -1" + "0" * 5000)
    assert module.initialiser(module.globals[0]).value == -(10**5000)


def test_symbols(load):
    module = load("""
        %opaque = type opaque
        %"a (b)" = type { i32, [0 x i8] }
        @table = internal constant [3 x [2 x i32]] zeroinitializer, align 32
        @text = private constant [10 x i8] c", align 64"
        @unsized = external global [0 x i16]
        @hidden = extern_weak global %opaque
        @"odd, name" = external thread_local(initialexec) global %"a (b)"
        @llvm.used = appending global [1 x ptr] [ptr @table], section "llvm.metadata"
        @other = alias void (), ptr @stop
        @chosen = ifunc i32 (i64, ...), ptr @resolve
        define ptr @resolve() { ret ptr null }
        define void @stop() noreturn { unreachable }
        declare range(i8 0, 2) i8 @"\\01pure"(i8 signext, ptr byval([3 x i32]), ...) readonly
        """)
    table, text, unsized, hidden, odd = module.globals
    assert (table.size, table.alignment, module.element_size(table)) == (24, 32, 8)
    assert table.internal and table.constant and table.defined
    assert text.alignment == 1
    assert (unsized.size, unsized.defined, module.element_size(unsized)) == (-1, False, 2)
    assert (hidden.size, hidden.may_be_null) == (-1, True)
    assert (odd.name, odd.size, odd.thread_local) == ("odd, name", -1, True)
    assert module.by_name["other"] is module.by_name["stop"]
    assert module.by_name["stop"].never_returns
    chosen, pure = module.by_name["chosen"], module.by_name["pure"]
    assert (chosen.defined, len(chosen.parameters), chosen.variadic) == (False, 1, True)
    assert (pure.by_value, pure.variadic, pure.writes_memory) == ({1: 12}, True, False)
    assert [symbol.index for symbol in module.symbols] == list(range(9))
    assert not module.uses_exceptions


def test_target(load):
    module = load('target datalayout = "E-p:32:32"\ntarget triple = "mips-unknown-linux-gnu"')
    assert (module.pointer_size, module.big_endian) == (4, True)
    assert module.triple == "mips-unknown-linux-gnu"
    assert load("int x;", "a.c", ["-fshort-wchar"]).wchar_size == 2


def test_constructors_and_destructors_in_run_order(load):
    rows = """appending global [2 x { i32, ptr, ptr }] [
        { i32, ptr, ptr } { i32 65535, ptr @late, ptr null },
        { i32, ptr, ptr } { i32 101, ptr @early, ptr null }]"""
    module = load(f"""
        @llvm.global_ctors = {rows}
        @llvm.global_dtors = {rows}
        @start = global ptr @middle, section ".init_array.00200"
        @finish = global [1 x ptr] [ptr @middle], section ".fini_array.00200"
        declare void @early()
        declare void @middle()
        declare void @late()
        """)
    assert [each.name for each in module.constructors] == ["early", "middle", "late"]
    assert [each.name for each in module.destructors] == ["late", "middle", "early"]


def test_references(load):
    module = load("""
        @table = global { ptr, [3 x i8] } { ptr @taken, [3 x i8] c"@f(" }
        @alias = alias void (), ptr @f
        declare void @taken()
        declare void @"call ed"(ptr)
        define void @f() {
          call void @"call ed"(ptr @table)
          call void @alias()
          call void asm "@taken(", ""()
          ret void
        }""")
    table, taken, called, f = module.symbols
    assert module.references(f) == ([called.index, f.index], [table.index])
    assert module.references(table) == ([], [taken.index])
    assert module.references(taken) == ([], [])


def test_debug_information(load):
    source = """int f(int n) {
      static int calls;
      char buffer[8];
    #line 40 "other, \\"file\\".h"
      return buffer[n] + calls;
    }"""
    module = load(source, "a.c")
    function = module.by_name["f"]
    body = module.body(function)
    assert module.source_name(module.globals[0]) == "calls"
    assert module.function_location(function).file.endswith("a.c")
    assert body.parameters[0].name == "n"
    buffer = body.blocks[0].instructions[0]
    assert (buffer.variable, buffer.element_size, buffer.array_element_size) == ("buffer", 8, 1)
    assert module.location(buffer.debug) is None
    where = module.location(body.blocks[0].terminator.debug)
    assert (where.file, where.line, where.column) == ('other, "file".h', 40, 7)


def test_optimised_code_has_names_and_innermost_locations(load):
    source = "static int half(int x, int y) {\nreturn x / y; }\n"
    module = load(source + "int f(int a, int b) { int q = half(a, b); return q; }", "a.c", ["-O2"])
    body = module.body(module.by_name["f"])
    (division,) = body.blocks[0].instructions
    assert [each.name for each in (*body.parameters, division.result)] == ["a", "b", "q"]
    assert module.location(division.debug).line == 2


CPP = """
#include <map>
#include <stdexcept>
#include <string>
struct Shape { virtual ~Shape() {} virtual int area() const { throw std::runtime_error("none"); } };
int measure(const Shape &shape, const char *key) {
  static std::map<std::string, int> seen;
  try { return seen[key] = shape.area(); } catch (const std::exception &) { return -1; }
}"""


@pytest.mark.parametrize("flags", [["-O0"], ["-O2"]])
def test_cpp_with_the_standard_library(load, flags):
    module = load(CPP, "a.cpp", flags)
    assert module.uses_exceptions
    assert module.source_name(module.by_name["_Z7measureRK5ShapePKc"]) == "measure"


def test_lifting_is_independent_of_order_and_makes_no_cycles(load):
    text = load("int g(int n) { while (n) n--; return n; } int f() { return g(1); }", "a.c").text

    def lift_all(step):
        module = Module(text)
        bodies = {each.name: module.body(each) for each in module.functions[::step] if each.defined}
        return {
            name: (dump_body(module, body), [block.terminator.site for block in body.blocks])
            for name, body in bodies.items()
        }

    gc.collect()
    gc.disable()
    try:
        assert lift_all(1) == lift_all(-1)
        assert gc.collect() == 0
    finally:
        gc.enable()


def nested_types(depth):
    chain = "".join(f"%t{n + 1} = type {{ %t{n} }}\n" for n in range(1, depth))
    return f"%t1 = type {{ i8 }}\n{chain}@g = global %t{depth} zeroinitializer"


def test_nesting_limit(load):
    assert load(nested_types(MAX_NESTING)).globals[0].size == 1
    with pytest.raises(InputError, match="nested more than"):
        load(nested_types(MAX_NESTING + 1))
    deep = "@g = global ptr " + "getelementptr (i8, ptr " * 300 + "@g" + ", i64 1)" * 300
    with pytest.raises(InputError, match="nested more than"):
        load(deep)
