"""Set-up and developer chores."""
