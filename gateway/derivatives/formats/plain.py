"""Plain text, in whatever encoding."""

import codecs

from gateway.derivatives.model import MOST_CHARACTERS, Contents, Leaf, Source
from schemas.xml_encoding import mend_utf8, to_utf8


def of_text(text: str) -> Contents:
    return Contents((Leaf(text),))


def read(source: Source) -> Contents:
    with source.path.open("rb") as file:
        data = file.read(4 * MOST_CHARACTERS + 4)
    text = mend_utf8(to_utf8(data.removeprefix(codecs.BOM_UTF8))[0]).decode()
    return Contents(tuple(map(Leaf, text.rstrip().split("\f"))))
