"""Looking for bad request sequences, for algorithms that are too large to solve."""

from experiments.searching.finding import Finding
from experiments.searching.search import search

__all__ = ["Finding", "search"]
