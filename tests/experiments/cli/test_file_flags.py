"""The flags that say how to read a file, and how messages name them."""

from pathlib import Path

import pytest


def test_addresses(referee):
    Path("io.csv").write_text("disk,offset,size\n1,0,8192\n2,0,1\n1,4096,1\n")
    flags = "--column disk,offset --page-size 4k --split size"
    result = referee(f"replay io.csv -k 3 -a lru {flags} --json").data
    assert (result["requests"], result["optimum"]) == (4, 3)
    assert "4 requests, 3 distinct pages" in " ".join(referee(f"curve io.csv {flags}").out.split())


def test_dates(referee):
    Path("p.csv").write_text("date,price\n2024-01-02,90\n2024-01-01,40\n")
    line = "replay p.csv --low 10 --high 100 -a reservation-price --json"
    costs = [
        next(iter(referee(line + flag).data["algorithms"].values()))["cost"]
        for flag in ("", " --dates ignore")
    ]
    assert costs == [40, 90]


def test_a_file_of_points_brings_its_norm(referee):
    Path("cities.csv").write_text("name,lat,lon\na,0,179\nb,0,-179\n")
    Path("calls.txt").write_text("b\n")
    line = "replay calls.txt -k 1 --metric points:cities.csv -a greedy --json"
    assert (
        referee(line).data["optimum"]
        == referee(f"{line} --norm great-circle").data["optimum"]
        == pytest.approx(222.39, abs=0.01)
    )
    assert referee(f"{line} --norm 1").data["optimum"] == 358


def test_messages_name_what_reaches_the_file(referee):
    Path("doubt.txt").write_text("foo\n1\n2\n")
    assert referee("replay doubt.txt -k 1").err.rstrip().endswith("pass --header or --no-header")
    Path("calls.txt").write_text("1 2 1\n")
    Path("edges.txt").write_text("1 2 3 4\n2 3 4 5\n")
    assert "FILE(column=...)" in referee("replay calls.txt -k 1 --metric graph:edges.txt").err
    assert referee("replay calls.txt -k 1 --metric 'graph:edges.txt(column=3)' --json").data["optimum"] == 6
