"""Games that end: chance, hidden information and the sequence form. See docs/theory/ending.md."""
