import operator
import random
from datetime import date, timedelta

import pytest

from gateway.search.index.days import days_of
from tests.gateway.stocking import item, stock
from tests.gateway.web.sru.test_sru import diagnostics, search, texts

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}


def test_full_dates_are_compared_as_dates(gateway, client):
    chance = random.Random(0)
    days = [date(2019, 12, 31), date(2020, 1, 1), date(2020, 2, 29), date(2020, 3, 1)]
    days += [date(2019, 6, 1) + timedelta(chance.randrange(700)) for _ in range(6)]
    stock(gateway, *(item(f"r{n}", title=f"{day}", date=f"{day}") for n, day in enumerate(days)))
    stock(gateway, item("year", title="2020", date="2020"))
    year = date(2020, 1, 1), date(2020, 12, 31)
    for asked in days[:6]:
        for relation, holds in RELATIONS.items():
            expected = {f"{day}" for day in days if holds(day, asked)}
            if any(holds(day, asked) for day in (*year, asked) if day.year == 2020):
                expected.add("2020")
            found = search(client, f"dc.date {relation} {asked}", maximumRecords=20)
            assert set(texts(found, "title")) == expected, (relation, asked)
    assert diagnostics(search(client, "dc.date > 2020-13-01")) == [36]


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("2020-06-01T10:00:00Z", (20200601, 20200601)),
        ("2020-06", (20200601, 20200631)),
        ("2020-06-01/2020-07-09", (20200601, 20200709)),
        ("1.6.2020", (20200601, 20200601)),
        ("1 June 2020", (20200601, 20200601)),
        ("June 1, 2020", (20200601, 20200601)),
        ("May-June 2020", (20200101, 20201231)),
        ("01/06/2020", (20200101, 20201231)),
    ],
)
def test_a_date_has_days_only_where_they_are_clear(text, days):
    assert days_of(text, (2020, 2020)) == days
