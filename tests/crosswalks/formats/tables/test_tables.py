"""CSV, TSV, xlsx and JSON Lines as people make them."""

import csv
import io
import json
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

from crosswalks import Crosswalk
from crosswalks.inspection import coverage
from crosswalks.mapping.headings import Target, match_heading
from crosswalks.mapping.loading import parse_mapping
from crosswalks.readers.base import ReadError
from schemas import DEFAULT_ATTRIBUTES, Attribute, AttributeSchema, Value
from tests.crosswalks.importing import DEFAULT, items, outcomes, problems, records, texts, titles

TABLE = [
    ["id", "Tytuł", "Autor", "Rok wydania"],
    ["1", "Lalka; powieść, tom pierwszy", "Prus, Bolesław", "1890"],
    ["2", 'Chłopi: "Jesień"\ni zima', "Reymont, Władysław", "1904"],
]


def delimited(rows=TABLE, **options):
    text = io.StringIO()
    csv.writer(text, **options).writerows(rows)
    return text.getvalue()


def workbook(*sheets, picture=None):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        if picture:
            sheet["A2"].number_format = picture
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def test_a_clean_table():
    first, second = records(delimited())
    assert first.identifier == "1"
    assert first.values == (
        Value("title", "Lalka; powieść, tom pierwszy"),
        Value("creator", "Prus, Bolesław"),
        Value("issued", "1890", normal="1890"),
    )
    assert texts(second, "title") == ['Chłopi: "Jesień" i zima']


VARIANTS = {
    "semicolons": delimited(delimiter=";"),
    "tabs": delimited(delimiter="\t"),
    "bars": delimited(delimiter="|"),
    "declared": "sep=~\r\n" + delimited(delimiter="~"),
    "quoted": delimited(quoting=csv.QUOTE_ALL),
    "old-mac": delimited(lineterminator="\r", quoting=csv.QUOTE_ALL),
    "utf-16": delimited(delimiter="\t").encode("utf-16"),
    "bom": delimited().encode("utf-8-sig"),
    "cp1250": delimited(delimiter=";").encode("cp1250"),
    "title-rows": "Catalogue, as of May\nDate;2024\n\n" + delimited(delimiter=";"),
    "empty-rows": delimited([[], ["", "", "", ""], *TABLE[:2], [], [" ", ""], TABLE[2]]),
    "ragged": delimited([TABLE[0], [*TABLE[1], "", ""], TABLE[2]]),
    "header-again": delimited([*TABLE[:2], TABLE[0], TABLE[2]]),
    "columns-moved": delimited([row[::-1] for row in TABLE]),
    "data-frame": delimited(
        [[*TABLE[0], "Opis"], *([*r[:3], r[3] + ".0", "NaN"] for r in TABLE[1:])]
    ),
    "padded-with-nul": delimited().replace("1890", "1890\0"),
    "xlsx": workbook([["Catalogue"], [], *TABLE]),
    "xlsx-sheets": workbook([["Read me"], ["Fill in every row."]], TABLE[:2], TABLE[::2]),
    "json-lines": "\n".join(json.dumps(dict(zip(TABLE[0], r, strict=True))) for r in TABLE[1:]),
    "json-array": json.dumps([dict(zip(TABLE[0], r, strict=True)) for r in TABLE[1:]], indent=1),
}


@pytest.mark.parametrize("data", VARIANTS.values(), ids=VARIANTS)
def test_however_it_was_saved_the_records_are_the_same(data):
    assert records(data) == records(delimited())


def test_rules_and_totals_are_skipped():
    results = outcomes("title,pages\n-----,---\nLalka,900\nTotal,900\n")
    assert [each.status for each in results] == ["skipped", "live", "skipped"]


def test_one_column_is_not_divided_at_commas():
    assert titles("My books\ntitle\nQuo vadis, Domine\nLalka\n") == ["Quo vadis, Domine", "Lalka"]


def test_dspace_batch_csv():
    [record] = records(
        "id,collection,dc.title[en_US],dc.contributor.author[],dc.contributor.author,"
        "dc.contributor.advisor,dc.subject.lcsh,dc.description.provenance[en]\n"
        '+,123/4,The Doll,"Prus, B.||Welsh, D.",Third,Fourth,Warsaw,Submitted by x@example.org\n'
    )
    assert record.identifier is None
    assert record.values == (
        Value("title", "The Doll", "en-US"),
        *(Value("creator", name) for name in ("Prus, B.", "Welsh, D.", "Third")),
        Value("contributor", "Fourth", qualifier="thesis advisor"),
        Value("subject", "Warsaw", scheme="LCSH"),
    )


@pytest.mark.parametrize(
    ("heading", "target"),
    [
        (" TITLE ", Target("title")),
        ("Date issued", Target("issued")),
        ("tytul", Target("title")),
        ("Author 2", Target("creator")),
        ("Date (YYYY-MM-DD)", Target("date")),
        ("dcterms:isPartOf", Target("isPartOf")),
        ("Dublin Core:Title", Target("title")),
        ("dc.description.abstract[pl]", Target("abstract")),
        ("ISBN-13", Target("identifier", "ISBN")),
        ("Miejsce wydania", Target("description", qualifier="place")),
        ("Автор", Target("creator")),
        ("Price", None),
    ],
)
def test_headings(heading, target):
    assert match_heading(heading, DEFAULT_ATTRIBUTES) == target


def test_a_librarys_own_names_and_labels_come_first():
    own = [Attribute("a", "Autor"), Attribute("s", "shelf", labels={"fi": "Hylly"})]
    crosswalk = Crosswalk(AttributeSchema([*DEFAULT_ATTRIBUTES, *own]))
    [record] = records("Luettelo\nHYLLY;Autor;Hinta\nA 1;Kivi;3\n", crosswalk)
    assert record.values == (Value("a", "Kivi"), Value("s", "A 1"))


def test_subtitles_and_lists():
    [record] = records('Subtitle,Title,Keywords\na novel,Lalka,"trade; Kraków (Polska; region)"')
    assert texts(record, "title") == ["Lalka : a novel"]
    assert texts(record, "subject") == ["trade", "Kraków (Polska; region)"]


def test_unmatched_columns_are_reported_and_a_mapping_can_read_them():
    data, told = "title,Made by,\nLalka,Prus/Welsh,1890\n", []
    report = coverage(DEFAULT, items(data, notify=told.append))
    assert "'Made by'" in told[0]
    assert [field.name for field in report.unread] == ["Made by", "column 3"]
    mapping = parse_mapping("""extends = "table"
        rule = [{ role = "creator", from = "made BY", split = "/" },
                { role = "date", from = "column 3" }]""")
    [record] = records(data, Crosswalk(mapping=mapping))
    assert {value.text for value in record.values} == {"Lalka", "Prus", "Welsh", "1890"}


@pytest.mark.parametrize("bad", ['"Faraon,Prus', "Faraon,Prus, Bolesław"])
def test_a_bad_row_costs_only_itself(bad):
    data = f'title,author\nLalka,Prus\n{bad}\nChłopi,Reymont\nNostromo,"Conrad, J."\n'
    assert titles(data) == ["Lalka", "Chłopi", "Nostromo"]
    assert [position for position, _ in problems(data)] == ["file, line 3"]


@pytest.mark.parametrize("cell", ['"The \\"Doll\\", a novel"', '"The "Doll"; a novel"'])
def test_quotes_that_were_not_doubled_are_mended(cell):
    [outcome] = outcomes(f"title,author\n{cell},Prus\n")
    assert texts(outcome.record, "title")[0].startswith('The "Doll"')
    assert (texts(outcome.record, "creator"), outcome.repairs) == (["Prus"], ("stray-quote",))


@pytest.mark.parametrize(
    ("value", "picture", "shown"),
    [
        (1890.0, "General", "1890"),
        (9780306406157, "0.00E+00", "9780306406157"),
        (306406152, "0000000000", "0306406152"),
        (3178471, "0000-0000", "0317-8471"),
        (0.1 + 0.2, "General", "0.3"),
        (1234.5, "#,##0.00", "1,234.50"),
        (0.125, "0%", "13%"),
        (date(1921, 3, 12), "dd.mm.yyyy", "12.03.1921"),
        (date(1921, 3, 12), "mm-dd-yy", "1921-03-12"),
        (date(1921, 3, 1), "mmm-yy", "1921-03"),
        (date(1921, 1, 1), "yyyy", "1921"),
        (datetime(1921, 3, 12, 9, 30), "yyyy-mm-dd hh:mm", "1921-03-12 09:30"),
    ],
)
def test_dates_and_numbers_in_a_workbook(value, picture, shown):
    assert titles(workbook([["title"], [value]], picture=picture)) == [shown]


def test_a_damaged_workbook_is_named():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook")
    with pytest.raises(ReadError, match="xlsx workbook"):
        items(file.getvalue())


def test_json_objects_of_any_shape():
    book = {"id": 7, "title": "Lalka", "authors": [{"name": "Prus"}, "Welsh"], "year": 1890}
    [record] = records(json.dumps(book))
    assert record.identifier == "7"
    assert {value.text for value in record.values} == {"Lalka", "Prus", "Welsh", "1890"}


@pytest.mark.parametrize("bad", ['{"title": [', '{"title": "B', "{title}", "3"])
def test_a_bad_json_line_costs_only_itself(bad):
    data = f'{{"title": "A"}}\n{bad}\n{{"title": "C"}}\n'
    assert titles(data) == ["A", "C"]
    assert [position for position, _ in problems(data)] == ["file, line 2"]


def test_prose_is_not_taken_for_a_table():
    with pytest.raises(ReadError, match="no format"):
        items("Dear reader,\nthis file, as you see, holds no records.\nIt is a letter.\n")
