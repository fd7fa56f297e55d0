import pytest

from gateway import Gateway
from tests.gateway.stocking import item, stock

SHELF = [
    item(
        "lodz",
        title="Łódź, ziemia obiecana",
        creator="Reymont, Władysław Stanisław",
        date="1899",
        language="pol",
        type="Text",
        subject="Przemysł",
    ),
    item(
        "finn",
        title="The adventures of Huckleberry Finn",
        creator="Twain, Mark",
        issued="c1885",
        language="English",
        type="book",
        subject=["Mississippi River", "Boys"],
        identifier="ISBN 0-14-243717-4",
    ),
    item(
        "life",
        title="Life on the Mississippi",
        creator="Twain, Mark.",
        date="1883",
        language="en",
        subject="Mississippi river",
        abstract="Memoir of a steamboat pilot. " * 12 + "Then came the Civil War & its end. " * 9,
        identifier="https://doi.org/10.1016/S0140-6736(20)30183-5",
    ),
    item("war", title="War & peace", creator="Tolstoĭ, Lev", date="1865/1869", language="rus"),
    item("peace", title="Peace, war and peace again : on war and peace", date="1950"),
    item("note", title="Notes", description="Peace. Mississippi.", identifier="ISSN 0378-5955"),
    item("dream", title="紅樓夢研究", creator="Gorʹkiĭ, Maksim", type="Image"),
    item("code", title="A tour of C++", date="2018", contributor="Lovelace, Ada"),
    item("plain", title="C in a day", date="2018"),
    item("door", title="Do not disturb", date="2001"),
]


@pytest.fixture(scope="session")
def shelf(tmp_path_factory):
    """A small library, for tests that change nothing."""
    with Gateway(tmp_path_factory.mktemp("shelf")) as gateway:
        stock(gateway, *SHELF[:6], source="town")
        stock(gateway, *SHELF[6:], source="college")
        yield gateway
