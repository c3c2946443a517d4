"""Finite ratio games.

`model` turns an algorithm and a game into states and exact transitions, `numeric` solves them, and
`checker` verifies the answer from `model` alone.
"""
