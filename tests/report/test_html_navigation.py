"""The page's address, history and overview."""

import pytest

from tests.report.test_traces import HEADERS, SHARED

BACK = "new Promise(done => { addEventListener('popstate', () => done()); history.%s(); })"


@pytest.fixture
def write(project, command):
    def page(source=HEADERS + SHARED, *options):
        (project / "a.c").write_text(source)
        command("a.c", "-f", "html", "--report-file", "p.html", *options)
        return project / "p.html"

    return page


def choose(browser, name, value):
    field = f"document.getElementById('{name}')"
    browser.value(f"{field}.value = '{value}'; {field}.dispatchEvent(new Event('change'))")


def state(browser):
    check = browser.value("document.getElementById('check').value")
    return check, browser.texts("#tally"), browser.texts("#finding h2")


def test_back_and_forward_follow_filters_and_findings(write, browser):
    browser.open(write())
    states = [state(browser)]
    browser.click(".row:nth-child(2)")
    states.append(state(browser))
    before = browser.value("location.hash")
    choose(browser, "check", "nullity")
    states.append(state(browser))
    assert browser.value("location.hash").startswith("#check=nullity&finding=")
    assert before[1:] not in browser.value("location.hash")
    assert states[0] != states[1] != states[2]
    for way, expected in [("back", 1), ("back", 0), ("forward", 1), ("forward", 2)]:
        browser.value(BACK % way)
        assert state(browser) == states[expected]


def test_a_link_outlives_the_run(write, browser):
    browser.open(write())
    choose(browser, "check", "nullity")
    link = browser.value("location.hash")
    browser.open(write(HEADERS + SHARED.replace("a[i] = 1;", "a[i] = 1;\na[i + 1] = 2;")), link)
    assert browser.texts("#finding h2") == ["'p' may be null"]
    browser.open(write(HEADERS + SHARED.replace("*p = 0;", "if (!p) return 0;")), link)
    assert "is not in this report" in browser.texts("#finding")[0]


def test_a_use_after_free_has_its_title_and_its_trace(write, browser):
    browser.open(write())
    assert browser.texts(".kind span")[1] == "Use after free"
    browser.click(".trace li:nth-child(2) button")
    assert browser.texts(".current code") == ["    free(p);"]


def test_the_overview_counts_and_filters(write, browser):
    browser.open(write())
    browser.click("#show-overview")
    assert "Proved safe" in browser.texts("#overview td")
    assert browser.texts("#by-file td") == ["a.c", "1", "3"]
    assert browser.texts("#by-function td") == ["main", "1", "3"]
    assert len(browser.texts("#by-check tbody tr")) == 2
    browser.click("#by-group tr:nth-child(3) button")
    assert browser.texts("#tally") == ["2 of 4 shown"]
    browser.value(BACK % "back")
    assert browser.value("document.getElementById('overview').hidden") is False


def test_options_and_filters_are_named(write, browser):
    browser.open(write())
    assert browser.texts(".filtered") == []
    browser.open(write(HEADERS + SHARED, "--precision", "0", "--analyses-filter", "nullity"))
    assert "--precision 0" in browser.texts(".heading p")[0]
    assert "lists 1 of 4 alarms. --analyses-filter nullity" in browser.texts(".filtered")[0]


def test_a_long_chain_unfolds(write, browser):
    calls = "".join(f"int f{n + 1}(int x) {{ return f{n}(x); }}\n" for n in range(40))
    browser.open(
        write(f"int f0(int x) {{ return 1 / x; }}\n{calls}int main() {{ return f40(0); }}")
    )
    assert browser.texts(".chain .link") == ["Show 34 more calls"]
    browser.value("document.querySelector('.chain .link').click()")
    assert len(browser.texts(".chain button")) == 42
