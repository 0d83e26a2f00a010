"""Names beyond ASCII, where Python's locale cannot spell them.

A path or an argument then holds one surrogate for each of its bytes, while the files that name it,
such as `pikos.toml` or a saved result, hold its letters.
"""

import os


def for_system(text: str) -> str:
    """As a path or an argument. It is in UTF-8 if the locale lacks one of its letters."""
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        try:
            return os.fsdecode(text.encode("utf-8", "surrogateescape"))
        except UnicodeError:  # half a surrogate pair, which names no file
            pass
    return text


def as_letters(name: str) -> str:
    """The reverse. Bytes that are not UTF-8 stay as they are."""
    if name.isascii():
        return name
    try:
        return name.encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return name
