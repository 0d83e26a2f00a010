"""Generated programs are run, and every write that a read sees must be a reaching definition."""

import os
import random
import subprocess

import pytest

PROGRAMS = int(os.environ.get("PIKOS_DATAFLOW_PROGRAMS", "3"))
FUNCTIONS = 4
HEAD = """#include <pthread.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int a, b, c, *p = &c;
#define SHOW(v) printf("%d %s %d\\n", __LINE__, #v, v)
#define COIN (rand() & 1)"""


def statements(chance, number, depth):
    """Each write stores its own line."""
    for _ in range(chance.randint(2, 5)):
        variable, handle = chance.choice("aabbcl"), chance.choice("tu")
        callee = f"f{chance.randint(number + 1, FUNCTIONS)}"
        start = f"if (pthread_create(&{handle}, 0, {callee}, 0)) abort(); has_{handle} = 1;"
        join = f"pthread_join({handle}, 0); has_{handle} = 0;"
        kind = chance.randrange(16 if depth else 11)
        if kind < 3:
            yield f"{variable} = __LINE__;"
        elif kind < 6:
            yield f"SHOW({variable});"
        elif kind == 6:
            yield chance.choice(["*p = __LINE__;", "usleep(rand() % 200);", f"{callee}(out);"])
        elif kind == 7:
            yield chance.choice(["if (COIN) return 0;", "if (COIN && COIN) pthread_exit(0);"])
        elif kind == 8:
            yield chance.choice([start, "if (out && COIN) longjmp(out, 1);"])
        elif kind == 9:
            yield f"if (has_{handle}) {{ {join} }}"
        elif kind == 10:
            yield f"if (!setjmp(here)) {callee}(here);"
        elif kind < 14:
            own = f"h{depth}"
            yield f"if (pthread_create(&{own}, 0, {callee}, 0)) abort();"
            yield from statements(chance, number, depth - 1)
            yield f"pthread_join({own}, 0);"
            yield f"SHOW({variable});"
        else:
            yield chance.choice(["if (COIN) {", "for (int i = 0; i < 2; i++) {"])
            yield from statements(chance, number, depth - 1)
            yield "}"


def generate(seed):
    chance = random.Random(seed)
    lines = [HEAD, f"void *f{FUNCTIONS}(void *out) {{", "a = __LINE__;", "return 0; }"]
    for number in reversed(range(FUNCTIONS)):
        lines += [f"void *f{number}(void *out) {{", "pthread_t t, u, h1, h2; jmp_buf here;"]
        lines += ["volatile int has_t = 0, has_u = 0, l = __LINE__;"]
        lines += [*statements(chance, number, 2 - number // 2), "SHOW(a);", "return 0; }"]
    return "\n".join([*lines, "int main(int n, char **v) { srand(n); f0(0); pthread_exit(0); }\n"])


@pytest.mark.parametrize("seed", range(PROGRAMS))
def test_what_runs_show_is_predicted(dataflow, clang, tmp_path, seed):
    source = generate(seed)
    reaching, constants = (
        {line["line"]: line["facts"] for line in dataflow(source, analysis).lines}
        for analysis in ("reaching", "constants")
    )
    built = subprocess.run([clang, "-w", "-pthread", "input.c", "-o", "program"], cwd=tmp_path)
    if built.returncode:
        pytest.skip("clang cannot link programs here")
    seen = set()
    for count in range(12):
        command = [tmp_path / "program", *"x" * count]
        seen.update(subprocess.check_output(command, text=True, timeout=60).splitlines())
    assert seen
    for line, variable, value in map(str.split, seen):
        definitions = reaching[int(line)][variable]
        assert int(value) in [0 if each == "initial" else each["line"] for each in definitions]
        assert constants[int(line)].get(variable, int(value)) == int(value)
