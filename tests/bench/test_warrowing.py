import json

from bench.children.solver import measure
from bench.commands import main
from bench.warrowing import EXPERIMENTS, compare
from bench.workloads import write_bitcode
from pikos.options import Options
from pikos_domains.memory.packing import pack
from pikos_domains.scalar.intervals import between
from pikos_frontend.module import Module
from pikos_frontend.reader import read_program
from tests.fixpoint.warrowing.test_engine import FIGURE_11


def printed(source, tmp_path):
    return read_program([write_bitcode(source, tmp_path / "program.c")])


def test_points_are_better_worse_equal_or_incomparable():
    small, large = pack(between(32, 0, 5, 1)), pack(between(32, 0, 9, 1))
    ours = {1: [small], 2: [large], 3: [small], 4: [small, large], 6: []}
    theirs = {1: [large], 2: [small], 3: [small], 4: [large, small], 5: [], 7: [small]}
    assert compare(ours, theirs) == {"better": 3, "worse": 2, "equal": 1, "incomparable": 1}


def test_every_set_up_records_the_same_points(tmp_path):
    text = printed(FIGURE_11, tmp_path)
    set_ups = {each for pairs in EXPERIMENTS.values() for pair in pairs for each in pair}
    runs = {each: measure(Module(text), Options(unroll=0), each) for each in sorted(set_ups)}
    assert all(run["evaluations"] > 0 and run["blocks_run"] > 0 for run in runs.values())
    assert all(run["points"].keys() == runs["wto"]["points"].keys() for run in runs.values())
    counts = compare(runs["slr3"]["points"], runs["slr2"]["points"])
    assert counts["better"] > counts["worse"] + counts["incomparable"] == 0


def test_a_folder_is_compared_despite_a_bad_member(tmp_path, capsys):
    write_bitcode(FIGURE_11, tmp_path / "hybrid.c")
    (tmp_path / "library.ll").write_text("define void @f() {\n  ret void\n}\n")
    saved = tmp_path / "figures.json"
    assert main(["warrowing", str(tmp_path), "--experiments=ordered", f"--json={saved}"]) == 0
    counts = json.loads(saved.read_text())["figures"]["hybrid"]["points"]["srr against sw"]
    assert counts["equal"] == sum(counts.values()) > 0
    assert "library.ll: exit 1: the program does not define" in capsys.readouterr().out


def test_no_side_gets_the_later_stages_of_precision(tmp_path):
    source = """
    int main(int argc, char **argv) {
        int value;
        if (argc > 2) value = 1;
        return argc > 2 ? value : 0;
    }"""
    text = printed(source, tmp_path)
    wto, slr3 = (measure(Module(text), Options(), each) for each in ("wto", "slr3"))
    assert wto["alarms"] == slr3["alarms"] > 0
    assert wto["points"] == slr3["points"]


def test_a_pointer_without_a_bound_does_not_make_warrowing_oscillate(tmp_path):
    source = """
    int more(void);
    int cells[8];
    int main(void) {
        int *p = cells;
        while (more()) p += 2;
        return p == cells;
    }"""
    text = printed(source, tmp_path)
    wto, slr3 = (measure(Module(text), Options(), each) for each in ("wto", "slr3"))
    assert slr3["evaluations"] <= 3 * wto["evaluations"]
    assert slr3["points"] == wto["points"]
