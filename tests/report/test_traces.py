"""Each alarm says where it comes from. In a program, `// 1`, `// 2` mark the lines of its trace."""

import json
import re
from xml.etree import ElementTree

import pytest

import pikos
from pikos.report.groups import groups_of

HEADERS = "#include <stdio.h>\n#include <stdlib.h>\n"
PROGRAMS = {
    "failure nullity": """struct box { char *text; };
        static void fill(struct box *box) { box->text = malloc(4); } // 1
        int main(void) { struct box box; fill(&box);
            return box.text[0] = 0; } // 2""",
    "failure  nullity": """int main(void) {
        FILE *file = fopen("a", "r"); // 1
        return fgetc(file); } // 2""",
    "null nullity": """int main(int argc) { int x = 0;
        int *p = NULL; // 1
        if (argc > 1) p = &x;
        return *p; } // 2""",
    "null  nullity": """struct node { struct node *next; int value; };
        int main(int argc) { struct node *p = calloc(1, sizeof *p); // 1
            if (!p) return 0;
            if (argc > 1) p->next = p;
            return p->next->value; } // 2""",
    "freed  boa": """void (*release)(void *) = free;
        int main(void) { char *p = malloc(1); // 1
            if (!p) return 0;
            release(p); // 2
            return *p = 0; } // 3""",
    "input boa": """int table[4]; // 3
        static int at(int i) { return table[i]; } // 4
        int main(void) { int safe = at(rand() % 4);
            int c = getchar(); // 1
            return safe + at(c); } // 2""",
    "input  dbz": """struct header { int kind, size; };
        void reset(struct header *other) { other->size = 0; }
        int main(void) { struct header h = {1, 1}, other; reset(&other);
            fread(&h, sizeof h, 1, stdin); // 1
            return 7 / h.size; } // 2""",
    "constant  dbz": """struct header { int kind, size; };
        int main(void) { struct header other; other.size = 0;
            struct header h = {0}; // 1
            return 7 / h.size; } // 2""",
    "input dbz": """int main(void) { int n = 1;
        scanf("%d", &n); // 1
        return 7 / n; } // 2""",
    "freed boa": """static void drop(char *p) { free(p); }
        int main(void) { char *other = malloc(1);
            char *p = malloc(4); // 1
            if (!p) return 0;
            drop(p); // 2
            drop(other);
            return p[0] = 1; } // 3""",
    "unset uva": """int main(int argc) {
        int x; // 1
        if (argc > 1) x = 1;
        return x; } // 2""",
    "unset  uva": """int main(int argc) {
        int *p = malloc(8); // 1
        if (!p) return 0;
        if (argc > 1) *p = 1;
        return *p + 1; } // 2""",
    "widening sio": """int main(void) { int n = 0;
        while (getchar() != EOF) // 1
            n++; // 2
        return 0; }""",
    "unknown-code boa": """int *lookup(void);
        static int *find(void) { return lookup(); } // 1
        int main(void) { int *p = find();
            return p ? *p : 0; } // 2""",
    "constant dbz": """static int share(int n) { return 8 / n; } // 3
        int main(void) {
            int none = 0; // 1
            return share(none); } // 2""",
    "input   boa": """static void *get(size_t size) { void *p = malloc(size);
            if (!p) exit(1);
            return p; }
        int main(void) { char *other = get(rand());
            int size = getchar() & 7; // 1
            char *p = get(size); // 2
            return p[3] = 0; } // 3""",
    "unset   uva": """static void *get(size_t size) { void *p = malloc(size);
            if (!p) exit(1);
            return p; }
        int main(int argc) { int *other = get(4);
            int *p = get(4); // 1
            if (argc > 1) *p = 1;
            return *p + 1; } // 2""",
    "input    dbz": """static int same(int n) { return n; } // 2
        int main(void) { int other = same(rand());
            int n = getchar(); int kept = same(n); // 1
            return 7 / kept; } // 3""",
    "input    boa": """char from[8], to[64]; // 2
        int main(void) { int far = rand() % 8;
            int near = getchar() & 15; // 1
            __builtin_memcpy(to + far, from + near, 2); } // 3""",
    "freed   boa": """struct node { struct node *next; char *name; };
        static struct node *make(void) { return calloc(1, sizeof(struct node)); } // 1
        static void drop(struct node *node) { free(node->name);
            free(node); } // 3
        int main(void) { struct node *node = make(); if (!node) return 0;
            drop(node); // 2
            return node->next != 0; } // 4""",
    "unknown-code  dbz": """struct box { int size; }; struct box *lookup(void);
        int main(void) { struct box own; own.size = getchar();
            struct box *box = lookup(); // 1
            return box ? 7 / box->size : 0; } // 2""",
    "unset    uva": """struct pair { long a, b, c; };
        int main(int argc) { struct pair first; // 1
            first.a = 0; if (argc > 1) first.b = 1;
            struct pair second = first; // 2
            return second.b + 1; } // 3""",
    "unset     uva": """int main(void) { char line[8]; // 1
        fgets(line, sizeof line, stdin); // 2
        return atoi(line); } // 3""",
    "unknown-code fca": """char *name(void); void (*handler(void))(char *);
        int main(void) { char *text = name();
            void (*handle)(char *) = handler(); // 1
            if (handle) handle(text); } // 2""",
    "size boa": """int main(void) {
        char name[2]; // 1
        return name[2] = 0; } // 2""",
}


def alarms(project, program, **options):
    (project / "a.c").write_text(HEADERS + program)
    flags = ["-w"]
    return pikos.analyze("a.c", statuses="error,warning", compiler_flags=flags, **options).checks


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_trace_leads_from_the_cause_to_the_alarm(name, project):
    kind, check = name.split()
    lines = enumerate((HEADERS + PROGRAMS[name]).splitlines(), 1)
    marks = {int(mark[1]): at for at, line in lines if (mark := re.search(r"// (\d)$", line))}
    (row,) = [row for row in alarms(project, PROGRAMS[name], jobs=1) if row.check == check]
    assert list(dict.fromkeys(step.line for step in row.trace)) == [
        marks[at] for at in sorted(marks)
    ]
    assert row.trace[-1].message == row.message
    assert row.group.startswith(f"{kind}:")


SHARED = """int a[2], b[2];
int main(void) { int i = getchar();
    a[i] = 1;
    b[i + 1] = 1;
    char *p = malloc(1);
    *p = 0;
    free(p);
    return (*p)++; }
"""


def test_one_cause_makes_one_group_and_errors_come_first(project):
    groups = groups_of(alarms(project, SHARED, precision=0))
    assert [(at.kind, len(at.rows)) for at in groups] == [
        ("freed", 1),
        ("failure", 1),
        ("input", 2),
    ]
    assert groups[0].cause.message == "the block is allocated here"


def test_no_schedule_changes_a_trace(project):
    ways = [{"solver": "wto"}, {"jobs": 2}, {"jobs": 1, "memory": "keep"}]
    first, *others = [alarms(project, SHARED, **options) for options in ways]
    assert others == [first, first]


def test_a_merged_call_is_named(project):
    program = """int *kept; void make(void) { kept = calloc(1, 4); if (!kept) exit(1); }
        void twice(int n) { while (n--) make(); make(); }
        int main(int n) { twice(n); twice(2); return *kept; }"""
    rows = alarms(project, program, merge_steps=1, precision=0)
    (row,) = [row for row in rows if row.check == "boa"]
    assert (row.group.partition(":")[0], row.trace[0].line) == ("merged-call", 3)


@pytest.mark.parametrize("analyses", ["boa", "dfa", "boa,dfa"])
def test_a_use_after_free_is_one_row(project, analyses):
    (project / "a.c").write_text(HEADERS + SHARED)
    result = pikos.analyze("a.c", analyses=analyses)
    (row,) = [row for row in result.checks if row.line == 10]
    assert (row.status, row.check in analyses) == ("error", True)
    assert sum(result.summary) == len(result.checks) == len(set(result.checks))


@pytest.mark.parametrize("check", ["boa", "dfa"])
def test_either_check_names_a_use_after_free(project, command, check):
    (project / "a.c").write_text(HEADERS + SHARED)
    assert "has been freed" in command("a.c", "--analyses-filter", check)[1]
    (project / "a.c").write_text(HEADERS + SHARED.rstrip() + f" // pikos: ignore[{check}]\n")
    assert command("a.c")[0] == 0


def test_no_place_is_both_safe_and_an_alarm(project):
    program = "#define BOTH(i) (a[0] + a[i])\nint a[2];\nint main(int n) { return BOTH(n); }"
    (project / "a.c").write_text(program)
    assert [row.status for row in pikos.analyze("a.c", analyses="boa").checks] == ["warning"]


def test_an_unsigned_value_is_not_shown_as_negative(project):
    program = """unsigned any(void); struct { unsigned by; } s;
        int main(void) { unsigned d = any(); s.by = any(); return 9 / d + (1u << s.by); }"""
    messages = [row.message for row in alarms(project, program, analyses="dbz,shc")]
    assert len(messages) == 2
    assert all("between 0 and 4294967295" in message for message in messages)


def test_a_baseline_does_not_hide_another_fault_on_the_line(project, command):
    line = "int get(int *p, int i) { return p[i]; }\nint a[2], b[2];\nint main(int n) { %s }"
    (project / "a.c").write_text(HEADERS + line % "return get(a, n);")
    command("a.c", "-a", "boa", "-f", "json", "--report-file", "old.json")
    arguments = ("a.c", "-a", "boa", "--baseline", "old.json", "--fail-on", "warning")
    for body, status in [
        ("return get(a, n + 1);", 0),
        ("return get(b, n);", 1),
        ("int *p = calloc(1, 4); if (!p) return 0; if (n > 1) free(p); return get(p, 0);", 1),
    ]:
        (project / "a.c").write_text(HEADERS + line % body)
        assert command(*arguments)[0] == status, body


def test_every_format_has_the_trace(project, command):
    (project / "a.c").write_text(HEADERS + SHARED)
    command("a.c", "-f", "json", "--report-file", "r.json")
    saved = json.loads((project / "r.json").read_text())
    assert [step["line"] for step in saved["checks"][-1]["trace"]] == [7, 9, 10]
    assert saved["groups"][0]["group"] == saved["checks"][-1]["group"]
    assert json.loads(command("report", "r.json", "-f", "json")[1]) == saved
    text = command("report", "r.json")[1]
    assert "a.c:9:5: note: it is freed here" in text
    assert "3 causes, likely faults first:" in text
    run = json.loads(command("report", "r.json", "-f", "sarif")[1])["runs"][0]
    assert len(run["results"][-1]["codeFlows"][0]["threadFlows"][0]["locations"]) == 3
    suites = ElementTree.fromstring(command("report", "r.json", "-f", "junit")[1])
    failures = suites.findall(".//failure")
    assert int(suites.get("failures")) == len(failures) == len(saved["checks"])
    assert "it is freed here" in failures[-1].text


def test_explain(project, command, saved):
    (project / "a.c").write_text(HEADERS + SHARED)
    command("a.c", "-f", "json", "--report-file", "r.json")
    status, text = command("explain", "r.json", "a.c:5:10")
    assert status == 0
    assert "1. a.c:4:26: the result of 'getchar'" in text
    assert "shared with 1 other alarm" in text
    assert "the nearest is on line 5" in command("explain", "r.json", "a.c:1")[1]
    for place, complaint in [("a.c", "expected FILE:LINE"), ("b.c:1", "no row in a file 'b.c'")]:
        status, text = command("explain", "r.json", place)
        assert (status, complaint in text) == (2, True)
    assert "has no traces" in command("explain", saved / "released.json", "fill.c:8")[1]


def test_a_long_chain_is_shortened(project, command):
    calls = "".join(f"int f{n + 1}(int x) {{ return f{n}(x); }}\n" for n in range(60))
    program = f"int f0(int x) {{ return 1 / x; }}\n{calls}int main(void) {{ return f60(rand()); }}"
    (project / "a.c").write_text(HEADERS + program)
    text = command("a.c")[1]
    assert "54 more calls are left out" in text
    assert "the result of 'rand'" in text
    assert text.count("note:") < 25


def test_junit_keeps_text_as_text_and_says_what_is_incomplete(project, command):
    row = {"check": "boa", "status": "error", "function": "<&>", "message": '"]]>\x00\ud800\uffff'}
    summary = {"safe": 0, "warning": 0, "error": 1, "unreachable": 0}
    saved = {"format": 1, "complete": False, "summary": summary, "checks": [row]}
    (project / "r.json").write_text(json.dumps(saved))
    command("report", "r.json", "-f", "junit", "-o", "r.xml")
    suites = ElementTree.parse(project / "r.xml").getroot()
    assert (suites.get("failures"), suites.get("errors")) == ("1", "1")
    assert suites.find(".//failure").get("message").startswith('"]]>')


@pytest.mark.parametrize(
    ("index", "shown"), [("n - 1", "18446744073709551615"), ("(long)n - 1", "-1")]
)
def test_an_index_has_the_sign_of_its_type(project, index, shown):
    program = f"int a[4]; int main(void) {{ size_t n = 0; return a[{index}]; }}"
    (row,) = alarms(project, program)
    assert row.message.startswith(f"index {shown} of 'a'")
