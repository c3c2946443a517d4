"""What every game stands on: the protocol, coins, numbers, errors and storage."""
