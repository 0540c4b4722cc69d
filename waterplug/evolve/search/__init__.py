"""The search: simulated annealing over which connections exist, with every flow re-solved."""
