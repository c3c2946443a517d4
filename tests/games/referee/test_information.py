"""An adversary can neither see nor change what its class forbids."""

import pytest

from adversaries import AdaptiveOffline, AdaptiveOnline, Clairvoyant, Cruel, Oblivious, ObliviousCopy, Replay
from algorithms import LRU, Random
from games import Coins, ContractError, Paging, play

GAME = Paging(3, pages=4)


def answers(algorithm, adversary, steps=60):
    return [
        step.answer
        for step in play(GAME, algorithm, adversary, steps, rng=5, transcript=True).transcript.steps
    ]


def spy(action, base=AdaptiveOffline):
    class Spy(base):
        def request(self, view, coins):
            action(self, view, coins)
            return next(page for page in range(4) if page not in view.configuration)

    return Spy()


def test_an_oblivious_adversary_has_finished_before_the_algorithm_starts():
    events = []

    class Logged(LRU):
        def start(self, cache):
            events.append("algorithm")
            super().start(cache)

    class Lazily(Oblivious):
        def requests(self, coins):
            while True:
                events.append("adversary")
                yield 3

    play(GAME, Logged(), Lazily(), steps=3)
    assert events == ["adversary"] * 3 + ["algorithm"]


def test_a_private_copy_has_other_coins():
    assert play(GAME, Random(), ObliviousCopy(Cruel()), steps=600, rng=0).algorithm_cost < 400
    assert play(GAME, LRU(), ObliviousCopy(Cruel()), steps=600, rng=0).algorithm_cost == 600


def test_tampering_with_a_private_copy_leaves_the_live_run_alone():
    class Saboteur(Oblivious):
        def requests(self, coins):
            self.private_run(coins).algorithm.order.clear()
            return [3, 0, 1, 2]

    assert answers(LRU(), Saboteur()) == answers(LRU(), Replay([3, 0, 1, 2]))


def test_the_state_that_an_adversary_sees_is_a_true_copy():
    seen = []

    def tamper(self, view, coins):
        seen.append(list(view.algorithm.order))
        view.algorithm.order.clear()

    assert answers(LRU(), spy(tamper)) == answers(LRU(), Cruel())
    assert seen[:2] == [[0, 1, 2], [1, 2, 3]]


@pytest.mark.parametrize(
    "attack",
    [
        lambda self, view, coins: view.configuration.add(3),
        lambda self, view, coins: view.configuration.clear(),
        lambda self, view, coins: setattr(view, "cost", 0),
        lambda self, view, coins: setattr(self.game, "k", 1),
        lambda self, view, coins: setattr(self.game, "optimum", lambda requests: 1),
        lambda self, view, coins: view.foresee([3]),
    ],
)
def test_the_view_and_the_game_are_read_only(attack):
    with pytest.raises(AttributeError):
        answers(Random(), spy(attack))


def test_nothing_public_on_the_view_holds_coins():
    def search(self, view, coins):
        public = [getattr(view, name) for name in dir(view) if not name.startswith("_")]
        assert not any(isinstance(value, Coins) for value in public)

    assert len(answers(Random(), spy(search))) == 60


def test_coins_that_an_algorithm_keeps_do_not_leak():
    class Careless(Random):
        def evict(self, cache, page, coins):
            self.coins = coins
            return coins.choice(cache)

    def peek(self, view, coins):
        if view.steps:
            view.algorithm.coins.flip()

    with pytest.raises(ContractError, match="copied"):
        answers(Careless(), spy(peek))


def test_the_adversarys_tosses_do_not_move_the_algorithms():
    assert answers(Random(), spy(lambda self, view, coins: coins.flip())) == answers(Random(), Cruel())


def test_an_online_adversary_answers_before_the_algorithm_does():
    class Copycat(AdaptiveOnline):
        def request(self, view, coins):
            self.view, self.before = view, set(view.configuration)
            return next(page for page in range(4) if page not in view.configuration)

        def answer(self, cache, page, coins):
            assert set(self.view.configuration) == self.before
            return () if page in cache else (cache[0],)

    match = play(GAME, Random(), Copycat(), steps=200, rng=0, transcript=True)
    assert match.adversary_cost == sum(step.adversary_cost for step in match.transcript.steps)
    assert match.adversary_cost > GAME.optimum(match.requests)


def test_only_the_clairvoyant_knows_the_future():
    foreseen = []

    def look(self, view, coins):
        missing = next(page for page in range(4) if page not in view.configuration)
        foreseen.append(view.foresee([missing, 0, 1, 2])[0])

    assert answers(Random(), spy(look, Clairvoyant)) == foreseen == answers(Random(), Cruel())
