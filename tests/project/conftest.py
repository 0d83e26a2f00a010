import json
import os
import shutil
import sys

import pytest

from pikos.cli.main import main


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes files into the current folder, which is new and the top of a repository."""
    (tmp_path / ".git").mkdir()
    monkeypatch.chdir(tmp_path)

    def write(files):
        for name, content in files.items():
            path = tmp_path / name
            path.parent.mkdir(parents=True, exist_ok=True)
            content = json.dumps(content) if isinstance(content, list) else content
            path.write_bytes(content if isinstance(content, bytes) else content.encode())

    return write


@pytest.fixture
def database(write, tmp_path):
    """From commands that end with their source."""

    def database(*commands, folder="."):
        entries = [
            {"directory": str(tmp_path / folder), "command": each, "file": each.split()[-1]}
            for each in commands
        ]
        write({f"{folder}/compile_commands.json": entries})
        return os.path.join(folder, "compile_commands.json")

    return database


@pytest.fixture
def command(capfd):
    """Runs the command line in this process. Gives the status, the output and the messages."""

    def command(*arguments):
        capfd.readouterr()
        status = main([str(each) for each in arguments])
        sys.stdout.flush()
        return status, *capfd.readouterr()

    return command


@pytest.fixture
def needs():
    def needs(*programs):
        for program in programs:
            if shutil.which(program) is None:
                pytest.skip(f"needs {program}")

    return needs
