"""Bin packing: the rules and the offline optimum."""
