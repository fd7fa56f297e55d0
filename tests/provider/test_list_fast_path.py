from datetime import UTC, datetime

from hypothesis import given
from hypothesis import strategies as st

from provider import Entry, elements
from provider.list_fast_path import Columns, Heading, page_of

HEADINGS = {
    "early": Heading(datetime(2020, 1, 1, tzinfo=UTC), (), False),
    "in sets": Heading(datetime(2021, 1, 1, tzinfo=UTC), ("maps", "maps:poland"), False),
    "withheld": Heading(datetime(2021, 1, 1, tzinfo=UTC), ("maps",), True),
}
rows = st.tuples(
    st.sampled_from(sorted(HEADINGS)),
    st.sampled_from([b"<a/>", b"<b>%b</b>" % (b"long " * 50), b"", None]),
    st.sampled_from([None, b"<provenance/>"]),
)


@given(st.lists(rows, min_size=1, max_size=8), st.integers(1, 9), st.integers(1, 2000))
def test_a_page_is_the_records_that_fit_as_they_are_written_one_by_one(rows, most, room):
    entries = []
    for change, (key, xml, about) in enumerate(rows):
        date, sets, withheld = HEADINGS[key]
        entries.append(
            Entry(change, f"oai:x:{change}", date, xml, sets, withheld or not xml, about)
        )
    records = [xml for _, xml in elements.records(entries)]
    fitting = [n for n in range(1, most + 1) if len(b"".join(records[:n])) <= room]
    count = min(max(fitting, default=1), len(records))

    keys, metadata, about = zip(*rows, strict=True)
    identifiers = [entry.identifier.encode() for entry in entries]
    columns = Columns(range(len(rows)), identifiers, keys, HEADINGS, metadata, about)
    pieces, sent = page_of(columns, most, room)
    assert (b"".join(pieces), sent) == (b"".join(records[:count]), count)
