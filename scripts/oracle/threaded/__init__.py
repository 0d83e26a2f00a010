"""Threaded programs, which run under ThreadSanitizer."""
