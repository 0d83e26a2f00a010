import json

from bench.commands import main
from pikos.fixpoint.entailment import ALGORITHMS

PROGRAM = """@hook = global ptr @leaf
define void @leaf() { ret void }
define i32 @main() {
  %f = load ptr, ptr @hook
  call void %f()
  ret i32 0
}
"""


def test_the_table_has_every_algorithm_and_names_a_bad_file(tmp_path, capsys):
    (tmp_path / "good.ll").write_text(PROGRAM)
    (tmp_path / "bad.bc").write_bytes(b"BC")
    saved = tmp_path / "figures.json"
    arguments = ["--runs", "1", "--analysis", "def-use", "--json", str(saved)]
    assert main(["entailment", str(tmp_path), *arguments]) == 0
    assert "bad.bc" in capsys.readouterr().out
    (row,) = json.loads(saved.read_text())["figures"]["def-use"].values()
    assert row["functions"] == 2
    assert all(row[name]["agrees"] and row[name]["evaluations"] for name in ALGORITHMS)
