"""What is to be solved: the objective, the start, the assumptions and the feasible set."""
