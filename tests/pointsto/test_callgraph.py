import json

import networkx
import pytest

import pikos
from pikos.cli.main import main

PROGRAM = """int atexit(void (*)(void)); void keep(void (*)(void));
static void one(void) {}
static void two(void) {}
static void last(void) {}
void spare(void) { keep(two); }
int main(int count, char **words) {
    void (*chosen)(void) = count > 1 ? one : two;
    atexit(last);
    chosen();
}
"""


@pytest.fixture
def program(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.c").write_text(PROGRAM)
    return "p.c"


def printed(capfd, *arguments, status=0):
    assert main(["callgraph", *arguments]) == status
    return capfd.readouterr()[bool(status)]


def test_text(program, capfd):
    assert printed(capfd, program).splitlines() == [
        "last (p.c:4)",
        "main (p.c:6)",
        "  -> atexit at p.c:8:5",
        "  -> last (callback) at p.c:8:5",
        "  -> one (indirect) at p.c:9:5",
        "  -> two (indirect) at p.c:9:5",
        "one (p.c:2)",
        "two (p.c:3)",
        "never called: spare",
    ]


def test_json_and_def_use(program, capfd):
    document = json.loads(printed(capfd, program, "-f", "json", "--def-use"))
    call = {"caller": "main", "callee": "one", "kind": "indirect", "file": "p.c", "line": 9}
    assert call | {"column": 5} in document["calls"]
    (use,) = [use for use in document["uses"] if use["variables"] == ["chosen"]]
    assert [(each["kind"], each["line"]) for each in use["definitions"]] == [("write", 7)]
    assert "p.c:9:5: 'main' reads chosen\n  <- a write in 'main' at p.c:7" in printed(
        capfd, program, "--def-use"
    )


def test_python(program):
    graph = pikos.callgraph(program)
    assert isinstance(graph, networkx.DiGraph)
    assert set(graph["main"]) == {"atexit", "last", "one", "two"}
    assert graph["main"]["one"]["sites"] == [
        {"kind": "indirect", "file": "p.c", "line": 9, "column": 5}
    ]
    assert not graph.nodes["spare"]["reachable"]
    other = pikos.callgraph([program], entry_points="spare")
    assert networkx.shortest_path(other, "spare", "two") == ["spare", "<unknown code>", "two"]
    with pytest.raises(pikos.InputError, match="entry point 'absent'"):
        pikos.callgraph(program, entry_points="absent")


def test_a_library_starts_from_all_that_it_exports(tmp_path):
    path = tmp_path / "library.c"
    path.write_text(
        "static void own(void) {} static int mode; void (*hook)(void) = own;"
        "void set(void) { mode = 1; } void run(void) { if (mode) hook(); }"
    )
    graph = pikos.callgraph(path)
    assert graph.graph["entry_points"] == ["set", "run"]
    assert set(graph["run"]) == {"own", "<unknown code>"}


def test_names_stay_text(tmp_path, capfd):
    name = r'@"a\22]; \5CN<b>&lt;\0A\1B[2J"'
    path = tmp_path / "names.ll"
    path.write_text(
        f"define void {name}() {{ ret void }}\n"
        f"define void @main() {{ call void {name}()\n ret void }}"
    )
    assert r'  -> a"]; \N<b>&lt;\x0a\x1b[2J' in printed(capfd, str(path))
    drawing = printed(capfd, str(path), "-f", "dot")
    assert r'f0 [label="a\"]; \\N<b>&amp;lt;\\x0a\\x1b[2J"];' in drawing
    assert "f1 -> f0 [style=solid];" in drawing


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "at least one input"),
        (["absent.c"], "absent.c"),
        (["p.c", "-f", "svg"], "--format"),
        (["p.c", "-e", "absent"], "entry point 'absent'"),
        (["p.c", "--def-use", "-f", "dot"], "text or json"),
    ],
)
def test_bad_usage(program, capfd, arguments, cause):
    assert cause in printed(capfd, *arguments, status=2)
