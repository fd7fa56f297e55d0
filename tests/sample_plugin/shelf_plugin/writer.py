"""The writer of shelf lists."""

from xml.sax.saxutils import escape

from crosswalks.writers import XmlWriter
from schemas import Record
from shelf_plugin import NAMESPACE


class ShelfWriter(XmlWriter):
    name = "shelf"
    media_type = "application/xml"
    namespace = NAMESPACE
    schema = f"{NAMESPACE}.xsd"

    def begin(self) -> bytes:
        return b"<records>"

    def write(self, record: Record, uri: str | None = None) -> bytes:
        fields = [("barcode", record.identifier), ("caption", self.attributes.title(record))]
        fields += [("mark", value.text) for value in self.attributes.values(record, "identifier")]
        content = "".join(f"<{tag}>{escape(text)}</{tag}>" for tag, text in fields if text)
        return f'<shelfItem xmlns="{NAMESPACE}">{content}</shelfItem>'.encode()

    def end(self) -> bytes:
        return b"</records>\n"
