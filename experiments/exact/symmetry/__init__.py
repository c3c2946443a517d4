"""Groups of renamings, and what is equal up to them."""
