"""Small files that ask for endless work."""

import io
import json
import zipfile

import openpyxl
import pytest

from crosswalks.files import read_items
from crosswalks.readers import ReadError
from schemas.xml_repair import XmlError, parse_strict

SOUND = '@prefix dc: <http://purl.org/dc/elements/1.1/> .\n<http://e.example/1> dc:title "A" .\n'


@pytest.mark.parametrize("depth", [3, 65, 50_000])
@pytest.mark.parametrize(
    ("opening", "closing"), [("<<( dc:a dc:b ", " )>>"), ("<< dc:a dc:b ", " >>")]
)
def test_a_statement_nested_too_deep_is_rejected_alone(depth, opening, closing):
    deep = f'<http://e.example/2> dc:title "B"; dc:relation {opening * depth}"y"{closing * depth} .'
    items = list(read_items(io.BytesIO((SOUND + deep).encode()), "turtle"))
    assert any(b'"A"' in item.original.data and not item.problem for item in items)
    assert ["64 deep" in item.problem for item in items if item.problem] == [True] * (depth > 64)


def test_brackets_in_a_text_are_not_nesting():
    text = f'{SOUND}<http://e.example/1> dc:description "{"<< " * 100}" .'
    assert [item.problem for item in read_items(io.BytesIO(text.encode()))] == [None]


@pytest.mark.parametrize(("length", "refused"), [(10, False), (30_000, True)])
def test_a_json_ld_context_may_not_chain_its_terms_without_end(length, refused):
    context = {f"t{n}": f"t{n + 1}:x/" for n in range(length)}
    context |= {f"t{length + n}": "http://purl.org/dc/elements/1.1/" for n in range(20)}
    node = {"@context": context, "@id": "http://e.example/1", f"t{length}:title": "A"}
    (item,) = read_items(io.BytesIO(json.dumps(node).encode()), "jsonld")
    assert ("the limit" in (item.problem or "")) == refused


def test_an_archive_that_points_before_its_start_is_refused():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("a.csv", "id,title\n" + "1,One\n" * 50)
    with pytest.raises(ReadError, match="damaged"):
        list(read_items(io.BytesIO(buffer.getvalue().replace(b"1,One\n", b""))))


def workbook_with(*places):
    book = openpyxl.Workbook()
    book.active.append(["id", "title"])
    book.active.append(["1", "One"])
    book.save(plain := io.BytesIO())
    rows = "".join(
        f'<row r="{row}"><c r="{column}{row}" t="inlineStr"><is><t>x</t></is></c></row>'
        for column, row in places
    )
    end = b"</sheetData>"
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(far := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(end, rows.encode() + end))
    return io.BytesIO(far.getvalue())


@pytest.mark.parametrize(
    "places", [[("A", 2_000_000_000)], [("ZZZ", 3)], [("XFD", row) for row in range(3, 400)]]
)
def test_a_workbook_with_cells_far_beyond_its_table_is_refused(places):
    with pytest.raises(ReadError, match="1,048,576 rows"):
        list(read_items(workbook_with(*places)))


def test_a_row_after_a_long_gap_is_read():
    assert list(read_items(workbook_with(("B", 50_000))))[-1].position.endswith("row 50000")


@pytest.mark.parametrize(
    "xml", [b"<a>" * 300 + b"</a>" * 300, b"<a>%b</a>" % (b"x" * 11_000_000)], ids=["deep", "long"]
)
def test_a_refusal_names_no_option_of_the_xml_library(xml):
    with pytest.raises(XmlError) as refusal:
        parse_strict(xml)
    assert "HUGE" not in str(refusal.value)
