"""Numeric domains over unbounded integers. They know nothing of machine words or of memory."""
