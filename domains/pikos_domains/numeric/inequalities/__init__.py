"""Linear inequalities over any number of variables, decided by linear programming."""
