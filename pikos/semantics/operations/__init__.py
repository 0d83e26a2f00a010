"""Decoded instructions."""
