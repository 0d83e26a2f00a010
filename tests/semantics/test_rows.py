"""What the marks of test_programs.py cannot say: the words of a row, and that there is none."""

import json

import pikos
from pikos.cli.main import main

MEMBERS = """
typedef struct node { int key; struct node *next; struct { int *cells[2][3]; }; } Node;
struct other { long pad; int *elsewhere; long more; };
struct options { int level; struct { char *name; } user; } options;
union either { int *first; long *second; };
extern Node *find(void);
extern union either *choose(void);
int main(int argc, char **argv) {
  const Node *list = find();
  union either *either = choose();
  switch (argc) {
  case 1: return list->next->next->key;
  case 2: return *list[argc].cells[1][argc];
  case 3: return *options.user.name;
  case 4: return *((struct other *)list)->elsewhere;
  case 5: return *either->second;
  }
}
"""

VARIADIC = """
#include <stdarg.h>
volatile int sink;
void take(va_list list) { sink = va_arg(list, int); }
void first(int n, ...) {
  va_list list;
  va_start(list, n);
  sink = va_arg(list, int);
  sink = va_arg(list, double);
  take(list);
  if (n == 2)
    sink = 5;
  va_end(list);
}
int main(void) { first(1, 0, 1.0, 2); }
"""


def rows_of(text, folder):
    source, report = folder / "program.c", folder / "report.json"
    source.write_text(text)
    arguments = [str(source), "-w", "-j1", "-f", "json", "--status-filter=*"]
    assert main([*arguments, "--report-file", str(report)]) in (0, 1)
    return json.loads(report.read_text())["checks"]


def test_messages_name_members_only_where_the_types_tell(tmp_path):
    subjects = {}
    for row in rows_of(MEMBERS, tmp_path):
        if row["check"] == "nullity" and row["status"] in ("warning", "error"):
            subjects.setdefault(row["line"], set()).add(row["message"].split("'")[1])
    assert subjects[12] == {"list", "list->next", "list->next->next"}
    assert "list[...].cells[...][...]" in subjects[13]
    assert subjects[14] == {"options.user.name"}
    assert subjects[15] == {"list", "list->(field)"}
    assert not any("first" in subject for subject in subjects[16])


def test_only_dead_code_of_a_variadic_function_is_unreachable(tmp_path):
    rows = rows_of(VARIADIC, tmp_path)
    assert {row["line"] for row in rows if row["status"] == "unreachable"} == {12}


def test_an_overflow_that_a_select_may_discard_is_no_error(tmp_path):
    source = tmp_path / "speculated.ll"
    source.write_text(
        """define i32 @main(i32 %argc) {
  %few = icmp slt i32 %argc, 0
  %shifted = shl nsw i32 1073741824, 5
  %sum = add nsw i32 2147483647, 1
  %either = xor i32 %shifted, %sum
  %chosen = select i1 %few, i32 %either, i32 0
  ret i32 %chosen
}
"""
    )
    rows = pikos.analyze(source, analyses="sio").checks
    assert [row.status for row in rows] == ["warning", "warning"]
