"""Generated C programs. The same arguments always give the same text."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random

from pikos_frontend.reader import start_reading

_INPUT = "extern int input(void);\n"

_MAIN = "int main(int argc, char **argv) {\n"


def write_bitcode(source: str, path: Path) -> Path:
    """Save `source` at `path` and compile it, so that no measurement includes the compiler."""
    path.write_text(source)
    return compile_bitcode([path], [], path.with_suffix(".bc"))


def compile_bitcode(sources: list[Path], flags: list[str], bitcode: Path) -> Path:
    # In another process, because a measured child's high-water mark starts at this one's.
    with ProcessPoolExecutor(1) as compiler:
        return compiler.submit(_compile, sources, flags, bitcode).result()


def _compile(sources: list[Path], flags: list[str], bitcode: Path) -> Path:
    from llvmlite.binding import parse_assembly

    bitcode.write_bytes(parse_assembly(start_reading(sources, flags).finish()).as_bitcode())
    return bitcode


def event_loop(handlers: int, seed: int) -> str:
    """`main` calls `serve`, whose loop calls `dispatch`, which switches over distinct handlers."""
    random = Random(seed)
    definitions = "".join(_handler(index, random) for index in range(handlers))
    cases = "".join(
        f"    case {index}: return handle_{index}(argument);\n" for index in range(handlers)
    )
    return f"""{_INPUT}{definitions}
static int dispatch(int event, int argument) {{
    switch (event) {{
{cases}    default: return -1;
    }}
}}

static int serve(void) {{
    int status = 0;
    for (int event = input(); event >= 0; event = input())
        status = dispatch(event, input());
    return status;
}}

int main(void) {{ return serve() < 0; }}
"""


def _handler(index: int, random: Random) -> str:
    """Three nested loops, too long to unroll, and helpers over state that no other one shares."""
    rows, columns, passes = (random.randint(20, 60) for _ in range(3))
    limit = random.randint(500, 5000)
    fields = [f"field_{number}" for number in range(random.randint(4, 8))]
    state = f"state_{index}"

    def update() -> str:
        target, source = (f"{state}.{field}" for field in random.sample(fields, 2))
        return random.choice(
            [
                f"{target} = clamp_{index}({source} + cell);",
                f"if (cell > {source}) {target} = mix_{index}(cell, row);",
                f"{target} = ({source} + column * {random.randint(2, 9)}) % {limit};",
                f"if ({target} < {random.randint(50, 400)}) {target}++; else {source} /= 2;",
            ]
        )

    updates = ("\n" + " " * 16).join(update() for _ in range(random.randint(5, 10)))
    return f"""
static struct {{ int {", ".join(fields)}; }} {state};
static int grid_{index}[{rows}][{columns}];

static int clamp_{index}(int value) {{
    if (value < 0) return 0;
    return value > {limit} ? {limit} : value;
}}

static int mix_{index}(int value, int rounds) {{
    for (int round = 0; round < rounds; round++)
        value = clamp_{index}(value / {random.randint(2, 5)} + round + {state}.{fields[0]});
    return value;
}}

static int handle_{index}(int argument) {{
    int level = clamp_{index}(argument);
    for (int pass = 0; pass < {passes}; pass++) {{
        for (int row = 0; row < {rows}; row++) {{
            for (int column = 0; column < {columns}; column++) {{
                int cell = clamp_{index}(grid_{index}[row][column] + level);
                {updates}
                grid_{index}[row][column] = mix_{index}(cell, pass);
            }}
            level = clamp_{index}(level + {state}.{random.choice(fields)} - row);
        }}
    }}
    return level;
}}
"""


def many_functions(count: int) -> str:
    definitions = "".join(
        f"int step_{n}(int x) {{ return x > {n} ? x % 7 : {n}; }}\n" for n in range(count)
    )
    return _program(definitions, "".join(f"x = step_{n}(x + 1);\n" for n in range(count)))


def many_blocks(count: int) -> str:
    tests = "".join(f"if (input() > {n}) x = x / 2 + {n % 100};\n" for n in range(count // 2))
    return _program("", tests)


def many_globals(count: int) -> str:
    definitions = "".join(f"int global_{n} = {n};\n" for n in range(count))
    updates = "".join(f"if (input()) global_{n} = x;\n" for n in range(count))
    return _program(definitions, f"while (input()) {{\n{updates}x = input() % 100;\n}}\n")


def many_elements(count: int) -> str:
    values = ", ".join(str(n * 7 % 1000) for n in range(count))
    stores = "".join(f"table[{n}] += x;\n" for n in range(count))
    loop = f"for (int i = 0; i < {count}; i++) x = (x + table[i]) % 1000;\n"
    return _program(f"int table[{count}] = {{{values}}};\n", stores + loop)


def _program(definitions: str, body: str) -> str:
    return f"{_INPUT}{definitions}int main(void) {{\nint x = input() % 100;\n{body}return x;\n}}\n"


def live_locals(count: int) -> str:
    """Each is set on a branch, and all are used at the end."""
    settings = "".join(
        f"    int x{at} = 0; if (argv[0][0] == {at}) x{at} = 1;\n" for at in range(count)
    )
    sums = "".join(f"    sum += x{at};\n" for at in range(count))
    return f"{_MAIN}{settings}    int sum = 0;\n{sums}    return sum;\n}}\n"


def string_table(count: int) -> str:
    names = "".join(f'    "name {at}",\n' for at in range(count))
    return (
        f"static const char *const names[] = {{\n{names}}};\n"
        f"int main(int argc, char **argv) {{ return names[argc % {count}][0]; }}\n"
    )


def function_table(count: int) -> str:
    definitions = "".join(f"static int f{at}(void) {{ return {at}; }}\n" for at in range(count))
    names = "".join(f"    f{at},\n" for at in range(count))
    return (
        f"{definitions}static int (*const table[])(void) = {{\n{names}}};\n"
        f"int main(int argc, char **argv) {{ return table[argc % {count}](); }}\n"
    )


def struct_fields(count: int) -> str:
    fields = "".join(f"    int field{at};\n" for at in range(count))
    settings = "".join(f"    record->field{at} = argc;\n" for at in range(count))
    sums = "".join(f"    sum += record->field{at};\n" for at in range(count))
    return (
        f"struct record {{\n{fields}}} whole, *record = &whole;\n"
        f"{_MAIN}    int sum = 0;\n{settings}{sums}    return sum;\n}}\n"
    )


def nested_loops(count: int) -> str:
    """Each is bounded by the counter around it, and changes memory."""
    heads = "".join(
        f"    for (int i{at + 1} = 0; i{at + 1} < i{at}; i{at + 1}++) {{ total++;\n"
        for at in range(count)
    )
    return f"unsigned total;\n{_MAIN}    int i0 = argc;\n{heads}{'}' * count}\nreturn total;\n}}\n"


SCALABLE: dict[str, Callable[[int], str]] = {
    "functions": many_functions,
    "blocks": many_blocks,
    "globals": many_globals,
    "array elements": many_elements,
    "live locals": live_locals,
    "table of strings": string_table,
    "table of functions": function_table,
    "struct fields": struct_fields,
    "nested loops": lambda count: nested_loops(max(count // 200, 1)),  # the compiler stops at 256
}
