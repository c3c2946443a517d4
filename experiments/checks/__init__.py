"""`check`: the contracts of algorithms and of games."""
