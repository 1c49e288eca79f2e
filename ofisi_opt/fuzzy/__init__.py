"""Fuzzy sets, rules and rule bases, and their exact evaluation in NumPy."""
