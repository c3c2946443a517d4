"""Predictors by name: `popu`, `noisy(2)`, `column(next)`, `file(guesses.txt)`, `model.py:function`."""

from collections.abc import Sequence
from dataclasses import replace

from adversaries.predictors import Given, Predictor, predictor_of
from experiments.parsing.files import Files
from experiments.parsing.players import run_file
from games.core.errors import InputError
from games.core.io.call_syntax import split_call
from games.files import read_predictions


def predictor_named(text: str, traces: Sequence[str], files: Files) -> Predictor:
    """The predictor that `text` names. A column is one of the `traces`, which `files` reads."""
    name, inside = split_call(text)
    inside = inside.strip("'\"")
    if name in ("column", "file"):
        if not inside:
            raise InputError("write column(NAME) for a column of the trace, or file(PATH) for another file")
        if len(traces) > 1:
            raise InputError(f"{text} gives the predictions of one trace: replay the files one at a time")
        if name == "column" and traces[0] == "-":
            raise InputError("standard input can be read only once: save it, to take predictions from it")
        options = {**files.options, "column": inside} if name == "column" else {}
        reader = replace(files, options=options, flags=set(files.flags) - {"column"} if options else ())
        path = _without_column(traces[0], files) if name == "column" else inside
        return Given(reader.read(read_predictions, path).values, name=text)
    if ".py" not in name:
        return predictor_of(text)
    file, _, function = name.rpartition(":")
    found = vars(run_file(files.path(file))).get(function) if file.endswith(".py") else None
    if not callable(found):
        raise InputError(f"{text} is no function: write file.py:name, for a function of the requests so far")
    return predictor_of(found() if isinstance(found, type) else found)


def _without_column(trace: str, files: Files) -> str:
    """`FILE(column=...)` would choose the pages' column for the predictions too."""
    if not (files.folder / trace).exists() and split_call(trace)[1]:
        raise InputError(f"to take predictions from a column, give the options of {trace} as flags")
    return trace
