"""The README and docs/ agree with the product, and with each other."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from pikos.cli.commands import COMMANDS
from pikos.cli.main import main

CHECKOUT = Path(__file__).resolve().parents[2]
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [
        CHECKOUT / "README.md",
        CHECKOUT / "CONTRIBUTING.md",
        *sorted(CHECKOUT.glob("docs/*.md")),
    ]
}
OF_OTHER_PROGRAMS = ("benchmarks.md", "fuzzing.md", "oracle.md", "reproduction.md")
FLAG = r"(?<![\w-])--[a-z][a-z-]*"


def tokens(page):
    return MarkdownIt().enable("table").parse(PAGES[page])


def anchors(page):
    """As GitHub makes them."""
    found = tokens(page)
    titles = [found[at + 1].content for at, each in enumerate(found) if each.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    inline = [child for token in tokens(page) for child in token.children or ()]
    targets = [each.attrs.get("href") or each.attrs.get("src") for each in inline]
    return [target for target in targets if target and "://" not in target]


def blocks(text, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```$", text)


def transcripts():
    for page, text in PAGES.items():
        for command, output in re.findall(r"(?ms)^\$ pikos ([^\n]*)\n(.*?)^```$", text):
            yield pytest.param(text, command, output, id=f"{page.name}: {command}")


@pytest.fixture
def flags(capsys):
    for command in COMMANDS:
        assert main([command, "--help"]) == 0
    return set(re.findall(r"(?m)^  (?:-\w+, )*(--[a-z-]+)", capsys.readouterr().out))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_anchors_resolve(page):
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = (page.parent / name).resolve() if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("name", ["CONTRIBUTING.md", "docs/architecture.md"])
def test_the_files_that_are_named_exist(name):
    named = re.findall(r"`((?:pikos|frontend|domains|tests)/[\w/.]*)`", PAGES[CHECKOUT / name])
    assert named and [path for path in named if not (CHECKOUT / path).exists()] == []


def test_the_readme_lists_every_page():
    readme, *pages = PAGES
    assert {page.relative_to(CHECKOUT).as_posix() for page in pages} <= set(links(readme))


def test_every_flag_is_documented(flags):
    assert {"--widening-delay", "--cluster-timeout", "--def-use"} <= flags
    assert flags <= set(re.findall(FLAG, "".join(PAGES.values())))


def test_every_flag_that_opens_a_row_exists(flags):
    text = "".join(text for page, text in PAGES.items() if page.name not in OF_OTHER_PROGRAMS)
    cells = re.findall(r"(?m)^\| (`-[^|]*)\|", text)
    assert flags >= set(re.findall(FLAG, " ".join(cells))) > {"--unroll"}


@pytest.mark.parametrize(("text", "command", "output"), list(transcripts()))
def test_commands_print_what_is_shown(text, command, output, tmp_path, monkeypatch, capsys):
    """A block of C that starts with a file's name is that file."""
    shutil.copytree(CHECKOUT / "examples", tmp_path / "examples")
    for source in blocks(text, "c"):
        if name := re.match(r"// (\w+\.c)\n", source):
            (tmp_path / name[1]).write_text(source)
    monkeypatch.chdir(tmp_path)
    main([*shlex.split(command), "--no-config"])
    assert capsys.readouterr().out == output


@pytest.mark.parametrize("name", ["dataflow.md", "entailment.md", "fixpoint.md", "solvers.md"])
def test_the_examples_of_the_libraries_hold(name):
    examples = blocks(PAGES[CHECKOUT / "docs" / name], "python")
    assert examples
    for example in examples:
        assert "assert" in example
        exec(example, {})
