import json
import shutil
import subprocess

import pytest

from pikos.cli.main import main


class Output:
    """The JSON of one run, with lines named by their `// label` comments."""

    def __init__(self, source, document):
        self.document = document
        self.threads = document["threads"]
        lines = enumerate(source.splitlines(), 1)
        self.labels = {at: text.partition("// ")[2] for at, text in lines if "// " in text}
        self.lines = [line for function in document["functions"] for line in function["lines"]]

    def __getitem__(self, label):
        (facts,) = [line["facts"] for line in self.lines if self.labels.get(line["line"]) == label]
        return facts

    def definitions(self, label, variable):
        return {
            each if isinstance(each, str) else self.labels.get(each["line"], each["line"])
            for each in self[label][variable]
        }


@pytest.fixture(scope="session")
def clang():
    names = [*(f"clang-{version}" for version in range(22, 13, -1)), "clang"]
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip("needs clang")


@pytest.fixture
def dataflow(tmp_path, capsys, clang):
    def run(source, analysis, flags="-O0 -g", *options, name="input.c"):
        (tmp_path / name).write_text(source)
        command = [clang, "-w", "-c", "-emit-llvm", *flags.split(), name, "-o", "input.bc"]
        subprocess.run(command, cwd=tmp_path, check=True)
        arguments = ["dataflow", str(tmp_path / "input.bc"), "-a", analysis, "-f", "json"]
        status = main([*arguments, *options])
        printed = capsys.readouterr()
        assert status == 0, printed.err
        return Output(source, json.loads(printed.out))

    return run
