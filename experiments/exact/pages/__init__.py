"""Games whose pages are all alike, be they few or unlimited. See docs/theory/pages.md."""
