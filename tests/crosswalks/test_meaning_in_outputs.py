"""Kinds, genres, links and holdings in MODS, OpenAIRE, MARC, Dublin Core, RIS and BibTeX."""

import pytest
from lxml import etree

from crosswalks import writer_for
from crosswalks.meaning import genre_of, holdings_of, links_of
from schemas import GENRES, Record, Value
from tests.crosswalks.formats.marc.samples import record_of, records_of

THESIS = record_of(
    "020   $a0141441631 (pbk.)",
    "024 7 $a10.1000/x1$2doi",
    "100 1 $aLee, Ann.",
    "245 10$aTides",
    "502   $aThesis (M.S.)--Town University, 2001.",
    "506 0 $aFree to read.$fUnrestricted online access$2star",
    "650  0$aTides$zMaine$y20th century$vMaps.",
    "700 1 $aEk, Bo.",
    "700 1 $aVerne, Jules.$tSea stories.",
    "710 2 $aWestport Harbour.$4aut",
    "852   $bMain$hQA76 .L4",
    "856 41$3Table of contents$uhttp://example.org/toc",
)._replace(original=None)


def written(name, record=THESIS):
    return b"".join(writer_for(name).document([record]))


def meaning(record):
    kinds = {v.text: v.kind for v in record.values if v.attribute in ("creator", "subject")}
    return genre_of(record), holdings_of(record), links_of(record), kinds


@pytest.mark.parametrize("name", ["mods", "marc21", "csv", "jsonl", "rdf"])
def test_the_meaning_comes_back(name):
    (again,) = records_of(written(name))
    assert meaning(again) == meaning(THESIS)


@pytest.mark.parametrize("name", ["mods", "marc21", "oai_openaire"])
@pytest.mark.parametrize(
    "genre", ["article", "chapter", "journal", "book", "map", "score", "doctoral-thesis"]
)
def test_a_genre_comes_back(name, genre):
    record = Record((Value("title", "Tides"), Value("type", "Text", normal="Text", kind=genre)))
    if (name, genre) == ("marc21", "chapter"):
        record = Record((*record.values, Value("isPartOf", "Sea reader")))
    assert genre_of(records_of(written(name, record))[0]).term == genre


def test_citations():
    ris, bibtex = written("ris").decode(), written("bibtex").decode()
    assert ris.startswith("TY  - THES")
    authors = [line[6:] for line in ris.splitlines() if line.startswith("AU")]
    assert authors == ["Lee, Ann", "Westport Harbour", "Ek, Bo"]
    assert bibtex.startswith("@mastersthesis")
    assert "author = {Lee, Ann and {Westport Harbour} and Ek, Bo}" in bibtex
    assert "/toc" not in ris + bibtex


@pytest.mark.parametrize("genre", GENRES)
def test_every_genre_can_be_cited(genre):
    record = Record((Value("title", "Tides"), Value("type", "x", kind=genre)))
    is_general = written("ris", record).startswith(b"TY  - GEN")
    assert is_general == (genre in ("artefact", "collection"))


def test_openaire():
    resource = etree.fromstring(written("oai_openaire"))[0]
    assert resource.findtext("{*}resourceType") == "master thesis"
    assert resource.findtext("{*}rights") == "open access"
    kinds = [name.get("nameType") for name in resource.iter("{*}creatorName")]
    assert kinds == ["Personal", "Organizational"]


def test_oai_dc_says_what_kind_a_number_is_and_reads_back_unchanged():
    (again,) = records_of(data := written("oai_dc"))
    numbers = [(v.text, v.scheme) for v in again.values if v.attribute == "identifier"]
    assert numbers == [("ISBN 0141441631 (pbk.)", "ISBN"), ("doi:10.1000/x1", "DOI")]
    assert written("oai_dc", again).count(b"ISBN") == data.count(b"ISBN") == 1
