"""Which threads become parallel calls, and what follows for the facts."""

import pytest

PRELUDE = """
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <threads.h>
#include <unistd.h>
int g, other;
pthread_t global;
void *set(void *p) {
  g = 2; // set
  return 0;
}
void *idle(void *p) { return 0; }
"""
START = "pthread_create(&t, 0, set, 0);"
JOIN = "pthread_join(t, 0);"
IDLE = "pthread_create(&u, 0, idle, 0);"


def program(body, before=""):
    return f"""{PRELUDE}{before}
int main(int n, char **argv) {{
  pthread_t t, u, many[4];
  g = 1; // first
  sleep(1); // before
  {body}
  return rand() + g; // after
}}
"""


@pytest.mark.parametrize("level", ["-O0", "-O2"])
@pytest.mark.parametrize(
    "body",
    [
        START + JOIN,
        START + IDLE + JOIN + "pthread_join(u, 0);",
        START + IDLE + "pthread_join(u, 0);" + JOIN,
        "if (pthread_create(&t, 0, set, 0)) exit(1);" + JOIN,
        START + f"if (n > 1) {{ {JOIN} sleep(2); }} else {{ rand(); {JOIN} }}",
        f"do {{ {START} {JOIN} }} while (rand());",
        "pthread_create(&global, 0, set, 0); pthread_join(global, 0);",
        "pthread_create(&many[0], 0, set, 0); pthread_create(&many[1], 0, idle, 0);"
        "pthread_join(many[0], 0); pthread_join(many[1], 0);",
        "thrd_t c; thrd_create(&c, (thrd_start_t)set, 0); thrd_join(c, 0);",
    ],
)
def test_structured(dataflow, body, level):
    output = dataflow(program(body), "reaching", f"{level} -g")
    assert output.threads and all(thread["structured"] for thread in output.threads)
    assert output.definitions("before", "g") == {"first"}
    assert output.definitions("after", "g") == {"set"}


@pytest.mark.parametrize(
    ("body", "before", "reason"),
    [
        (START, "", "does not join"),
        (START + "pthread_detach(t);", "", "detached"),
        (START + "if (n) " + JOIN, "", "only some paths"),
        (START + "pthread_create(&t, 0, idle, 0);" + JOIN, "", "does not join"),
        (START + IDLE + "t = u;" + JOIN, "", "does not join"),
        (START + "pthread_tryjoin_np(t, 0);", "int pthread_tryjoin_np();", "detached"),
        (START + "finish(t);", "void finish(pthread_t t) { if (rand()) " + JOIN + "}", "not join"),
        (START + "swap(&t);" + JOIN, "void swap(pthread_t *);", "passed on"),
        (
            "for (int i = 0; i < n; i++) pthread_create(&many[i], 0, set, 0);"
            "for (int i = 0; i < n; i++) pthread_join(many[i], 0);",
            "",
            "in a loop, and its handle is in an array",
        ),
        (
            "pthread_create(&global, 0, set, 0); again(); pthread_join(global, 0);",
            "void again(void) { pthread_create(&global, 0, idle, 0); }",
            "may overwrite",
        ),
        ("begin(&t);", "void begin(pthread_t *t) { pthread_create(t, 0, set, 0); }", "pointer"),
        ("signal(SIGINT, (void (*)(int))set);", "", "any later time"),
    ],
)
def test_approximated(dataflow, body, before, reason):
    output = dataflow(program(body, before), "reaching")
    (thread,) = [thread for thread in output.threads if thread["routine"] == "set"]
    assert not thread["structured"] and reason in thread["reason"]
    assert output.definitions("before", "g") == {"first"}
    assert output.definitions("after", "g") >= {"first", "set"}


def test_a_path_that_returns_early_spoils_no_other(dataflow):
    output = dataflow(program(START + "if (rand()) return 1;\n" + JOIN), "constants")
    assert not output.threads[0]["structured"]
    assert output["after"]["g"] == 2


@pytest.mark.parametrize(
    ("routine", "between"),
    [
        ("quit();", ""),
        ("sleep(1);", "pthread_cancel(t);"),
    ],
)
def test_a_thread_may_end_early(dataflow, routine, between):
    before = "void quit(void) { if (other) pthread_exit(0); }\n"
    before += f"void *early(void *p) {{ {routine} return set(0); }}"
    output = dataflow(
        program("pthread_create(&t, 0, early, 0);" + between + JOIN, before), "reaching"
    )
    assert output.definitions("after", "g") == {"first", "set"}


def test_asynchronous_cancellation_stops_anywhere(dataflow):
    before = "void *spin(void *p) { pthread_setcanceltype(1, 0); set(0); for (;;) other++; }"
    body = "pthread_create(&t, 0, spin, 0); pthread_cancel(t);" + JOIN
    assert "set" in dataflow(program(body, before), "reaching").definitions("after", "g")


@pytest.mark.parametrize("flags", ["-O0 -g", "-O0 -g -fexceptions"])
def test_clean_up_handlers_and_destructors_of_keys_run(dataflow, flags):
    before = """
void drop(void *p) {
  g = 3; // drop
}
void *run(void *p) {
  pthread_key_t key;
  pthread_key_create(&key, drop);
  pthread_cleanup_push((void (*)(void *))set, 0);
  pthread_exit(0);
  pthread_cleanup_pop(0);
}"""
    output = dataflow(program("pthread_create(&t, 0, run, 0);" + JOIN, before), "reaching", flags)
    assert output.definitions("after", "g") >= {"set", "drop"}


def test_exit_in_a_thread_runs_the_handlers_and_no_join(dataflow):
    before = """
void last(void) {
  sleep(g); // last
}
void *stop(void *p) { set(0); exit(0); }"""
    body = "atexit(last); pthread_create(&t, 0, stop, 0);" + JOIN
    output = dataflow(program(body, before), "reaching")
    assert output["after"] is None
    assert "set" in output.definitions("last", "g")


def test_many_conditional_threads_do_not_explode(dataflow):
    starts = "".join(
        f"pthread_t t{i}; if (rand()) pthread_create(&t{i}, 0, set, 0);" for i in range(30)
    )
    joins = "".join(f"if (rand()) pthread_join(t{i}, 0);" for i in range(30))
    output = dataflow(program(starts + joins), "reaching")
    assert len(output.threads) == 30
    assert output.definitions("after", "g") == {"first", "set"}


@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_openmp(dataflow, level):
    source = """
int g, h;
int rand(void);
int main(void) {
  int sum = 0; // sum
  g = 1, h = 4; // first
  rand(); // before
  #pragma omp parallel
  {
    rand(); // inside
    g = 2; // set
    sum = rand(); // shared
  }
  return rand() + g + sum; // after
}"""
    output = dataflow(source, "reaching", f"{level} -g -fopenmp")
    assert [thread["structured"] for thread in output.threads] == [True]
    assert output.definitions("before", "g") == {"first"}
    assert output.definitions("inside", "g") == {"first", "set"}
    assert output.definitions("after", "g") == {"set"}
    assert output.definitions("after", "sum") >= {"sum", "shared"}


def test_locals_flow_through_a_region_and_feel_its_thread(dataflow):
    body = f"""int a = n + g, b = n + other, dead = 0;
  {START}
  a += 5; // during
  {JOIN}
  dead = a; // joined"""
    source = program(body)
    assert dataflow(source, "available")["during"] == ["n + other"]
    live = dataflow(source, "live")
    assert live["during"] == ["a", "g", "t"]
    assert live["joined"] == ["a", "g"]


def test_instances_of_a_thread_share_no_locals(dataflow):
    before = """
__thread int mine;
void use(int *);
void *twice(void *p) {
  int own = 5, seen;
  int *q = &seen;
  seen = mine = 1;
  return (void *)(long)(own + seen + mine); // use
}"""
    body = "pthread_create(&t, 0, twice, 0); pthread_create(&u, 0, twice, 0);" + JOIN
    output = dataflow(program(body, before), "constants")
    assert output["use"]["own"] == 5
    assert "mine" not in output["after"]
