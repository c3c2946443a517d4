"""The best ratio against oblivious adversaries. See docs/theory/transport.md and lower-bounds.md."""
