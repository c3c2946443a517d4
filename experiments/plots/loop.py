"""A worst sequence as a timeline, in any game."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from experiments.plots.canvas import COLOURS, axes, label
from games.core.described import name_of
from games.core.ending import require_plain
from games.core.errors import InputError, LimitError
from games.core.game import Game, Request
from games.core.numbers import Number, exact, show, tidy, whole
from games.core.players import Algorithm

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from experiments.exact.solution import Solution

MAX_STEPS = 80
_MOST_STATES = 20_000
_WIDEST = 16
_INCHES_A_LETTER = 0.045


class Lane(NamedTuple):
    """What one side pays for each request, and where that leaves it."""

    name: str
    costs: list[Number]
    places: list[str]


def plot_loop(
    solution: "Solution",
    ax: "Axes | None" = None,
    *,
    rounds: int | None = None,
    baseline: Algorithm | None = None,
) -> "Axes":
    """The prefix and some rounds of the loop, with what the algorithm and an optimal schedule pay.

    The algorithm's costs are exact expectations. By default there are three rounds, or fewer of a long loop.
    A `baseline`, by default the solution's own if it has one, is drawn in place of the optimum.
    """
    from experiments.exact.certificates.labels import shown
    from experiments.exact.solution import Solution

    if not isinstance(solution, Solution):
        raise InputError(f"a timeline is drawn from a Solution, not a {type(solution).__name__}")
    game, algorithm, prefix, loop = solution.game, solution.algorithm, solution.prefix, solution.loop
    require_plain(game, "a timeline")
    if algorithm is None or prefix is None or loop is None or not (prefix or loop):
        raise InputError(
            "this result has no fixed sequence to draw: if its adversary adapts or tosses coins, draw that "
            "with plot_strategy (--plot-strategy)"
        )
    if rounds is not None:
        count = whole(rounds, "rounds")
    elif len(loop) <= 5:
        count = 3
    else:
        count = 2 if len(loop) <= 16 else 1
    length = len(prefix) + count * len(loop)
    if length > MAX_STEPS:
        raise LimitError(f"a timeline shows at most {MAX_STEPS} requests, and this one would have {length:,}")
    requests = [*prefix, *loop * count]
    if baseline is None:
        baseline = solution.baseline
    if baseline is None:
        # Further rounds keep the schedule from the savings that only the end of a sequence allows.
        other = _optimum(game, [*requests, *loop * 3], length)
    else:
        other = _expected(game.adversary_side, baseline, requests)
    lanes = [_expected(game, algorithm, requests), other]

    names = list(map(shown, requests))
    longest = max(len(text) for text in [*names, *lanes[0].places, *lanes[1].places])
    wanted = 2 + length * (longest + 2) * _INCHES_A_LETTER
    ax = axes(ax, (min(max(wanted, 8, 0.45 * length), _WIDEST), 4))
    _bars(ax, lanes)
    _rounds(ax, lanes, len(prefix), len(loop))
    # Configurations are written below the requests where they fit.
    fit = wanted <= ax.get_window_extent().width / ax.figure.dpi / 0.75
    _rows(ax, [("request", names), *((lane.name, lane.places) for lane in lanes if fit)])
    title = f"The worst sequence found for {name_of(algorithm)} on {game!r}"
    ax.set_title(label(title), fontsize=11, wrap=True, pad=24)
    ax.set_xlabel(label(_caption(solution)), fontsize=9, wrap=True)
    ax.set_ylabel(f"(expected) {'profit' if game.maximise else 'cost'}")
    ax.legend(frameon=False, fontsize=9, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 0.99))
    return ax


def _caption(solution: "Solution") -> str:
    from experiments.exact.notation import brief

    ratio = f"at least {brief(solution.lower, up=False)}" if solution.ratio is None else solution.ratio
    claim = f"The {'strict ratio' if solution.strict else 'ratio'} is {ratio}."
    rounds = ["Single rounds may be above or below it."] if solution.loop else []
    baseline = [note for note in solution.notes if note.startswith("The ratio is to ")]
    return " ".join([claim, *rounds, *baseline])


def _expected(game: Game, algorithm: Algorithm, requests: Sequence[Request]) -> Lane:
    from experiments.exact.certificates.labels import shown
    from experiments.exact.model.automaton import Automaton, BeliefAutomaton

    machine, lane = BeliefAutomaton(Automaton(game, algorithm)), Lane(name_of(algorithm), [], [])
    belief = machine.start
    for request in requests:
        cost, belief = machine.advance(belief, request)
        if len(belief) > _MOST_STATES:
            raise LimitError(
                f"on this sequence {lane.name} may be in over {_MOST_STATES:,} states, too many to draw"
            )
        places = {configuration for (_, configuration), _ in belief}
        lane.costs.append(cost)
        lane.places.append(shown(places.pop()) if len(places) == 1 else f"one of {len(places)}")
    return lane


def _optimum(game: Game, requests: Sequence[Request], length: int) -> Lane:
    from experiments.exact.certificates.labels import shown

    side, lane = game.adversary_side, Lane("optimum", [], [])
    where = side.initial
    for request, answer in zip(requests[:length], game.schedule(requests), strict=False):
        where, cost = side.move(where, request, answer)
        lane.costs.append(tidy(exact(cost)))
        lane.places.append(shown(where))
    return lane


def _short(value: Number) -> str:
    return str(value) if len(str(value)) <= 7 else "≈" + show(float(f"{float(value):.3g}"))


def _bars(ax: "Axes", lanes: Sequence[Lane]) -> None:
    for lane, shift, colour in zip(lanes, (-0.2, 0.2), COLOURS, strict=False):
        places = [time + shift for time in range(len(lane.costs))]
        bars = ax.bar(places, list(map(float, lane.costs)), 0.38, color=colour, label=label(lane.name))
        texts = [_short(cost) if cost else "" for cost in lane.costs]
        ax.bar_label(bars, texts, fontsize=7, padding=1, rotation=90 if max(map(len, texts)) > 3 else 0)
    tallest = max(float(cost) for lane in lanes for cost in lane.costs)
    ax.set(xlim=(-0.5, len(lanes[0].costs) - 0.5), ylim=(0, 1.45 * (tallest or 1)))


def _rounds(ax: "Axes", lanes: Sequence[Lane], prefix: int, loop: int) -> None:
    """Mark the prefix and each round, with the two sides' totals."""
    parts = [("prefix" if loop else "in all", 0, prefix)] if prefix else []
    starts = range(prefix, len(lanes[0].costs), loop) if loop else ()
    parts += [(f"round {number}", start, start + loop) for number, start in enumerate(starts, 1)]
    for number, (name, start, end) in enumerate(parts):
        ax.axvspan(start - 0.5, end - 0.5, color="0.97" if number % 2 else "0.91", lw=0, zorder=0)
        totals = " : ".join(_short(sum(lane.costs[start:end])) for lane in lanes)
        place = (start + end - 1) / 2
        ax.text(
            place,
            0.98,
            f"{name}\n{totals}",
            transform=ax.get_xaxis_transform(),
            ha="center",
            va="top",
            size=8,
        )


def _rows(ax: "Axes", rows: Sequence[tuple[str, Sequence[str]]]) -> None:
    """Lines of text under the axis, each with its name on the left."""
    columns = zip(*(texts for _, texts in rows), strict=True)
    ticks = ["\n".join(map(label, column)) for column in columns]
    turned = len(rows) == 1 and sum(map(len, ticks)) > 150
    ax.set_xticks(range(len(ticks)), ticks, fontsize=7, linespacing=1.6, rotation=90 if turned else 0)
    names = "\n".join(label(name if len(name) <= 18 else name[:15] + "...") for name, _ in rows)
    ax.annotate(
        names,
        (0, 0),
        (-6, -7),
        "axes fraction",
        "offset points",
        ha="right",
        va="top",
        size=7,
        linespacing=1.6,
    )
