"""Paging algorithms."""
