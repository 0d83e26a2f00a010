import random

import pytest

from pikos_frontend import ir


def test_loop_variable_gets_one_named_phi(listing):
    source = "void g(int); void f(int n) { int dead = 0; for (int i = 0; i < n; i++) dead = 1; }"
    lines = listing(source, "a.c")
    assert [line for line in lines if "Phi" in line] == ["%1.i:i32 = Phi 0, %3.i sources=[0, 4]"]
    assert not [line for line in lines if "Load" in line or "Store" in line or "ReadLocal" in line]


def test_uninitialised_reads_remain_through_phis_and_copies(listing):
    lines = listing("int f(int c) { int x, y; if (c) x = 1; y = x; return y; }", "a.c")
    assert lines[-4:] == [
        "%2.x:i32 = Phi uninitialised, 1 sources=[0, 1]",
        "%3.x:i32 = ReadLocal %2.x variable=x",
        "%4.y:i32 = ReadLocal %3.x variable=y",
        "Return %4.y",
    ]


@pytest.mark.parametrize(
    "use",
    [
        "load volatile i32, ptr %x",
        "load float, ptr %x",
        "store i8 0, ptr %x",
        "store ptr %x, ptr @g",
        "getelementptr i8, ptr %x, i32 0",
        "call void @g(ptr %x)",
        "call i32 @vfork()",
    ],
)
def test_what_prevents_promotion(listing, use):
    text = f"define void @f() {{\n%x = alloca i32\nstore i32 0, ptr %x\n{use}\nret void\n}}"
    assert "Allocate" in listing(text + "declare void @g(ptr) declare i32 @vfork()")[1]


def test_lifetime_markers_discard_the_value(listing):
    assert listing("""
        define i32 @f() {
          %x = alloca i32
          store i32 1, ptr %x
          call void @llvm.lifetime.start.p0(ptr %x)
          %v = load i32, ptr %x
          ret i32 %v
        }""") == ["b0:", "%0:i32 = ReadLocal uninitialised", "Return %0"]


def test_long_chains_need_no_recursion(load):
    steps = "".join(
        f"a{n}: br i1 %c, label %b{n}, label %a{n + 1}\n"
        f"b{n}: store i32 {n}, ptr %x\nbr label %a{n + 1}\n"
        for n in range(3000)
    )
    text = f"%x = alloca i32\nbr label %a0\n{steps}a3000: %v = load i32, ptr %x\nret i32 %v"
    module = load(f"define i32 @f(i1 %c) {{\n{text}\n}}")
    assert sum(len(block.phis) for block in module.body(module.functions[0]).blocks) == 3000


def random_body(generator):
    """Any CFG, irreducible or in part unreachable. `VOLATILE` switches promotion off."""
    count = generator.randint(2, 9)
    lines = [f"%x{n} = alloca i32" for n in range(3)]
    for block in range(count):
        if block:
            lines.append(f"b{block}:")
        for step in range(generator.randrange(4)):
            name = f"%v{block}.{step}"
            source, target = (f"ptr %x{generator.randrange(3)}" for _ in range(2))
            load = f"{name} = load VOLATILE i32, {source}"
            lines += generator.choice(
                [
                    [f"store VOLATILE i32 {generator.randrange(2)}, {target}"],
                    [f"{name} = call i32 @fresh()", f"store VOLATILE i32 {name}, {target}"],
                    [load, f"store VOLATILE i32 {name}, {target}"],
                    [load, f"call void @observe(i32 {name})"],
                ]
            )
        targets = [
            f"label %b{generator.randrange(1, count)}" for _ in range(generator.randint(1, 3))
        ]
        lines.append(f"indirectbr ptr null, [{', '.join(targets)}]")
    return "\n".join(lines)


def observe_random_walk(body, seed):
    """The observed values, and the number of uninitialised reads. None is uninitialised."""
    generator = random.Random(seed)
    values, memory, observed = {}, {}, []
    uninitialised_reads = 0

    def value(operand):
        if isinstance(operand, ir.Uninitialised):
            return None
        return values[operand] if isinstance(operand, ir.Register) else operand.value

    previous, current = -1, 0
    for _ in range(30):
        block = body.blocks[current]
        values |= {
            phi.result: value(phi.operands[phi.sources.index(previous)]) for phi in block.phis
        }
        for step in block.instructions:
            if isinstance(step, ir.Store):
                memory[step.operands[0]] = value(step.operands[1])
            elif isinstance(step, ir.Load | ir.ReadLocal):
                source = step.operands[0]
                read = memory.get(source) if isinstance(step, ir.Load) else value(source)
                values[step.result] = read
                uninitialised_reads += read is None
            elif isinstance(step, ir.Call) and step.result:
                values[step.result] = generator.random()
            elif isinstance(step, ir.Call):
                observed.append(value(step.operands[1]))
        previous, current = current, generator.choice(block.terminator.targets)
    return observed, uninitialised_reads


def test_promotion_preserves_every_run(load):
    generator = random.Random(0)
    text = "declare i32 @fresh() declare void @observe(i32)\n"
    for number in range(300):
        body = random_body(generator)
        text += f"define void @kept{number}() {{\n{body.replace('VOLATILE', 'volatile')}\n}}\n"
        text += f"define void @promoted{number}() {{\n{body.replace('VOLATILE', '')}\n}}\n"
    module = load(text)
    for number in range(300):
        kept = module.body(module.by_name[f"kept{number}"])
        promoted = module.body(module.by_name[f"promoted{number}"])
        for seed in range(5):
            assert observe_random_walk(promoted, seed) == observe_random_walk(kept, seed)
        for block in promoted.blocks:
            assert not any(isinstance(step, ir.Access) for step in block.instructions)
            for phi in block.phis:
                known = [each for each in phi.operands if not isinstance(each, ir.Unknown)]
                assert len({getattr(each, "value", each) for each in known} - {phi.result}) > 1
