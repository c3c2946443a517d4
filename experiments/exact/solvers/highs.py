"""Linear programs in floats, by HiGHS. Their solutions only ever propose an exact one."""

import contextlib
import threading
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from experiments.exact.solvers.simplex import Unsolved
from games.core.numbers import Rational
from games.core.progress import checkpoint
from games.core.sequences import Array

_OPTIONS = {
    "output_flag": False,
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
}


class Floats(NamedTuple):
    """An optimal solution, as far as doubles can tell."""

    value: float
    x: Array
    prices: Array
    reduced_costs: Array
    basis: Sequence[int]
    """The basic columns, with ~i for that of row i. An interior solution has none."""


def solve(
    costs: Sequence[Rational],
    rows: Sequence[Mapping[int, Rational]],
    sides: Sequence[Rational],
    scales: Sequence[Rational],
    options: Mapping[str, Any],
) -> Floats:
    """Minimise cost·x subject to Ax = b and x ≥ 0, with each row divided by its scale. Raises Unsolved."""
    import highspy

    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {**_OPTIONS, **options}.items():
        solver.setOptionValue(name, value)
    try:
        divisors = np.array(scales, dtype=float)
        solver.passModel(_model(costs, rows, sides, divisors))
    except OverflowError:
        raise Unsolved("a linear program has numbers that no float can hold") from None
    _run(solver, len(costs))
    status, solution, basis = solver.getModelStatus(), solver.getSolution(), solver.getBasis()
    basic = []
    if basis.valid:
        basic += [j for j, each in enumerate(basis.col_status) if each == highspy.HighsBasisStatus.kBasic]
        basic += [~i for i, each in enumerate(basis.row_status) if each == highspy.HighsBasisStatus.kBasic]
    interior = options.get("run_crossover") == "off" and solution.dual_valid
    rough = interior and status == highspy.HighsModelStatus.kUnknown
    if status != highspy.HighsModelStatus.kOptimal and not rough:
        reason = solver.modelStatusToString(status).lower()
        raise Unsolved(f"HiGHS did not solve a linear program ({reason})", "infeasible" in reason, basic)
    return Floats(
        value=solver.getObjectiveValue(),
        x=np.array(solution.col_value),
        prices=np.array(solution.row_dual) / divisors,
        reduced_costs=np.array(solution.col_dual),
        basis=basic,
    )


def _model(
    costs: Sequence[Rational],
    rows: Sequence[Mapping[int, Rational]],
    sides: Sequence[Rational],
    scales: Array,
) -> Any:
    import highspy

    counts = np.array([len(row) for row in rows])
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(costs), len(rows)
    model.col_cost_ = np.array(costs, dtype=float)
    model.col_lower_, model.col_upper_ = np.zeros(len(costs)), np.full(len(costs), np.inf)
    model.row_lower_ = model.row_upper_ = np.array(sides, dtype=float) / scales
    matrix = model.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = np.concatenate([[0], np.cumsum(counts)]).tolist()
    matrix.index_ = [variable for row in rows for variable in row]
    entries = np.array([a for row in rows for a in row.values()], dtype=float)
    matrix.value_ = (entries / np.repeat(scales, counts)).tolist()
    return model


def _run(solver: Any, size: int) -> None:
    """Solve in another thread, so that this one can report progress and be interrupted.

    The thread is our own, as highspy's `startSolve` shares its locks among all solvers. It is awaited by an
    event, as on Python 3.11 an interrupted `join` takes a thread for ended while it still runs.
    """
    ended = threading.Event()

    def work() -> None:
        try:
            solver.run()
            # That of this thread, which on Windows could not end otherwise.
            type(solver).resetGlobalScheduler(False)
        finally:
            ended.set()

    solver.HandleUserInterrupt = True
    thread = threading.Thread(target=work)  # no daemon: an exit under a running HiGHS aborts the process
    try:
        thread.start()
        while not ended.wait(0.05):
            checkpoint("solving a linear program, variables", size)
    except BaseException:
        solver.cancelSolve()
        # Some of its phases notice that late. They end by themselves, and hold nothing that is shared.
        with contextlib.suppress(KeyboardInterrupt):
            ended.wait(0.1)
        raise
