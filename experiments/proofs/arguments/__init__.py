"""One module for each argument. Its `argue` yields a setting, steps and notes. Copy one to start."""
