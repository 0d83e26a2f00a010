"""Programs that were written against the first release keep working."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

TEXT = Path(__file__).with_name("first_release.md").read_text(encoding="utf-8")
PAGES = dict(re.findall(r"(?ms)^## (\S+)\n(.*?)(?=^## |\Z)", TEXT))
MAIN = """int main(void) {
  int cells[2] = {0};
  return cells[2];
}"""
FINDING = "main.c 3 index 2 of 'cells', which has 2 elements\n"
# What a page says in words, before and after its examples, and what all that prints.
SETTINGS = {
    "README.md": ("", "", FINDING),
    "docs/usage.md": ("", "", "1 errors\n" + FINDING),
    "docs/domains.md": ("", "print(result.summary.error)", "1\n"),
    "docs/library.md": (
        "from pikos.semantics.library.specs import declare",
        "from pikos.semantics.models import _models; print(_models['readlink'].arity)",
        "3\n",
    ),
}


def test_every_example_is_there():
    assert sum(text.count("```python") for text in PAGES.values()) == 10


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_run_unchanged(page, tmp_path):
    examples = re.findall(r"(?ms)^```python\n(.*?)^```$", PAGES[page])
    assert page in SETTINGS or all("assert" in example for example in examples)
    before, after, output = SETTINGS.get(page, ("", "", ""))
    (tmp_path / "main.c").write_text(MAIN)
    (tmp_path / "util.c").write_text("int unused(void) { return 0; }")
    command = [sys.executable, "-P", "-c", "\n".join([before, *examples, after])]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, output), done.stderr
