"""Decodes text as editors save it: UTF-8, UTF-16 or UTF-32, with or without a BOM, or Latin-1."""

from __future__ import annotations

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # begins with the mark of UTF-16
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_SIZE = 4096


def wide_encoding(data: bytes) -> str | None:
    """The codec, if the text is UTF-16 or UTF-32. Without a BOM, the zero bytes of ASCII tell."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_SIZE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) * 8 < len(sample) or min(even, odd) * 4 >= max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def decode_text(data: bytes) -> str:
    """Never fails. The BOM is dropped, and line ends are kept."""
    encoding = wide_encoding(data)
    if encoding is not None:
        return data.decode(encoding, "replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def as_compiled(data: bytes) -> bytes:
    """The bytes of a source that columns count: no BOM, and UTF-8 in place of a wide encoding.

    Latin-1 stays as it is, because a compiler copies the bytes of a string into the program.
    """
    if wide_encoding(data) is not None:
        return decode_text(data).encode()
    return data.removeprefix(codecs.BOM_UTF8)
