from hypothesis import given, settings
from hypothesis import strategies as st

from crosswalks.meaning import genre_of
from gateway.search.index.meaning import MeaningFiler
from schemas import DEFAULT_ATTRIBUTES, Record, Value

FILER = MeaningFiler(DEFAULT_ATTRIBUTES)
ROLES = ("type", "identifier", "isPartOf", "description", "accrualPeriodicity")
VALUES = st.builds(
    Value,
    st.sampled_from([DEFAULT_ATTRIBUTES.for_role(role).id for role in ROLES]),
    st.sampled_from(["thesis", "map", "PhD", "MA", "x"]),
    scheme=st.sampled_from([None, "ISBN", "ISSN"]),
    normal=st.sampled_from([None, "Text", "Sound"]),
    qualifier=st.sampled_from([None, "degree", "pages", "series", "place"]),
)


@settings(max_examples=150)
@given(st.lists(VALUES, max_size=3), st.sampled_from(["thesis", "map", "PhD"]))
def test_a_remembered_genre_is_the_records_own(values, text):
    for each in (values, [value._replace(text=text) for value in values]):
        FILER.add(document := {}, each)
        genre = genre_of(Record(tuple(each)))
        assert set(document["genre"]) == ({genre.name, genre.term} if genre else set())
