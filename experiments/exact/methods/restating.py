"""From the solution of a plain game, or for a delayed algorithm, to that of the question that was asked."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from adversaries.sequences import Periodic
from experiments.exact.certificates.certificate import Certificate
from experiments.exact.certificates.checker.theorem import TABLE, assumptions
from experiments.exact.lazy import later
from experiments.exact.model.delayed import Delayed
from experiments.exact.model.plain import (
    END,
    PlainAlgorithm,
    own_request,
    plain_algorithm,
    plain_game,
)
from experiments.exact.players.plain import from_plain
from experiments.exact.players.table import TableAlgorithm
from experiments.exact.solution import Solution
from games.core.described import describe, name_of
from games.core.game import Game, Request
from games.core.players import RANDOM_ORDER, Adversary, Algorithm


@dataclass
class Asked:
    """What a user has asked for, beyond what a plain game can say."""

    game: Game
    steps: int | None
    algorithm: Algorithm | None = None
    baseline: Algorithm | None = None
    sees: str = "coins"

    @cached_property
    def plain(self) -> Game:
        """The game to solve."""
        return plain_game(self.game, self.steps)

    @cached_property
    def _delayed(self) -> Delayed | None:
        return Delayed(self.game, self.algorithm) if self.algorithm and self.sees == "answers" else None

    def player(self, algorithm: Algorithm | None) -> Algorithm | None:
        """The algorithm to solve, for one of the user's."""
        if algorithm is None:
            return None
        return plain_algorithm(
            self.plain, (self._delayed or algorithm) if algorithm is self.algorithm else algorithm
        )

    def restated(self, solution: Solution) -> Solution:
        """The solution in the user's terms."""
        if self.plain is self.game and not self._delayed:
            return solution
        algorithm = self.algorithm or self._own(solution.algorithm)
        prefix, loop = _own_requests(solution.prefix), _own_requests(solution.loop)
        has_certificate = vars(solution)["certificate"] is not None
        return solution.amended(
            game=self.game,
            algorithm=algorithm,
            baseline=self.baseline,
            adversary=self._adversary(solution, prefix, loop),
            prefix=prefix,
            loop=loop,
            certificate=later(lambda: self._certificate(solution.certificate, algorithm))
            if has_certificate
            else None,
            steps=self.steps,
            sees=self.sees,
        )

    def _own(self, algorithm: Algorithm | None) -> Algorithm | None:
        if isinstance(algorithm, PlainAlgorithm):
            inner: Algorithm = algorithm.algorithm
            return inner
        if isinstance(algorithm, TableAlgorithm):  # which in a plain game neither renames nor imagines
            rules = {key: rule for key, rule in algorithm.rules.items() if key[2] is not END}
            return TableAlgorithm(self.game, rules, repr(algorithm))
        return algorithm

    def _adversary(
        self, solution: Solution, prefix: tuple[Request, ...] | None, loop: tuple[Request, ...] | None
    ) -> Adversary | None:
        adversary = solution.adversary
        if isinstance(adversary, Periodic):
            return Periodic(loop or (), prefix or ())
        if adversary is None or adversary.kind == RANDOM_ORDER:
            return adversary
        return from_plain(adversary, self.plain, self._delayed)

    def _certificate(self, proof: Certificate | None, algorithm: Algorithm | None) -> Certificate | None:
        if proof is None:
            return None
        algorithm = algorithm if proof.algorithm else None
        table = algorithm if type(algorithm) is TableAlgorithm else None
        assumed = assumptions(self.plain, [])
        players = [each for each in (algorithm, self.baseline) if each]
        return replace(
            proof,
            game=self.game,
            algorithm=describe(algorithm) if algorithm else None,
            baseline=describe(self.baseline) if self.baseline else None,
            names=proof.names | {"algorithm": TABLE if table else name_of(algorithm) if algorithm else None},
            table=table,
            steps=self.steps,
            sees=self.sees,
            caveats=tuple(
                dict.fromkeys(
                    [*assumptions(self.game, players), *(c for c in proof.caveats if c not in assumed)]
                )
            ),
        )


def _own_requests(requests: Iterable[Request] | None) -> tuple[Request, ...] | None:
    return None if requests is None else tuple(own_request(each) for each in requests if each is not END)
