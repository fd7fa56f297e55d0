"""The plugin's formats. Every command loads this module, so it imports little."""

from pathlib import Path

from crosswalks.registry import Format, SruSchema, XmlRoot

NAMESPACE = "https://example.org/shelf"

SHELF = Format(
    "shelf",
    "Shelf list",
    suffix="shelf",
    media_type="application/xml",
    roots=(XmlRoot("shelfItem"),),
    mappings=Path(__file__).with_name("mappings"),
    writer="shelf_plugin.writer:ShelfWriter",
    oai=True,
    sru=SruSchema("shelf", NAMESPACE),
    link=True,
    link_text="Shelf list",
)

SLIPS = Format("slips", "Shelf slips", reader="shelf_plugin.reader:SLIPS")
