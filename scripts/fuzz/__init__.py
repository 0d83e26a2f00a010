"""Fuzzes the lifter and the readers with atheris."""
