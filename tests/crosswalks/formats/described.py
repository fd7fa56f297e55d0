"""A record as plain lists, for comparing with what a sample should give."""

from crosswalks.meaning import genre_of
from tests.crosswalks.importing import records


def described(record):
    """Texts by attribute, or by qualifier where there is one, and the genre."""
    found = {"key": record.identifier, "genre": (genre := genre_of(record)) and genre.term}
    for value in record.values:
        found.setdefault(value.qualifier or value.attribute, []).append(value.text)
    return found


def check(data, **expected):
    """`data` is one record, which has at least these. A single text needs no list."""
    (record,) = records(data)
    found = described(record)
    wanted = {
        name.replace("_", " "): [each]
        if isinstance(each, str) and name not in ("key", "genre")
        else each
        for name, each in expected.items()
    }
    assert {name: found.get(name) for name in wanted} == wanted
    return record
