"""Files as people save them, and files that are not files."""

import os
import threading

import pytest

import pikos
from pikos.cli.address_ranges import address_ranges
from pikos_frontend.errors import InputError
from pikos_frontend.load.formats import MAX_FILE_SIZE, read_bounded
from pikos_frontend.reader import read_program

FILES = {
    "my caf\xe9/main 1.c": "int a[4]; int first(void) { return a[4]; } /* \xe9 */\n"
    '#include "get.h"\n'
    "int main(int n, char **v) { return n > 1 ? first() : get(); }\n",
    "my caf\xe9/get.h": '/* \xe9 */\n#pragma once\n#include "at.h"\n'
    "int get(void) { return a[AT]; }\n",
    "my caf\xe9/at.h": '#pragma once\n#define AT (sizeof L"caf\xe9")\n',
}


def rows():
    return pikos.analyze(next(iter(FILES)), jobs=1).checks


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "latin-1"])
def test_sources_and_headers_give_the_rows_of_clean_ones(write, encoding):
    write(FILES)
    clean = rows()
    assert sum(row.status == "error" for row in clean) == 2
    write({name: text.replace("\n", "\r\n").encode(encoding) for name, text in FILES.items()})
    assert rows() == clean


def test_a_latin1_string_keeps_its_length(write):
    write({"a.c": '_Static_assert(sizeof "caf\xe9" == 5, ""); int kept;'.encode("latin-1")})
    assert "@kept" in read_program(["a.c"])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_address_files(write, encoding):
    write({"ranges": "0x20-0x40\r\n\r\n1-2\r\n".encode(encoding)})
    assert address_ranges([], "ranges") == ((0x20, 0x40), (1, 2))


@pytest.mark.parametrize("name", ["a.bc", "a.c", "compile_commands.json"])
def test_a_file_beyond_the_limit_is_not_read(write, name):
    with open(name, "wb") as file:
        file.truncate(MAX_FILE_SIZE + 1)
    with pytest.raises(InputError, match=r"larger than the limit of (2 GiB|512 MiB)"):
        read_program([name])


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs POSIX")
def test_devices_and_pipes(write, monkeypatch):
    with pytest.raises(InputError, match="is a device"):
        read_program(["/dev/zero"])
    os.mkfifo("pipe.c")
    for data, limit, cause in ((b"int piped;", 0, None), (bytes(1 << 20) + b"x", 1 << 20, "1 MiB")):
        writer = threading.Thread(target=write, args=({"pipe.c": data},))
        writer.start()
        if cause is None:
            assert "@piped" in read_program(["pipe.c"])
        else:
            with pytest.raises(InputError, match=cause):
                read_bounded("pipe.c", limit)
        writer.join()
    monkeypatch.setattr("pikos_frontend.load.formats._MILLISECONDS_FOR_A_WRITER", 1)
    with pytest.raises(InputError, match="nothing writes to"):
        read_bounded("pipe.c")
