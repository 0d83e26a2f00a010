"""A project to analyse, and a browser to show its report."""

import shutil
from pathlib import Path

import pytest

from pikos.cli.main import main
from tests.report.browser import running_browser

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture
def project(tmp_path, monkeypatch):
    """The working folder, which is the root of a checkout."""
    folder = tmp_path / "project"
    (folder / ".git").mkdir(parents=True)
    monkeypatch.chdir(folder)
    monkeypatch.delenv("PWD", raising=False)
    return folder


@pytest.fixture
def command(capsys):
    """Runs the command line in this process, and gives its status and output."""

    def run(*arguments):
        status = main(list(map(str, arguments)))
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return run


@pytest.fixture
def saved():
    return Path(__file__).parent / "saved"


@pytest.fixture(scope="session")
def chromium(tmp_path_factory):
    program = next(filter(None, map(shutil.which, _BROWSERS)), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    with running_browser(program, tmp_path_factory.mktemp("profile")) as browser:
        yield browser


@pytest.fixture
def browser(chromium):
    """Whatever a test does, the page may not fail, open a dialog or fetch anything."""
    yield chromium
    assert not chromium.seen("Runtime.exceptionThrown")
    assert not chromium.seen("Page.javascriptDialogOpening")
    assert not [
        seen for seen in chromium.seen("Log.entryAdded") if seen["entry"]["level"] == "error"
    ]
    assert len(chromium.seen("Network.requestWillBeSent")) <= 1
