"""Hardware addresses as the command line gives them: `0x20-0x40`, both ends included."""

from __future__ import annotations

from pikos.options import OptionError, split_names

_MAX_FILE_SIZE = 16 << 20


def address_ranges(lists: list[str], path: str | None) -> tuple[tuple[int, int], ...]:
    """The ranges in comma-separated `lists`, then those of a file with one on each line.

    There, `#` starts a comment.
    """
    option = "hardware_addresses"
    ranges = [_parse(option, "", text) for text in split_names(option, lists)]
    if path is not None:
        option = "hardware_addresses_file"
        from pikos_frontend.encodings import decode_text
        from pikos_frontend.errors import InputError
        from pikos_frontend.load.formats import read_bounded

        try:
            content = decode_text(read_bounded(path, _MAX_FILE_SIZE))
        except InputError as error:
            cause = str(error).removeprefix(f"cannot read '{path}': ").replace(f"'{path}'", "it")
            raise OptionError(option, f"cannot read '{path}': {cause}") from None
        for number, line in enumerate(content.splitlines(), 1):
            if text := line.partition("#")[0].strip():
                ranges.append(_parse(option, f"{path}:{number}: ", text))
    return tuple(ranges)


def _parse(option: str, place: str, text: str) -> tuple[int, int]:
    first, _, last = text.partition("-")
    try:
        return int(first, 0), int(last, 0)
    except ValueError:
        problem = f"{place}expected a range such as 0x20-0x40, not {text[:60]!r}"
        raise OptionError(option, problem) from None
