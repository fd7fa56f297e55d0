import io
import zipfile
from datetime import date

import pytest
import xlwt

from crosswalks.readers import ReadError
from tests.crosswalks.formats.described import check
from tests.crosswalks.importing import items

HEADER = ["Title", "ISBN", "Date"]


def xls(*cells):
    book, file = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("Notes").write(0, 0, "Kept by Ann")
    sheet = book.add_sheet("Books")
    for column, (heading, (value, picture)) in enumerate(zip(HEADER, cells, strict=True)):
        sheet.write(1, column, heading)
        sheet.write(2, column, value, xlwt.easyxf(num_format_str=picture))
    book.save(file)
    return file.getvalue()


def ods(row, kind="spreadsheet"):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", f"application/vnd.oasis.opendocument.{kind}")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Books"><table:table-row>{"".join(map(cell, HEADER))}'
            f'</table:table-row>{row}<table:table-row table:number-rows-repeated="1048000">'
            '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def cell(text, attributes='office:value-type="string"'):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def test_xls_cells_read_as_they_are_shown():
    data = xls(("Łódź", "@"), (141441631, "0000000000"), (date(1921, 3, 1), "mmm yyyy"))
    check(data, title="Łódź", identifier="0141441631", date="1921-03")
    data = xls((1984, "General"), (9780141441634, "General"), (date(1921, 3, 2), "M/D/YY"))
    check(data, title="1984", identifier="9780141441634", date="1921-03-02")


def test_ods_cells_give_whole_numbers_and_dates():
    isbn = cell("9.78E+12", 'office:value-type="float" office:value="9780141441634"')
    day = cell("02/03/21", 'office:value-type="date" office:date-value="1921-03-02"')
    data = ods(f"<table:table-row>{cell('Łódź')}{isbn}{day}</table:table-row>")
    check(data, title="Łódź", identifier="9780141441634", date="1921-03-02")


REPEATED = cell("x", 'office:value-type="string" table:number-columns-repeated="9999"')


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (xls(("a", "@"), ("b", "@"), ("c", "@"))[:700], "cannot be read as an xls workbook"),
        (ods("", "text"), "office document"),
        (ods("<table:table-row>"), "cannot be read as an ods workbook"),
        (
            ods(f'<table:table-row table:number-rows-repeated="9999">{REPEATED}</table:table-row>'),
            "20,000,000 cells",
        ),
    ],
    ids=["cut", "text", "broken", "repeated"],
)
def test_what_is_no_sound_workbook_is_refused(data, message):
    with pytest.raises(ReadError, match=message):
        items(data)
