import re
from pathlib import Path
from random import Random

import pytest

import pikos
from pikos.semantics import models
from scripts.fuzz import lifter
from scripts.fuzz.command import TARGETS, load
from scripts.fuzz.findings import Findings

INPUTS = Path(__file__).parent / "inputs"


@pytest.fixture(scope="module", autouse=True)
def reader_ends():
    yield
    lifter.READER.close()


@pytest.mark.parametrize(
    "path", sorted(INPUTS.glob("*/*")), ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_an_input_that_once_failed_is_handled(path, tmp_path):
    is_accepted = load(path.parent.name).run(path.read_bytes(), tmp_path)
    assert is_accepted == (not path.name.startswith("refused"))


@pytest.mark.parametrize("name", TARGETS)
def test_seeds_are_accepted_and_so_are_some_of_their_mutants(name, tmp_path):
    target, random = load(name), Random(1)
    seeds = target.seeds()
    assert all(target.run(seed, tmp_path) for seed in seeds)
    mutants = {target.mutate(random.choice(seeds), random) for _ in range(20)} - set(seeds)
    assert sum(target.run(mutant, tmp_path) for mutant in mutants) >= 2


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_variadic_thunk_passes_its_arguments_on(jobs):
    rows = pikos.analyze(INPUTS / "lifter" / "variadic_thunk.ll", jobs=jobs).checks
    assert [row.status for row in rows if row.check == "dbz"] == ["warning"]
    assert not any(row.status == "error" for row in rows)


@pytest.mark.parametrize("argument", ["ptr @bytes", "i64 1"])
def test_no_model_reads_more_arguments_than_it_asks_for(argument, tmp_path):
    names = {model: name for name, model in models._models.items() if re.fullmatch(r"\w+", name)}
    calls = [
        f"b{at}: call ptr @{name}({', '.join([argument] * model.arity)}) ret i32 0"
        for at, (model, name) in enumerate(names.items())
    ]
    cases = " ".join(f"i32 {at}, label %b{at}" for at in range(len(calls)))
    lines = ["@bytes = global [400 x i8] zeroinitializer", "define i32 @main(i32 %n) {"]
    lines += [f"switch i32 %n, label %b0 [{cases}]", *calls, "}"]
    lines += [f"declare void @{name}(...)" for name in names.values()]
    assert lifter.run("\n".join(lines).encode(), tmp_path)


def test_the_shortest_input_of_each_fault_is_kept(tmp_path):
    findings = Findings(tmp_path)
    for data in (b"longer", b"ab", b"abc"):
        findings.watch(lambda: 1 // 0, data)
    findings.watch(lambda: True, b"fine")
    assert findings.summary() == "4 inputs, 1 accepted, 1 faults"
    (name,) = findings.faults
    assert (tmp_path / name).read_bytes() == b"ab"
