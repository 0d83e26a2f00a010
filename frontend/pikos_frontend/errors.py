"""The one exception that bad input raises."""


class InputError(Exception):
    """An input cannot be analysed. The message names the cause and says what to do."""
