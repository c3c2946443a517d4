"""What the best online algorithm and the optimum can expect under a distribution of requests."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from adversaries.markov import Chain
from experiments.exact.graph.mdp import MDP, STOP, Edge, Endless, explore
from experiments.exact.graph.numbering import Numbering
from experiments.exact.limits import Limits, TooLarge
from experiments.exact.model.adversary_graph import Step
from experiments.exact.model.best_response import Draw, Strategy
from experiments.exact.model.dominance import DERIVED, Distances
from experiments.exact.model.move_tables import Tables
from experiments.exact.model.opponents import WorkFunctions
from experiments.exact.model.rules import Rules
from experiments.exact.model.symmetry import Names, Symmetry
from experiments.exact.model.work_graph import WorkGraph
from experiments.exact.players.table import TableRules
from experiments.exact.solvers.policy_iteration import maximise_ratio, strategy
from games.core.errors import InputError
from games.core.game import Configuration, Context, Game, Request
from games.core.numbers import Rational, rational
from games.core.progress import checkpoint
from games.core.sequences import Array


@dataclass(frozen=True)
class Expectations:
    """Both expectations, the best algorithm's table, and a way to build the distribution as a strategy."""

    rules: Rules
    online: Rational
    optimum: Rational
    per_request: bool
    table: TableRules
    strategy: Callable[[], Strategy]


def of_mixture(
    game: Game, support: Sequence[tuple[Fraction, Sequence[Request]]], limits: Limits
) -> Expectations:
    """Totals on the tree of prefixes. The algorithm does not learn that a sequence has ended."""
    rules = Rules(game)
    opponent, prefixes = (
        WorkFunctions(Distances(rules)),
        Numbering([None]),
    )  # others are (the shorter, a request)
    sides, reached, steps = [opponent.start], defaultdict[int, Fraction](Fraction), defaultdict(list)
    for probability, sequence in support:
        if not game.is_whole(sequence):
            raise InputError(f"a sequence of {len(sequence)} requests may not end there in {game!r}")
        reached[prefix := 0] += probability
        for request in sequence:
            shorter, prefix = prefix, prefixes[prefix, request]
            reached[prefix] += probability
            if prefix == len(sides):
                (move,) = opponent.each_move(sides[shorter], [request])
                sides.append(move.side)
                steps[shorter].append(Step(request, None, move.cost, (), prefix))
        if len(sides) > limits.states:
            raise TooLarge(f"the mixture has more than {limits.states:,} prefixes")
        checkpoint("listing prefixes", len(sides))
    nodes = []
    for prefix in range(len(sides)):
        draws = [Draw(reached[step.target] / reached[prefix], step) for step in steps[prefix]]
        rest = 1 - sum(draw.probability for draw in draws)
        nodes.append([*draws, Draw(rest, None)] if rest else draws)
    return _totals(rules, nodes, limits, opponent.distances.source)


def _totals(rules: Rules, nodes: list[list[Draw]], limits: Limits, distance: str) -> Expectations:
    """Backward induction on a graph whose steps lead to later nodes. A node is the algorithm's memory."""
    steps = [[(draw.probability, draw.step) for draw in draws if draw.step] for draws in nodes]
    ahead: list[dict[Configuration, Rational]] = [{} for _ in nodes]
    ahead[0][rules.game.initial], size = 0, 0
    for node, onward in enumerate(steps):
        for _, step in onward:
            for where in ahead[node]:
                ahead[step.target].update(
                    (option.after, 0) for option in rules.ours.at_least_one(where, step.request)
                )
                if size + len(ahead[step.target]) > limits.states:
                    raise TooLarge(f"there are more than {limits.states:,} states of the algorithm")
        size += len(ahead[node])
        checkpoint("listing configurations", node, len(nodes))
    table, optimum = {}, list[Rational]([0] * len(nodes))
    for node in reversed(range(len(nodes))):
        for probability, step in steps[node]:
            optimum[node] += probability * (step.cost + optimum[step.target])
            for where in ahead[node]:
                options = [
                    (o.cost + ahead[step.target][o.after], o.answer) for o in rules.ours(where, step.request)
                ]
                value, answer = (max if rules.game.maximise else min)(options, key=lambda option: option[0])
                ahead[node][where] += probability * value
                table[node, where, step.request] = ((1, answer, step.target),)
        checkpoint("finding the best response", len(nodes) - node, len(nodes))
    return Expectations(
        rules=rules,
        online=ahead[0][rules.game.initial],
        optimum=optimum[0],
        per_request=False,
        table=table,
        strategy=lambda: Strategy.fixed(nodes, Names(rules.game), distance=distance),
    )


class _Walked(NamedTuple):
    """Which of the chain's distinct rows gives the next request, and the game's context."""

    row: int
    context: Context


class _ChainRules(Rules):
    """The game with only the requests that a chain can make next."""

    def __init__(self, game: Game, chain: Chain) -> None:
        super().__init__(game, chain.states)
        if len(set(self.requests)) < len(chain.states):
            raise InputError(f"{game!r} lists a request twice, and a chain needs distinct ones")
        distinct = Numbering()
        first, *rows = (distinct[frozenset(row.items())] for row in (chain.start, *chain.rows))
        self.probabilities = [
            {chain.states[to]: probability for to, probability in sorted(row)} for row in distinct
        ]
        self._row = dict(zip(chain.states, rows, strict=True))
        self.opening = _Walked(first, self.opening)

    def among(self, context: _Walked, requests: Iterable[Request]) -> dict[Request, Context]:
        legal = super().among(context.context, self.probabilities[context.row])
        every = legal if self.game.requests is None else self.game.all_requests()
        if len(legal) < len(self.probabilities[context.row]) and super().among(context.context, every):
            illegal = next(request for request in self.probabilities[context.row] if request not in legal)
            raise InputError(
                f"the chain can break a rule of the game: {illegal!r} may come where it is not allowed"
            )
        return {
            request: _Walked(self._row[request], legal[request]) for request in requests if request in legal
        }

    def may_stop(self, context: _Walked) -> bool:
        return super().may_stop(context.context)

    def can_end(self, context: _Walked) -> bool:
        return super().can_end(context.context)

    def keeps(self, images: dict[Request, Request]) -> bool:
        """Whether a renaming of the requests leaves the chain as it is."""
        pairs = [(self.opening.row,) * 2, *((self._row[a], self._row[b]) for a, b in images.items())]
        return all(
            {images[r]: p for r, p in self.probabilities[a].items()} == self.probabilities[b]
            for a, b in set(pairs)
        )


def of_chain(game: Game, chain: Chain, limits: Limits, symmetry: bool) -> Expectations:
    """Rates in the long run, or totals if the game always ends."""
    rules = _ChainRules(game, chain)
    ends = _ends(rules, limits)
    if game.strict and not ends:
        raise InputError(
            f"a Markov chain never ends, so it gives only a long-run bound; for {game!r} use a Mixture"
        )
    plain = Rules(game, chain.states)
    if ends:
        opponent = WorkFunctions(Distances(plain))
        return _totals(plain, _layers(rules, opponent, limits), limits, opponent.distances.source)
    _require_one_class(chain)
    tables = Tables(rules, Symmetry(rules, symmetry, rules.keeps))
    online, table = _best_response(rules, limits)
    # A checker knows only the game, so the work functions are pruned as they would be without the chain.
    tables.theirs.adopt_distances(Tables(plain, Symmetry(plain, bool(tables.symmetry.generators))).theirs)
    work = WorkGraph(tables.theirs, Limits.of(5 * limits.states, limits.values))
    nodes = []
    for node in range(len(work.graph)):
        probabilities = rules.probabilities[work.contexts.keys_in_order[work.context[node]].row]
        nodes.append([Draw(probabilities[step.request], step) for step in work.steps(node)])

    def rises(node: int) -> Iterator[Edge]:
        merged: dict[int, Rational] = defaultdict(int)
        for probability, step, _ in nodes[node]:
            merged[step.target] += probability  # type: ignore[union-attr]
        rise = rational(sum(probability * step.cost for probability, step, _ in nodes[node] if step))
        yield *_rated(game, rise), [(probability, target) for target, probability in merged.items()]

    optimum, _ = _best_rate(game, explore(0, rises, limits.states)[0])
    kind = tables.symmetry.kind_in_use
    return Expectations(
        rules=plain,
        online=online,
        optimum=optimum,
        per_request=True,
        table=table,
        strategy=lambda: Strategy.fixed(nodes, Names(game), distance=DERIVED, renaming=kind),
    )


def _ends(rules: Rules, limits: Limits) -> bool:
    """Whether the rules end every walk of the chain. Otherwise they must end none."""
    import networkx as nx

    contexts, graph = Numbering([rules.opening]), nx.DiGraph()
    graph.add_node(0)
    for number, context in enumerate(contexts.keys_in_order):
        if not rules.can_end(context):
            raise Endless
        graph.add_edges_from((number, contexts[later]) for later in rules.following(context).values())
        if len(contexts) > limits.states:
            raise TooLarge(f"the rules and the chain have more than {limits.states:,} contexts")
        if number % 256 == 0:
            checkpoint("listing contexts", number, len(contexts))
    if nx.is_directed_acyclic_graph(graph):
        return True
    if any(degree == 0 for _, degree in graph.out_degree):
        raise InputError(
            f"in {rules.game!r} the chain may come to an end, but after no fixed number of requests. "
            "Give the game a horizon, or use a Mixture"
        )
    return False


def _layers(rules: _ChainRules, opponent: WorkFunctions, limits: Limits) -> list[list[Draw]]:
    """The chain until the game ends. A node counts the requests, so that steps lead forwards."""
    places, nodes = Numbering([(0, rules.opening, opponent.start.holding)]), []
    for length, context, holding in places.keys_in_order:
        nodes.append(list[Draw]())
        for request, later in rules.following(context).items():
            ((_, rise, after),) = opponent.serve(holding, request, later.context)
            step = Step(request, None, rise, (), places[length + 1, later, after])
            nodes[-1].append(Draw(rules.probabilities[context.row][request], step))
        if not nodes[-1] and not rules.may_stop(context):
            raise Endless
        if len(places) > limits.states:
            raise TooLarge(f"the chain has more than {limits.states:,} work functions")
        checkpoint("exploring work functions", len(nodes), len(places))
    return nodes


def _rated(game: Game, amount: Rational) -> tuple[Rational, Rational]:
    """The most requests per unit of cost is the least cost per request. The 1 keeps it finite."""
    return (1 + amount, 1) if game.maximise else (1, 1 + amount)


def _best_response(rules: _ChainRules, limits: Limits) -> tuple[Fraction, TableRules]:
    """An average-cost problem. A state is (the context, the configuration, the pending request or None)."""

    def actions(state: tuple[_Walked, Configuration, Request]) -> Iterator[Edge]:
        context, where, request = state
        if request is None:
            yield (
                0,
                0,
                [
                    (rules.probabilities[context.row][r], (later, where, r))
                    for r, later in rules.following(context).items()
                ],
            )
            return
        for _, cost, after in rules.ours.at_least_one(where, request):
            yield *_rated(rules.game, cost), [(1, (context, after, None))]

    start = rules.opening, rules.game.initial, None
    mdp, states = explore(start, actions, limits.states, what="states", max_outcomes=10 * limits.states)
    rate, policy = _best_rate(rules.game, mdp)
    memories, table = Numbering([rules.opening]), {}
    for context, where, _ in (state for state in states if state[2] is None):
        for request, later in rules.following(context).items():
            number = states[later, where, request]
            answer = rules.ours(where, request)[policy[number] - mdp.first[number]].answer
            table[memories[context], where, request] = ((1, answer, memories[later]),)
    return rate, table


def _best_rate(game: Game, mdp: MDP) -> tuple[Fraction, Array]:
    """The best long-run amount per request, and a policy that has it from every state."""
    policy, rates = np.full(len(mdp), STOP), set()
    nothing = len(mdp.numbers)
    while (unsolved := policy == STOP).any():
        # States that cannot reach the best loop found so far form a closed set, with a best loop of its own.
        numerator = np.where(np.repeat(unsolved, np.diff(mdp.first)), mdp.numerator, nothing)
        best = maximise_ratio(replace(mdp, numerator=numerator, numbers=[*mdp.numbers, 0]))
        rates.add((Fraction(best.ratio) if game.maximise else 1 / Fraction(best.ratio)) - 1)
        policy = np.where(unsolved, strategy(mdp, best.witness), policy)
    if len(rates) > 1:
        raise InputError("in this game the long-run cost depends on early moves that cannot be undone")
    return rates.pop(), policy


def _require_one_class(chain: Chain) -> None:
    import networkx as nx

    graph = nx.DiGraph([(-1, to) for to in chain.start])
    graph.add_edges_from((index, to) for index, row in enumerate(chain.rows) for to in row)
    classes = list(nx.attracting_components(graph.subgraph(nx.descendants(graph, -1))))
    if len(classes) > 1:
        a, b = (chain.states[min(members)] for members in classes[:2])
        raise InputError(
            f"the chain has no single long run: from {a!r} it never reaches {b!r}, nor the other way. "
            "Choose one part with start=..."
        )
