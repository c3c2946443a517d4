"""The game loop, what each adversary class is shown, and transcripts."""
