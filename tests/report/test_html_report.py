"""The page, as Chromium shows it."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pikos import CallSite, Result, Row, Stats, Summary
from pikos.report.highlight import highlighted
from pikos.report.html_format import as_html
from pikos.report.sources import Sources

RESULT = Result(True, Summary(0, 0, 0, 0), (), None, (), Stats(False, 1, 0.0, 0.0, 0, 0))
HOSTILE = "</script><!--<script>alert(1)</script><img src=x onerror=alert(2)>\"'&amp;$title${x}"
SELECTED = '.row[aria-selected="true"] .message'


@pytest.fixture
def page(project):
    def write(*rows, title="", **fields):
        result = RESULT._replace(checks=rows, **fields)
        text = "".join(as_html(result, Sources(), "1.0", result.ignored, title))
        (project / "page.html").write_text(text, encoding="ascii")
        return project / "page.html"

    return write


@pytest.fixture
def released(project, command, saved):
    assert command("report", saved / "released.json", "-f", "html", "-o", "page.html") == (1, "")
    return project / "page.html"


def test_from_source_to_page(project, command, examples, browser):
    (project / "packets.c").write_bytes((examples / "packets.c").read_bytes())
    assert command("packets.c", "-a", "dbz,shc", "-f", "html", "--report-file", "p.html")[0] == 1
    (project / "packets.c").unlink()
    browser.open(project / "p.html")
    assert browser.texts("h1") == ["packets.c"]
    assert browser.texts("button.count") == ["1 error", "1 ignored"]
    assert browser.texts(".current mark") == ["/"]
    assert browser.texts(".current .style-k") == ["return"]
    assert "division by zero" in browser.texts(".current + .remark")[0]
    browser.click(".count.ignored")
    assert browser.texts(".row .status") == ["error", "ignored"]
    assert str(project) not in (project / "p.html").read_text()


def test_filters(released, browser):
    browser.open(released)
    assert browser.texts("#tally") == ["31 of 31 shown"]
    browser.click(".count.safe")
    assert browser.texts(".row .status") == ["error", "warning", "warning", "unreachable"]
    browser.press("/", *"FILL index")
    assert browser.texts(".row .check") == ["boa"]
    browser.press("!")
    assert browser.texts("#finding") == ["Nothing matches the filters."]
    browser.open(released)
    browser.press("/", "Tab", "S")
    assert browser.texts(".row .check") == ["sio", "sio"]


def test_the_keyboard_reaches_findings_and_their_callers(released, browser):
    browser.open(released)
    browser.press("j", "ArrowDown", "k")
    assert browser.texts(SELECTED) == browser.texts("h2")
    assert browser.texts("h2")[0].startswith("signed addition")
    assert browser.value("location.hash").startswith("#finding=")
    browser.press("/", "Enter", "Tab", "Enter")
    assert browser.texts(".current code") == ["        fill(samples, argc);"]
    assert browser.texts(".remark.call") == ["calls fill"]
    browser.press("/", "Enter", "j")
    browser.open(released, browser.value("location.hash"))
    assert browser.texts(".current code") == ["        samples[i] = i;"]


def test_themes(released, browser):
    background = "getComputedStyle(document.body).backgroundColor"
    browser.open(released, theme="dark")
    dark = browser.value(background)
    browser.click("#theme")
    assert browser.value(background) == "rgb(255, 255, 255)" != dark


def test_hostile_text_stays_text(project, page, browser):
    name = '<img src=x onerror=alert(3)>".c'
    line = f"/* é😀 {HOSTILE} \u202e */ *p = 0;"
    (project / name).write_text(line, encoding="utf-8")
    column = line.encode().index(b"p = 0") + 1
    chain = (CallSite(HOSTILE, HOSTILE, 1, 1),)
    row = Row(HOSTILE, "error", name, 1, column, HOSTILE, f"{HOSTILE}\x1b\udce9", chain)
    browser.open(page(row, title=HOSTILE, notes=(HOSTILE,), digest=HOSTILE))
    assert browser.texts("h1") == browser.texts(".notes li") == [HOSTILE]
    assert browser.texts("h2") == [f"{HOSTILE}\\x1b\\xe9"]
    assert browser.texts(".current code") == [line.replace("\u202e", "\\u{202e}")]
    assert browser.texts("mark") == ["p"]
    assert name in browser.texts("#file option")
    browser.click(".chain button")
    assert browser.texts("#source") == ["The source was not available."]
    assert browser.value("[document.images.length, document.scripts.length]") == [0, 2]


def test_fifty_thousand_rows_are_drawn_only_as_they_come_into_view(project, page, browser):
    (project / "big.c").write_text("".join(f"a[{n}] = 0;\n" for n in range(1, 25_001)))
    rows = [
        Row("boa", "warning", "big.c", min(n, 25_000), 2, "main", f"finding {n}.")._replace(
            group=f"input:{n % 5000}"
        )
        for n in range(1, 50_001)
    ]
    browser.open(page(*rows))
    assert browser.texts("#tally") == ["50,000 of 50,000 shown"]
    browser.click("#show-overview")
    assert len(browser.texts("#by-group tbody tr")) == 15
    browser.value("list.focus()")
    browser.press("End")
    assert browser.texts(SELECTED) == ["finding 50000."]
    assert browser.value("document.querySelectorAll(':not(option)').length") < 5000
    browser.value("list.scrollTop = 56 * 30000; new Promise(done => list.onscroll = done)")
    assert "finding 30003." in browser.texts(".row .message")
    browser.press("/", *"12345.")
    assert browser.texts(".current code") == ["a[12345] = 0;"]
    browser.value("document.querySelector('button.more').click()")
    assert browser.texts(".line code")[0] == "a[11895] = 0;"


def test_a_long_line_is_cut_around_the_finding(project, page, browser):
    (project / "a.c").write_text("x = 1; " * 20_000 + "bad" + "; y" * 20_000)
    browser.open(page(Row("boa", "error", "a.c", 1, 140_001, "f", "here")))
    assert browser.texts("mark") == ["bad"]
    assert len(browser.texts(".current")[0]) < 2100


def test_an_incomplete_run_is_no_all_clear(page, browser):
    browser.open(page())
    assert browser.texts("#finding") == ["No findings."]
    browser.open(page(complete=False, notes=("stopped at the time limit",)))
    assert "incomplete" in browser.texts("[role=alert]")[0]
    assert browser.texts("#finding") == ["Nothing was found before the analysis stopped."]


def test_a_row_without_a_place(page, browser):
    browser.open(page(Row("dbz", "error", None, None, None, "main", "zero")))
    assert browser.texts(".row .place") == ["in main"]
    assert "-g" in browser.texts("#source")[0]


def test_the_page_holds_its_data_out_of_the_markup(page):
    text = page(Row("boa", "error", "a.c", 1, 1, "f", HOSTILE), notes=(HOSTILE,)).read_text()
    assert "<img" not in text
    assert "://" not in text
    data = text.partition('id="data">')[2].partition("</script>")[0]
    assert HOSTILE in json.loads(data)["strings"]


def test_highlighting():
    assert highlighted('#if A /* x\ny */ int class = f("//", 1);', "a.c") == [
        ["", "d#if", " A ", "c/* x", ""],
        ["", "cy */", " ", "tint", " class = ", "ff", "(", 's"//"', ", ", "n1", ");"],
    ]
    assert highlighted("class", "a.cpp") == [["", "kclass", ""]]


@given(st.text("\n\\/*\"'R(#) int0é<>"))
def test_highlighting_loses_no_text(text):
    lines = highlighted(text, "a.h")
    assert "\n".join("".join(p[at % 2 :] for at, p in enumerate(line)) for line in lines) == text
