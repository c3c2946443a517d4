"""The offline optimum: by dynamic programming in any game, and by flows and walks in particular ones."""
