import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosswalks.normalisers import normal_handle, normal_isbn, recognise_identifier
from schemas import clean_text

WRITTEN = {
    ("ISBN", "9780306406157"): [
        *("0-306-40615-2", "0306406152 (pbk.)", "ISBN 978-0-306-40615-7", "urn:isbn:0306406152"),
        *("ISBN-13: 978 0 306 40615 7", "978–0–306–40615–7", "9780306406157"),
        "info:eu-repo/semantics/altIdentifier/isbn/9780306406157",
    ],
    ("ISBN", "9780804429573"): ["080442957x"],
    ("ISSN", "2434-561X"): ["2434-561x", "ISSN 2434561X", "urn:issn:2434-561X", "eISSN: 2434-561X"],
    ("DOI", "10.1000/abc(1)"): [
        *(
            "10.1000/ABC(1)",
            "doi:10.1000/abc(1)",
            "DOI: 10.1000/abc(1).",
            "info:doi/10.1000/abc(1)",
        ),
        *("https://doi.org/10.1000/abc%281%29", "http://dx.doi.org/10.1000/abc(1)?via=x"),
    ],
    ("Handle", "1721.1/123"): ["hdl:1721.1/123", "https://hdl.handle.net/1721.1/123"],
    ("ARK", "ark:/12148/bpt6k"): ["ark:12148/bpt6k", "https://example.org/ark:/12148/bpt6k"],
    ("URN", "urn:nbn:de:1-X"): ["URN:NBN:de:1-X"],
    ("OCLC", "1234"): ["(OCoLC)ocm00001234"],
    ("URI", None): ["https://example.org/a?b=10.1000/1", "http://example.org/10.1000/1"],
    None: ["0306406153", "1914-1918", "12/345", "oai:example.org:1", "javascript:alert(1)", ""],
}


@pytest.mark.parametrize(("text", "found"), [(t, f) for f, ts in WRITTEN.items() for t in ts])
def test_recognition(text, found):
    assert recognise_identifier(text) == found


@pytest.mark.parametrize(
    ("text", "scheme", "found"),
    [
        ("0306406152 : $12.00", "isbn", ("ISBN", "9780306406157")),
        ("306406152", "ISBN", ("ISBN", "9780306406157")),
        ("0306406153", "ISBN", ("ISBN", None)),
        ("2434561X", "eissn", ("ISSN", "2434-561X")),
        ("1721.1/123", "hdl", ("Handle", "1721.1/123")),
        ("n 85-2 ", "LCCN", ("LCCN", "n85000002")),
        ("https://doi.org/10.1000/1", "URL", ("DOI", "10.1000/1")),
        ("0306406152", "local", None),
    ],
)
def test_what_the_source_calls_it_is_believed(text, scheme, found):
    assert recognise_identifier(text, scheme) == found


def test_a_bare_handle_begins_with_a_number():
    assert normal_handle("1721.1/123") == "1721.1/123"
    assert normal_handle("and/or") is None


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.text("0123456789", min_size=8, max_size=8))
def test_exactly_one_check_digit_makes_an_isbn(digits):
    found = [isbn for check in "0123456789X" if (isbn := normal_isbn(f"1{digits}{check}"))]
    assert [isbn[:12] for isbn in found] == [f"9781{digits}"]
    assert normal_isbn(found[0]) == found[0]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.sampled_from(["", "https://doi.org/10.1000/", "hdl:1/", "isbn "]), st.text("%0A9X-٣ı /"))
def test_a_normal_form_is_clean_text(head, tail):
    found = recognise_identifier(head + tail)
    assert not found or not found.normal or clean_text(found.normal) == found.normal
