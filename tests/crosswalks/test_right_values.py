"""Hosts, names, dates, links, genres and holdings, as each format gives them."""

import pytest

from crosswalks import coverage
from crosswalks.meaning import Holding, genre_of, heading_parts, holdings_of, links_of
from crosswalks.normalisers import hosts, normal_date
from tests.crosswalks.formats.marc.samples import iso, record_of
from tests.crosswalks.importing import DEFAULT, items, outcomes, records, texts, titles

PREFIXES = """@prefix dc: <http://purl.org/dc/elements/1.1/> . @prefix : <http://example.org/> .
@prefix dcterms: <http://purl.org/dc/terms/> . @prefix bibo: <http://purl.org/ontology/bibo/> .
@prefix edm: <http://www.europeana.eu/schemas/edm/> . @prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix ore: <http://www.openarchives.org/ore/terms/> .
@prefix bf: <http://id.loc.gov/ontologies/bibframe/> .
@prefix bflc: <http://id.loc.gov/ontologies/bflc/> .
"""


def mods(body):
    title = "<titleInfo><title>Tides</title></titleInfo>"
    return f'<mods xmlns="http://www.loc.gov/mods/v3">{title}{body}</mods>'


def fixed(year="2001", contents="    "):
    return f"008 200101s{year}    xx       {contents} 000 0 eng d"


ARTICLES = {
    "marc": iso(
        "245 10$aTides",
        "773 0 $tSea$dLeeds : North Press, 1990-$gVol. 24, no. 3 (1999), p. 1-18",
        leader="00000nab a2200000 a 4500",
    ),
    "mods": mods(
        """<relatedItem type="host"><part><date>1999</date>
        <detail type="volume"><number>24</number></detail><detail type="issue"><number>3</number>
        </detail><extent unit="page"><start>1</start><end>18</end></extent></part>
        <relatedItem type="host"><titleInfo><title>Sea</title></titleInfo>
        <originInfo><publisher>North Press</publisher></originInfo></relatedItem></relatedItem>"""
    ),
    "bibo": PREFIXES
    + """:a a bibo:Article; dc:title "Tides"; bibo:pageStart "1"; bibo:pageEnd "18";
        dcterms:isPartOf [ a bibo:Issue; bibo:volume "24"; bibo:issue "3"; dcterms:issued "1999";
        dcterms:isPartOf [ a bibo:Journal; dc:title "Sea"; dc:publisher "North Press" ] ] .""",
    "ojs": """<dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/"
        xmlns:d="http://purl.org/dc/elements/1.1/"><d:title>Tides</d:title><d:date>1999</d:date>
        <d:publisher>North Press</d:publisher><d:source>Sea; Vol. 24 No. 3 (1999); 1-18</d:source>
        </dc>""",
}


@pytest.mark.parametrize("name", ARTICLES)
def test_an_article_has_what_its_host_says(name):
    (record,) = records(ARTICLES[name])
    details = {value.qualifier: value.text for value in record.values}
    assert [details[each] for each in ("volume", "issue", "pages")] == ["24", "3", "1-18"]
    assert texts(record, "issued") + texts(record, "date") == ["1999"]
    assert (texts(record, "isPartOf"), texts(record, "publisher")) == (["Sea"], ["North Press"])
    assert genre_of(record).name == "article"


def test_a_chapter_has_the_date_of_a_book_that_is_itself_a_record():
    chapter, _ = records(
        PREFIXES + ':c a bibo:Chapter; dc:title "Tides"; dcterms:isPartOf :b .'
        ':b a bibo:Book; dc:title "Sea"; dcterms:issued "1994" .'
    )
    assert texts(chapter, "issued") == ["1994"]


def test_a_photograph_has_not_the_date_of_its_collection():
    host = "<originInfo><dateIssued>1994</dateIssued></originInfo>"
    body = (
        f'<typeOfResource>still image</typeOfResource><relatedItem type="host">{host}</relatedItem>'
    )
    assert texts(records(mods(body))[0], "issued") == []


@pytest.mark.parametrize(
    "text",
    ["24 (1999), 3, S. 1-18", "Sea, 1999, 24(3), 1-18", "volume:24 number:3 pages:1-18 1999"],
)
def test_numbers_in_a_statement_of_the_host(text):
    found = [find(text) for find in (hosts.volume, hosts.issue, hosts.pages, hosts.year)]
    assert found == ["24", "3", "1-18", "1999"]


@pytest.mark.parametrize(
    ("parts", "name"),
    [
        ('<displayForm>Novak, Ivan</displayForm><p type="date">1987-</p>', "Novak, Ivan, 1987-"),
        ('<p type="given">Ann</p><p type="given">M.</p><p type="family">Lee</p>', "Lee, Ann M."),
        ('<p>Lee, Ann, 1900-1980</p><p type="date">1900-1980</p>', "Lee, Ann, 1900-1980"),
        ('<p>Lee, Ann</p><p type="family">Lee</p><p type="given">Ann</p>', "Lee, Ann"),
    ],
)
def test_mods_names(parts, name):
    parts = parts.replace("<p", "<namePart").replace("</p>", "</namePart>")
    assert texts(records(mods(f"<name>{parts}</name>"))[0], "creator") == [name]


def test_a_name_is_written_once():
    record = record_of("100 1 $aLee, Ann.", "245 10$aTides", "700 1 $aLee, Ann.$tSky.")
    assert (texts(record, "creator"), texts(record, "contributor")) == (["Lee, Ann"], [])
    (record,) = records(
        PREFIXES + ':a dc:title "Tides"; dc:creator "Lee, Ann"; dcterms:creator :p .'
        ':p a foaf:Person; foaf:name "Ann Lee" .'
    )
    names = [(v.text, v.uri, v.kind) for v in record.values if v.attribute == "creator"]
    assert names == [("Lee, Ann", "http://example.org/p", "person")]


@pytest.mark.parametrize(
    ("given", "year"),
    [
        *(
            (text, "2001")
            for text in ("1380.", "1422 H. = 2001", "1422/2001", "2058", "1923 [2001]")
        ),
        ("1999.", "1999"),
    ],
)
def test_a_year_of_another_calendar_yields_to_the_coded_one(given, year):
    record = record_of(fixed(), "245 10$aTides", f"260   $c{given}")
    assert [value.normal for value in record.values if value.attribute == "issued"] == [year]


def test_a_span_of_centuries_is_not_two_calendars():
    assert normal_date("1200/1900") == "1200/1900"


@pytest.mark.parametrize(
    ("label", "purpose"),
    [
        ("$3Table of contents only", "contents"),
        ("$3Inhaltsverzeichnis", "contents"),
        ("$zCover image", "thumbnail"),
        ("$3Publisher description", "related"),
        ("$3Volume 2", "landing-page"),
        ("$zTable of contents and full text", "landing-page"),
    ],
)
def test_what_a_marc_link_is_for(label, purpose):
    record = record_of("245 10$aTides", f"856 41{label}$uhttp://example.org/x")
    assert [link.purpose for link in links_of(record)] == [purpose]


@pytest.mark.parametrize(
    ("kind", "line", "term"),
    [
        ("am", fixed(), "book"),
        ("am", fixed(contents="t   "), "report"),
        ("as", fixed(), "journal"),
        ("tm", fixed(), "manuscript"),
        ("tm", "502   $aThesis (M.S.)--Town University, 2001.", "master-thesis"),
        ("am", "502   $bPh. D.$cTown University", "doctoral-thesis"),
        ("aa", "773 0 $tSea reader$z0141441631", "chapter"),
        ("em", fixed(), "map"),
        ("cm", fixed(), "score"),
        ("jm", fixed(), "recording"),
        ("km", "007 kh bo", "photograph"),
    ],
)
def test_marc_genre(kind, line, term):
    record = record_of(line, "245 10$aTides", leader=f"00000n{kind} a2200000 a 4500")
    assert genre_of(record).term == term


@pytest.mark.parametrize(
    ("line", "holding"),
    [
        ("852 0 $bMain$cStacks$hQA76$i.L4$xwater damage", Holding("Main, Stacks", "QA76 .L4")),
        ("952   $aMAIN$cREF$o551.4 LEE$p3100", Holding("MAIN, REF", "551.4 LEE")),
        ("999   $aQA76 .L4$wLC$lSTACKS", Holding("STACKS", "QA76 .L4")),
        ("090   $aQA76$b.L4", Holding("", "QA76 .L4")),
    ],
)
def test_marc_holdings(line, holding):
    assert holdings_of(record_of("245 10$aTides", line)) == [holding]


def test_subdivisions_keep_their_kinds():
    record = record_of("245 10$aTides", "610 20$aSea Society$zMaine$y20th century$vMaps.")
    heading = next(value for value in record.values if value.attribute == "subject")
    assert [kind for kind, _ in heading_parts(heading)] == ["body", "place", "time", "form"]


@pytest.mark.parametrize(
    "graph",
    [
        ':b a edm:ProvidedCHO, ore:Aggregation; dc:title "Tides"; edm:aggregatedCHO :b .',
        ':b a edm:ProvidedCHO, ore:Proxy; dc:title "Tides"; ore:proxyFor :b .',
        ':b a ore:Aggregation; dc:title "Tides"; edm:aggregatedCHO :elsewhere .',
        """:w a bf:Work . :i a bf:Instance; bf:instanceOf :w; bf:title [ bf:mainTitle "Tides" ] .
        :j a bf:Instance, bflc:SecondaryInstance; bf:instanceOf :w;
        bf:title [ bf:mainTitle "e" ] .""",
    ],
)
def test_which_rdf_nodes_are_records(graph):
    assert titles(f'{PREFIXES}:a a edm:ProvidedCHO; dc:title "Sky" . {graph}') == ["Sky", "Tides"]


def test_a_described_node_that_reaches_no_record_is_counted():
    notes = []
    items(PREFIXES + ':a dc:title "Sky" . :p a foaf:Person; foaf:name "Ann" .', notify=notes.append)
    assert len(notes) == 1
    assert "belong to no record: 1, such as <http://example.org/p>" in notes[0]


def test_foxml_takes_its_richest_datastream_and_lists_the_others():
    streams = {
        "DC": '<dc><title xmlns="http://purl.org/dc/elements/1.1/">Tides</title></dc>',
        "MODS": mods("<name><namePart>Lee, Ann</namePart></name><identifier>uuid:1</identifier>"),
        "NOTES": "<note>Scanned twice</note>",
    }
    data = '<digitalObject xmlns="info:fedora/fedora-system:def/foxml#" PID="town:1">'
    for name, body in streams.items():
        data += f'<datastream ID="{name}"><datastreamVersion><xmlContent>{body}</xmlContent>'
        data += "</datastreamVersion></datastream>"
    data += "</digitalObject>"
    (record,) = records(data)
    assert (record.identifier, texts(record, "creator")) == ("town:1", ["Lee, Ann"])
    assert [each.examples for each in coverage(DEFAULT, items(data)).unread] == [("Scanned twice",)]


def test_what_only_looks_like_marc_is_refused_by_name():
    field = '<datafield tag="331"><subfield code="a">Gezeiten</subfield></datafield>'
    (outcome,) = outcomes(f'<record xmlns="http://www.loc.gov/MARC21/slim">{field}</record>')
    assert (outcome.status, "MAB2" in outcome.reason) == ("quarantined", True)


def test_an_issue_before_its_year_is_no_volume():
    assert (hosts.volume("núm. 69 (2013)"), hosts.issue("núm. 69 (2013)")) == ("", "69")
