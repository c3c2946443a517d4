"""Grids of estimates that can be interrupted, resumed and spread over many machines."""

from experiments.sweeps.grid import sweep
from experiments.sweeps.results import Sweep

__all__ = ["Sweep", "sweep"]
