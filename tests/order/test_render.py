from bench.orders import nested_loops
from pikos.order.render import as_dot, as_text

LOOP = [[1], [2, 3], [1], []]


def test_text_shows_both_orders_and_the_memory_configuration():
    assert as_text(LOOP, ["entry", "test", "body", "end"], [False, False, True, True]) == (
        "WTO\n"
        "  entry (test body) end\n"
        "\n"
        "WPO\n"
        "  entry -> test\n"
        "  test -> body\n"
        "  body -> exit(test)\n"
        "  exit(test) -> end  [repeats test]\n"
        "  end\n"
        "\n"
        "Memory configuration\n"
        "  node   free POST at  and each round of  check at  free PRE each round of\n"
        "  entry  test          -                  -         -\n"
        "  test   end           test               -         -\n"
        "  body   test          test               test      test\n"
        "  end    end           -                  end       -\n"
    )


def test_labels_cannot_break_out():
    labels = ['a"];', "b\\", "c\n\x1b[2J", "&lt;"]
    dot = as_dot(LOOP, labels, [True] * 4, 'f"')
    assert dot.startswith('digraph "f\\"" {')
    assert '[label="a\\"];\\nfree POST at b\\\\\\n' in dot
    assert '[label="&amp;lt;' in dot
    assert "n4 -> n1 [style=dashed" in dot
    assert "\x1b" not in dot + as_text(LOOP, labels, [True] * 4)


def test_deep_nests_render_in_linear_space():
    successors = nested_loops(2000)
    labels = [str(node) for node in range(len(successors))]
    checked = [True] * len(successors)
    assert len(as_text(successors, labels, checked)) < 200 * len(successors)
    dot = as_dot(successors, labels, checked, "nest")
    assert dot.count("{") == dot.count("}") == 2001
