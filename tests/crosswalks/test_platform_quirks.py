"""What particular platforms and programs do to their exports."""

import io
import json

import openpyxl
import pytest

from crosswalks.normalisers import normal_date
from crosswalks.normalisers.markup import strip_evident_html
from schemas.text import escape_text
from schemas.xml_encoding import mend_utf8
from tests.crosswalks.importing import items, outcomes, records, texts


def dublin_core(**elements):
    body = "".join(f"<dc:{name}>{escape_text(text)}</dc:{name}>" for name, text in elements.items())
    return f'<dc xmlns:dc="http://purl.org/dc/elements/1.1/">{body}</dc>'


def warnings(data):
    said = []
    items(data, notify=said.append)
    return said


@pytest.mark.parametrize(
    ("given", "plain"),
    [
        ("<p>One</p><p>caf&eacute;&nbsp;two</p>", "One café two"),
        ('&lt;p&gt;See &lt;a href="x"&gt;R&amp;amp;D&lt;/a&gt;&lt;/p&gt;', "See R&D"),
        ("10<sup>-5</sup> of CO<sub>2</sub><br/>", "10⁻⁵ of CO₂"),
        ("<p>if a<b and c>d</p>", "if a<b and c>d"),
        ("spelt with <i> or <E>", "spelt with <i> or <E>"),
        ("<script>x</script>", "<script>x</script>"),
        ("/?a=1&copy=2&nosuch;", "/?a=1&copy=2&nosuch;"),
    ],
)
def test_only_evident_html_is_stripped(given, plain):
    assert strip_evident_html(given) == plain


def test_descriptions_lose_their_html_and_titles_stay_as_given():
    [record] = records(dublin_core(title="<b>Bold</b>", description="&lt;p&gt;Text&lt;/p&gt;"))
    assert [value.text for value in record.values] == ["<b>Bold</b>", "Text"]


def test_the_people_and_links_of_dublin_core_profiles_are_read():
    [record] = records(
        dublin_core(
            author="Curie, Marie",
            advisor="Lippmann, Gabriel",
            publication_date="1903",
            isShownAt="https://example.org/1",
            title="Recherches",
        )
    )
    assert [(value.attribute, value.qualifier) for value in record.values] == [
        ("title", None),
        ("creator", None),
        ("contributor", "thesis advisor"),
        ("issued", None),
        ("identifier", None),
    ]


@pytest.mark.parametrize(
    "scan",
    [
        '<originInfo eventType="digitization"><dateIssued>2010</dateIssued>',
        "<originInfo><edition>[Electronic ed.]</edition><dateCaptured>2010</dateCaptured>",
    ],
)
def test_the_imprint_of_a_scan_is_not_that_of_the_work(scan):
    [record] = records(
        f"<mods>{scan}<publisher>Library</publisher><place><placeTerm>Here</placeTerm></place>"
        "</originInfo><originInfo><publisher>Cotta</publisher><dateIssued>1808</dateIssued>"
        "</originInfo></mods>"
    )
    assert texts(record, "publisher") == ["Cotta", "Library"]
    assert (texts(record, "issued"), texts(record, "description")) == (["1808"], [])


@pytest.mark.parametrize(
    ("given", "title", "repairs"),
    [
        ("Pride &amp;amp; Austen&apos;s", "Pride & Austen's", ("character-reference",)),
        ("R&D; A & B", "R&D; A & B", ()),
        ("{dollar}1!9&gt;!Bd!0&quot;(B", "奧斯丁", ("character-reference", "marc8-escape")),
        ("For {dollar}1,50 (Boston)", "For $1,50 (Boston)", ()),
        ("For {dollar}1 (Boston)", "For $1 (Boston)", ()),
    ],
)
def test_marc_that_has_been_through_xml(given, title, repairs):
    [outcome] = outcomes(f"=LDR  00000nam a2200000 a 4500\n=001  1\n=245  00$a{given}\n")
    assert (texts(outcome.record, "title"), outcome.repairs) == ([title], repairs)


@pytest.mark.parametrize("text", ["1,890", "1.890", "1 890", "1,890.00"])
def test_a_year_that_was_formatted_as_an_amount(text):
    assert normal_date(text) == "1890"


def test_koha_omeka_and_dspace_spreadsheets():
    [record] = records(
        "biblionumber,title,subtitle,dc.contributor.author,Dublin Core:Subject,isbn,publishercode\n"
        '7,Emma :,a novel,"Austen, Jane::a-1::600",Love^^std::map,0141439580 | 0140430105,Murray\n'
    )
    assert record.identifier == "7"
    assert [value.text for value in record.values] == [
        *("Emma : a novel", "Austen, Jane", "Murray", "Love", "std::map"),
        *("0141439580", "0140430105"),
    ]


def test_names_and_dates_in_parts():
    authors = [{"family": "Austen", "given": "Jane"}, {"literal": "A Lady"}]
    [record] = records(json.dumps({"author": authors, "issued": {"date-parts": [[1813, 1]]}}))
    assert [value.text for value in record.values] == ["Austen, Jane", "A Lady", "1813-01"]


def test_omeka_s_items():
    item = {
        "@context": "https://example.org/api-context",
        "@id": "https://example.org/api/items/1",
        "dcterms:title": [{"type": "literal", "property_id": 1, "@value": "Emma"}],
        "dcterms:creator": [{"type": "uri", "@id": "https://example.org/a", "o:label": "Austen"}],
    }
    [record] = records(json.dumps([item]))
    assert (texts(record, "title"), texts(record, "creator")) == (["Emma"], ["Austen"])


def test_a_row_that_is_longer_by_an_empty_cell_is_pointed_out():
    [warning] = warnings("title,author,year\nEmma,Austen,1815\nLalka,Prus, Bolesław,\n")
    assert "line 3 has more cells" in warning
    assert warnings("title,author\nEmma,Austen,\nLalka,Prus,\n") == []


def test_a_formula_that_was_never_calculated_is_pointed_out():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["title", "year"])
    book.active.append(["Emma", "=1800+15"])
    book.save(file)
    [warning] = warnings(file.getvalue())
    assert "no saved result" in warning and "B2" in warning


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Příliš žluťoučký kůň", "cp1250"), ("Война и мир", "cp1251"), ("Şiir ışığı", "cp1254")],
)
def test_harvested_xml_gets_the_same_guess_as_a_file(text, encoding):
    assert mend_utf8(f"<a>{text}</a>".encode(encoding)).decode() == f"<a>{text}</a>"


def test_an_inequality_in_a_datacite_description_is_no_tag():
    [record] = records(
        "<resource><identifier>1</identifier><descriptions><description>"
        "T&lt;Tc while q&gt;1</description></descriptions></resource>"
    )
    assert texts(record, "description") == ["T<Tc while q>1"]


@pytest.mark.parametrize(
    "data",
    [
        "dc.title,dc.contributor.authorEmail,dc.creator.ID\nEmma,a@example.org,7\n",
        '<dublin_core><dcvalue element="title">Emma</dcvalue>'
        '<dcvalue element="contributor" qualifier="authorEmail">a@example.org</dcvalue>'
        '<dcvalue element="creator" qualifier="ID">7</dcvalue></dublin_core>',
    ],
)
def test_addresses_and_numbers_of_people_in_dspace_are_not_names(data):
    assert [value.text for value in records(data)[0].values] == ["Emma"]


def test_marc_in_json_with_named_tags_and_codes():
    title = {"tag": "245", "ind1": "0", "ind2": "0", "subfields": [{"code": "a", "value": "Emma"}]}
    fields = [{"tag": "001", "value": "7"}, title]
    [record] = records(json.dumps({"leader": "00000nam a2200000 a 4500", "fields": fields}))
    assert (record.identifier, texts(record, "title")) == ("7", ["Emma"])
