"""Small documents, made for tests."""

import io
import shutil
import zipfile

import pytest
from PIL import Image

from gateway.derivatives.pages import texts_of
from gateway.model.audience import STAFF
from gateway.records.deposits import deposit
from gateway.records.new_files import NewFile
from tests.gateway.stocking import item, stock


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def pdf(*pages, rotate=0):
    """A page of 300 by 200 points for each text. Its lines begin 20 points from the left."""
    kids = " ".join(f"{4 + 2 * n} 0 R" for n in range(len(pages)))
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>",
    ]
    for text in pages:
        lines = " T* ".join(f"({line}) Tj" for line in text.split("\n"))
        stream = f"BT /F 10 Tf 14 TL 20 170 Td {lines} ET"
        objects += [
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 300 200]/Rotate {rotate}"
            f"/Resources<</Font<</F 3 0 R>>>>/Contents {len(objects) + 2} 0 R>>",
            f"<</Length {len(stream)}>>stream\n{stream}\nendstream",
        ]
    body = "".join(f"{n} 0 obj{each}\nendobj\n" for n, each in enumerate(objects, 1))
    return f"%PDF-1.4\n{body}trailer<</Root 1 0 R>>\n%%EOF\n".encode("cp1252")


def encoded(image, kind="png", **options):
    output = io.BytesIO()
    image.save(output, kind, **options)
    return output.getvalue()


def picture(colour="red", size=(60, 40), kind="png"):
    return encoded(Image.new("RGB", size, colour), kind)


def opened(data):
    return Image.open(io.BytesIO(data))


def zipped(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return output.getvalue()


def alto(*lines, size=(600, 400)):
    """Each word is 50 by 20, and they lie 100 apart."""
    rows = "".join(
        "<TextLine>"
        + "".join(
            f'<String CONTENT="{word}" HPOS="{100 * x}" VPOS="{100 * y}" WIDTH="50" HEIGHT="20"/>'
            for x, word in enumerate(line.split(), 1)
        )
        + "</TextLine>"
        for y, line in enumerate(lines, 1)
    )
    page = f'<Page WIDTH="{size[0]}" HEIGHT="{size[1]}">{rows}</Page>'
    return f'<?xml version="1.0"?><alto><Layout>{page}</Layout></alto>'.encode()


def holding(gateway, *files, key="1", title="Atlas", state="published", **values):
    """A new record's id. A file is a `NewFile`, or a path and its bytes."""
    [record_id] = stock(gateway, item(key, title=title, **values))
    given = [each if isinstance(each, NewFile) else NewFile(*each) for each in files]
    if given:
        deposit(gateway, record_id, given, paginate=True, state=state)
    return record_id


def texts(gateway, record_id, audience=STAFF):
    stored = gateway.store.records.get(record_id)
    return texts_of(gateway, stored, stored.editions[-1], audience)
