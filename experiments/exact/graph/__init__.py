"""One type of graph, the MDP, with one way to explore it and one product."""
