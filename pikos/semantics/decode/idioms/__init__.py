"""Passes that each recognise one shape of code, such as a loop that fills an array."""
