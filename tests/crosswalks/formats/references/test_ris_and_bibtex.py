import random

import pytest

from crosswalks import Crosswalk, coverage, writer_for
from crosswalks.normalisers.latex import plain_text
from crosswalks.readers import ReadError
from schemas import DEFAULT_ATTRIBUTES, Record, Value
from tests.crosswalks.formats.described import check, described
from tests.crosswalks.importing import items, outcomes, records, texts, titles

RIS = """Provider: A database

1.
TY  - JOUR
A1  - Müller,J.
A1  - Ek, Bo
T1  - Tides of the
  northern seas
JO  - Sea J.
JF  - Sea journal
Y1  - 2001/5/03/
VL  - 7
IS  - 2
SP  - 31
EP  - 36
SN  - 00280836
KW  - *Tides
Moon
L3  - 10.1000/x1
ER  -
"""
BIBTEX = r"""% Ann's list, kept at ann@example.org
@String{sj = "Sea"}
@preamble{"\newcommand{\noopsort}[1]{}"}
@ARTICLE(mueller:01,
  Author = {J. M{\"u}ller and Ek, Bo},
  title  = "Tides of the
            {n}orthern seas",  % as printed
  journal = sj # { journal}, year = 2001, month = may, day = 3,
  volume = 7, number = {2}, pages = {31 -- 36},
  issn = {0028-0836}, keywords = {Tides, Moon}, doi = {10.1000/x1},
)
"""


@pytest.mark.parametrize("text", [RIS, BIBTEX], ids=["ris", "bibtex"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_an_article(text, encoding, newline):
    check(
        text.replace("\n", newline).encode(encoding),
        genre="article",
        title="Tides of the northern seas",
        creator=["Müller, J.", "Ek, Bo"],
        issued="2001-05-03",
        isPartOf=["Sea journal", "0028-0836"],
        volume="7",
        issue="2",
        pages="31-36",
        subject=["Tides", "Moon"],
        identifier="10.1000/x1",
    )


def ris(kind, **tags):
    return "".join(f"{k}  - {v}\n" for k, v in {"TY": kind, **tags, "ER": ""}.items())


def test_ris_tags_mean_what_the_type_says():
    tags = {"TI": "Tides", "T2": "Seas", "A2": "Ek, Bo", "SN": "9780141441634", "SP": "31"}
    book = {"series": "Seas", "identifier": "9780141441634", "extent": "31 pages", "pages": None}
    check(ris("BOOK", **tags), genre="book", editor="Ek, Bo", **book)
    check(ris("CHAP", **tags), genre="chapter", isPartOf=["Seas", "9780141441634"], pages="31")
    check(ris("THES", **tags), genre="thesis", thesis_advisor="Ek, Bo")


@pytest.mark.parametrize(
    ("tags", "date"),
    [
        ({"PY": "2001///"}, "2001"),
        ({"Y1": "2001/06//"}, "2001-06"),
        ({"PY": "2001", "DA": "2001/06/09/"}, "2001-06-09"),
        ({"PY": "2001", "DA": "Jun 9"}, "2001"),
        ({"PY": "2001", "DA": "2024/01/02"}, "2001"),
    ],
)
def test_ris_dates(tags, date):
    check(ris("JOUR", TI="Tides", **tags), issued=date)


def test_a_chapter_in_the_older_tags():
    check(ris("CHAP", CT="Tides", BT="Seas"), title="Tides", isPartOf="Seas")


def test_ris_records_without_an_end_are_kept_apart():
    found = outcomes("TY - BOOK\nTI - Tides\nTY - BOOK\nTI - Sky\n")
    assert [(texts(o.record, "title"), o.repairs) for o in found] == [
        (["Tides"], ("missing-end-tag",)),
        (["Sky"], ("missing-end-tag",)),
    ]


def test_works_that_share_a_label_do_not_share_a_key():
    first, second = records("@book{lee, title={Tides}}@book{lee, title={Sky}}")
    assert first.identifier != second.identifier
    assert records("@book{lee, title={Tides}, year=2001}")[0].identifier == first.identifier
    chapters = records(ris("CHAP", TI="A", DO="10.1000/b") + ris("CHAP", TI="B", DO="10.1000/b"))
    assert [each.identifier for each in chapters] == [None, None]


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"{\L}ukasz Stra\ss e \v{S}ar\'{\i}k \c c {\'e}", "Łukasz Straße Šarík ç é"),
        (r"\emph{E. coli} {\em in} \texttt{vivo} \unknown{too}", "E. coli in vivo too"),
        (r"50% of R&D, 5\% \& $5 or $6", "50% of R&D, 5% & $5 or $6"),
        (r"CO$_2$ and $\alpha$-rays, 1914--18---so", "CO₂ and α-rays, 1914–18—so"),
        (r"See~\url{http://a.example/~b_c} ``now''", "See http://a.example/~b_c “now”"),
        (r"\LaTeX{} and \MF", r"LaTeX and \MF"),
    ],
)
def test_latex(latex, text):
    assert plain_text(latex) == text


@pytest.mark.parametrize(
    ("fields", "date"),
    [
        ("year = 2001, month = {{MAY 3}}", "2001-05"),
        ("year = 2001, month = 5, day = 13", "2001-05-13"),
        ("year = 2001, month = {Spring}", "2001"),
        ("year = {2001-2003}, month = may", "2001-2003"),
        ("date = {2001-05-03/2001-05-04}", "2001-05-03/2001-05-04"),
        ("month = may", None),
    ],
)
def test_bibtex_dates(fields, date):
    check(f"@book{{a, title = {{Tides}}, {fields}}}", issued=date)


def test_an_entry_with_no_key_is_no_parent():
    _, second = records("@book{, title={Tides}, year=2001}\n@book{b, title={Sky}}")
    assert [value.text for value in second.values] == ["Sky", "Book"]


def test_bibtex_names():
    names = (
        r"Ludwig van Beethoven and King, Jr., Martin L. AND {Sea and Sky Society} and "
        r"Fran\c cois {Le Gall} and \L ukasz Nowak and Sea Research Institute and others"
    )
    record = check(
        f"@book{{a, title={{T}}, author={{{names}}}}}",
        creator=[
            *("van Beethoven, Ludwig", "King, Martin L., Jr.", "Sea and Sky Society"),
            *("Le Gall, François", "Nowak, Łukasz", "Sea Research Institute"),
        ],
    )
    kinds = [value.kind for value in record.values if value.attribute == "creator"]
    assert kinds == ["person", "person", "body", "person", "person", "body"]


def test_a_crossref_is_followed_forwards_and_the_order_is_kept():
    found = records(
        "@inproceedings{a, title={Tides}, crossref={P}}\n@misc{b, title={Sky}}\n"
        "@proceedings{p, title={Seas 94}, year=1994, editor={Bo Ek}, isbn={9780141441634}}"
    )
    paper, _, whole = map(described, found)
    assert paper["isPartOf"] == ["Seas 94", "9780141441634"]
    assert (paper["issued"], paper["editor"]) == (["1994"], ["Ek, Bo"])
    assert (whole["title"], whole["identifier"]) == (["Seas 94"], ["9780141441634"])


def test_a_lost_brace_costs_one_entry():
    text = "@book{a, title={Tides}}\n@book{b, title={Sky, year={1}}\n@book{c, title={Moon}}\n"
    assert [each.status for each in outcomes(text)] == ["live", "quarantined", "live"]
    assert "breaks off" in outcomes(text)[1].reason


def test_abbreviations_cannot_grow_without_end():
    doubling = "".join(f"@string{{s{n + 1} = s{n} # s{n}}}\n" for n in range(60))
    with pytest.raises(ReadError, match="over the limit"):
        items('@string{s0 = "ab"}\n' + doubling)


@pytest.mark.parametrize("entry", ["@book{a, title={Sky}}", "TY  - BOOK\nTI  - Sky\nER  - "])
def test_a_reference_in_a_cell_leaves_a_table_a_table(entry):
    assert titles(f'title,note\nTides,"\n{entry}"\n') == ["Tides"]


@pytest.mark.parametrize("format", ["ris", "bibtex"])
def test_our_exports_read_back(format):
    chance = random.Random(5)
    words = ["Łódź", "R&D", "50%", "a_b", "{x", "y}", "\\b", "~", "^2", "$a$", "#1", '"q"', "@a{b,"]
    written = [
        Record(
            (
                Value("title", " ".join(chance.choices(words, k=4))),
                Value("creator", "Müller, J."),
                Value("creator", "Sea and Sky Society"),
                Value("issued", "2001", normal="2001"),
                Value("subject", "Tides -- Maine"),
                Value("isPartOf", "Sea journal"),
                Value("description", "31-36", qualifier="pages"),
            )
        )
        for _ in range(60)
    ]
    data = b"".join(writer_for(format, DEFAULT_ATTRIBUTES).document(written))
    for before, after in zip(written, records(data), strict=True):
        assert described(after).items() >= (described(before) | {"key": after.identifier}).items()


@pytest.mark.parametrize("text", [RIS, BIBTEX], ids=["ris", "bibtex"])
def test_a_damaged_file_never_trips_the_parser(text):
    chance = random.Random(7)
    for _ in range(150):
        at = chance.randrange(len(text))
        damaged = text[:at] + chance.choice('{}"@#,=\\\n\0') + text[at + chance.randrange(9) :]
        try:
            found = outcomes(damaged, format="ris" if text is RIS else "bibtex")
        except ReadError:
            continue
        assert not [each.reason for each in found if "could not be read" in each.reason]


@pytest.mark.parametrize(
    "text",
    [RIS.replace("VL  -", "U1  - Odd\nVL  -"), BIBTEX.replace("volume", "u1 = {Odd}, volume")],
)
def test_only_a_field_that_no_rule_knows_is_unread(text):
    assert [field.examples for field in coverage(Crosswalk(), items(text)).unread] == [("Odd",)]
