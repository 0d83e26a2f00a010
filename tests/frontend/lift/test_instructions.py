import pytest

import pikos

PARAMETERS = "ptr %p, i32 %i, double %d, <4 x i32> %v, <vscale x 2 x i64> %s, { i8, [2 x i32] } %a"
DECLARATIONS = """
%pair = type { i8, [4 x i16] }
@g = global i32 0
declare i32 @printf(ptr, ...)
declare i32 @_setjmp(ptr)
declare void @llvm.experimental.noalias.scope.decl(metadata)
declare i64 @llvm.read_register.i64(metadata)
!0 = !{!"sp"}
!1 = !{!2}
!2 = distinct !{!2, !3}
!3 = distinct !{!3}
"""
# The parameters are %0 to %5, and a result is %6.
CASES = {
    "add nuw nsw i32 %i, 1": "i32 = Binary %1, 1 operator=add no_signed_wrap",
    "ashr exact i32 %i, 1": "i32 = Binary %1, 1 operator=ashr exact",
    "or disjoint i32 %i, 1": "i32 = Binary %1, 1 operator=or",
    "fmul nnan contract double %d, 2.0": "f64 = Binary %2, 2.0 operator=fmul fast_math",
    "fneg fast double %d": "f64 = Convert %2 operator=fneg",
    "icmp samesign ult i32 %i, -1": "i1 = Compare %1, -1 predicate=ult",
    "fcmp ninf true double %d, %d": "i1 = Compare %2, %2 predicate=true",
    "zext nneg i32 %i to i129": "i129 = Convert %1 operator=zext",
    "fpext double %d to x86_fp80": "f80 = Convert %2 operator=fpext",
    "freeze <4 x i32> %v": "[16] = Convert %3 operator=freeze",
    "getelementptr inbounds nuw %pair, ptr %p, i32 %i, i32 1, i64 3": (
        "p64 = Offset %0, %1 constant=8 element_size=2 scales=[10] in_bounds"
    ),
    "getelementptr %pair, ptr %p, i64 -1, i32 1": "p64 = Offset %0 constant=-8",
    "getelementptr i8, ptr %p, <4 x i32> %v": "[32] = Opaque %0, %3 opcode=getelementptr",
    "getelementptr <vscale x 2 x i64>, ptr %p, i32 1": "p64 = Opaque %0, 1 opcode=getelementptr",
    "alloca [3 x i16], i32 %i": "p64 = Allocate %1 element_size=6 array_element_size=2",
    "alloca <vscale x 2 x i64>": "p64 = Allocate unknown() element_size=16",
    'load atomic volatile i32, ptr @g syncscope("a b") acquire, align 4': (
        "i32 = Load @g volatile atomic"
    ),
    "load <vscale x 2 x i64>, ptr %p": "[16] = Opaque %0 opcode=load",
    "store <vscale x 2 x i64> %s, ptr %p": "Opaque %0, %4 opcode=store writes_memory",
    "store <4 x i32> %v, ptr %p, !nontemporal !{i32 1}": "Store %0, %3",
    "atomicrmw volatile umax ptr %p, i32 1 monotonic": (
        "i32 = Modify %0, 1 operator=umax volatile atomic relaxed"
    ),
    "cmpxchg weak ptr %p, ptr null, ptr @g acquire monotonic": (
        "[16] = CompareExchange %0, 0, @g atomic relaxed"
    ),
    "fence seq_cst": "Opaque opcode=fence",
    "va_arg ptr %p, double": "f64 = NextArgument %0",
    "extractvalue { i8, [2 x i32] } %a, 1, 1": "i32 = Extract %5 offset=8",
    "insertvalue { i8, [2 x i32] } %a, i32 %i, 1, 0": "[12] = Insert %5, %1 offset=4",
    "extractelement <4 x i32> %v, i64 3": "i32 = Extract %3 offset=12",
    "extractelement <4 x i32> %v, i64 4": "i32 = Opaque %3, 4 opcode=extractelement",
    "insertelement <4 x i32> %v, i32 7, i32 1": "[16] = Insert %3, 7 offset=4",
    "insertelement <4 x i32> %v, i32 7, i32 %i": "[16] = Opaque %3, 7, %1 opcode=insertelement",
    "shufflevector <4 x i32> %v, <4 x i32> poison, <2 x i32> <i32 0, i32 poison>": (
        "[8] = Opaque %3, uninitialised opcode=shufflevector"
    ),
    "sdiv <4 x i32> %v, %v": "[16] = Opaque %3, %3 opcode=sdiv",
    "icmp eq <4 x i32> %v, zeroinitializer": "[1] = Opaque %3, zeros opcode=icmp",
    "trunc nuw <4 x i32> %v to <4 x i8>": "[4] = Opaque %3 opcode=trunc",
    "bitcast <4 x i32> %v to i128": "i128 = Convert %3 operator=bitcast",
    "select i1 true, <4 x i32> %v, <4 x i32> %v": "[16] = Select -1, %3, %3",
    "select <4 x i1> undef, <4 x i32> %v, <4 x i32> %v": (
        "[16] = Opaque uninitialised, %3, %3 opcode=select"
    ),
    'tail call i32 (ptr, ...) @printf(ptr align 4 "k"="v" @g, ptr byval(%pair) %p) ["x"(i8 1)]': (
        "i32 = Call @printf, @g, %0 fixed_count=1 by_value={1: 10}"
    ),
    "call cc 77 range(i8 0, 2) i8 %p(ptr captures(none) initializes((0, 4)) null)": (
        "i8 = Call %0, 0"
    ),
    "call i32 @_setjmp(ptr %p)": "i32 = Call @_setjmp, %0 returns_twice",
    "call i64 @llvm.read_register.i64(metadata !0)": (
        "i64 = Call @llvm.read_register.i64, unknown()"
    ),
    "call void @llvm.experimental.noalias.scope.decl(metadata !1)": "Return",
    'call i32 asm "a, (b)", "=r,r"(i32 %i)': "i32 = Opaque %1 opcode=asm",
    'call void asm sideeffect "", "~{memory}"()': "Opaque opcode=barrier",
    'call void asm sideeffect "rep stosb", "~{memory}"()': "Opaque opcode=asm writes_memory",
    'call void asm "", "r"(ptr @g)': "Opaque @g opcode=asm writes_memory",
}


@pytest.mark.parametrize(("text", "expected"), CASES.items(), ids=range(len(CASES)))
def test_instruction(listing, text, expected):
    lines = listing(f"{DECLARATIONS}define void @f({PARAMETERS}) {{\n{text}\nret void\n}}")
    assert lines[1].removeprefix("%6:") == expected


def test_call_attributes(load):
    module = load("""
        declare void @quiet() nounwind
        declare void @loud(i8, i8) "nounwind"
        define void @f() {
          call void @quiet()
          call void @loud(i8 0, i8 noundef 0)
          call void @loud(i8 0, i8 0) nounwind
          ret void
        }""")
    calls = module.body(module.by_name["f"]).blocks[0].instructions
    assert [call.may_unwind for call in calls] == [False, True, False]
    assert [call.must_be_defined for call in calls] == [0, 2, 0]


def test_a_lambda_without_captures_needs_no_object(tmp_path):
    def statuses(name):
        (tmp_path / "a.ll").write_text(
            f'define void @"{name}"(ptr %this) {{ ret void }}\n'
            f'define i32 @main() {{\n call void @"{name}"(ptr noundef undef)\n ret i32 0\n}}'
        )
        return {row.status for row in pikos.analyze(tmp_path / "a.ll", jobs=1).checks}

    assert "error" not in statuses("_ZZ4mainENK3$_0clEi") | statuses("_ZZ1fvENKUlvE_clEv")
    assert "error" in statuses("_ZN4SortclEv")


def test_switch_computed_goto_and_asm_goto(listing):
    assert listing("""
        define i8 @f(i8 %n) {
          switch i8 %n, label %"a: b" [ i8 255, label %end  i8 1, label %end ]
        "a: b":
          indirectbr ptr blockaddress(@f, %end), [label %assembly, label %end]
        assembly:
          callbr void asm "jc $0", "!i"() to label %end [label %"a: b"]
        end:
          %r = phi i8 [ 1, %0 ], [ 1, %0 ], [ 2, %"a: b" ], [ 3, %assembly ]
          ret i8 %r
        }""") == [
        "b0:",
        "Switch %0 cases=[-1, 1] targets=[3, 3, 1]",
        "b1:",
        "Jump targets=[2, 3]",
        "b2:",
        "Opaque opcode=asm",
        "Jump targets=[3, 1]",
        "b3:",
        "%1:i8 = Phi 1, 2, 3 sources=[0, 1, 2]",
        "Return %1",
    ]


def test_exceptions(listing):
    assert listing("""
        @type = external constant ptr
        declare void @g()
        define void @f() personality ptr @g {
          invoke void @g() to label %done unwind label %pad
        done:
          ret void
        pad:
          %e = landingpad { ptr, i32 } cleanup catch ptr @type
            filter [0 x ptr] zeroinitializer catch ptr null
          resume { ptr, i32 } %e
        }""") == [
        "b0:",
        "Call @g handler=2",
        "Jump targets=[1]",
        "b1:",
        "Return",
        "b2:",
        "%0:[16] = LandingPad @type, 0",
        "Resume %0",
    ]


def test_funclets_keep_every_edge(load):
    module = load("""
        declare void @g()
        define void @f(ptr %slot) personality ptr @g {
          invoke void @g() to label %done unwind label %cleanup
        cleanup:
          %c = cleanuppad within none []
          cleanupret from %c unwind label %dispatch
        dispatch:
          %s = catchswitch within none [label %handler] unwind to caller
        handler:
          %h = catchpad within %s [ptr null, i32 0, ptr %slot]
          call void @g() [ "funclet"(token %h) ]
          catchret from %h to label %done
        done:
          ret void
        }""")
    blocks = module.body(module.by_name["f"]).blocks
    assert [block.successors() for block in blocks] == [[4, 1], [2], [3, 5], [4], [], []]
    assert blocks[3].instructions[0].writes_memory
    assert type(blocks[5].terminator).__name__ == "Resume"
