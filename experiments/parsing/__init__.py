"""Games and players from text, for the command line and for sweep files."""
