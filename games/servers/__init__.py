"""The k-server problem: metrics, rules, the optimum and work functions."""
