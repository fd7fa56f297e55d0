"""Real exports, read with no flags."""

import json
import re
from unicodedata import normalize

import pymarc
import pytest

from crosswalks.formats.marc.syntax import marc_record
from crosswalks.normalisers import normal_date, normal_language
from tests.crosswalks.formats.marc.samples import outcomes_of, records_of, texts, values
from tests.shared import CORPUS, manifest, needs_corpus

pytestmark = needs_corpus

FORMATS = ("marc21", "unimarc", "marcxml", "marcjson", "mrk", "alephseq", "oai-pmh/marcxml")
ROWS = [row for row in manifest() if row["format"] in FORMATS and row["records"]]
READINGS = [row["file"] for row in manifest() if row["format"] == "expected"]
# Where 008 and 260 $c disagree, Open Library takes the coded year and we the transcribed one.
TRANSCRIBED_YEARS = {
    "ithaca_two_856u.json": "1949",
    "talis_740.json": "1972",
    "wrapped_lines.json": "1980",
}


def letters(text):
    return re.sub(r"[\W_]", "", normalize("NFC", text).casefold())


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_a_file_gives_its_count_and_first_title(row):
    outcomes = outcomes_of(row["file"])
    live = [each.record for each in outcomes if each.status == "live"]
    assert len(live) == int(row["records"])
    if row["first_title"]:
        assert texts(live[0], "title")[0].startswith(row["first_title"])
    quarantined = sum(each.status == "quarantined" for each in outcomes)
    assert quarantined == ("truncated" in row["file"])


@pytest.mark.parametrize(
    ("file", "title"),
    [
        ("openlibrary/dasrmischepriv00rein_meta.mrc", "Das römische Privatrecht und der"),
        ("romania-unimarc-books.mrc", "3 numarali mühimme defteri"),
        ("iccu-unimarc.mrc", "L'altra faccia della spirale"),
        ("utf8-with-bad-bytes.mrc", "Photčhanānukrom Čhin Klāng"),
        ("openlibrary/upei_short_008.mrc", "Charlottetown area profile"),
    ],
)
def test_titles_that_the_manifest_leaves_open(file, title):
    assert texts(records_of(f"marc/{file}")[0], "title")[0].startswith(title)


def test_a_record_over_99999_bytes_keeps_every_field():
    records = records_of("marc/over-99999-bytes.mrc")
    assert [len(marc_record(each.original).tags) for each in records] == [1517, 27, 23]


def test_a_national_format_without_subfields_is_quarantined_rather_than_misread():
    (outcome,) = outcomes_of("marc/russian-cp866.mrc")
    assert outcome.status == "quarantined"
    assert "neither MARC 21 nor UNIMARC" in outcome.reason


@pytest.mark.parametrize(
    ("file", "twin"),
    [
        ("gpo-misc-utf8.mrc", "gpo-misc-marc8.mrc"),
        ("pymarc-utf8-without-flag.mrc", "pymarc-marc8.mrc"),
        ("multiscript-30.mrc", "multiscript-30.xml"),
        ("multiscript-30.mrc", "multiscript-30.ndjson"),
        ("bnf-unimarc.mrc", "bnf-unimarc.xml"),
    ],
)
def test_twins_agree(file, twin):
    first, second = records_of(f"marc/{file}"), records_of(f"marc/{twin}")
    assert [each[:2] for each in first] == [each[:2] for each in second]


def test_mnemonics_agree_with_marc8():
    ours, theirs = records_of("marc/brkrtest.mrk"), records_of("marc/brkrtest-marc8.mrc")
    for record, twin in zip(ours, theirs, strict=True):
        assert texts(record, "title", "description") == texts(twin, "title", "description")


@pytest.mark.parametrize("file", ["virginia-marc8-scripts.mrc", "brkrtest-marc8.mrc"])
def test_marc8_agrees_with_pymarc(file):
    for outcome in outcomes_of(f"marc/{file}"):
        original = outcome.record.original
        expected = [
            field.value() for field in pymarc.Record(original.data).get_fields("245", "880")
        ]
        ours = [text for tag, text in marc_record(original).fields() if tag in ("245", "880")]
        assert [re.sub("\x1f.", " ", text[2:]).split() for text in ours] == [
            text.split() for text in expected
        ]


def test_each_record_of_a_mixed_file_has_its_own_encoding_and_flavour():
    outcomes = outcomes_of("marc/many-catalogues-383.mrc")
    everything = " ".join(" ".join(marc_record(each.record.original).contents) for each in outcomes)
    for word in ("Hélène", "Päivö", "Östersund", "Linköping", "£0.75", "Bollnäs", "traducción"):
        assert word in everything
    assert "\ufffd" not in everything
    assert {each.mapping for each in outcomes} == {"marc21", "unimarc"}


@pytest.mark.parametrize("file", READINGS)
def test_agreement_with_open_library(file):
    """Open Library prefers the original script, and drops subtitles and life dates."""
    reading = json.loads((CORPUS / file).read_text("utf-8"))
    (record,) = records_of(file.replace(".json", ".mrc"))

    def has(expected, *attributes):
        return any(letters(expected) in letters(text) for text in texts(record, *attributes))

    if "title" in reading:
        assert has(reading["title"], "title")
    for author in reading.get("authors", []):
        assert has(author["name"], "creator", "contributor")
    for publisher in reading.get("publishers", []):
        assert publisher == "[s.n.]" or has(publisher, "publisher")
    if year := normal_date(reading.get("publish_date", "")):
        ours = values(record, "issued")[0].normal[:4]
        assert ours == TRANSCRIBED_YEARS.get(file.split("/")[-1], year[:4])
    languages = {value.normal for value in values(record, "language")}
    assert languages >= {normal_language(code) for code in reading.get("languages", [])}
