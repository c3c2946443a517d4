"""Questions about an MDP that need no amounts: what can be reached, and what cannot be avoided."""

from collections.abc import Sequence

import numpy as np

from experiments.exact.graph.mdp import MDP, STOP
from games.core.progress import checkpoint
from games.core.sequences import Array


def approach(mdp: MDP, goal: Array) -> Array:
    """A policy that heads for the goal states. It stops in them, and wherever they cannot be reached."""
    policy, near = np.full(len(mdp), STOP, dtype=np.int64), goal.copy()
    shares = None
    if mdp.probability is not None:  # a tiny probability must not round to 0
        shares = np.array([float(min(x, 1)) for x in mdp.numbers]).clip(1e-300)[mdp.probability]
    while not near.all():
        checkpoint()
        far = np.repeat(~near, np.diff(mdp.first))
        if shares is None or mdp.first_outcome is None:
            useful = np.flatnonzero(near[mdp.target] & far)
        else:  # the action that most likely gets nearer comes first
            odds = np.add.reduceat(shares * near[mdp.target], mdp.first_outcome[:-1])
            useful = np.flatnonzero((odds > 0) & far)
            useful = useful[np.argsort(odds[useful], kind="stable")][::-1]
        if not len(useful):
            break
        states, best = np.unique(np.searchsorted(mdp.first, useful, side="right") - 1, return_index=True)
        policy[states], near[states] = useful[best], True
    return policy


def can_reach(mdp: MDP, goal: Array) -> Array:
    """The states from which some policy may meet a goal state."""
    reaching, owner = goal.copy(), mdp.owner
    while len(more := owner[mdp.may_enter(reaching) & ~reaching[owner]]):
        checkpoint()
        reaching[more] = True
    return reaching


def unavoidable(mdp: MDP, actions: Array, states: Array) -> Array:
    """The states from which every policy may meet one of these actions or of these states."""
    owner, moving = mdp.owner, np.diff(mdp.first) > 0
    while True:
        checkpoint()
        escapes = np.bincount(owner[~(actions | mdp.may_enter(states))], minlength=len(mdp))
        if np.array_equal(more := states | (moving & (escapes == 0)), states):
            return states
        states = more


def components(edges: Sequence[tuple[int, int]] | Array, size: int) -> Array:
    """Each node's strongly connected component."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    sources, targets = np.array(edges, dtype=np.int64).reshape(-1, 2).T
    support = sparse.csr_array((np.ones(len(edges)), (sources, targets)), shape=(size, size))
    labels: Array = connected_components(support, connection="strong")[1]
    return labels


def is_acyclic(mdp: MDP) -> bool:
    """Whether no state can come twice, in a process without chance."""
    component = components(np.column_stack([mdp.owner, mdp.target]), len(mdp))
    return not (component[mdp.owner] == component[mdp.target]).any()
