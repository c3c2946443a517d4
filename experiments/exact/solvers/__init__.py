"""Textbook methods. They see arrays and numbers, and know nothing of games or certificates."""
