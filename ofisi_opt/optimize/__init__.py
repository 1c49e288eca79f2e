"""Indices as Pyomo disjunctions, and what the solver does with them."""
