"""Optimizer results: a neutral list of variables, and the flows among them."""
