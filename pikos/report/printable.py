"""Text from the analysed program, made safe to show on a terminal."""

from __future__ import annotations

from pikos_frontend.project.locales import as_letters


def printable(text: str, encoding: str = "utf-8") -> str:
    """`text` with an escape for each character that is invisible or missing from `encoding`."""
    if text.isprintable() and text.isascii():
        return text
    visible = "".join(each if each.isprintable() else _escape(each) for each in as_letters(text))
    return visible.encode(encoding, "backslashreplace").decode(encoding)


def in_markup(text: str) -> str:
    """As plain ASCII that stays text in HTML and XML."""
    from html import escape

    return escape(printable(text)).encode("ascii", "xmlcharrefreplace").decode()


def width(text: str) -> int:
    """The terminal columns that printable text takes."""
    if text.isascii():
        return len(text)
    from unicodedata import category, east_asian_width

    return sum(
        2 if east_asian_width(each) in ("W", "F") else 1
        for each in text
        if category(each) not in ("Mn", "Me")
    )


def _escape(character: str) -> str:
    code = ord(character)
    if 0xDC80 <= code <= 0xDCFF:  # a byte that was not UTF-8, kept by `surrogateescape`
        code -= 0xDC00
    if code <= 0xFF:
        return f"\\x{code:02x}"
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"
