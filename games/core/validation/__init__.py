"""Checking what users write: arguments, signatures, games and their shortcuts."""
