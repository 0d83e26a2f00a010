"""The run of one analysis: checks the options, reads the program, solves, and collects the rows."""
