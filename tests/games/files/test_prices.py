"""Prices come in time order, however their dates are spelled."""

import io
import random
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest

from games.core.errors import InputError
from games.files import read_prices

DAYS = [datetime(1999, 11, 20, 9, 30, tzinfo=UTC) + timedelta(days=9 * n, hours=n) for n in range(12)]
PRICES = tuple(range(1, 13))


def read(text, **options):
    return read_prices(io.BytesIO(text.encode()), **options)


def table(dates, order, header="Date,Close\n"):
    return header + "".join(f'"{dates[n]}",{n + 1}\n' for n in order)


SPELLINGS = (
    "%Y-%m-%d|%Y/%m/%d|%Y.%m.%d|%Y%m%d|%m/%d/%Y|%d/%m/%Y|%d.%m.%Y|%d-%m-%Y|%m/%d/%y|%d.%m.%y|%y-%m-%d|%d-%b-%y|"
    "%d-%b-%Y|%b %d, %Y|%d %B %Y|%A, %B %d, %Y|%d%b%Y|%Y-%b-%d|%Y年%m月%d日|%Y-%m-%dT%H:%M:%SZ|%G-W%V|"
    "%Y-%m-%d %H:%M:%S%z|%m/%d/%Y %I:%M %p|%a, %d %b %Y %H:%M:%S GMT|%Y%m%d %H:%M|%Y-%m-%d %H:%M:%S UTC|%c"
)


@pytest.mark.parametrize("spelling", SPELLINGS.split("|"))
def test_every_spelling_in_every_order(spelling):
    dates = [day.strftime(spelling) for day in DAYS]
    for order in (range(12), range(11, -1, -1), random.Random(0).sample(range(12), 12)):
        prices = read(table(dates, order))
        assert prices.values == PRICES
        assert ("time order" in str(prices.reading)) == (order != range(12))
        assert read(table(dates, order), dates="ignore").values == tuple(n + 1 for n in order)


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-06,3\n2024-03-05,2\n2024-03-04,1\n",
        "20240306,3\n20240305,2\n20240304,1\n",
        "price,when\n3,6 Mar 2024\n2,5 Mar 2024\n1,4 Mar 2024\n",
        "timestamp,price\n1700000900000,3\n1700000000000,1\n1700000500000,2\n",
        "date,price\n45357,3\n45356,2\n45355,1\n",
        "Trade Day,USD\n20240306,3\n20240305,2\n20240304,1\n",
        "month day year price\nMar 5 2024 3\nMar 4 2024 2\nFeb 9 2024 1\n",
        "year,price\n2024,3\n2023,2\n2022,1\n",
        "day,price\n3,3\n2,2\n1,1\n",
        "day,price\n30,1\n31,2\n1,3\n",
        "month,price\n2024-01,3\n2023-12,2\n2023-11,1\n",
        "month,price\nJan 2024,3\nDec 2023,2\nNov 2023,1\n",
        "month,price\nJan-24,3\nDec-23,2\nNov-23,1\n",
        "month,price\n2024M01,3\n2023M12,2\n2023M11,1\n",
        "period,price\nQ1 2024,3\nQ4 2023,2\nQ3 2023,1\n",
        "year,month,price\n2024,1,3\n2023,12,2\n2023,11,1\n",
        "year,month,price\n2024,Jan,3\n2023,Dec,2\n2023,Nov,1\n",
        "date,time,price\n2024-03-05,1:00 PM,3\n2024-03-04,9:00 AM,1\n2024-03-05,11:00 AM,2\n",
        "time,price\n10:00,3\n9:30,2\n9:00,1\n",
        "date,price\n2024-03-05T01:00-05:00,3\n2024-03-05T05:00Z,2\n2024-03-05T06:00+02:00,1\n",
        "Datum;Kurs\n1. März 2024;3\n2. Februar 2024;2\n3. Dezember 2023;1\n",
        "date,price\n1/2/24,3\n1/2/90,2\n1/2/62,1\n",
        "date,price\n03/04/2024,3\n03/02/2024,2\n03/01/2024,1\n",
        "date,price\n2024-03-05,3\n2024-03-05,2\n2024-03-04,1\n",
        "expiry,date,price\n2025-01-01,2024-03-06,3\n2025-01-01,2024-03-05,2\n2025-01-01,2024-03-04,1\n",
        "date,price\n2024-10-27 02:00,1\n2024-10-27 02:30,2\n2024-10-27 02:00,3\n",
    ],
)
def test_other_ways_to_give_the_time(text):
    assert read(text).values == (1, 2, 3)


def test_day_and_month_are_not_guessed_where_the_order_depends_on_it():
    text = "date,price\n01/02/2024,1\n02/01/2024,2\n"
    with pytest.raises(InputError, match=r"--dates day-first.*--dates month-first.*--dates ignore"):
        read(text)
    assert read(text, dates="day-first").values == (2, 1)
    assert read(text, dates="month-first").values == (1, 2)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date,price\n13/02/2024,1\n02/13/2024,2\n", {}, "mix layouts"),
        ("date,price\n13/02/2024,1\n14/02/2024,2\n", {"dates": "month-first"}, "not all month-first"),
        ("date,price\n2024-01-01,1\nsoon,2\n2024-01-03,3\n2024-01-04,4\n", {}, "line 3: 'soon' is no date"),
        ("date,price\n2024-01-01,null\n2024-01-02,null\n", {}, "every price"),
        ("1\n2\n", {"dates": "backwards"}, "ignore"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize("gap", ["null", ".", "", "NaN", "N/A", "#N/A", "-", "ND"])
@pytest.mark.parametrize("header", ["", "DATE,DGS10\n"])
def test_missing_days_are_skipped_with_a_note(gap, header):
    prices = read(f"{header}2024-01-01,{gap}\n2024-01-02,5\n2024-01-03,{gap}\n2024-01-04,7\n2024-01-05,8\n")
    assert prices.values == (5, 7, 8)
    assert "skipped 2 missing prices" in str(prices.reading)


def test_headers_of_several_rows():
    columns = pd.MultiIndex.from_product([["Close", "Open"], ["AB", "CD"]], names=["Price", "Ticker"])
    frame = pd.DataFrame(
        [[1, 2, 3, 4], [5, 6, 7, 8]], pd.date_range("2024-01-01", periods=2, name="Date"), columns
    )
    one = frame.xs("CD", axis=1, level=1, drop_level=False)
    for text in (one.to_csv(), one.swaplevel(axis=1).to_csv(), one.reset_index().to_csv(index=False)):
        assert read(text).values == (2, 6)
        assert read(text, column="Open").values == (4, 8)
    assert read(frame.to_csv(), column="Open AB").values == (3, 7)
    with pytest.raises(InputError, match="'Close AB', 'Close CD'"):
        read(frame.to_csv())


def test_the_closing_price_is_chosen_and_a_volume_is_never_proposed():
    assert read("Date,Close/Last,Volume,Open\n03/01/2024,$2,9,$1\n03/04/2024,$3,9,$1\n").values == (2, 3)
    with pytest.raises(InputError) as refusal:
        read("Date,Bid,Ask,Volume\n2024-01-01,1,2,9\n2024-01-02,3,4,9\n")
    assert "--column Volume" not in str(refusal.value)


def test_the_header_that_pandas_writes_is_no_price():
    prices = read(pd.Series([4, None, 5]).to_csv(index=False))
    assert (prices.values, "1 line without a price" in str(prices.reading)) == ((4, 5), True)
