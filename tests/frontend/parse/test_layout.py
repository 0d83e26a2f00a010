import random

import pytest
from llvmlite import binding

from pikos_frontend.parse.data_layout import DataLayout
from pikos_frontend.parse.shapes import ShapeTable
from pikos_frontend.parse.tokens import Cursor

LAYOUTS = {
    "default": "",
    "x86-64": "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128",
    "x86": "e-m:e-p:32:32-p270:32:32-p271:32:32-p272:64:64-i128:128-f64:32:64-f80:32-S128",
    "arm": "e-m:e-p:32:32-Fi8-i64:64-v128:64:128-a:0:32-n32-S64",
    "aarch64": "e-m:e-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128-Fn32",
    "s390x": "E-m:e-i1:8:16-i8:8:16-i64:64-f128:64-v128:64-a:8:16-n32:64",
    "avr": "e-P1-p:16:8-i8:8-i16:8-i32:8-i64:8-f32:8-f64:8-n8-a:8",
    "aligned aggregates": "e-p:32:32-a:32",
}
SCALARS = ["i1", "i8", "i16", "i24", "i32", "i64", "i65", "i128", "i256", "half", "float", "double"]
SCALARS += ["x86_fp80", "fp128", "ptr", "ptr addrspace(270)"]


def random_type(generator, depth):
    form = generator.randrange(5) if depth else 0
    if form == 0:
        return generator.choice(SCALARS)
    if form == 1:
        return f"<{generator.randint(1, 9)} x {generator.choice(SCALARS)}>"
    if form == 2:
        return f"[{generator.randrange(4)} x {random_type(generator, depth - 1)}]"
    fields = ", ".join(random_type(generator, depth - 1) for _ in range(generator.randrange(5)))
    return f"{{ {fields} }}" if form == 3 else f"<{{ {fields} }}>"


@pytest.mark.parametrize("description", LAYOUTS.values(), ids=LAYOUTS)
def test_sizes_and_offsets_agree_with_llvm(description):
    generator = random.Random(description)
    types = [
        f"{{ i8, {random_type(generator, 3)}, {generator.choice(SCALARS)} }}" for _ in range(200)
    ]
    text = "\n".join(f"@g{index} = external global {type}" for index, type in enumerate(types))
    module = binding.parse_assembly(text, binding.create_context())
    target = binding.create_target_data(description)
    shapes = ShapeTable(DataLayout(description))
    for type, variable in zip(types, module.global_variables, strict=True):
        theirs = variable.global_value_type
        ours = shapes.read(Cursor(type))
        assert ours.stride == target.get_abi_size(theirs), type
        assert ours.alignment == target.get_abi_alignment(theirs), type
        assert ours.offsets == [target.get_element_offset(theirs, n) for n in range(3)], type
