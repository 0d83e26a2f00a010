import pytest

from pikos_frontend import ir
from pikos_frontend.dump import dump_body
from pikos_frontend.ir.graphs import Graph
from pikos_frontend.module import Module
from pikos_frontend.parse.numbering import MAX_SITES
from pikos_frontend.reader import read_program

X86_64 = 'target datalayout = "e-m:e-i64:64-i128:128-f80:128-n8:16:32:64-S128"\n'


def check_body(module, function, body):
    """Asserts strict SSA form, phis that match their predecessors, and unique sites."""
    tree = Graph(body.successors()).dominators()
    defined = {parameter: (0, -1) for parameter in body.parameters}
    uses = []
    sites = [function.first_site]
    for index, block in enumerate(body.blocks):
        for position, step in enumerate([*block.phis, *block.instructions, block.terminator]):
            assert module.function_at(step.site) is function
            if step.result is not None:
                assert step.result not in defined
                defined[step.result] = (index, position)
            if isinstance(step, ir.Phi):
                assert sorted(step.sources) == tree.predecessors[index]
                for source, operand in zip(step.sources, step.operands, strict=True):
                    assert operand.type is step.result.type
                    uses.append((operand, source, float("inf")))
            else:
                sites.append(step.site)
                uses.extend((operand, index, position) for operand in step.operands)
    assert not tree.predecessors[0]
    assert len(sites) == len(set(sites))
    assert max(sites) < MAX_SITES
    assert sorted(register.index for register in defined) == list(range(body.register_count))
    for operand, index, position in uses:
        if isinstance(operand, ir.Register):
            home, home_position = defined[operand]
            if tree.enter[index] >= 0:
                assert tree.enter[home] <= tree.enter[index] < tree.leave[home]
                assert home != index or home_position < position


def check_module(module):
    for variable in module.globals:
        assert (module.initialiser(variable) is not None) == variable.defined
    for function in module.functions:
        if function.defined:
            check_body(module, function, module.body(function))
    return module


@pytest.fixture
def load(tmp_path):
    """Reads a program from text, and checks that all of it lifts to a well-formed IR."""

    def load(text, name="input.ll", flags=()):
        if name.endswith(".ll") and "target datalayout" not in text:
            text = X86_64 + text
        (tmp_path / name).write_text(text, encoding="utf-8")
        return check_module(Module(read_program([tmp_path / name], flags)))

    return load


@pytest.fixture
def listing(load):
    """The lines of the function `f`, without its parameters."""

    def listing(text, name="input.ll", flags=()):
        module = load(text, name, flags)
        lines = dump_body(module, module.body(module.by_name["f"])).splitlines()
        return [line.strip() for line in lines[1:]]

    return listing
