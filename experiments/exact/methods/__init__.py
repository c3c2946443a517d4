"""The methods that bound a ratio. Each offers what it proves to one `Bounds`."""
