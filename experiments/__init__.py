"""The front door: estimate, solve, prove, sweep, search and plot.

The names are in `__init__.pyi`. They load on first use, so that `referee --help` does not wait for numpy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
