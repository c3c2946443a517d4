"""Request traces read from files."""

from adversaries.traces.reader import Trace, read_trace

__all__ = ["Trace", "read_trace"]
