"""An adversary's side that pays 1 a request, which turns a competitive ratio into a cost per request."""

from games.core.game import Answer, Game, Request


class Tally(Game):
    """Every request costs 1, and there is nothing to decide."""

    initial = ()

    def answers(self, configuration: object, request: Request) -> list[Answer]:
        return [()]

    def move(self, configuration: object, request: Request, answer: Answer) -> tuple[object, int]:
        return (), 1
