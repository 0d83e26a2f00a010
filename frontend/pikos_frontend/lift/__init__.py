"""Turns the printed body of one function into typed IR in SSA form."""
