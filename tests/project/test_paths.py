"""Paths are found and shown rightly in any locale, and from any folder."""

import json
import os

import pytest

from pikos_frontend.project.debug_files import with_whole_paths

ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
FAULTY = "int a[4];\nint main(void) { return a[AT]; }\n"


@pytest.fixture
def project(write):
    write({"caf\xe9/m\xe9.c": '#include "at.h"\n' + FAULTY, "t\xeate/at.h": "#define AT 4\n"})


def places(text):
    return [(row["file"], row["status"]) for row in json.loads(text)["checks"]]


def test_the_paths_of_a_configuration_in_an_ascii_locale(project, write, run_pikos, tmp_path):
    lines = [
        'inputs = ["caf\xe9/m\xe9.c"]',
        'include-dir = ["t\xeate"]',
        'define = ["WORD=caf\xe9"]',
        'file-filter = ["caf\xe9"]',
        'format = "json"',
        'report-file = "r\xe9sultat.json"',
    ]
    write({"pikos.toml": "\n".join(lines)})
    assert run_pikos(env=ASCII).returncode == 1
    assert places((tmp_path / "r\xe9sultat.json").read_text()) == [("caf\xe9/m\xe9.c", "error")]


def test_a_response_file_in_an_ascii_locale(project, write, database, run_pikos):
    write({"flags": "-It\xeate"})
    done = run_pikos(database("cc @flags -c caf\xe9/m\xe9.c"), "-f=json", env=ASCII)
    assert places(done.stdout) == [("caf\xe9/m\xe9.c", "error")]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_list_of_programs_in_an_ascii_locale(write, run_pikos, encoding):
    program = "define i32 @main() { ret i32 0 }"
    write({"caf\xe9.ll": program, "all.txt": "caf\xe9.ll\n".encode(encoding)})
    assert "1 program: 1 complete" in run_pikos("batch", "all.txt", env=ASCII).stdout


def test_a_saved_result_serves_in_an_ascii_locale(project, command, run_pikos):
    analysis = ("caf\xe9/m\xe9.c", "-It\xeate")
    assert command(*analysis, "-f=json", "--report-file=saved.json")[0] == 1
    assert "return a[AT]" in run_pikos("report", "saved.json", env=ASCII).stdout
    assert "1 in the baseline" in run_pikos(*analysis, "--baseline=saved.json", env=ASCII).stdout


def test_a_function_is_named_in_an_ascii_locale(write, run_pikos):
    write({"a.c": "int caf\xe9(int n) { return n / 0; }"})
    done = run_pikos("a.c", "-w", "-e", "caf\xe9", "--function-filter", "caf\xe9", env=ASCII)
    assert "[dbz]" in done.stdout


def test_only_a_path_that_clang_has_cut_is_made_whole(write):
    def file(name, directory):
        return f'!1 = !DIFile(filename: "{name}", directory: "{directory}")\n'

    kept = file("../a.c", os.getcwd()) + file("/usr/include/a.h", "")
    assert with_whole_paths(kept + file("b/a.c", "/src")) == kept + file("/src/b/a.c", "")


def test_a_source_outside_the_working_folder_is_named_by_its_whole_path(write, run_pikos, tmp_path):
    write({"there/a.c": FAULTY, "here/empty": ""})
    source = tmp_path / "there" / "a.c"
    done = run_pikos(source, "-DAT=4", "-w", "-f=json", cwd=tmp_path / "here")
    assert places(done.stdout) == [(str(source), "error")]
