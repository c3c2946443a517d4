"""Paging: its rules, its optima and its phases."""
