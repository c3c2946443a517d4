"""A stored file is refused by what it would take in memory, before it is parsed."""

import json
import tracemalloc

import pytest

from adversaries import Cruel
from algorithms import LRU
from experiments import Sweep, sweep, verify
from games import InputError, LimitError, Paging, Transcript
from games.core.io import storage

VALUES = ["[]", "{}", "[0]", "[[[[]]]]", '{"a":{}}', '"ab"', "1e9", "1000", "null", '"😀"', '{"key#":#}']


def repeated(value, count):
    return ("[" + ",".join(value.replace("#", str(i)) for i in range(count)) + "]").encode()


@pytest.mark.parametrize("value", VALUES)
def test_the_estimate_is_not_far_below_the_memory_that_parsing_takes(value):
    content = repeated(value, 5_000)
    tracemalloc.start()
    try:
        json.loads(content)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.2 * storage._parsed_size(bytearray(content))


def test_the_largest_honest_files_are_within_the_limit():
    step = '[1234, [[1001, 1234]], {"fraction": "105/2"}, [[1002, 1234]], {"fraction": "31/2"}], '
    state = '"123456/78901", [4999999, 12], '  # a potential, and a move of the witness
    for text, count in ((step, 1_000_000), (state, 5_000_000)):
        assert storage._parsed_size(bytearray(text.encode())) * count < storage.MAX_DOCUMENT_GB * 1e9


@pytest.mark.slow
def test_every_reader_refuses_millions_of_empty_lists(tmp_path):
    path = tmp_path / "index.json"
    path.write_bytes(b"[" + b"[]," * 13_000_000 + b"[]]")
    readers = [
        lambda: verify(path),
        lambda: Transcript.load(path),
        lambda: Sweep.load(tmp_path),
        lambda: sweep(Paging(2, pages=3), LRU(), Cruel(), 5, 1, store=tmp_path),
    ]
    for read in readers:
        with pytest.raises(LimitError, match="set REFEREE_DOCUMENT_GB=2"):
            read()


def test_the_environment_sets_another_limit(tmp_path, monkeypatch):
    (path := tmp_path / "t.json").write_bytes(repeated("[]", 1_000))
    for limit, error in (("0.0001", LimitError), ("lots", InputError)):
        monkeypatch.setenv("REFEREE_DOCUMENT_GB", limit)
        with pytest.raises(error, match="REFEREE_DOCUMENT_GB"):
            storage.read_json(path, "transcript")
    monkeypatch.setenv("REFEREE_DOCUMENT_GB", "0.001")
    assert storage.read_json(path, "transcript") == [[]] * 1_000
