"""Reading a user's code: what it refers to, what it changes outside itself, and where it is installed."""
