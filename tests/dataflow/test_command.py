import pytest

SOURCE = """\
#include <pthread.h>
int flag, limit = 8;
void *work(void *unused) {
  flag = 1;
  return 0;
}
void never(void) {}
int main(void) {
  pthread_t t;
  pthread_create(&t, 0, work, 0);
  int seen = flag;
  pthread_join(t, 0);
  for (int seen = 0; seen < limit; seen++)
    flag++;
  return seen;
}
"""


@pytest.fixture
def command(run_pikos, tmp_path):
    (tmp_path / "flag.c").write_text(SOURCE)
    return lambda *arguments, **keywords: run_pikos("dataflow", "flag.c", *arguments, **keywords)


def test_text(command):
    lines = command("--analysis", "copy-constants").stdout.splitlines()
    assert lines[1] == "  flag.c:10: pthread_create of 'work': structured; joined at 12"
    assert "  flag.c:11: limit = 8" in lines
    assert "  flag.c:15: limit = 8" in lines
    assert lines[lines.index("copy constants in 'never':") + 1] == "  unreachable: no run calls it"


def test_one_function_and_namesakes(command):
    text = command("-a", "reaching-definitions", "--function", "main").stdout
    assert "in 'work'" not in text
    assert (
        "  flag.c:15: flag {4, 14}, limit {initial}, seen@11 {11}, seen@13 {13}, t {10}\n" in text
    )


def test_all_variables_and_another_entry_point(command):
    assert "flag.c:4: flag = 0\n" in command("-a", "constants").stdout
    assert "flag.c:4: flag = 0, limit = 8\n" in command("-a", "constants", "--all-variables").stdout
    assert command("-a", "live", "-e", "work").stdout.startswith("threads: none\n")


def test_entry_points_take_wildcards(command):
    assert command("-a", "live", "-e", "wo*").stdout == command("-a", "live", "-e", "work").stdout


def test_output_is_the_same_in_every_process(command):
    runs = [command("-a", "reaching", "-f", "json", env={"PYTHONHASHSEED": seed}) for seed in "12"]
    assert runs[0].stdout == runs[1].stdout != ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give --analysis, one of reaching-definitions"),
        (["-a", "busy"], "--analysis"),
        (["-a", "live", "-f", "dot"], "--format"),
        (["-a", "live", "--function", "nothing"], "--function: the program does not define"),
        (["-a", "live", "-e", "start"], "does not define the entry point 'start'"),
    ],
)
def test_bad_usage(command, arguments, message):
    result = command(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
