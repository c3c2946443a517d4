"""Measured ratios: estimates, comparisons and trace replays."""
