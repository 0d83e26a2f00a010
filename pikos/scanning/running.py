"""Runs a build under observation, and adds what it made to the record of earlier scans."""

from __future__ import annotations

import os
from contextlib import closing
from typing import NamedTuple

from pikos.runtime.files import write_whole
from pikos.scanning.guardian import Guardian
from pikos.scanning.log import read_log
from pikos.scanning.observers import preloading, wrapping
from pikos.scanning.recorder import Recorder
from pikos_frontend.errors import InputError
from pikos_frontend.project.build import Build

OBSERVERS = ("auto", "preload", "wrappers")
RECORD_NAME = "pikos-build.json"


class Run(NamedTuple):
    status: int  # of the build
    compilations: int
    has_products: bool  # of this scan or an earlier one
    problems: list[str]


def run_build(command: list[str], folder: str, observer: str) -> Run:
    record = os.path.join(folder, RECORD_NAME)
    recorder = Recorder(Build.load(record))
    with closing(Guardian()) as guardian:
        log = os.path.join(guardian.scratch, "log")
        os.mkdir(log)
        environment = None if observer == "wrappers" else preloading(guardian.scratch, log)
        if environment is None and observer == "preload":
            raise InputError("cannot preload the observer, which needs glibc and a C compiler")
        if environment is None:
            make_folder(folder)
            environment = wrapping(os.path.join(folder, ".wrappers"), log)
        has_ended = False
        try:
            status = guardian.run(command, environment)
            has_ended = status == 0
        finally:  # the next build will not repeat even what an interrupted one did
            for logged in read_log(log, has_ended):
                recorder.follow(logged)
            recorder.finish()
            if recorder.build.steps:
                make_folder(folder)
                write_whole(record, [recorder.build.as_json()])
    if isinstance(status, OSError):
        raise InputError(f"cannot run '{command[0]}': {status.strerror}")
    return Run(status, recorder.compilations, bool(recorder.build.products()), recorder.problems)


def make_folder(folder: str) -> None:
    if not os.path.isdir(folder):
        os.makedirs(folder)
        with open(os.path.join(folder, ".gitignore"), "w") as file:
            file.write("*\n")
