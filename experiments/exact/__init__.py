"""Exact ratios: of one algorithm, of a game, and against a distribution."""
