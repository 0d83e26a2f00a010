"""Brings `.venv` up to date with the checkout, and does nothing if it already is."""

import hashlib
import os
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / "bin" / "python"
SOURCES = (".py", ".h", ".c", ".css", ".js", ".html")


def requirements(extra: str) -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras: dict[str, list[str]] = project["optional-dependencies"]
    if extra not in extras:
        sys.exit(f"There is no extra '{extra}'. Choose from {', '.join(extras)}.")
    return [*project["dependencies"], *extras[extra]]


def source_fingerprint() -> str:
    files = [ROOT / "pyproject.toml", ROOT / "setup.py"]
    for folder in ("pikos", "domains", "frontend"):
        files += sorted(file for file in (ROOT / folder).rglob("*") if file.suffix in SOURCES)
    digest = hashlib.sha256(os.environ.get("PIKOS_INTERPRETED", "").encode())
    for file in files:
        digest.update(repr((file.relative_to(ROOT).as_posix(), file.read_bytes())).encode())
    return digest.hexdigest()


def install(name: str, description: str, fingerprint: str, arguments: list[str]) -> None:
    stamp = ENVIRONMENT / f"{name}.stamp"
    if stamp.exists() and stamp.read_text() == fingerprint:
        return
    print(f"Installing {description}", file=sys.stderr, flush=True)
    stamp.unlink(missing_ok=True)
    pip = [str(PYTHON), "-I", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.run([*pip, *arguments]).returncode:
        sys.exit(f"Could not install {description}.")
    stamp.write_text(fingerprint)


def main(extras: list[str]) -> None:
    wanted = {extra: requirements(extra) for extra in ["cc", *extras]}
    if not (PYTHON.exists() and PYTHON.with_name("pip").exists()):
        try:
            venv.create(ENVIRONMENT, clear=True, symlinks=True, with_pip=True)
        except subprocess.CalledProcessError:
            sys.exit("Could not create .venv. On Debian and Ubuntu, install python3-venv.")
    for extra, packages in wanted.items():
        install(extra, f"the dependencies of pikos[{extra}]", " ".join(packages), packages)
    arguments = ["--no-deps", "--force-reinstall", str(ROOT)]
    install("pikos", "pikos (compiling takes a few minutes)", source_fingerprint(), arguments)


if __name__ == "__main__":
    main(sys.argv[1:])
