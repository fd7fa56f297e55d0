import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crosswalks.formats.citations.citation import cite
from crosswalks.writers import writer_for
from schemas import DEFAULT_ATTRIBUTES, Record, Value

ARTICLE = Record(
    (
        Value("title", "Zur Elektrodynamik bewegter Körper"),
        Value("creator", "Einstein, Albert, 1879-1955"),
        Value("contributor", "Drude, Paul", qualifier="editor"),
        Value("issued", "30 June 1905", normal="1905"),
        Value("isPartOf", "0003-3804", scheme="ISSN", normal="0003-3804"),
        Value("isPartOf", "Annalen der Physik"),
        Value("description", "17", qualifier="volume"),
        Value("description", "pp. 891–921", qualifier="pages"),
        Value("subject", "530", scheme="DDC"),
        Value("identifier", "https://example.org/thumbnail", qualifier="thumbnail"),
    )
)


def written(name, *values):
    return writer_for(name).write(Record(values)).decode()


def test_ris():
    assert writer_for("ris").write(ARTICLE, "https://example.org/1").decode().split("\r\n") == [
        "TY  - JOUR",
        "TI  - Zur Elektrodynamik bewegter Körper",
        "AU  - Einstein, Albert",
        "ED  - Drude, Paul",
        "PY  - 1905",
        "T2  - Annalen der Physik",
        "VL  - 17",
        "SP  - 891",
        "EP  - 921",
        "SN  - 0003-3804",
        "UR  - https://example.org/1",
        *("ER  - ", "", ""),
    ]


def test_bibtex():
    head, *fields = (
        writer_for("bibtex").write(ARTICLE, "https://example.org/a_b").decode().split("\n")
    )
    assert re.fullmatch(r"@article\{einstein1905-[0-9a-f]{6},", head)
    assert {
        "  author = {Einstein, Albert},",
        "  journal = {Annalen der Physik},",
        "  pages = {891--921},",
        "  url = {https://example.org/a_b},",
    } <= set(fields)


def test_bibtex_keeps_a_bodys_name_whole_and_escapes_latex():
    entry = written("bibtex", Value("creator", "Smith and Sons"), Value("title", r"5% of \x_{"))
    assert "author = {{Smith and Sons}}" in entry
    assert r"title = {5\% of \textbackslash{}x\_\textbraceleft{}}" in entry


@pytest.mark.parametrize(
    ("text", "term", "kind"),
    [
        ("info:eu-repo/semantics/doctoralThesis", "Text", "thesis"),
        ("info:eu-repo/semantics/bookPart", "Text", "chapter"),
        ("Journal Article", "Text", "article"),
        ("czasopismo", "Text", "serial"),
        ("photograph", "StillImage", "image"),
        ("Text", "Text", "book"),
        ("klepsydra", None, "other"),
    ],
)
def test_kinds(text, term, kind):
    assert cite(Record((Value("type", text, normal=term),)), DEFAULT_ATTRIBUTES).kind == kind


def test_a_name_given_in_two_scripts_is_one_author():
    titles = (Value("title", "Hong lou meng"), Value("title", "紅樓夢"))
    names = (Value("creator", "Cao, Xueqin"), Value("creator", "曹雪芹"))
    assert cite(Record(titles + names), DEFAULT_ATTRIBUTES).authors == ("Cao, Xueqin",)
    assert len(cite(Record(titles[:1] + names), DEFAULT_ATTRIBUTES).authors) == 2


@given(st.text(st.sampled_from("{}\\\n\r\u2028@,ER -") | st.characters(codec="utf-8"), min_size=1))
def test_no_text_breaks_out_of_its_field(text):
    values = [Value(role, text) for role in ("title", "creator", "subject")]
    values.append(Value("identifier", text, scheme="DOI", normal=text))
    lines = written("ris", *values).splitlines()[:-1]
    assert all(re.match(r"[A-Z]{2}  - ", line) for line in lines)
    assert [line for line in lines if line.startswith("ER")] == [lines[-1]]
    for field in written("bibtex", *values).splitlines()[1:-2]:
        assert re.fullmatch(r"  \w+ = \{.*\},", field)
        assert field.count("{") == field.count("}")
