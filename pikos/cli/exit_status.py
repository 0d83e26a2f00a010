"""What the process tells its caller."""

DONE = 0
FINDINGS = 1
BAD_INPUT = 2
INCOMPLETE = 3
INTERRUPTED = 130


class CommandError(Exception):
    """Ends a command with a message for the user."""

    def __init__(self, message: str, status: int = BAD_INPUT) -> None:
        super().__init__(message)
        self.status = status


# The file that has given each option of this command, so that a complaint can name it.
configured: dict[str, str] = {}
owns_process = False  # so it must answer Ctrl-C at once
