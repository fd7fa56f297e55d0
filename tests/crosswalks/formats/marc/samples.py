"""Small MARC records made for the tests, and short ways to run them through the package."""

import io

from crosswalks import Crosswalk
from crosswalks.files import read_items
from crosswalks.formats.marc.syntax import marc_record
from tests.shared import CORPUS

LEADER = "00000nam a2200000 a 4500"
CROSSWALK = Crosswalk()


def iso(*lines, leader=LEADER, encoding="utf-8"):
    """An ISO 2709 record from lines such as ``245 10$aTitle``, built without the package.

    With the encoding ``latin-1``, each character of a line is the byte of that number.
    """
    directory, body = b"", b""
    for line in lines:
        field = line[4:].replace("$", "\x1f").replace("{dollar}", "$").encode(encoding) + b"\x1e"
        directory += b"%s%04d%05d" % (line[:3].encode(), len(field), len(body))
        body += field
    base = 25 + len(directory)
    head = f"{base + len(body) + 1:05}{leader[5:12]}{base:05}{leader[17:]}"
    return head.encode() + directory + b"\x1e" + body + b"\x1d"


def book(number, title="Pan Tadeusz", **options):
    return iso(f"001 b{number}", "100 1 $aMickiewicz, Adam", f"245 10$a{title}", **options)


def items_of(source, **options):
    """`source` is bytes, or the name of a file of the corpus."""
    if isinstance(source, bytes):
        return list(read_items(io.BytesIO(source), name="sample", **options))
    return list(read_items(CORPUS / source, **options))


def outcomes_of(source, **options):
    return [CROSSWALK.apply(item) for item in items_of(source, **options)]


def records_of(source, **options):
    return [each.record for each in outcomes_of(source, **options) if each.status == "live"]


def record_of(*lines, **options):
    (record,) = records_of(iso(*lines, **options))
    return record


def lines_of(record):
    """The fields of a record's original, spelt as `iso` takes them."""
    fields = marc_record(record.original).fields()
    return [f"{tag} {content}".replace("\x1f", "$") for tag, content in fields]


def values(record, *attributes):
    return [value for value in record.values if value.attribute in attributes]


def texts(record, *attributes):
    return [value.text for value in values(record, *attributes)]


def titles_of(source, **options):
    return [texts(record, "title")[0] for record in records_of(source, **options)]
