"""The shell commands of docs/ci.md, run as they are written."""

import json
import re
import shlex

OLD = "int main(int argc, char **argv) {\n    int a[4] = {0};\n    return a[argc];\n}\n"


def test_the_job_fails_only_on_a_new_finding(project, command, examples):
    page = (examples.parent / "docs" / "ci.md").read_text(encoding="utf-8")
    accept, job = re.findall(r"```sh\n(.*?)```", page.replace("\\\n", ""), re.DOTALL)
    entry = {"directory": str(project), "file": "a.c", "command": "cc -c a.c"}
    (project / "compile_commands.json").write_text(json.dumps([entry]))

    def statuses(script, source):
        (project / "a.c").write_text(source)
        return [command(*shlex.split(line)[1:])[0] for line in script.splitlines()]

    assert statuses(accept, OLD) == [0]
    assert statuses(job, "\n" + OLD) == [0, 0, 0, 0]
    assert statuses(job, OLD.replace("    return", "    a[-argc] = 1;\n    return")) == [0, 0, 0, 1]
    assert json.loads((project / "report.sarif").read_text())["runs"][0]["results"]
