"""k-server algorithms."""
