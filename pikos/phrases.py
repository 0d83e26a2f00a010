"""Pieces of the sentences in messages, notes and reports."""

_MOST_NAMES = 5
_LONGEST_GIST = 300


def some_of(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMES]) + ", ..." * (len(names) > _MOST_NAMES)


def count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def internal_error(error: Exception) -> str:
    """A worker's fault may carry its whole traceback, whose last line says the most."""
    gist = str(error).strip().rpartition("\n")[2][:_LONGEST_GIST]
    return f"internal error: {type(error).__name__}: {gist}"
