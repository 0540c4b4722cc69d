"""The linear model of the balances, sequential linear programming, and subproblems."""
