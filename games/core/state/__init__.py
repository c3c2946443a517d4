"""A player's state as a value: taking objects apart, freezing them and thawing them."""
