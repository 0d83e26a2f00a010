import pytest

import pikos

LIBRARY = """
static int lib_divide(int a, int b) { return a / b; }
int lib_half(int a) { return lib_divide(a, 2); }
int lib_ratio(int a) { return 1 / a; }
int other(int a) { return 2 / a; }
"""


def warned(path, pattern):
    result = pikos.analyze(path, entry_points=pattern, analyses="dbz", statuses="warning", jobs=1)
    return {row.function for row in result.checks}


def test_a_pattern_takes_the_exported_functions_or_else_the_static_ones(write):
    write({"a.c": LIBRARY})
    assert warned("a.c", "lib_*") == {"lib_ratio"}
    assert warned("a.c", "*") == {"lib_ratio", "other"}
    assert warned("a.c", "*divide,othe?") == {"lib_divide", "other"}
    with pytest.raises(pikos.InputError, match=r"matches 'none\*'.*lib_half"):
        warned("a.c", "none*")


def test_cpp_names_and_inline_functions(write):
    source = "inline int in(int a) { return 1 / a; } int api(int a) { return in(1) / a; }"
    write({"a.cpp": source})
    assert warned("a.cpp", "*") == warned("a.cpp", "ap?") == {"api"}


def test_the_call_graph_takes_patterns(write):
    write({"a.c": LIBRARY})
    graph = pikos.callgraph("a.c", entry_points="lib_*")
    assert sorted(graph.graph["entry_points"]) == ["lib_half", "lib_ratio"]
