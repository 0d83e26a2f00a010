"""Pointers, partial writes, libraries, unknown code, recursion and long jumps."""

import pytest

HEADERS = "".join(f"#include <{name}.h>\n" for name in ("setjmp", "stdio", "stdlib", "string"))
IN_SECTION = 'int g __attribute__((section("t"))) = 0; extern int __start_t[];'


def program(body, before=""):
    return f"""{HEADERS}int g; {before}
int main(int n, char **argv) {{
  int x = 1, y = 1; g = 1; // first
  {body} // body
  return x + y + g; // last
}}
"""


@pytest.mark.parametrize(
    ("body", "before", "still_one"),
    [
        ("int *p = &x; *p = 2;", "", "yg"),
        ("*(char *)&x = 1;", "", "yg"),
        ("int *p = n ? &x : &g; *p = 2;", "", "y"),
        ("**table = 2;", "int *table[] = {&g};", "xy"),
        ("long a = (long)&x; *(int *)a = 2;", "", "yg"),
        ("int *p = &x; **(long **)argv = 2;", "", "xyg"),
        ('scanf("%d", &x);', "", "yg"),
        ('printf("%p", &x);', "", "xyg"),
        ('printf("ab%n", &x);', "", "yg"),
        ("memset(&x, 0, n);", "", "yg"),
        ("fread(&g, 4, 1, stdin);", "", "xy"),
        ("*(int *)memchr(&x, 1, 4) = 2;", "", "yg"),
        ("char *e; strtol((char *)&x, &e, 10); *e = 2;", "", "yg"),
        ("keep(&x); x = 1; later();", "void keep(int *), later(void);", "yg"),
        ("keep(set); g = 1; later();", "void keep(), later(); void set() { g = 2; }", "xy"),
        ("void (*f)(void) = set; f();", "void set(void) { g = 2; }", "xy"),
        ("void *(*f)() = memset; f(&x, 0, 4);", "", "yg"),
        ("qsort(argv, n, 8, by);", "int by(const void *a, const void *b) { return g = 2; }", "xy"),
        ('__asm__("" : "=m"(x));', "", "yg"),
        ("__sync_fetch_and_add(&x, 1); __sync_bool_compare_and_swap(&g, 1, 2);", "", "y"),
        ("__start_t[0] = 2;", IN_SECTION, "xy"),
        ("*(volatile int *)&x = 1;", "", "yg"),
        ("setvbuf(stdout, (char *)&x, 0, 4); x = 1; puts(*argv);", "", "yg"),
        ("if (!setjmp(b)) go();", "jmp_buf b; void go() { g = 2; longjmp(b, 1); g = 1; }", "xy"),
        ("if (!setjmp(b)) { y = 2; any(b); y = 1; }", "jmp_buf b; void any();", "xg"),
        ("if (!vfork()) { g = 2; _exit(0); }", "int vfork(void); void _exit(int);", "xy"),
    ],
)
def test_what_may_be_written(dataflow, body, before, still_one):
    constants = dataflow(program(body, before), "constants")["last"]
    assert {name for name in "xyg" if constants.get(name) == 1} == set(still_one)


def test_partial_writes_replace_no_definition(dataflow):
    source = """#include <string.h>
struct pair { int a, b; };
int main(int n, char **argv) {
  struct pair p = {1, 2}, q = {3, 4}; // whole
  int v[4];
  memset(v, 0, sizeof v); // clear
  p.a = 5; // field
  v[n] = 1; // element
  q = p; // copy
  return q.b + v[1]; // last
}"""
    output = dataflow(source, "reaching")
    assert output.definitions("last", "p") == {"whole", "field"}
    assert output.definitions("last", "v") == {"clear", "element"}
    assert output.definitions("last", "q") == {"copy"}
    assert dataflow(source, "live")["field"] == ["n", "p", "v"]


def test_recursive_calls_have_their_own_locals(dataflow):
    source = """
int depth(int n, int *outer) {
  int own = 1, seen = 1, a = n + 1;
  if (n) depth(n - 1, &seen);
  else seen = 7, *outer = 3;
  seen = 2;
  if (n) depth(0, &seen);
  return a; // last
}
int main(void) { int x; return depth(3, &x); }"""
    assert dataflow(source, "constants")["last"] == {"own": 1}
    assert "n + 1" in dataflow(source, "available")["last"]


def test_an_expression_of_a_stale_load_is_not_available(dataflow):
    source = program("y = x++ * 2; y = g + n; change(); x = n * n;", "void change() { g = 2; }")
    assert dataflow(source, "available")["last"] == ["n * n"]


def test_reads_through_pointers_and_in_endless_loops_are_live(dataflow):
    source = program("int *p = &x; for (;;) putchar(*p + g);")
    output = dataflow(source, "live")
    assert output["body"] == ["g", "x"]


def test_many_writes_through_pointers_are_one_definition(dataflow):
    names = [f"v{number}" for number in range(101)]
    before = f"int {', '.join(names)}, *all[] = {{&g, &{', &'.join(names)}}};"
    output = dataflow(program("*all[n] = 2;" * 100, before), "reaching")
    assert output.definitions("last", "g") == {"first", "indirect"}
    assert output.definitions("last", "x") == {"first"}


def test_constants_have_their_source_types(dataflow):
    body = "unsigned u = -1; signed char c = -1; float f = 0.1f; int *p = 0, *q = &g;"
    constants = dataflow(program(body), "constants")["last"]
    assert [constants[name] for name in "ucfpq"] == [2**32 - 1, -1, "0.1", "null", "&g"]


def test_exceptions(dataflow):
    source = """
int g;
void fail(int n) {
  g = 2; // thrown
  if (n) throw 1;
  g = 3; // passed
}
int main(int n, char **) {
  try {
    fail(n);
    return g; // normal
  } catch (...) {
    return g; // caught
  }
}"""
    output = dataflow(source, "reaching", name="input.cpp")
    assert output.definitions("normal", "g") == {"passed"}
    assert output.definitions("caught", "g") == {"thrown"}


OPTIMISED = """int next(void); void show(int);
int main(void) {
  int limit = next(); // limit
  int step = 3, total = 0;
  for (int i = next(); i < limit; i = next()) {
    show(total); // show
    total = next() * step; // total
  }
  show(total); // last
}"""


def test_optimised_variables_keep_their_names(dataflow):
    assert dataflow(OPTIMISED, "constants", "-O2 -g")["show"] == {"step": 3}
    live = dataflow(OPTIMISED, "live", "-O2 -g")
    assert (live["show"], live["last"]) == (["limit", "total"], ["total"])
    output = dataflow(OPTIMISED, "reaching", "-O2 -g")
    assert output.definitions("show", "limit") == {"limit"}
    assert output.definitions("show", "total") == {"unplaced", "total"}
    assert "optimised" in output.document["notes"][0]


@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_without_debug_information_facts_are_by_block(dataflow, level):
    output = dataflow(program("while (rand()) putchar(g);"), "constants", level)
    assert all(line["line"] is None and line["block"] for line in output.lines)
    assert [output.lines[at]["facts"]["g"] for at in (0, -1)] == [0, 1]
    assert "no debug information" in output.document["notes"][0]
