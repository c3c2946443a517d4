"""What goes in and out: stored files, tables, LaTeX, and games as text."""
